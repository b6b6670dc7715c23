// Lets an abort signal end a wait that the system would never end, as at a FIFO with no other side.

/** Settles as `work` does, or rejects as soon as `signal` aborts. */
export function unlessAborted<T>(work: Promise<T>, signal?: AbortSignal): Promise<T> {
  if (!signal) return work;
  return new Promise((resolve, reject) => {
    const stop = (): void => reject(signal.reason);
    if (signal.aborted) stop();
    signal.addEventListener("abort", stop);
    work.then(resolve, reject).finally(() => signal.removeEventListener("abort", stop));
  });
}

/** `Deno.open`, which takes no signal itself. */
export async function openUnlessAborted(
  path: string,
  options: Deno.OpenOptions,
  signal?: AbortSignal,
): Promise<Deno.FsFile> {
  signal?.throwIfAborted();
  const opening = Deno.open(path, options);
  try {
    return await unlessAborted(opening, signal);
  } catch (error) {
    if (signal?.aborted) {
      // An open that still waits would keep the program from ending.
      const peer = otherSide(path);
      opening.then((file) => file.close(), () => {}).finally(() => peer?.close());
    }
    throw error;
  }
}

/** Opening a FIFO for both reading and writing never waits, and ends the wait of either side. */
function otherSide(path: string): Deno.FsFile | undefined {
  try {
    return Deno.statSync(path).isFifo
      ? Deno.openSync(path, { read: true, write: true })
      : undefined;
  } catch {
    return undefined;
  }
}
