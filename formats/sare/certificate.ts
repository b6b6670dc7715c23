// The message that a SARE certificate signs.

import { encodeDocument } from "../base/bson.ts";
import { KIB } from "../base/bytes.ts";
import { PqsealError } from "../base/error.ts";
import { Fields } from "../base/fields.ts";
import { tooLarge } from "../base/reader.ts";
import { REASONS, type RevocationReason } from "../pqseal/claims.ts";
import { hasValue, ints, readInts, readTime } from "./values.ts";

export type Terms = Readonly<
  & { name: string; email: string }
  & (
    | { kind: "validation"; expires?: Date }
    | { kind: "revocation"; created: Date; reason: RevocationReason }
  )
>;

export const MAX_STATEMENT = 64 * KIB;

const REASON_NAMES: Record<RevocationReason, string> = {
  compromised: "Compromised",
  unspecified: "NoReasonSpecified",
};

export function encodeStatement(terms: Terms, subject: Uint8Array): Uint8Array {
  const issuer = { name: terms.name, email: terms.email };
  if (terms.kind === "validation") {
    const Validation = { fullchain_public_key_fingerprint: ints(subject) };
    return encodeDocument({ issuer, expiry_date: terms.expires ?? null, Validation });
  }
  const Revocation = {
    revocation_date: terms.created,
    revocation_reason: REASON_NAMES[terms.reason],
    fullchain_fingerprint: ints(subject),
  };
  return encodeDocument({ issuer, expiry_date: null, Revocation });
}

export function decodeStatement(bytes: Uint8Array): { terms: Terms; subject: Uint8Array } {
  if (bytes.length > MAX_STATEMENT) throw tooLarge("the certificate's content", MAX_STATEMENT);
  const fields = Fields.parse(bytes, "the certificate");
  const issuer = fields.document("issuer");
  const name = issuer.string("name"), email = issuer.string("email");
  if (fields.has("Validation") === fields.has("Revocation")) {
    throw new PqsealError("malformed", "the certificate must be a validation or a revocation");
  }
  if (fields.has("Validation")) {
    const expires = hasValue(fields, "expiry_date") ? readTime(fields, "expiry_date") : undefined;
    const subject = readInts(fields.document("Validation"), "fullchain_public_key_fingerprint", 32);
    return { terms: { kind: "validation", name, email, expires }, subject };
  }
  const revocation = fields.document("Revocation");
  const stated = revocation.string("revocation_reason");
  const reason = REASONS.find((known) => REASON_NAMES[known] === stated);
  if (!reason) {
    throw revocation.wrong("revocation_reason", Object.values(REASON_NAMES).join(" or "));
  }
  const created = readTime(revocation, "revocation_date");
  const subject = readInts(revocation, "fullchain_fingerprint", 32);
  return { terms: { kind: "revocation", name, email, created, reason }, subject };
}

/** The kind of certificate that a signature on `message` would be, if it would be one. */
export function statementKind(message: Uint8Array): Terms["kind"] | undefined {
  try {
    return decodeStatement(message).terms.kind;
  } catch (error) {
    if (!(error instanceof PqsealError)) throw error;
  }
}
