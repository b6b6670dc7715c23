/**
 * The keyring that the command uses, for Deno. It needs permission to read and write its folder, and
 * to read the environment if no folder is named.
 *
 * ```ts
 * import assert from "node:assert/strict";
 * import { decrypt, encrypt, MasterKey } from "@pqseal/pqseal";
 * import { Keyring } from "@pqseal/pqseal/keyring";
 *
 * const keyring = new Keyring(await Deno.makeTempDir());
 * await keyring.addSecretKey(await MasterKey.generate(), { alias: "work" });
 *
 * const key = await keyring.secretKey("work");
 * const to = [await keyring.publicKey("work")];
 * const sealed = await encrypt(Uint8Array.of(1), { to, signer: key });
 * const { signer } = await decrypt(sealed, { keys: [key], known: keyring });
 * assert.equal(signer?.fingerprint, key.publicKey.fingerprint);
 * await Deno.remove(keyring.path, { recursive: true });
 * ```
 *
 * @module
 */

export type { Entry, EntryOptions } from "./entry.ts";
export { Keyring, type SecretKeyOptions } from "./keyring.ts";
