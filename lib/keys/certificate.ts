import type { RevocationReason } from "../../formats/pqseal/claims.ts";

/** A key's own statement of whose it is and until when. Nobody else vouches for it. */
export interface Validation {
  /** Tells the two kinds of certificate apart. */
  readonly kind: "validation";
  /** The owner's name. It may be empty. */
  readonly name: string;
  /** The owner's address. It may be empty. */
  readonly email: string;
  /** When it was issued. SARE's do not say. */
  readonly created?: Date;
  /** Absent if the key does not expire. */
  readonly expires?: Date;
}

/** A key's own statement that it must no longer be used. */
export interface Revocation {
  /** Tells the two kinds of certificate apart. */
  readonly kind: "revocation";
  /** The owner's name. It may be empty. */
  readonly name: string;
  /** The owner's address. It may be empty. */
  readonly email: string;
  /** When it was issued, which may be long before it was published. */
  readonly created: Date;
  /** Why. */
  readonly reason: RevocationReason;
}

export type Certificate = Validation | Revocation;

/** Whether `a` replaces `b`. SARE's certificates have no date, so there the later expiry wins. */
export function isNewer(a: Validation, b: Validation): boolean {
  if (a.created && b.created) return a.created > b.created;
  return (a.expires?.getTime() ?? Infinity) > (b.expires?.getTime() ?? Infinity);
}
