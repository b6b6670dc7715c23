// The agent's side of the socket. No client can make it wait, or take memory, without bound.

import { MIB, utf8 } from "../../../formats/base/bytes.ts";
import { PqsealError } from "../../../formats/base/error.ts";
import type { ByteReader } from "../../../formats/base/reader.ts";
import { join, statOf } from "../../fs/paths.ts";
import { writeAll } from "../../fs/output.ts";
import { decodeRequest, encodeMessage, readMessage, type Reply, type Request } from "./protocol.ts";
import { agentFolder, checkFolder, hangUp, LOCK, readerOf, SOCKET } from "./socket.ts";
import type { Vault } from "./vault.ts";

const MAX_CONNECTIONS = 200;
/** For all the requests under way together. One of up to 1 MiB is always taken. */
const MAX_PENDING = 128 * MIB;
/** In milliseconds: for a request to arrive once it has begun, and for a reply to be taken. */
const TRANSFER_TIME = 10_000;
const WAIT_EVERY = 500;
const CHECK_EVERY = 1000;

export interface Post {
  readonly listener: Deno.Listener;
  readonly lock: Deno.FsFile;
  /** Whether clients can still find this socket. They cannot once the keyring is deleted or moved. */
  isInPlace(): boolean;
}

/**
 * Makes this process the agent of the keyring at the absolute path `home`, unless another one is.
 * It enters the agent's folder, so that the socket's address is short wherever that folder is.
 */
export function takePost(home: string): Post | undefined {
  const folder = agentFolder(home);
  Deno.mkdirSync(folder, { recursive: true, mode: 0o700 });
  checkFolder(home);
  Deno.chdir(folder);
  const lock = Deno.openSync(LOCK, { write: true, create: true, mode: 0o600 });
  if (!lock.tryLockSync(true)) return void lock.close();
  lock.truncateSync();
  lock.writeSync(utf8(`${Deno.pid}\n`));
  // With the lock in hand, a socket can only be a dead agent's.
  if (statOf(SOCKET, false)) Deno.removeSync(SOCKET);
  const listener = Deno.listen({ transport: "unix", path: SOCKET });
  Deno.chmodSync(SOCKET, 0o600);
  const path = join(folder, SOCKET), { ino } = Deno.lstatSync(path);
  function isInPlace(): boolean {
    try {
      return Deno.lstatSync(path).ino === ino;
    } catch {
      return false;
    }
  }
  return { listener, lock, isInPlace };
}

/** Answers clients until one says `stop`, `signal` aborts, or the socket is gone. */
export async function serve(post: Post, vault: Vault, signal: AbortSignal): Promise<void> {
  /** The one that has been silent longest comes first. */
  const connections = new Set<Deno.Conn>();
  const ended = Promise.withResolvers<void>();
  let listening = true, pending = 0;

  function stopListening(): void {
    if (!listening) return;
    listening = false;
    vault.forgetAll();
    // The agent may not write, so the socket's file is left to `sweep`.
    post.listener.close();
  }

  async function answerOne(connection: Deno.Conn, input: ByteReader): Promise<void> {
    let size = 0, request: Request;
    function reserve(wanted: number): void {
      if (wanted > MIB && pending + wanted > MAX_PENDING) {
        throw new PqsealError("limit", "the agent is busy with other large requests");
      }
      pending += size = wanted;
    }
    try {
      try {
        const bytes = await inTime(connection, readMessage(input, reserve));
        request = decodeRequest(bytes);
        // It may have a passphrase in it.
        bytes.fill(0);
      } catch (error) {
        // After garbage there is no telling where the next message starts.
        await send(connection, refusal(error));
        throw error;
      }
      if (request.type === "stop") stopListening();
      const reply = await withSignsOfLife(connection, vault.answer(request).catch(refusal));
      await send(connection, reply).finally(() => request.type === "stop" && ended.resolve());
      if (reply.type === "result") reply.bytes?.fill(0);
    } finally {
      pending -= size;
    }
  }

  async function attend(connection: Deno.Conn): Promise<void> {
    // The newcomer is preferred, so that idle connections cannot keep `lock` and `stop` out.
    if (connections.size >= MAX_CONNECTIONS) drop(connections.values().next().value!);
    connections.add(connection);
    try {
      const input = readerOf(connection);
      while ((await input.front()).length > 0 && connections.delete(connection)) {
        connections.add(connection);
        await answerOne(connection, input);
        // A client that never pauses must leave room for the timers and the others.
        await pause(0);
      }
    } catch {
      // A client that misbehaves or goes away loses its connection, and nobody else is affected.
    }
    drop(connection);
  }

  function drop(connection: Deno.Conn): void {
    connections.delete(connection);
    hangUp(connection);
  }

  async function acceptAll(): Promise<void> {
    // Accepting fails while the process is out of descriptors, which passes.
    while (listening) await post.listener.accept().then((c) => void attend(c), () => pause(50));
  }

  const watch = setInterval(() => {
    vault.forgetOverdue();
    if (listening && !post.isInPlace()) ended.resolve();
  }, CHECK_EVERY);
  signal.addEventListener("abort", () => ended.resolve());
  void acceptAll();
  await ended.promise;
  clearInterval(watch);
  stopListening();
  post.lock.close();
  connections.forEach(drop);
}

async function withSignsOfLife(connection: Deno.Conn, work: Promise<Reply>): Promise<Reply> {
  for (;;) {
    const { promise: late, resolve } = Promise.withResolvers<void>();
    const timer = setTimeout(resolve, WAIT_EVERY);
    const reply = await Promise.race([work, late]);
    clearTimeout(timer);
    if (reply) return reply;
    await send(connection, { type: "wait" });
  }
}

function send(connection: Deno.Conn, reply: Reply): Promise<void> {
  return inTime(connection, writeAll(connection, encodeMessage(reply)));
}

async function inTime<T>(connection: Deno.Conn, transfer: Promise<T>): Promise<T> {
  const { promise: late, reject } = Promise.withResolvers<never>();
  const timer = setTimeout(() => {
    hangUp(connection);
    reject(new PqsealError("limit", "the client is too slow"));
  }, TRANSFER_TIME);
  return await Promise.race([transfer, late]).finally(() => clearTimeout(timer));
}

function refusal(error: unknown): Reply {
  const code = error instanceof PqsealError ? error.code : "malformed";
  return { type: "refused", code, message: error instanceof Error ? error.message : "it failed" };
}

function pause(milliseconds: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}
