// A directory's files on disk. Each is replaced atomically, so a web server needs no lock to read.

import { equal, utf8 } from "../../../formats/base/bytes.ts";
import { ByteReader } from "../../../formats/base/reader.ts";
import { chmodIfAllowed } from "../../fs/mode.ts";
import { syncFolder, writeTarget } from "../../fs/output.ts";
import { folderOf, isMissing, join, statOf } from "../../fs/paths.ts";
import { isPath, type Path } from "./paths.ts";

/** `listed/FINGERPRINT` names the address files that have a key, where its certificate does not. */
export type Name = Path | `listed/${string}`;

export class Files {
  readonly #root: string;
  #lastWriter: Promise<unknown> = Promise.resolve();

  constructor(site: string) {
    this.#root = join(site, ".well-known", "pqseal", "1");
  }

  pathOf(name: string): string {
    return join(this.#root, ...name.split("/"));
  }

  read(name: Name): Uint8Array<ArrayBuffer> | undefined {
    try {
      return Deno.readFileSync(this.pathOf(name));
    } catch (error) {
      if (!isMissing(error)) throw error;
    }
  }

  countKeys(): number {
    return this.#namesIn("key").filter((name) => isPath(`key/${name}`)).length;
  }

  /** Once this resolves, the text survives a power cut. An empty text removes the file. */
  async write(name: Name, text: string): Promise<void> {
    const path = this.pathOf(name), bytes = utf8(text), old = this.read(name);
    if (old ? equal(old, bytes) : !text) return;
    if (!text) return Deno.removeSync(path), await syncFolder(folderOf(path));
    await makeFolder(folderOf(path));
    await writeTarget({ path, force: true, derived: true }, (output) => {
      // A web server reads as another user, whatever the umask is.
      chmodIfAllowed(output.staged!.path, 0o644);
      return output.write(new ByteReader(bytes));
    });
  }

  /** Runs `change` while no other writer does. The system drops the lock if the process dies. */
  locked<T>(change: () => Promise<T>): Promise<T> {
    // Writers of this process queue here, since each that waits for the lock ties up a thread.
    const result = this.#lastWriter.then(async () => {
      await makeFolder(this.#root);
      using lock = Deno.openSync(this.pathOf("lock"), { write: true, create: true, mode: 0o644 });
      await lock.lock(true);
      return await change();
    });
    this.#lastWriter = result.catch(() => {});
    return result;
  }

  /** Deletes the temporary files of a writer that was killed. */
  tidy(): Promise<void> {
    return this.locked(() =>
      Promise.try(() => {
        for (const folder of ["key", "address", "listed"]) {
          for (const name of this.#namesIn(folder)) {
            if (/^\.pqseal-\w+\.tmp$/.test(name)) Deno.removeSync(this.pathOf(`${folder}/${name}`));
          }
        }
      })
    );
  }

  #namesIn(folder: string): string[] {
    const path = this.pathOf(folder);
    return statOf(path) ? Array.from(Deno.readDirSync(path), ({ name }) => name) : [];
  }
}

/** Makes the folders that are missing, readable by all. Those that exist keep their modes. */
async function makeFolder(path: string): Promise<void> {
  const existing = statOf(path), parent = folderOf(path);
  if (existing?.isDirectory) return;
  if (existing) throw new Deno.errors.NotADirectory(`${path} is a file, not a folder`);
  if (parent !== path) await makeFolder(parent.replace(/(?<=[^:\\/])[\\/]+$/, ""));
  Deno.mkdirSync(path, { recursive: true });
  chmodIfAllowed(path, 0o755);
  await syncFolder(parent);
}
