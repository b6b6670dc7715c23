// Lists a decrypted folder, and saves single files out of it.

import { showSize } from "../../../formats/base/bytes.ts";
import { printable } from "../../../formats/base/text.ts";
import type { Entry, TaskOf } from "../protocol.ts";
import { button } from "./app.ts";
import { fill, h, set } from "./dom.ts";
import { field, unrecorded } from "./fields.ts";
import { type Listeners, run } from "./jobs.ts";
import { download, goesToDisk, inMemory, onDisk } from "./output.ts";
import { box, plain, row } from "./parts.ts";
import { causeOf, Problem } from "./problems.ts";

const MAX_ROWS = 100;
const SEARCH_ABOVE = 12;

export async function folderList(archive: TaskOf<"list">): Promise<HTMLElement> {
  let entries: Entry[];
  try {
    entries = await run("Reading the folder", "list", archive);
  } catch (error) {
    if (!(error instanceof Problem) || causeOf(error) === "AbortError") throw error;
    const why = h("p.small", `Details: ${printable(error.message)}.`);
    return box("caution", "alert", h("strong", "What is inside cannot be listed"), why);
  }

  async function save({ path, size }: Entry): Promise<void> {
    const produce = (write: Listeners["write"]) =>
      run("Saving", "extract", { ...archive, path }, { write });
    if (goesToDisk(size)) return fill(rest, "Saved ", plain(await onDisk(path, produce)), ".");
    download(path, (await inMemory(produce)).blob);
    fill(rest, "Look for ", plain(path.split("/").at(-1)!), " in your downloads.");
  }
  function rowOf(entry: Entry): HTMLElement {
    if (entry.isLink) return row("file", plain(entry.path), "A link, with no content of its own");
    const ariaLabel = `Save ${printable(entry.path)}`;
    const end = set(button("button", () => save(entry), "Save"), { ariaLabel });
    return row("file", plain(entry.path), showSize(entry.size), end);
  }

  const rows = h("div.rows"), rest = set(h("p.small"), { role: "status" });
  const search = unrecorded(set(h("input"), { type: "search", oninput: draw }));
  function draw(): void {
    const wanted = search.value.toLowerCase();
    const found = entries.filter(({ path }) => path.toLowerCase().includes(wanted));
    fill(rows, ...found.slice(0, MAX_ROWS).map(rowOf));
    rest.textContent = found.length > MAX_ROWS
      ? `And ${found.length - MAX_ROWS} more. Type part of a name to find one.`
      : wanted && `${found.length} found.`;
  }
  draw();
  const title = h("h2", `${entries.length} file${entries.length === 1 ? "" : "s"} inside`);
  const finder = entries.length > SEARCH_ABOVE && field("Find a file", search);
  return h("section.stack.tight", title, finder, rows, rest);
}
