import { PqsealError } from "../../formats/error.ts";
import { join } from "../fs/paths.ts";

/** `$PQSEAL_HOME`, else the platform's usual place for a program's data. */
export function defaultHome(): string | undefined {
  const under = (variable: string, ...names: string[]): string | undefined => {
    const folder = Deno.env.get(variable);
    return folder ? join(folder, ...names) : undefined;
  };
  const chosen = Deno.env.get("PQSEAL_HOME");
  if (chosen) return chosen;
  if (Deno.build.os === "windows") return under("APPDATA", "pqseal");
  if (Deno.build.os === "darwin") return under("HOME", "Library", "Application Support", "pqseal");
  return under("XDG_DATA_HOME", "pqseal") ?? under("HOME", ".local", "share", "pqseal");
}

export function noHome(): PqsealError {
  return new PqsealError("no-key", "there is no home folder for a keyring; set PQSEAL_HOME");
}
