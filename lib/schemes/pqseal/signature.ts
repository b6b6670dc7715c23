// Detached and attached signatures (docs/formats.md, "Signatures and certificates").

import { encodeBlock } from "../../../formats/armor/encode.ts";
import { fromHex, toHex, utf8 } from "../../../formats/base/bytes.ts";
import { PqsealError } from "../../../formats/base/error.ts";
import { type ByteReader, collect } from "../../../formats/base/reader.ts";
import {
  type DataStatement,
  decodeSigned,
  encodeClaim,
  encodeSigned,
  MAX_MESSAGE,
} from "../../../formats/pqseal/claims.ts";
import { checkComment } from "../../../formats/pqseal/header.ts";
import { NATIVE_SUITES, SUITES } from "../../../formats/pqseal/keys.ts";
import { LABELS } from "../../../formats/pqseal/magic.ts";
import { hybridVerify } from "../../crypto/hybrid_signature.ts";
import { checkedSigner, type Signer, verifyingKeyOf } from "../../keys/signer.ts";
import { digestPieces } from "../../stream/digest.ts";
import type { SignOptions } from "../options.ts";
import type { Item, StoredSignature } from "../scheme.ts";

export async function sign(input: ByteReader, options: SignOptions): Promise<Uint8Array> {
  const signer = checkedSigner(options.signer);
  const comment = checkComment(options.comment);
  const statement: DataStatement = options.attached
    ? {
      type: "message",
      message: await collect(input, MAX_MESSAGE, "the message for an attached signature"),
      comment,
    }
    : { type: "file", ...await digestPieces(input), comment };
  const bytes = await signStatement(statement, signer);
  return options.armor ? utf8(encodeBlock(LABELS.signature, bytes)) : bytes;
}

/** Gives the binary signature. `signer` comes from `checkedSigner`. */
export async function signStatement(statement: DataStatement, signer: Signer): Promise<Uint8Array> {
  const fingerprint = fromHex(signer.publicKey.fingerprint);
  const claim = encodeClaim({ ...statement, signer: fingerprint, created: new Date() });
  return encodeSigned(claim, await signer.sign("claim", claim));
}

export function readSignature({ bytes }: Pick<Item, "bytes">): StoredSignature {
  const { claim, covered, signature } = decodeSigned(bytes);
  if (claim.type === "validation" || claim.type === "revocation") {
    throw new PqsealError(
      "bad-signature",
      `it is a ${claim.type} certificate, not a signature on data`,
    );
  }
  const suite = NATIVE_SUITES.find((suite) => SUITES[suite].signatureSize === signature.length);
  if (!suite) throw new PqsealError("bad-signature", "the signature has the size of no suite's");
  const { ec, pq } = SUITES[suite].algorithms;
  return {
    algorithm: `${ec} + ${pq}`,
    fingerprint: toHex(claim.signer),
    created: claim.created,
    comment: claim.comment,
    message: claim.type === "message" ? claim.message : undefined,
    statement: claim,
    async verify([key]) {
      if (await hybridVerify(verifyingKeyOf(key), "claim", covered, signature)) return key;
      throw new PqsealError(
        "bad-signature",
        "the signature is damaged, or was not made by the key that it names",
      );
    },
  };
}
