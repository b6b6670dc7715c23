// All that a command knows of the world outside. main.ts builds it from the process, and a test
// builds its own.

import type { Input } from "../fs/input.ts";
import type { Watch } from "../fs/options.ts";
import type { Traits } from "../fs/paths.ts";
import type { Messages } from "./ui/messages.ts";

export interface Streams {
  readonly stdin: { isTerminal(): boolean; open(watch: Watch): Promise<Input> };
  readonly stdout: { isTerminal(): boolean; write(bytes: Uint8Array): Promise<number> };
  readonly stderr: { isTerminal(): boolean };
  /** The file, FIFO or disk that standard input (0) or output (1) was redirected to, if any. */
  redirection(descriptor: 0 | 1): Traits | undefined;
  /** Whether standard output goes to a pipe or a file, and not to a terminal or /dev/null. */
  outputIsRedirected(): boolean;
}

export interface Prompts {
  /** Whether there is a person to ask, who would also see the question. */
  canAsk(): boolean;
  ask(question: string): Promise<string>;
  /** Asks without showing the answer. */
  askSecret(question: string): Promise<string>;
}

export interface Host extends Streams, Messages, Prompts {
  env(name: string): string | undefined;
  keyringFolder(): string | undefined;
  /** The connection to the keyring's agent or, if there is a socket, why it cannot be used. */
  readonly agent?: Deno.Conn | Error;
  /** Stops a command's reading and writing. main.ts sets none, since Ctrl-C exits the process. */
  readonly signal?: AbortSignal;
  /**
   * Keeps the permission to start programs. Once every result of this has been disposed of, the
   * permission is gone for good. So whoever will start a program never disposes of theirs.
   */
  needPrograms(): Disposable;
  /** Until the result is disposed of, a signal kills the process at once, with no cleaning up. */
  suspendSignalHandlers(): Disposable;
}
