// Where a job's output goes: into memory, or straight to a file that the user picks.

import { MIB, showSize } from "../../../formats/base/bytes.ts";
import { h, set } from "./dom.ts";
import { type Listeners, whileBusy } from "./jobs.ts";
import { causeOf, refusal } from "./problems.ts";

declare const showSaveFilePicker: (
  options: { suggestedName: string },
) => Promise<FileSystemFileHandle & { remove?(): Promise<void> }>;

/** Anything larger is streamed to disk, where the browser can do that. */
const STREAM_ABOVE = 32 * MIB;
/** The most that any other browser is asked to hold. */
const MEMORY_LIMIT = 512 * MIB;

type Producer<T> = (write: Listeners["write"]) => Promise<T>;

const canStream = (): boolean => typeof showSaveFilePicker === "function";

/** A sentence on the limit, if this browser has one. */
export function sizeLimit(): string | undefined {
  return canStream() ? undefined : `This browser can handle up to ${showSize(MEMORY_LIMIT)}.`;
}

/** Whether about `size` bytes go straight to disk. It throws if they fit nowhere. */
export function goesToDisk(size: number): boolean {
  if (canStream()) return size > STREAM_ABOVE;
  if (size <= MEMORY_LIMIT) return false;
  throw refusal(
    `${showSize(size)} is too large for this browser`,
    `${sizeLimit()} Chrome and Edge on a computer have no limit.`,
  );
}

/** The output exists only once the job has succeeded. */
export async function inMemory<T>(produce: Producer<T>): Promise<{ result: T; blob: Blob }> {
  const parts: Blob[] = [];
  const result = await produce((bytes) => parts.push(new Blob([bytes])));
  return { result, blob: new Blob(parts) };
}

/** The browser writes beside the file until `close`, so a failure leaves none of the output. */
export async function onDisk(name: string, produce: Producer<unknown>): Promise<string> {
  const handle = await showSaveFilePicker({ suggestedName: safeName(name) });
  let file: FileSystemWritableFileStream | undefined;
  try {
    const stream = file = await handle.createWritable();
    await produce((bytes) => stream.write(bytes));
    await whileBusy("Finishing the file", () => stream.close(), false);
    return handle.name;
  } catch (error) {
    await file?.abort().catch(() => {});
    // The dialog made an empty file, which could be taken for the result. One with content stays.
    await handle.getFile().then(({ size }) => size === 0 ? handle.remove?.() : undefined)
      .catch(() => {});
    throw causeOf(error) === "AbortError"
      ? refusal("Nothing was saved", "It was stopped before the end.")
      : error;
  }
}

export function download(name: string, content: Blob | string): void {
  // With this type, no browser shows the content as a page.
  const href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  set(h("a"), { href, download: safeName(name) }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** The last part of a path, without what could disguise its extension or upset a file system. */
function safeName(path: string): string {
  return path.split("/").at(-1)!.replace(/[\p{Cc}\p{Bidi_Control}\\:*?"<>|]/gu, "_") || "file";
}
