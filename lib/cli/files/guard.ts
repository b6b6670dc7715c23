// The files that no output may replace, whatever path or link leads to them.

import { fileIdOf, holdsData, join, markOf, statOf, type Traits } from "../../fs/paths.ts";
import type { Host } from "../host.ts";
import { Failure, UsageError } from "../ui/failure.ts";
import { asSecretKey } from "./key_file.ts";

export class OutputGuard {
  readonly #host: Host;
  /**
   * Each protected file's role, under both `fileIdOf` and `markOf`, as inode numbers may be
   * inexact.
   */
  readonly #roles = new Map<string, string>();
  #standardInputRole?: string;

  constructor(host: Host) {
    this.#host = host;
  }

  /** Marks a file that this command reads. `role` says what it is, as in "the input". */
  protect(path: string, role: string, info = lookAt(path)): void {
    if (!info || !holdsData(info)) return;
    for (const key of [fileIdOf(path, info), markOf(info)]) {
      if (!this.#roles.has(key)) this.#roles.set(key, role);
    }
  }

  /** Reserves standard input for one purpose, and protects the file that it was redirected from. */
  claimStandardInput(role: string): void {
    const taken = this.#standardInputRole ??= role;
    if (taken !== role) {
      throw new UsageError(`standard input cannot carry both ${taken} and ${role}`);
    }
  }

  /** The protected file that standard output was redirected to, if it was. */
  standardOutputRole(): string | undefined {
    const output = this.#roles.size > 0 || this.#standardInputRole
      ? this.#host.redirection(1)
      : undefined;
    return output && this.#protectedAs(output);
  }

  /** Refuses the input of `encrypt note >note`, which the shell has emptied before we start. */
  refuseEmptied(path: string): void {
    const info = lookAt(path);
    if (info?.isFile && info.size === 0 && this.#isBehind(1, info)) {
      throw new Failure(
        `standard output leads to the input of this command, and the shell has emptied ${path}; ` +
          "restore it, and name another file with -o",
      );
    }
  }

  /** Why the existing file at `path` must stay, if it must. */
  whyProtected(
    { path, namedWith = "-o" }: { readonly path: string; readonly namedWith?: string },
    fileId: string,
    info: Deno.FileInfo,
  ): string | undefined {
    const role = this.#roles.get(fileId) ?? this.#protectedAs(info);
    if (role) return `${role} of this command, and is never replaced`;
    if (!info.isFile) return undefined;
    if (inKeyring(path, this.#host.keyringFolder())) {
      return "part of the keyring, and is never replaced";
    }
    const key = asSecretKey(path, info.size);
    const wayOut =
      `move away the file that already exists, or choose another name with ${namedWith}`;
    return key && `${key}, and is never replaced; ${wayOut}`;
  }

  #protectedAs(file: Traits): string | undefined {
    return this.#roles.get(markOf(file)) ??
      (this.#standardInputRole && this.#isBehind(0, file) ? this.#standardInputRole : undefined);
  }

  #isBehind(descriptor: 0 | 1, file: Traits): boolean {
    const stream = this.#host.redirection(descriptor);
    return stream !== undefined && markOf(stream) === markOf(file);
  }
}

/** Like `statOf`, but never throws: the same error is reported later, when the file is opened. */
export function lookAt(path: string): Deno.FileInfo | undefined {
  try {
    return statOf(path);
  } catch {
    return undefined;
  }
}

function inKeyring(path: string, home?: string): boolean {
  if (!home || !lookAt(home)) return false;
  const real = Deno.realPathSync(path), folder = join(Deno.realPathSync(home), "");
  // The keyring's folder may be one that the user keeps other files in too.
  return real.startsWith(folder) &&
    /^(index\.json|[\w-]+[\\/][0-9A-F]{32,}\.\w+)$/.test(real.slice(folder.length));
}
