// Turns the paths of a command line into the names that a manifest has for them.

import { checkWindowsPath } from "../../../formats/zip/names.ts";
import { listFolder } from "../../fs/folder_input.ts";
import { baseName, checkName, folderOf, join, statOf } from "../../fs/paths.ts";
import { Failure, UsageError } from "../ui/failure.ts";
import { isStandard } from "./io.ts";

const WINDOWS = Deno.build.os === "windows";

/** The folder that holds a manifest, to which its names are relative. */
export class ManifestFolder {
  readonly #path: string;
  readonly #real: string;
  readonly #ownName?: string;
  readonly #isRoot = new Map<string, boolean>();

  /** A manifest on a standard stream or a pipe belongs to the current folder. */
  constructor(manifest: string) {
    const isStream = isStandard(manifest) || statOf(manifest)?.isFifo;
    this.#path = isStream ? "." : folderOf(manifest);
    this.#real = Deno.realPathSync(this.#path);
    this.#ownName = isStream ? undefined : baseName(manifest);
  }

  pathOf(name: string): string {
    if (WINDOWS) checkWindowsPath(name);
    return this.#path === "." ? name : join(this.#path, name);
  }

  /**
   * The name of `path`, which is empty for this folder itself. Links below this folder are not
   * resolved, or a link `2.0` to the folder `1.0` would pass an old release off as a new one.
   */
  nameOf(path: string): string {
    if (isStandard(path)) throw new UsageError("a manifest lists named files, not standard input");
    checkName(path);
    const parts = path.split(WINDOWS ? /[\\/]/ : "/");
    const isAbsolute = parts[0] === "" || (WINDOWS && /^[a-z]:/i.test(path));
    // Only the file system knows where `..` leads.
    const fixed = parts.lastIndexOf("..") + 1;
    const start = fixed > 0
      ? Deno.realPathSync(parts.slice(0, fixed).join("/"))
      : isAbsolute
      ? undefined
      : Deno.cwd();
    const all = [...start?.split(WINDOWS ? "\\" : "/") ?? [], ...parts.slice(fixed)];
    for (let count = 1; count <= all.length; count++) {
      if (!this.#leadsHere(`${all.slice(0, count).join("/")}/`)) continue;
      return all.slice(count).filter((part) => part !== "" && part !== ".").join("/");
    }
    throw new Failure(
      `${path} is outside the manifest's folder, to which its names are relative; ` +
        "put the manifest beside or above the files",
    );
  }

  /** All that is at these names or below them, other than folders and the manifest itself. */
  async filesAt(names: readonly string[], signal?: AbortSignal): Promise<Set<string>> {
    const found = new Set<string>();
    for (const name of names) {
      const path = name === "" ? this.#path : this.pathOf(name), prefix = name && `${name}/`;
      if (!statOf(path)?.isDirectory) {
        found.add(name);
        continue;
      }
      const { paths, folders } = await listFolder(path, () => false, signal);
      for (const inner of paths) if (!folders.has(inner)) found.add(prefix + inner);
    }
    if (this.#ownName !== undefined) found.delete(this.#ownName);
    return found;
  }

  #leadsHere(folder: string): boolean {
    if (!this.#isRoot.has(folder)) {
      let real: string | undefined;
      try {
        real = Deno.realPathSync(folder);
      } catch {
        // What cannot be resolved is not this folder, which could.
      }
      this.#isRoot.set(folder, real === this.#real);
    }
    return this.#isRoot.get(folder)!;
  }
}
