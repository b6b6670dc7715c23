import { isLoneBlock } from "../../formats/armor/decode.ts";
import { EMPTY, equal } from "../../formats/base/bytes.ts";
import { PqsealError } from "../../formats/base/error.ts";
import type { Format } from "../../formats/base/magic.ts";
import { type ByteReader, type Data, reading } from "../../formats/base/reader.ts";
import { checkSigner, checkUsable, possibleSigners, type TrustOptions } from "../keys/trust.ts";
import type { SignOptions, Verified } from "../schemes/options.ts";
import type { StoredSignature } from "../schemes/scheme.ts";
import { formatNamed, schemeOf } from "../schemes/table.ts";
import { itemsIn, readDocument, wrongKind } from "./detect.ts";
import { checkDataOption, checkSigningOptions, checkTrustOptions } from "./misplaced_options.ts";

/** What to verify a signature against. Give `from`, `known` or both. */
export interface VerifyOptions extends TrustOptions {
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
export function sign(data: Data | string | Blob, options: SignOptions): Promise<Uint8Array> {
  return reading(data, async (input) => {
    checkSigningOptions(options);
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
 * was made by a key in `from` or, without `from`, in `known`.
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
export function verify(signature: Data | string | Blob, options: VerifyOptions): Promise<Verified> {
  return reading(options.data ?? EMPTY, async (data) => {
    checkTrustOptions(options);
    checkDataOption(options);
    // An empty string is data too.
    const hasData = options.data === "" || Boolean(options.data);
    const stored = await readSignature(
      typeof signature === "string"
        ? signature
        : await reading(signature, (input) => readDocument(input, "a signature")),
    );
    const { format, fingerprint, created, comment, message } = stored;
    if (!message && !hasData) {
      throw new PqsealError("malformed", "the signature is detached, and its data was not given");
    }
    const keys = await possibleSigners(stored, options);
    if (keys.length === 0) {
      throw new PqsealError(
        "no-key",
        fingerprint
          ? `it names the signer ${fingerprint}, whose public key is not known`
          : `no known public key is a ${format} key for ${stored.algorithm}`,
      );
    }
    if (message && hasData && !await dataEquals(data, message)) {
      throw new PqsealError("bad-signature", "the data is not the message inside the signature");
    }
    const signer = await stored.verify(keys, data);
    checkSigner(signer, created, options);
    if (message && !hasData && stored.hasUnsignedContent) {
      options.onWarning?.("only the message inside is signed; the rest of the input is not signed");
    }
    return { format, signer, signedAt: created, comment, message };
  });
}

/** Parses the one signature in a file. */
export async function readSignature(
  file: Uint8Array | string,
): Promise<StoredSignature & { readonly format: Format }> {
  const items = itemsIn(file, "a signature");
  const [item, ...more] = items.filter(({ kind }) => kind === "signature");
  if (!item) throw wrongKind(items[0], "a signature");
  if (more.length > 0) {
    throw new PqsealError(
      "malformed",
      "it holds several signatures; put each in a file of its own",
    );
  }
  const stored = (await schemeOf(item.row)).readSignature!(item);
  const hasUnsignedContent = stored.hasUnsignedContent ||
    (item.label !== undefined && !isLoneBlock(file));
  return { ...stored, hasUnsignedContent, format: item.row.name };
}

async function dataEquals(data: ByteReader, message: Uint8Array): Promise<boolean> {
  return equal(await data.peek(message.length + 1), message);
}
