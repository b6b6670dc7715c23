// Tells the system's errors apart where Deno has no class for them.

/** Whether `error` is the system's, with one of these codes, such as "ENOSPC". */
export function hasErrno(error: unknown, ...codes: string[]): boolean {
  return error instanceof Error && "code" in error && codes.includes(error.code as string);
}

/** Whether the file system lacks the operation, as opposed to having failed at it. */
export function isUnsupported(error: unknown): boolean {
  return error instanceof Deno.errors.NotSupported ||
    hasErrno(error, "ENOTSUP", "EOPNOTSUPP", "ENOSYS", "EINVAL", "ENOTTY") ||
    // Deno may give macOS's errors of this kind no code, but the message has their number.
    (Deno.build.os === "darwin" && /\(os error (25|45|78|102)\)/.test(String(error))) ||
    // This is the code that Windows's ERROR_INVALID_FUNCTION is given.
    (Deno.build.os === "windows" && hasErrno(error, "EISDIR"));
}
