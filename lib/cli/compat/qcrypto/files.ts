// Finds and reads the keys and signatures that a qcrypto command names.

import { MIB } from "../../../../formats/base/bytes.ts";
import { hasCode } from "../../../../formats/base/error.ts";
import { collect } from "../../../../formats/base/reader.ts";
import { algorithmNamed } from "../../../../formats/qcrypto/algorithms.ts";
import { encodePublic, encodeSecret, type Named } from "../../../../formats/qcrypto/files.ts";
import { join, statOf } from "../../../fs/paths.ts";
import type { AnyPublicKey, AnySecretKey } from "../../../keys/key.ts";
import { itemsIn } from "../../../ops/detect.ts";
import { parsePublicKeys, parseSecretKeys } from "../../../ops/key_files.ts";
import type { Context } from "../../context.ts";
import { isStandard, readSmall, withInput } from "../../files/io.ts";
import { refuseKeyText } from "../../keys/key_name.ts";
import { Failure, prefixErrors } from "../../ui/failure.ts";
import { type Options, passphraseOption } from "./options.ts";

/** Keys for encryption or for signatures, by the name of their default folder. */
export type Purpose = "kem" | "sig";

const WINDOWS = Deno.build.os === "windows";
const ADVICE = { kem: "Run: qcrypto gen-key", sig: "Run: qcrypto sig-gen-key --alg Dilithium3" };

/** A failure that qcrypto words itself, and that a script may look for. The exit status is 1. */
export class Refusal extends Error {
  readonly lines: readonly string[];

  constructor(...lines: string[]) {
    super(lines[0]);
    this.lines = lines;
  }
}

export function defaultFolder(context: Context, purpose: Purpose): string {
  const home = context.env(WINDOWS ? "USERPROFILE" : "HOME");
  if (!home) throw new Failure("there is no home folder for the default keys; name the key files");
  return join(home, ".qcrypto", purpose);
}

/** A path as Python prints it. */
export function shown(path: string): string {
  return WINDOWS ? path : path.replace(/(?<=^|\/)\.\/+|(?<=\/)\/+/g, "");
}

/** Gives `path` back if something is there. `what` is qcrypto's name for it. */
export function existing(path: string, what: string, ...advice: string[]): string {
  if (isStandard(path) || statOf(path)) return path;
  refuseKeyText(path);
  throw new Refusal(`${what} not found: ${shown(path)}`, ...advice);
}

export async function readPublicKey(
  context: Context,
  purpose: Purpose,
  options: Options,
): Promise<AnyPublicKey> {
  const path = options.one("pub") || join(defaultFolder(context, purpose), "public.key");
  existing(path, "Public key", ADVICE[purpose]);
  return await prefixErrors(`cannot read ${path}`, async () => {
    const file = await readOrBare(context, path, "a public key", options, encodePublic);
    return onlyKey(await parsePublicKeys(file), (key) => key);
  });
}

export async function readSecretKey(
  context: Context,
  purpose: Purpose,
  options: Options,
): Promise<AnySecretKey> {
  const path = options.one("key") || join(defaultFolder(context, purpose), "private.key");
  existing(path, "Private key", ADVICE[purpose]);
  const given = await passphraseOption(context, options);
  function passphrase(): string {
    if (given !== undefined) return given;
    throw new Failure("it is protected by a passphrase; give that with --pass");
  }
  return await prefixErrors(`cannot read ${path}`, async () => {
    const encode = (key: Named): Uint8Array => encodeSecret({ ...key, locked: false });
    const file = await readOrBare(context, path, "a secret key", options, encode);
    return onlyKey(await parseSecretKeys(file, { passphrase }), (key) => key.publicKey);
  });
}

/** With --alg, a file in no known format is taken as raw bytes, which `encode` wraps for parsing. */
export async function readOrBare(
  context: Context,
  path: string,
  role: string,
  options: Options,
  encode: (bare: Named) => Uint8Array,
): Promise<Uint8Array> {
  const name = options.one("alg");
  if (!name) return await readSmall(context, path, role);
  const bytes = await withInput(context, path, ({ reader }) => collect(reader, MIB, "it"), {
    role,
  });
  try {
    itemsIn(bytes, role);
    return bytes;
  } catch (error) {
    // Random bytes can pass for another tool's file.
    if (!hasCode(error, "malformed", "unsupported")) throw error;
    return encode({ algorithm: algorithmNamed(name), bytes });
  }
}

function onlyKey<Key>(keys: readonly Key[], publicKeyOf: (key: Key) => AnyPublicKey): Key {
  if (keys.length > 1) throw new Failure(`it holds ${keys.length} keys, and must hold one`);
  const { format } = publicKeyOf(keys[0]);
  if (format === "qcrypto") return keys[0];
  throw new Failure(`it is a key of ${format}, not of qcrypto; pqseal's own commands take it`);
}
