/** Trezor's reference implementation of SLIP-39. Running this file installs it. */

import { existsSync } from "node:fs";
import { join } from "node:path";
import { installOnce, PEERS, run } from "./install.ts";

const VERSION = "0.3.0";
const NAME = `shamir-mnemonic-${VERSION}`;

/** An interpreter that imports `shamir_mnemonic`, if the peer is installed. */
export function shamirPython(): string | undefined {
  const dir = join(PEERS, NAME);
  return existsSync(join(dir, ".installed")) ? join(dir, "bin", "python") : undefined;
}

if (import.meta.main) {
  await installOnce(NAME, ["python3"], async (dir) => {
    await run(["python3", "-m", "venv", dir]);
    await run([join(dir, "bin", "python"), "-m", "pip", "install", `shamir-mnemonic==${VERSION}`]);
  });
}
