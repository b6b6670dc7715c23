/**
 * SARE's command-line program, built from its crate.
 *
 * It reads passphrases from the terminal only (see `tests/pty.ts`), and keeps its keys in
 * `$HOME/.sare`. It exits with 0 after an error or an invalid signature, and with 101 when it
 * panics, so judge a run by what it prints and writes.
 */

import { join } from "node:path";
import { installOnce, run } from "./install.ts";

const VERSION = "0.1.1";

export interface SarePeer {
  readonly version: string;
  readonly cli: string;
  /** The environment that keeps SARE's keys in `<home>/.sare`, away from the user's own. */
  env(home: string): Record<string, string>;
}

/** Installs sare-cli unless it is there already. Needs Rust, and a few minutes. */
export async function installSare(): Promise<SarePeer> {
  const dir = await installOnce(
    `sare-cli-${VERSION}`,
    ["cargo", "cc"],
    (dir) => run(["cargo", "install", "sare-cli", "--version", VERSION, "--locked", "--root", dir]),
  );
  return {
    version: VERSION,
    cli: join(dir, "bin", "sare-cli"),
    env: (home) => ({ HOME: home, NO_COLOR: "1" }),
  };
}
