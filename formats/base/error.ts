/** Why an operation failed. The codes are stable; the messages are not. */
export type ErrorCode =
  | "malformed"
  | "unsupported"
  | "limit"
  | "no-key"
  | "wrong-passphrase"
  | "truncated"
  | "tampered"
  | "bad-signature"
  | "wrong-signer"
  | "expired"
  | "revoked";

/** A finer cause than the code, where a program can do something about it. More may be added. */
export type ErrorReason =
  /** The input is in no format that pqseal knows. */
  | "unknown-format"
  /** It is one kind of file, such as a key, where another was needed. */
  | "wrong-kind"
  /** It is a manifest, where a signature on one file was needed. */
  | "manifest"
  /** It has more bytes than the limit. */
  | "too-large"
  /** scrypt would cost more than `maxWorkFactor` allows. */
  | "work-factor"
  /** The recipients' keys are of several formats, and no `format` was named. */
  | "mixed-formats"
  /** `requirePostQuantum` is set, and a reader is not known to be post-quantum. */
  | "not-post-quantum"
  /** The key that is expired or revoked is the one that signed the input. */
  | "signer-status";

/** The one error that pqseal throws for bad input. Its message never holds a secret. */
export class PqsealError extends Error {
  /** Always `"PqsealError"`. */
  override readonly name: string = "PqsealError";
  /** The cause, for programs to branch on. */
  readonly code: ErrorCode;
  /** A finer cause, for some errors. */
  readonly reason?: ErrorReason;

  /** Makes an error whose message says what was found, then what was expected. */
  constructor(
    code: ErrorCode,
    message: string,
    options: { readonly reason?: ErrorReason; readonly cause?: unknown } = {},
  ) {
    super(message, options);
    this.code = code;
    this.reason = options.reason;
  }
}

/** The same failure under a fuller message. */
export function reworded(error: PqsealError, message: string): PqsealError {
  return new PqsealError(error.code, message, { reason: error.reason, cause: error });
}

/** Whether `error` is ours and has one of the codes. */
export function hasCode(error: unknown, ...codes: ErrorCode[]): error is PqsealError {
  return error instanceof PqsealError && codes.includes(error.code);
}
