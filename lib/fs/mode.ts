import { isUnsupported } from "./errno.ts";

/** Sets a mode where that is possible. A container's volume or a share often refuses. */
export function chmodIfAllowed(path: string, mode: number): void {
  if (Deno.build.os === "windows") return;
  try {
    Deno.chmodSync(path, mode);
  } catch (error) {
    if (!(error instanceof Deno.errors.PermissionDenied) && !isUnsupported(error)) throw error;
  }
}
