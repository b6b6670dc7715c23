/** The reference implementation of age, built from its Go module. */

import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { installOnce, PEERS, run } from "./install.ts";

const VERSION = "1.3.1";

export interface AgePeer {
  readonly version: string;
  readonly age: string;
  readonly keygen: string;
  readonly inspect: string;
  /** Lets `age -j batchpass` find its plugin, which reads `AGE_PASSPHRASE` and needs no terminal. */
  readonly env: Readonly<Record<string, string>>;
}

/** Installs age unless it is there already. Needs Go. */
export async function installAge(): Promise<AgePeer> {
  const dir = await installOnce(
    `age-${VERSION}`,
    ["go"],
    (dir) => run(["go", "install", `filippo.io/age/cmd/...@v${VERSION}`], { env: { GOBIN: dir } }),
  );
  return ageIn(dir);
}

/** For the tests that skip themselves where age has not been installed. */
export function installedAge(): AgePeer | undefined {
  const dir = join(PEERS, `age-${VERSION}`);
  return existsSync(join(dir, ".installed")) ? ageIn(dir) : undefined;
}

/**
 * Installs the plugins that age keeps outside `cmd/`, and gives their folder. `tagtest` stands in
 * for a hardware key: it opens what is encrypted to two fixed `age1tag` recipients.
 */
export function installAgePlugins(): Promise<string> {
  const packages = ["extra/...", "tag/internal/age-plugin-tagtest"]
    .map((path) => `filippo.io/age/${path}@v${VERSION}`);
  return installOnce(
    `age-plugins-${VERSION}`,
    ["go"],
    (dir) => run(["go", "install", ...packages], { env: { GOBIN: dir } }),
  );
}

export function installedAgePlugins(): string | undefined {
  const dir = join(PEERS, `age-plugins-${VERSION}`);
  return existsSync(join(dir, ".installed")) ? dir : undefined;
}

function ageIn(dir: string): AgePeer {
  return {
    version: VERSION,
    age: join(dir, "age"),
    keygen: join(dir, "age-keygen"),
    inspect: join(dir, "age-inspect"),
    env: { PATH: dir + delimiter + Deno.env.get("PATH") },
  };
}

if (import.meta.main) await installAge().then(installAgePlugins);
