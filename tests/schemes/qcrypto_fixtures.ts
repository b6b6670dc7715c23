import { parsePublicKeys, parseSecretKeys } from "../../mod.ts";

export const PASSPHRASE = "correct horse";

export const fixture = (name: string) =>
  Deno.readFileSync(new URL(`../fixtures/peers/qcrypto/${name}`, import.meta.url));

export const short = fixture("../short.txt");
export const long = fixture("../long.txt");

export const publicKey = async (name: string) => (await parsePublicKeys(fixture(`${name}.pub`)))[0];

export const secretKey = async (name: string) =>
  (await parseSecretKeys(fixture(`${name}.key`), { passphrase: PASSPHRASE }))[0];

export function flipped(bytes: Uint8Array, at: number, mask = 1) {
  const copy = bytes.slice();
  copy[at < 0 ? copy.length + at : at] ^= mask;
  return copy;
}
