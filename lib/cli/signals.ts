// Cleans up before a signal ends the process, since no `finally` runs then.

import type { Host } from "./host.ts";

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

/**
 * Installs the handlers, and gives a function that suspends them. Call it before permissions are
 * given up, since finding the ignored signals takes all of them.
 */
export function listenForSignals(handler: () => void): Host["suspendSignalHandlers"] {
  let heard: readonly Deno.Signal[];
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
  const listen = (): void => heard.forEach((signal) => Deno.addSignalListener(signal, handler));
  listen();
  return () => {
    for (const signal of heard) Deno.removeSignalListener(signal, handler);
    return { [Symbol.dispose]: listen };
  };
}

/** These keys compute for seconds, during which no handler can run and Ctrl-C would do nothing. */
export async function ifSlowKey<T>(
  host: Host,
  algorithm: string,
  compute: () => Promise<T>,
): Promise<T> {
  if (!/^(sphincs|falcon)/i.test(algorithm)) return await compute();
  // Yield first: a signal that is already queued would be lost when its handler is removed.
  await new Promise((resolve) => setTimeout(resolve));
  using _ = host.suspendSignalHandlers();
  return await compute();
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
