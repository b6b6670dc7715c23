// The hybrid KEM MLKEM768-X25519 (draft-connolly-cfrg-xwing-kem, section 5). It is built here from
// ML-KEM and X25519 so that each can use Web Crypto. Tests check that it agrees with noble's.

import { sha3_256, shake256 } from "@noble/hashes/sha3.js";
import { concat, utf8 } from "../../formats/base/bytes.ts";
import { x25519PublicKey, x25519Shared } from "./curves.ts";
import { randomBytes } from "./random.ts";
import { natively, perSecret, publicBytesOf, repaysSeeding } from "./web_crypto.ts";
import { useAndWipe } from "./wipe.ts";

const ML_KEM = "ML-KEM-768", KEY_SIZE = 1184, CIPHERTEXT_SIZE = 1088;
const LABEL = utf8("\\.//^\\");

const noble = async () => (await import("@noble/post-quantum/ml-kem.js")).ml_kem768;

const expand = perSecret(async (seed) => {
  const expanded = shake256(seed, { dkLen: 96 });
  const kemSeed = expanded.subarray(0, 64), dhSecret = expanded.subarray(64);
  const kemKey = await natively((subtle) =>
    subtle.importKey("raw-seed", kemSeed, ML_KEM, false, ["decapsulateBits"])
  );
  return { kemSeed, kemKey, dhSecret, dhPublic: await x25519PublicKey(dhSecret) };
});

export async function getPublicKey(seed: Uint8Array): Promise<Uint8Array> {
  const { kemSeed, kemKey, dhPublic } = await expand(seed);
  const kemPublic = (kemKey && await natively((subtle) => publicBytesOf(subtle, kemKey))) ??
    (await noble()).keygen(kemSeed).publicKey;
  return concat([kemPublic, dhPublic]);
}

export async function encapsulate(
  publicKey: Uint8Array,
): Promise<{ cipherText: Uint8Array; sharedSecret: Uint8Array }> {
  const kemPublic = publicKey.subarray(0, KEY_SIZE), dhPublic = publicKey.subarray(KEY_SIZE);
  const native = repaysSeeding() && await natively(async (subtle) => {
    const key = await subtle.importKey("raw-public", kemPublic, ML_KEM, false, ["encapsulateBits"]);
    const { ciphertext, sharedKey } = await subtle.encapsulateBits(ML_KEM, key);
    return { cipherText: new Uint8Array(ciphertext), sharedSecret: new Uint8Array(sharedKey) };
  });
  const kem = native || (await noble()).encapsulate(kemPublic);
  const ephemeral = randomBytes(32), share = await x25519PublicKey(ephemeral);
  const agreed = await x25519Shared(ephemeral, dhPublic);
  ephemeral.fill(0);
  return {
    cipherText: concat([kem.cipherText, share]),
    sharedSecret: combine(kem.sharedSecret, agreed, share, dhPublic),
  };
}

export async function decapsulate(cipherText: Uint8Array, seed: Uint8Array): Promise<Uint8Array> {
  const { kemSeed, kemKey, dhSecret, dhPublic } = await expand(seed);
  const kemText = cipherText.subarray(0, CIPHERTEXT_SIZE),
    share = cipherText.subarray(CIPHERTEXT_SIZE);
  const native = kemKey &&
    await natively((subtle) => subtle.decapsulateBits(ML_KEM, kemKey, kemText));
  const kem = native
    ? new Uint8Array(native)
    : await noble().then((scheme) => scheme.decapsulate(kemText, scheme.keygen(kemSeed).secretKey));
  return combine(kem, await x25519Shared(dhSecret, share), share, dhPublic);
}

function combine(
  kem: Uint8Array,
  agreed: Uint8Array | undefined,
  share: Uint8Array,
  dhPublic: Uint8Array,
): Uint8Array {
  if (!agreed) throw new Error("the X25519 point is not valid");
  const joined = concat([kem, agreed, share, dhPublic, LABEL]);
  for (const secret of [kem, agreed]) secret.fill(0);
  return useAndWipe(joined, (joined) => sha3_256(joined));
}
