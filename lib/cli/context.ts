// What a command gets beside its arguments. All the state of a run is here, and none in modules.

import type { Args } from "./args/args.ts";
import { OutputGuard } from "./files/guard.ts";
import type { Io } from "./files/io.ts";
import type { Host } from "./host.ts";
import type { KeyringCache } from "./keys/cache.ts";
import { Passphrases } from "./keys/passphrases.ts";

export interface Context extends Io {
  readonly passphrases: Passphrases;
  /** Read through keys/keyring.ts, so that a command without keys does not load their code. */
  readonly keyring: KeyringCache;
  /** For commands that translate into another, and cannot import the dispatcher that loads them. */
  runCommand(words: readonly string[], parent: Host): Promise<number | void>;
}

/** Gives the exit status, or nothing for success. */
export type Run = (args: Args, context: Context) => Promise<number | void>;

/** A nested command passes its parent's context, and so inherits the guard. */
type Parent = Host & Pick<Context, "runCommand"> & Partial<Pick<Context, "guard">>;

export function createContext(parent: Parent, args: Args): Context {
  const io = { ...parent, guard: parent.guard ?? new OutputGuard(parent) };
  const keyring = { ownKeys: new Map(), signers: new Map(), fromKeyFiles: [] };
  return { ...io, passphrases: new Passphrases(io, args), keyring };
}

/** Runs a command in a new context and, if it succeeds, warns of passphrases that went unused. */
export async function runInContext(parent: Parent, args: Args, run: Run): Promise<number> {
  const context = createContext(parent, args);
  const status = await run(args, context) ?? 0;
  if (status === 0) context.passphrases.review();
  return status;
}
