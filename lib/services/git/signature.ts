// Signatures on commits and tags, and the status lines from which git learns the verdict. git's
// gpg-interface.c is the specification.

import { decodeBlocks, isLoneBlock } from "../../../formats/armor/decode.ts";
import { encodeBlock } from "../../../formats/armor/encode.ts";
import { startsWith } from "../../../formats/base/bytes.ts";
import { type ErrorCode, PqsealError } from "../../../formats/base/error.ts";
import type { ByteReader } from "../../../formats/base/reader.ts";
import { SIGNATURE_MAGIC } from "../../../formats/pqseal/magic.ts";
import type { Content } from "../../../formats/pqseal/manifest.ts";
import type { AnySecretKey } from "../../keys/key.ts";
import { checkedSigner } from "../../keys/signer.ts";
import type { TrustOptions } from "../../keys/trust.ts";
import { checkContent } from "../../ops/sign.ts";
import { checkType, type Signature } from "../../ops/signature_file.ts";
import { type VerifiedSigners, verifySigners } from "../../ops/signers.ts";
import { readSignature, signStatement } from "../../schemes/pqseal/signature.ts";
import { digestPieces } from "../../stream/digest.ts";

/** git gives a signature with this label to the program in `gpg.x509.program`. */
const LABEL = "SIGNED MESSAGE";

export async function signObject(object: ByteReader, key: AnySecretKey): Promise<string> {
  const signer = checkedSigner(key);
  return encodeBlock(
    LABEL,
    await signStatement({ type: "git", ...await digestPieces(object) }, signer),
  );
}

export function readGitSignature(file: Uint8Array): Signature {
  const [block] = decodeBlocks(file, (label) => label === LABEL);
  if (!block || !startsWith(block.bytes, SIGNATURE_MAGIC)) {
    throw new PqsealError("unsupported", "it is not a pqseal signature; gpgsm may have made it");
  }
  // git takes all of a tag that follows the BEGIN line for the signature, and shows it too.
  if (!isLoneBlock(file)) {
    throw new PqsealError("bad-signature", "text that is not signed was added to the signature");
  }
  const signature = { ...readSignature(block), format: "pqseal" as const };
  checkType(signature, "git");
  return signature;
}

export function verifyObject(
  object: ByteReader,
  signature: Signature,
  trust: TrustOptions,
): Promise<VerifiedSigners> {
  const signed = signature.statement as Content;
  return verifySigners([signature], trust, () => checkContent(object, signed));
}

/** git looks for these after a line break, so another line always comes first. */
export function signedStatus(fingerprint: string): string[] {
  return status("BEGIN_SIGNING", `SIG_CREATED D 0 0 00 0 ${fingerprint}`);
}

/** `owner` names the key. Without an `error`, the signature is good. */
export function verdictStatus(fingerprint: string, owner: string, error?: unknown): string[] {
  const id = fingerprint.slice(0, 16);
  if (error === undefined) {
    // Every key of the keyring was put there by the user, which git calls full trust. git reads
    // the fingerprint up to a space, so a field must follow it.
    return status("NEWSIG", `GOODSIG ${id} ${owner}`, `VALIDSIG ${fingerprint} 0`, "TRUST_FULLY");
  }
  const verdict = error instanceof PqsealError && VERDICTS[error.code];
  return status("NEWSIG", verdict ? `${verdict} ${id} ${owner}` : `ERRSIG ${id} 0 0 00 0 9`);
}

const VERDICTS: Partial<Record<ErrorCode, string>> = {
  "bad-signature": "BADSIG",
  "expired": "EXPKEYSIG",
  "revoked": "REVKEYSIG",
};

function status(...lines: string[]): string[] {
  return lines.map((line) => `[GNUPG:] ${line}`);
}
