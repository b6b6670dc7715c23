// Has the user's own gpg decrypt a message, from one pipe to another.

import { MIB, utf8 } from "../../../formats/base/bytes.ts";
import { PqsealError } from "../../../formats/base/error.ts";
import { collect, type Source } from "../../../formats/base/reader.ts";
import { findProgram } from "../programs.ts";
import { judge } from "./status.ts";

export interface GpgOptions {
  env(name: string): string | undefined;
  /** For a message that has no other reader. Without one, gpg asks in its own way. */
  readonly passphrase?: string;
  /** Accepts a signature by a revoked key. */
  readonly ignoreSigner?: boolean;
  readonly signal?: AbortSignal;
  /** Is told of each signature, once the whole message has proved good. */
  onSignature(description: string): void;
}

const WINDOWS = Deno.build.os === "windows";
const MAX_STATUS = MIB;

const FLAGS = [
  // gpg.conf could have it write the plaintext to a file, run a viewer or overlook damage.
  "--no-options",
  "--batch",
  "--no-tty",
  // Only dirmngr goes to the network. The trust database would be rewritten, and is not needed.
  "--disable-dirmngr",
  "--no-auto-key-retrieve",
  "--trust-model=always",
  // The log repeats text from the file. Without it, standard error carries only status lines.
  `--log-file=${WINDOWS ? "nul" : "/dev/null"}`,
  // This warning comes before the log is opened.
  "--no-permission-warning",
  "--status-fd=2",
  "--output=-",
];

/** The plaintext, which nobody may see unless this source ends without an error. */
export async function* gpgDecrypt(
  message: Source,
  options: GpgOptions,
): AsyncGenerator<Uint8Array> {
  const { env, passphrase, signal } = options;
  if (passphrase !== undefined && /[\n\0]/.test(passphrase)) {
    throw new PqsealError("unsupported", "gpg takes no passphrase of more than one line");
  }
  if (Deno.permissions.querySync({ name: "run" }).state !== "granted") {
    throw needsGpg("and Deno does not let pqseal start it; install pqseal, or add --allow-run");
  }
  const program = findProgram("gpg", env("PATH"));
  if (!program) throw needsGpg("which is not on the PATH; install GnuPG");
  const given = passphrase === undefined ? [] : ["--pinentry-mode=loopback", "--passphrase-fd=0"];
  const child = new Deno.Command(program, {
    args: [...FLAGS, ...given, "--decrypt"],
    // gpg may start an agent, which would keep these for as long as it runs.
    env: { ...terminalFor(env), PQSEAL_PASSPHRASE: "", PQSEAL_NEW_PASSPHRASE: "" },
    stdin: "piped",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  function stop(): void {
    try {
      child.kill();
    } catch {
      // It has ended already.
    }
  }
  // A signal makes the process exit without running any `finally`.
  addEventListener("unload", stop);
  signal?.addEventListener("abort", stop);
  const fed = feed(child.stdin, message, passphrase);
  const report = collect(child.stderr, MAX_STATUS, "gpg's report on it");
  for (const work of [fed, report]) work.catch(stop);
  try {
    yield* child.stdout;
    const { code } = await child.status;
    signal?.throwIfAborted();
    const status = new TextDecoder().decode(await report), tookAll = await fed;
    const signatures = judge(status, code, options.ignoreSigner);
    if (!tookAll) throw new PqsealError("malformed", "more data follows its OpenPGP message");
    signatures.forEach((signature) => options.onSignature(signature));
  } finally {
    stop();
    await Promise.allSettled([child.status, report]);
    removeEventListener("unload", stop);
    signal?.removeEventListener("abort", stop);
  }
}

/** Answers whether gpg took all of it. gpg reads the passphrase as the first line. */
async function feed(
  pipe: WritableStream<Uint8Array>,
  message: Source,
  passphrase?: string,
): Promise<boolean> {
  const writer = pipe.getWriter();
  const took = (bytes: Uint8Array): Promise<boolean> =>
    writer.write(bytes).then(() => true, () => false);
  try {
    if (passphrase !== undefined) await took(utf8(`${passphrase}\n`));
    for await (const part of message) if (!await took(part)) return false;
    return true;
  } finally {
    await writer.close().catch(() => {});
  }
}

/** gpg asks on the terminal of its standard input, which here is a pipe, unless it is told of one. */
function terminalFor(env: GpgOptions["env"]): { GPG_TTY?: string } {
  const tty = !env("GPG_TTY") && Deno.stdin.isTerminal() && findProgram("tty", env("PATH"));
  if (!tty) return {};
  const { success, stdout } = new Deno.Command(tty, { stdin: "inherit" }).outputSync();
  return success ? { GPG_TTY: new TextDecoder().decode(stdout).trim() } : {};
}

function needsGpg(why: string): PqsealError {
  return new PqsealError("unsupported", `it is an OpenPGP file, so it takes gpg, ${why}`);
}
