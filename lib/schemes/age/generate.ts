// This is a module of its own because making a key synchronously needs noble, which the rest of the
// age scheme avoids loading.

import { ml_kem768_x25519 } from "@noble/post-quantum/hybrid.js";
import { x25519PublicKey } from "../../crypto/noble_curves.ts";
import { randomBytes } from "../../crypto/random.ts";
import type { AnySecretKey } from "../../keys/key.ts";
import { Identity, Recipient } from "./keys.ts";

/** Makes a new age identity. With `postQuantum: false` it is X25519, which age before 1.3 needs. */
export function generateAgeIdentity(
  { postQuantum = true }: { readonly postQuantum?: boolean } = {},
): AnySecretKey {
  const type = postQuantum ? "mlkem768x25519" : "X25519", secret = randomBytes(32);
  const bytes = postQuantum ? ml_kem768_x25519.getPublicKey(secret) : x25519PublicKey(secret);
  return new Identity({ type, bytes: secret }, new Recipient({ type, bytes }));
}
