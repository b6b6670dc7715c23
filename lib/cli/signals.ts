// Cleans up before a signal ends the process, since no `finally` runs then.

import { interrupt } from "./ui/terminal.ts";

const { os, arch } = Deno.build;

/**
 * The signals that end a process by default and may be left ignored, with their numbers on Linux.
 * Those that report a fault, such as SIGSEGV, are absent: after a handler the fault would recur.
 */
const ENDING: Partial<Record<Deno.Signal, number>> = {
  SIGHUP: 1,
  SIGABRT: 6,
  SIGUSR1: 10,
  SIGUSR2: 12,
  SIGALRM: 14,
  SIGXCPU: 24,
  SIGVTALRM: 26,
  SIGPROF: 27,
  SIGSYS: 31,
  ...os === "linux" && { SIGSTKFLT: 16, SIGIO: 29, SIGPWR: 30 },
  // On other processors a breakpoint recurs too.
  ...arch === "x86_64" && { SIGTRAP: 5 },
};

let heard: readonly Deno.Signal[] = [];

/** It comes before permissions are given up, since finding the ignored signals takes them all. */
export function listenForSignals(): void {
  if (os === "windows") heard = ["SIGINT", "SIGBREAK"];
  else {
    const ignored = ignoredSignals();
    const others = (Object.keys(ENDING) as Deno.Signal[])
      .filter((signal) => !(ignored >> ENDING[signal]! - 1 & 1));
    heard = ["SIGINT", "SIGTERM", "SIGQUIT", ...others];
    // With its first listener Deno takes over SIGHUP as well, and would end the process on it.
    if (!heard.includes("SIGHUP")) Deno.addSignalListener("SIGHUP", () => {});
    // Past a file size limit, the write then fails instead of the process dying.
    Deno.addSignalListener("SIGXFSZ", () => {});
  }
  listen();
}

/**
 * Until it is disposed of, a signal ends the process at once, as it does by default. This is for a
 * long computation, during which no handler could run. There must be nothing to clean up meanwhile.
 */
export function defaultSignals(): Disposable {
  for (const signal of heard) Deno.removeSignalListener(signal, interrupt);
  return { [Symbol.dispose]: listen };
}

/** Runs `work` under {@link defaultSignals} if the key is one whose use takes seconds. */
export async function ifSlowKey<T>(algorithm: string, work: () => Promise<T>): Promise<T> {
  if (!/^(sphincs|falcon)/i.test(algorithm)) return await work();
  // A signal that has already come would be lost with its handler.
  await new Promise((resolve) => setTimeout(resolve));
  using _ = defaultSignals();
  return await work();
}

function listen(): void {
  for (const signal of heard) Deno.addSignalListener(signal, interrupt);
}

/** The signals that we were started with ignored, as by `nohup`: bit 0 for signal 1, and so on. */
function ignoredSignals(): number {
  try {
    if (os === "linux") {
      const status = Deno.readTextFileSync("/proc/self/status");
      return parseInt(/^SigIgn:\s*\w*(\w{8})$/m.exec(status)![1], 16);
    }
    if (Deno.permissions.querySync({ name: "run" }).state === "granted") {
      // A child inherits what is ignored, so it survives its own SIGHUP only then.
      return Number(
        new Deno.Command("/bin/sh", { args: ["-c", "kill -HUP $$"] }).outputSync().success,
      );
    }
  } catch {
    // Deno shows /proc only to a program with every permission.
  }
  return Number(startedByNohup());
}

/** bash and zsh put the program that they start into `$_`. */
function startedByNohup(): boolean {
  try {
    return /(^|\/)nohup$/.test(Deno.env.get("_") ?? "");
  } catch {
    return false;
  }
}
