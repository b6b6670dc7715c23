/**
 * What is particular to SARE. Its keys, files and signatures go through the main module: a SARE key
 * is a `MasterKey` of the suite `sare`.
 *
 * ```ts
 * import assert from "node:assert/strict";
 * import { MasterKey, sign, verify } from "@pqseal/pqseal";
 * import { masterKeyId, signaturePublicKey } from "@pqseal/pqseal/sare";
 *
 * const signer = await MasterKey.generate({ suite: "sare" });
 * const data = new TextEncoder().encode("release 1.0");
 * const subkey = signaturePublicKey(signer.publicKey);
 * await verify(await sign(data, { signer }), { data, from: [subkey] });
 * assert.match(masterKeyId(signer), /^[0-9A-F]{34}$/);
 * assert.match(subkey.export(), /BEGIN SARE SIGNATURE PUBLIC KEY/);
 * ```
 *
 * @module
 */

export { encryptionPublicKey, masterKeyId, signaturePublicKey } from "../schemes/sare/keys.ts";
