import { EMPTY, equal } from "../../formats/base/bytes.ts";
import { PqsealError } from "../../formats/base/error.ts";
import { type ByteReader, type Data, reading } from "../../formats/base/reader.ts";
import { type Content, difference } from "../../formats/pqseal/manifest.ts";
import { checkUsable } from "../keys/trust.ts";
import type { SignOptions } from "../schemes/options.ts";
import { formatNamed, schemeOf } from "../schemes/table.ts";
import { digestPieces } from "../stream/digest.ts";
import { checkDataOption, checkSigningOptions, checkTrustOptions } from "./misplaced_options.ts";
import { checkType, readSignatures, wholeSignatureFile } from "./signature_file.ts";
import { type SignerOptions, type VerifiedSigners, verifySigners } from "./signers.ts";
import { type AppendOptions, signDetached } from "./statement.ts";

/** What to verify a signature against. Give `from`, `known` or both. */
export interface VerifyOptions extends SignerOptions {
  /** The signed data. An attached signature needs none; if it is given, it must be the message. */
  readonly data?: Data | string | Blob;
}

/**
 * Signs bytes, a stream, a `Blob`, or a string as UTF-8, and gives the signature.
 *
 * ```ts
 * import assert from "node:assert/strict";
 * import { MasterKey, sign } from "@pqseal/pqseal";
 *
 * const signer = await MasterKey.generate();
 * const signature = await sign(new Blob(["release 1.0"]).stream(), { signer, armor: true });
 * assert.match(new TextDecoder().decode(signature), /^-----BEGIN PQSEAL SIGNATURE-----/);
 * ```
 */
export function sign(
  data: Data | string | Blob,
  options: SignOptions & AppendOptions,
): Promise<Uint8Array> {
  return reading(data, async (input) => {
    checkSigningOptions(options);
    if (options.appendTo !== undefined) {
      const state = async () => ({ type: "file" as const, ...await digestPieces(input) });
      return await signDetached("file", state, options);
    }
    if (!options.signer) throw new TypeError("give the secret key to sign with as `signer`");
    checkUsable(options.signer.publicKey);
    const row = formatNamed(options.signer.publicKey.format);
    const scheme = await schemeOf(row);
    if (!scheme.sign) throw new PqsealError("unsupported", `${row.name} keys cannot sign`);
    return await scheme.sign(input, options);
  });
}

/**
 * Verifies a signature of any format, binary or armored. It throws unless the signature is good and
 * was made by a key in `from` or, without `from`, in `known`. Of several signatures, `require`
 * says how many must be.
 *
 * ```ts
 * import assert from "node:assert/strict";
 * import { MasterKey, sign, verify } from "@pqseal/pqseal";
 *
 * const signer = await MasterKey.generate();
 * const data = new TextEncoder().encode("release 1.0");
 * const signature = await sign(data, { signer, comment: "stable" });
 * const { comment } = await verify(signature, { data, from: [signer.publicKey] });
 * assert.equal(comment, "stable");
 * ```
 */
export function verify(
  signature: Data | string | Blob,
  options: VerifyOptions,
): Promise<VerifiedSigners> {
  return reading(options.data ?? EMPTY, async (data) => {
    checkTrustOptions(options);
    checkDataOption(options);
    // An empty string is data too.
    const hasData = options.data === "" || Boolean(options.data);
    const signatures = await readSignatures(await wholeSignatureFile(signature));
    const [{ message, statement, hasUnsignedContent }] = signatures;
    checkType(signatures[0], "file", "message");
    if (!message && !hasData) {
      throw new PqsealError("malformed", "the signature is detached, and its data was not given");
    }
    const verified = await verifySigners(signatures, options, async () => {
      if (statement?.type === "file") await checkContent(data, statement);
      if (message && hasData && !equal(await data.peek(message.length + 1), message)) {
        throw new PqsealError("bad-signature", "the data is not the message inside the signature");
      }
    }, data);
    if (message && !hasData && hasUnsignedContent) {
      options.onWarning?.("only the message inside is signed; the rest of the input is not signed");
    }
    return verified;
  });
}

export async function checkContent(data: ByteReader, signed: Content): Promise<void> {
  const how = difference(await digestPieces(data), signed);
  if (how) throw new PqsealError("bad-signature", `the data ${how}`);
}
