// What the tests of files and commands share: a key for each format, and ways to watch a folder.

import { encrypt, type Format, MasterKey, parseSecretKeys } from "../../mod.ts";
import { Session } from "../cli/session.ts";
import { bytes } from "../helpers.ts";

export const KIB = 1024, MIB = 1024 * KIB;
export const UNIX = Deno.build.os !== "windows";

export const peerFile = (name: string) =>
  Deno.readFileSync(new URL(`../fixtures/peers/${name}`, import.meta.url));

export const alice = await MasterKey.generate(), bob = await MasterKey.generate();
export const alicePublic = alice.publicKey.export() + await alice.certify({ name: "Alice" });
const [sare] = await parseSecretKeys(peerFile("sare/plain.key"));
const [kyber] = await parseSecretKeys(peerFile("qcrypto/kyber.key"));

const KEY_FILES = {
  "alice.key": await alice.export(),
  "alice.pub": alicePublic,
  "bob.key": await bob.export(),
  "bob.pub": bob.publicKey.export(),
  "sare.key": peerFile("sare/plain.key"),
  "sare.pub": peerFile("sare/plain.pub"),
  "kyber.key": peerFile("qcrypto/kyber.key"),
  "kyber.pub": peerFile("qcrypto/kyber.pub"),
};

function caseOf(format: Format, key, name: string, extension: string) {
  const seal = { to: [key.publicKey], format };
  return {
    format,
    extension,
    seal,
    open: { keys: [key] },
    /** The same for the command, in a session that has the keys. */
    to: `-r keys/${name}.pub --format ${format}`,
    sealed: (data: string | Uint8Array, more = {}) =>
      encrypt(typeof data === "string" ? bytes(data) : data, { ...seal, ...more }),
  };
}

export const PQS = caseOf("pqseal", bob, "bob", ".pqs");
export const AGE = caseOf("age", bob, "bob", ".age");
export const SARE = caseOf("sare", sare, "sare", ".sare");
export const PQC = caseOf("pqc", bob, "bob", ".pqc");
export const QCRYPTO = caseOf("qcrypto", kyber, "kyber", ".qcrypto");
export const CASES = [PQS, AGE, SARE, PQC, QCRYPTO];

/** The keys that open every case, for the library and for the command. */
export const EVERY_KEY = { keys: [bob, sare, kyber] };
export const EVERY_IDENTITY = "-i keys/bob.key -i keys/sare.key -i keys/kyber.key";

/** A session with these files, and with all the keys in `keys/`. */
export function sessionWith(files: Record<string, string | Uint8Array> = {}) {
  const session = new Session();
  for (const [name, data] of Object.entries(KEY_FILES)) session.write(`keys/${name}`, data);
  for (const [name, data] of Object.entries(files)) session.write(name, data);
  return session;
}

export function flipped(data: Uint8Array, at: number) {
  const copy = data.slice();
  copy[at < 0 ? copy.length + at : at] ^= 1;
  return copy;
}

/** How much of an output has been written so far, or -1 if none is under way. */
export function stagedSize(session: Session) {
  const name = session.list().find((name) => name.endsWith(".tmp"));
  return name ? Deno.statSync(session.path(name)).size : -1;
}

const PATIENCE = 60_000;

export async function until(holds: () => boolean) {
  for (const end = Date.now() + PATIENCE; !holds();) {
    if (Date.now() > end) throw new Error(`it never came true that ${holds}`);
    await new Promise((resolve) => setTimeout(resolve, 5));
  }
}

/** Like `until`, but this thread does nothing else meanwhile. */
export function blockUntil(holds: () => boolean) {
  const never = new Int32Array(new SharedArrayBuffer(4));
  for (const end = Date.now() + PATIENCE; !holds(); Atomics.wait(never, 0, 0, 5)) {
    if (Date.now() > end) throw new Error(`it never came true that ${holds}`);
  }
}

/** An `onProgress` that does something the first time, in the middle of the work. */
export function once(action: () => void) {
  let done = false;
  return () => {
    if (!done) done = true, action();
  };
}

export const modeOf = (path: string) => Deno.statSync(path).mode! & 0o777;
