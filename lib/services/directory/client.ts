// Asks a key directory, and believes nothing in its answers that the keys have not signed.

import { hasCode, PqsealError, reworded } from "../../../formats/base/error.ts";
import { quote } from "../../../formats/base/text.ts";
import { mergeKeys, PublicKey } from "../../keys/public_key.ts";
import {
  addressPathOf,
  checkDate,
  keyAt,
  keysIn,
  MAX_ADDRESS_FILE,
  MAX_KEY_FILE,
  MAX_KEYS_OF_ADDRESS,
} from "./key_text.ts";
import { addressPath, checkAddress, keyPath, originOf, originOfAddress } from "./paths.ts";
import { DirectoryError, request, type RequestOptions } from "./request.ts";

/** Which directory to ask. */
export interface DirectoryOptions extends RequestOptions {
  /** Its origin, as in `https://keys.example.org`. Plain HTTP is only for loopback. */
  readonly directory: string;
}

/**
 * The key with this whole fingerprint, which may be expired or revoked. If the directory lacks it,
 * the error's code is `no-key`.
 */
export async function fetchKey(fingerprint: string, options: DirectoryOptions): Promise<PublicKey> {
  const origin = originOf(options.directory), path = keyPath(fingerprint);
  const answer = await request(origin, path, { ...options, limit: MAX_KEY_FILE });
  if (!answer) throw new PqsealError("no-key", `${origin} does not have the key (404)`);
  return await reading(origin, async () => checkDate(await keyAt(path, answer)));
}

/**
 * The keys whose newest certificate names `address`, expired and revoked ones too. Without a
 * `directory`, the address's domain is asked. If there are none, the error's code is `no-key`.
 */
export async function findKeys(
  address: string,
  options: Partial<DirectoryOptions> = {},
): Promise<PublicKey[]> {
  checkAddress(address);
  const path = addressPath(address);
  const directory = originOf(options.directory ?? originOfAddress(address));
  const answer = await request(directory, path, { ...options, limit: MAX_ADDRESS_FILE });
  if (!answer) throw new PqsealError("no-key", `${directory} has no key for that address (404)`);
  const listed = await reading(
    directory,
    async () => (await keysIn(answer, MAX_KEYS_OF_ADDRESS)).map(checkDate),
  );
  const keys: PublicKey[] = [];
  for (const key of listed.filter((key) => addressPathOf(key) === path)) {
    // An uploaded renewal is only in the key's own file.
    const newest = key.revocation
      ? undefined
      : await fetchKey(key.fingerprint, { ...options, directory }).catch(unlessMissing);
    keys.push(mergeKeys(key, newest));
  }
  const named = keys.filter((key) => addressPathOf(key) === path);
  if (named.length > 0) return named;
  const other = (keys[0] ?? listed[0]).validation?.email;
  throw new PqsealError(
    "no-key",
    `${directory} gives a key whose newest certificate names ${
      other ? `another address, ${quote(other)}` : "no address"
    }`,
  );
}

/**
 * Sends a public key with its certificates, a revocation included. It resolves once the directory
 * shows that it has them, with the key as it is there.
 */
export async function uploadKey(key: PublicKey, options: DirectoryOptions): Promise<PublicKey> {
  // A secret key has `export` too, and must never be sent.
  if (!(key instanceof PublicKey)) {
    throw new PqsealError("unsupported", "only the public key of a master key can be uploaded");
  }
  const origin = originOf(options.directory), path = keyPath(key.fingerprint);
  const body = checkDate(key).export();
  const answer = await request(origin, path, { ...options, limit: MAX_KEY_FILE, body });
  // Our server answers with what it stored. Any other is asked, since a bare 200 proves nothing.
  const stored = await keyAt(path, answer!)
    .catch(() => fetchKey(key.fingerprint, options).catch(unlessMissing));
  if (stored && mergeKeys(stored, key).export() === stored.export()) return checkDate(stored);
  throw new DirectoryError(`${origin} accepted the upload, but does not show it`, { status: 200 });
}

/** For `catch`: gives nothing if the directory lacks the key, and throws any other error. */
export function unlessMissing(error: unknown): undefined {
  if (!hasCode(error, "no-key")) throw error;
}

async function reading<T>(origin: string, read: () => Promise<T>): Promise<T> {
  try {
    return await read();
  } catch (error) {
    if (!(error instanceof PqsealError)) throw error;
    throw reworded(error, `the answer of ${origin} is refused: ${error.message}`);
  }
}
