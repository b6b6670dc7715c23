// A command's side of the socket. It has one connection, on which requests take turns.

import { PqsealError } from "../../../formats/base/error.ts";
import type { ByteReader } from "../../../formats/base/reader.ts";
import { writeAll } from "../../fs/output.ts";
import type { PublicKey } from "../../keys/public_key.ts";
import type { Signer } from "../../keys/signer.ts";
import type { Unwrapper } from "../../slots/wrapper.ts";
import {
  decodeReply,
  encodeMessage,
  readMessage,
  type Reply,
  type Request,
  slotsToSend,
  type State,
} from "./protocol.ts";
import { AgentError, hangUp, readerOf } from "./socket.ts";

/** In seconds: how long the agent may be silent, and how long it may keep saying `wait`. */
const SILENCE = 3, PATIENCE = 120;
const TICKS_A_SECOND = 4;

/** The agent does not hold the key, or no longer. */
export class NotHeld extends AgentError {}

/** Its methods throw a `PqsealError` if the agent refuses, and an `AgentError` if it is of no use. */
export class AgentClient implements Disposable {
  readonly #connection: Deno.Conn;
  readonly #input: ByteReader;
  #turn: Promise<unknown> = Promise.resolve();
  #failure?: AgentError;

  constructor(connection: Deno.Conn) {
    this.#connection = connection;
    this.#input = readerOf(connection);
  }

  [Symbol.dispose](): void {
    hangUp(this.#connection);
  }

  /** Lists, adds, locks or stops, and gives what the agent holds afterwards. */
  async manage(request: Exclude<Request, { type: "unwrap" | "sign" }>): Promise<State> {
    const reply = await this.#ask(request);
    if (reply.type === "state") return reply;
    throw beside();
  }

  /** A key that stays in the agent. */
  key(publicKey: PublicKey): Signer & Unwrapper {
    const key = publicKey.fingerprint;
    const use = async (request: Request): Promise<Uint8Array | undefined> => {
      const reply = await this.#ask(request);
      if (reply.type === "result") return reply.bytes;
      throw reply.type === "absent" ? new NotHeld("it no longer holds the key") : beside();
    };
    return {
      publicKey,
      async unwrap(all, format) {
        const slots = slotsToSend(all, format);
        if (slots.length === 0) return undefined;
        return await use({ type: "unwrap", key, format: format as "pqseal" | "age", slots });
      },
      async sign(purpose, body) {
        const signature = await use({ type: "sign", key, purpose, body });
        if (!signature) throw beside();
        return signature;
      },
    };
  }

  async #ask(request: Request): Promise<Reply> {
    const turn = this.#turn.then(() => this.#exchange(request));
    this.#turn = turn.catch(() => {});
    const reply = await turn;
    if (reply.type !== "refused") return reply;
    // The agent's own limits say nothing of whether the key could do it.
    if (reply.code === "limit" && request.type === "sign") throw new AgentError(reply.message);
    throw new PqsealError(reply.code, reply.message);
  }

  async #exchange(request: Request): Promise<Reply> {
    if (this.#failure) throw this.#failure;
    const { promise: late, reject } = Promise.withResolvers<never>();
    // Ticks are counted, so that time in which this process did not run is not held against the agent.
    let silent = 0, total = 0;
    const timer = setInterval(() => {
      if (++silent > SILENCE * TICKS_A_SECOND || ++total > PATIENCE * TICKS_A_SECOND) {
        reject(new AgentError("it does not answer"));
      }
    }, 1000 / TICKS_A_SECOND);
    const talk = async (): Promise<Reply> => {
      await writeAll(this.#connection, encodeMessage(request));
      for (;; silent = 0) {
        const reply = decodeReply(await readMessage(this.#input));
        if (reply.type !== "wait") return reply;
      }
    };
    try {
      return await Promise.race([talk(), late]);
    } catch (error) {
      // A late reply would be taken for that of the next request.
      hangUp(this.#connection);
      const isWorded = error instanceof AgentError ||
        (error instanceof PqsealError && error.code !== "truncated");
      throw this.#failure = new AgentError(isWorded ? error.message : "it closed the connection");
    } finally {
      clearInterval(timer);
    }
  }
}

function beside(): AgentError {
  return new AgentError("its reply does not fit the request");
}
