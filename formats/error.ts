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

/** The one error that pqseal throws for bad input. Its message never holds a secret. */
export class PqsealError extends Error {
  /** Always `"PqsealError"`. */
  override readonly name: string = "PqsealError";
  /** The cause, for programs to branch on. */
  readonly code: ErrorCode;

  /** Makes an error whose message says what was found, then what was expected. */
  constructor(code: ErrorCode, message: string) {
    super(message);
    this.code = code;
  }
}

/** Whether `error` is ours and has one of the codes. */
export function hasCode(error: unknown, ...codes: ErrorCode[]): error is PqsealError {
  return error instanceof PqsealError && codes.includes(error.code);
}
