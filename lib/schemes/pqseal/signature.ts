// Detached and attached signatures (docs/formats.md, "Signatures and certificates").

import { encodeBlock } from "../../../formats/armor/encode.ts";
import { equal, fromHex, toHex, utf8 } from "../../../formats/base/bytes.ts";
import { PqsealError } from "../../../formats/base/error.ts";
import { type ByteReader, collect } from "../../../formats/base/reader.ts";
import {
  decodeSigned,
  encodeClaim,
  encodeSigned,
  MAX_MESSAGE,
  type Statement,
} from "../../../formats/pqseal/claims.ts";
import { checkComment } from "../../../formats/pqseal/header.ts";
import { NATIVE_SUITES, SUITES } from "../../../formats/pqseal/keys.ts";
import { LABELS } from "../../../formats/pqseal/magic.ts";
import { hybridVerify } from "../../crypto/hybrid_signature.ts";
import { checkedSigner, verifyingKeyOf } from "../../keys/signer.ts";
import { digestPieces } from "../../stream/digest.ts";
import type { SignOptions } from "../options.ts";
import type { Item, StoredSignature } from "../scheme.ts";

export async function sign(input: ByteReader, options: SignOptions): Promise<Uint8Array> {
  const signer = checkedSigner(options.signer);
  const comment = checkComment(options.comment);
  let statement: Statement;
  if (options.attached) {
    const message = await collect(input, MAX_MESSAGE, "the message for an attached signature");
    statement = { type: "message", message, comment };
  } else {
    const { size, digest } = await digestPieces(input);
    statement = { type: "file", size: BigInt(size), digest, comment };
  }
  const fingerprint = fromHex(signer.publicKey.fingerprint);
  const claim = encodeClaim({ ...statement, signer: fingerprint, created: new Date() });
  const bytes = encodeSigned(claim, await signer.sign("claim", claim));
  return options.armor ? utf8(encodeBlock(LABELS.signature, bytes)) : bytes;
}

export function readSignature({ bytes }: Item): StoredSignature {
  const { claim, covered, signature } = decodeSigned(bytes);
  if (claim.type !== "file" && claim.type !== "message") {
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
    async verify([key], data) {
      if (!await hybridVerify(verifyingKeyOf(key), "claim", covered, signature)) {
        throw new PqsealError(
          "bad-signature",
          "the signature is damaged, or was not made by the key that it names",
        );
      }
      if (claim.type === "message") return key;
      const { size, digest } = await digestPieces(data);
      if (BigInt(size) === claim.size && equal(digest, claim.digest)) return key;
      throw new PqsealError(
        "bad-signature",
        "the data is not what was signed" +
          (BigInt(size) === claim.size ? "" : `: it has ${size} bytes, and had ${claim.size}`),
      );
    },
  };
}
