// Makes the whole window take dropped files and folders.

import type { Source } from "../protocol.ts";
import { type App, button, isInStep } from "./app.ts";
import { isBusy, whileBusy } from "./jobs.ts";
import { choose } from "./parts.ts";
import { attempt, refusal } from "./problems.ts";

export function listenForDrops(app: App): void {
  const hasFiles = ({ dataTransfer }: DragEvent) => dataTransfer?.types.includes("Files");
  const isOpen = () => !isBusy() && !isInStep();
  const highlight = (on: boolean) => document.body.classList.toggle("dragging", on);
  // Chrome does not let a page on a disk walk a dropped folder. Its newer way to walk one works
  // there, but leaves out files with unusual names and does not say so.
  function refuseFolder(): never {
    const chooser = button("button", () => choose(app, undefined, true), "Choose the folder");
    throw refusal("This browser cannot read that folder when it is dropped", chooser);
  }
  addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    // Otherwise the browser would leave the page to show the file.
    event.preventDefault();
    event.dataTransfer!.dropEffect = highlight(isOpen()) ? "copy" : "none";
  });
  addEventListener("dragleave", ({ relatedTarget }) => relatedTarget || highlight(false));
  addEventListener("drop", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    highlight(false);
    if (!isOpen()) return;
    // The items can be read only during the event.
    const items = [...event.dataTransfer!.items].filter(({ kind }) => kind === "file")
      .map((item) => ({ entry: item.webkitGetAsEntry(), file: item.getAsFile() }));
    attempt(async () => {
      const sources: Source[] = [];
      await whileBusy("Looking at the files", async () => {
        for (const { entry, file } of items) {
          if (entry?.isDirectory) await walk(entry, entry.name, sources).catch(refuseFolder);
          else if (file) sources.push({ path: file.name, file });
          else {throw refusal(
              "The browser did not hand over a file",
              "Use the button to choose it.",
            );}
        }
      });
      await app.take(sources);
    });
  });
}

async function walk(entry: FileSystemEntry, path: string, found: Source[]): Promise<void> {
  if (entry.isFile) {
    const file = await new Promise<File>((...settle) =>
      (entry as FileSystemFileEntry).file(...settle)
    );
    return void found.push({ path, file });
  }
  found.push({ path });
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  // A folder's entries come in batches, and an empty one is the last.
  const batch = () => new Promise<FileSystemEntry[]>((...settle) => reader.readEntries(...settle));
  for (let children; (children = await batch()).length > 0;) {
    for (const child of children) await walk(child, `${path}/${child.name}`, found);
  }
}
