// Signatures and certificates (docs/formats.md, "Signatures and certificates").

import { decodeDocument, encodeDocument, type WritableDocument } from "../base/bson.ts";
import { concat, MIB, startsWith, utf8 } from "../base/bytes.ts";
import { PqsealError } from "../base/error.ts";
import { Fields } from "../base/fields.ts";
import { tooLarge } from "../base/reader.ts";
import { quote } from "../base/text.ts";
import { checkComment } from "./header.ts";
import { checkVersion, SIGNATURE_MAGIC, VERSION } from "./magic.ts";
import {
  type Content,
  inOrder,
  type ListedFile,
  MAX_FILES,
  readContent,
  readFileList,
} from "./manifest.ts";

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

/** What a signature says, as opposed to a certificate. */
export type DataStatement =
  | { type: "file"; comment?: string } & Content
  | { type: "message"; message: Uint8Array; comment?: string }
  | { type: "files"; files: readonly ListedFile[]; comment?: string }
  | { type: "git"; comment?: undefined } & Content;

export type Statement =
  | DataStatement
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
  // Each file of a manifest is four values. The rest lets a list just too long be refused as that.
  const what = "the signed claim", maxValues = 5 * MAX_FILES;
  const fields = new Fields(decodeDocument(covered, what, { maxValues }), what);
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
    case "files":
      return {
        files: inOrder(claim.files).map(({ name, size, digest }) => ({ name, size, digest })),
        comment: checkComment(claim.comment),
      };
    case "git":
      return { size: claim.size, digest: claim.digest };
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
    case "file":
      return { type, ...readContent(fields), comment: comment() };
    case "files":
      return { type, files: readFileList(fields), comment: comment() };
    case "git":
      return { type, ...readContent(fields) };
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
