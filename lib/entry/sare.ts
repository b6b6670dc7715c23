/**
 * What is particular to SARE. Its keys, files and signatures go through the main module: a SARE key
 * is a `MasterKey` of the suite `sare`.
 *
 * ```ts
 * import { MasterKey, sign, verify } from "@pqseal/pqseal";
 * import { masterKeyId, signaturePublicKey } from "@pqseal/pqseal/sare";
 *
 * const signer = await MasterKey.generate({ suite: "sare" });
 * const data = new TextEncoder().encode("release 1.0");
 * const half = signaturePublicKey(signer.publicKey);
 * await verify(await sign(data, { signer }), { data, from: [half] });
 * console.log(masterKeyId(signer), half.export().split("\r\n")[0]);
 * ```
 *
 * @module
 */

export { encryptionPublicKey, masterKeyId, signaturePublicKey } from "../schemes/sare/keys.ts";
