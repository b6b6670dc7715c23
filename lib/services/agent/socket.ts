// Where the agent listens, and who may reach it. A Unix socket does not tell Deno who is at its other
// end, so both sides rely on the folder around it, and both check that folder.

import { KIB, utf8 } from "../../../formats/base/bytes.ts";
import { ByteReader } from "../../../formats/base/reader.ts";
import { isMissing, join, statOf } from "../../fs/paths.ts";

export const SOCKET = "socket";
/** The agent holds a lock on this file for as long as it lives, and writes its process id there. */
export const LOCK = "lock";
/** The longest path of a socket that macOS takes. Linux takes four bytes more. */
const MAX_PATH = 103;

/** The agent cannot be used, as opposed to having refused a request. */
export class AgentError extends Error {}

export function agentFolder(home: string): string {
  return join(home, "agent");
}

/** Refuses a folder that anyone else could enter, or could have put a socket in. */
export function checkFolder(home: string): void {
  const folder = agentFolder(home), info = Deno.lstatSync(folder);
  const mayAsk = Deno.permissions.querySync({ name: "sys", kind: "uid" }).state === "granted";
  // Only its owner and root can enter a folder of mode 0700, so the fallback is weaker only for root.
  const user = mayAsk ? Deno.uid() : Deno.statSync(home).uid;
  if (!info.isDirectory) throw new AgentError(`${folder} is not a folder; remove it`);
  if (info.uid !== user) throw new AgentError(`${folder} belongs to another user`);
  if (info.mode! & 0o077) {
    throw new AgentError(`${folder} is open to other users; \`chmod 700\` closes it`);
  }
}

/** Connects to the keyring's agent. There is none if the socket is missing or was left behind. */
export async function dial(home: string): Promise<Deno.Conn | undefined> {
  const folder = agentFolder(home);
  if (!statOf(join(folder, SOCKET), false)) return undefined;
  checkFolder(home);
  using short = shortWayTo(folder);
  try {
    return await Deno.connect({ transport: "unix", path: join(short.path, SOCKET) });
  } catch (error) {
    if (error instanceof Deno.errors.ConnectionRefused || isMissing(error)) return undefined;
    throw error;
  }
}

/** Removes the socket of an agent that has ended. It gives `false` while one holds the lock. */
export function sweep(home: string): boolean {
  const folder = agentFolder(home), socket = join(folder, SOCKET);
  if (!statOf(socket, false)) return true;
  using lock = Deno.openSync(join(folder, LOCK), { write: true, create: true, mode: 0o600 });
  if (!lock.tryLockSync(true)) return false;
  if (statOf(socket, false)) Deno.removeSync(socket);
  return true;
}

/** `folder` itself or, if a socket's address has no room for that, a private link to it. */
function shortWayTo(folder: string): { path: string } & Disposable {
  if (utf8(join(folder, SOCKET)).length <= MAX_PATH) return { path: folder, [Symbol.dispose]() {} };
  // TMPDIR may be long too.
  const target = Deno.realPathSync(folder), temporary = Deno.makeTempDirSync({ dir: "/tmp" });
  const path = join(temporary, "agent");
  Deno.symlinkSync(target, path);
  return { path, [Symbol.dispose]: () => Deno.removeSync(temporary, { recursive: true }) };
}

export function readerOf(connection: Deno.Conn): ByteReader {
  return new ByteReader((async function* () {
    const buffer = new Uint8Array(64 * KIB);
    for (let count; (count = await connection.read(buffer)) !== null;) {
      yield buffer.subarray(0, count);
    }
  })());
}

export function hangUp(connection: Deno.Conn): void {
  try {
    connection.close();
  } catch {
    // It is closed already.
  }
}
