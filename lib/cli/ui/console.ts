// Reads the keyboard of Windows's console as UTF-8. Deno's own reads give the console's code page,
// which turns most scripts into "?": such a passphrase would be weak, and open nothing elsewhere.

/** The part of a terminal that questions are answered on. */
export type Keyboard = Pick<Deno.FsFile, "read" | "setRaw">;

interface Tty {
  setRawMode(raw: boolean): void;
  resume(): void;
  on(event: "end" | "error", listener: (error?: Error) => void): void;
}
interface OnRead {
  buffer: Uint8Array;
  /** Answering `false` stops the reading until `resume`. */
  callback(count: number, buffer: Uint8Array): boolean;
}

declare const process: {
  getBuiltinModule(name: "node:fs"): { openSync(path: string, flags: string): number };
  getBuiltinModule(name: "node:tty"): {
    ReadStream: new (descriptor: number, options: { onread: OnRead }) => Tty;
  };
};

const CTRL_Z = 0x1a;

/** The console's descriptor. Unless it is standard input, opening it takes every permission. */
export function consoleDescriptor(): number | undefined {
  if (Deno.stdin.isTerminal()) return 0;
  try {
    // Windows changes a console's mode only through a handle that can also write.
    return process.getBuiltinModule("node:fs").openSync("\\\\.\\CONIN$", "r+");
  } catch {
    return undefined;
  }
}

/** It reads only while it is asked to, so it takes nothing that was typed for another reader. */
export function consoleKeyboard(descriptor: number): Keyboard {
  const typed: number[] = [];
  let wake = (): void => {}, ended = false, failure: Error | undefined;
  const { ReadStream } = process.getBuiltinModule("node:tty");
  const tty = new ReadStream(descriptor, {
    onread: {
      buffer: new Uint8Array(8192),
      callback: (count, buffer) => (typed.push(...buffer.subarray(0, count)), wake(), false),
    },
  });
  for (const event of ["end", "error"] as const) {
    tty.on(event, (error) => (ended = true, failure ??= error, wake()));
  }
  return {
    setRaw: (raw) => tty.setRawMode(raw),
    async read(into) {
      while (typed.length === 0 && !ended) {
        await new Promise<void>((resolve) => (wake = resolve, tty.resume()));
      }
      if (failure) throw failure;
      // Ctrl-Z at the start of a line is Windows's end of input.
      if (typed[0] === CTRL_Z) typed.length = 0;
      const bytes = typed.splice(0, into.length);
      into.set(bytes);
      return bytes.length || null;
    },
  };
}
