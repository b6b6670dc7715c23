// Signatures and certificates (docs/formats.md, "Signatures and certificates").

import { encodeDocument, type WritableDocument } from "../base/bson.ts";
import { concat, MIB, startsWith, utf8 } from "../base/bytes.ts";
import { PqsealError } from "../base/error.ts";
import { Fields } from "../base/fields.ts";
import { tooLarge } from "../base/reader.ts";
import { quote } from "../base/text.ts";
import { checkComment } from "./header.ts";
import { checkVersion, SIGNATURE_MAGIC, VERSION } from "./magic.ts";

/** Why a key was revoked. */
export type RevocationReason = "compromised" | "unspecified";
export const REASONS: readonly RevocationReason[] = ["compromised", "unspecified"];

export const MAX_MESSAGE = 8 * MIB;
const PREFIX = utf8(SIGNATURE_MAGIC + String.fromCharCode(VERSION));

interface Subject {
  readonly subject: Uint8Array;
  readonly name: string;
  readonly email: string;
}

export type Statement =
  | { type: "file"; size: bigint; digest: Uint8Array; comment?: string }
  | { type: "message"; message: Uint8Array; comment?: string }
  | { type: "validation"; expires?: Date } & Subject
  | { type: "revocation"; reason: RevocationReason } & Subject;

export type Claim = Readonly<Statement & { signer: Uint8Array; created: Date }>;

/** A claim that nothing has verified yet. `covered` is what was signed, as it was received. */
export interface SignedClaim {
  readonly claim: Claim;
  readonly covered: Uint8Array;
  readonly signature: Uint8Array;
}

/** The bytes to sign. */
export function encodeClaim(claim: Claim): Uint8Array {
  const { type, signer, created } = claim;
  const covered = encodeDocument({ type, signer, created, ...statementFields(claim) });
  // A revocation that nobody can read must fail now, not on the day that it is needed.
  decodeClaim(covered);
  return covered;
}

export function encodeSigned(claim: Uint8Array, signature: Uint8Array): Uint8Array {
  return concat([PREFIX, encodeDocument({ claim, signature })]);
}

export function decodeSigned(bytes: Uint8Array): SignedClaim {
  if (!startsWith(bytes, SIGNATURE_MAGIC) || bytes.length < PREFIX.length) {
    throw new PqsealError("malformed", "its content is not a pqseal signature or certificate");
  }
  checkVersion(bytes[PREFIX.length - 1]);
  const outer = Fields.parse(bytes.subarray(PREFIX.length), "the signature");
  const covered = outer.bytes("claim");
  const signature = outer.bytes("signature");
  outer.end();
  return { claim: decodeClaim(covered), covered, signature };
}

function decodeClaim(covered: Uint8Array): Claim {
  const fields = Fields.parse(covered, "the signed claim");
  const claim = {
    ...readStatement(fields),
    signer: fields.bytes("signer", 32),
    created: fields.time("created"),
  };
  fields.end();
  return claim;
}

function statementFields(claim: Statement): WritableDocument {
  switch (claim.type) {
    case "file":
      return { size: claim.size, digest: claim.digest, comment: checkComment(claim.comment) };
    case "message":
      return { message: claim.message, comment: checkComment(claim.comment) };
  }
  const { subject, name, email } = claim;
  return claim.type === "validation"
    ? { subject, name, email, expires: claim.expires }
    : { subject, name, email, reason: claim.reason };
}

function readStatement(fields: Fields): Statement {
  const type = fields.string("type");
  const comment = (): string | undefined => fields.optionalString("comment");
  const subject = (): Subject => ({
    subject: fields.bytes("subject", 32),
    name: fields.string("name"),
    email: fields.string("email"),
  });
  switch (type) {
    case "file": {
      const size = fields.int64("size");
      return { type, size, digest: fields.bytes("digest", 64), comment: comment() };
    }
    case "message": {
      const message = fields.bytes("message");
      if (message.length > MAX_MESSAGE) throw tooLarge("the attached message", MAX_MESSAGE);
      return { type, message, comment: comment() };
    }
    case "validation": {
      const expires = fields.has("expires") ? fields.time("expires") : undefined;
      return { type, ...subject(), expires };
    }
    case "revocation": {
      const stated = fields.string("reason");
      const reason = REASONS.find((known) => known === stated);
      if (!reason) throw fields.wrong("reason", REASONS.join(" or "));
      return { type, ...subject(), reason };
    }
    default:
      throw new PqsealError("unsupported", `it signs a claim of the unknown type ${quote(type)}`);
  }
}
