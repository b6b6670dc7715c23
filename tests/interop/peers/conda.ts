/** A peer that is one program of a conda-forge package. Installing it needs micromamba. */

import { existsSync } from "node:fs";
import { join } from "node:path";
import { installOnce, PEERS, run } from "./install.ts";

export interface CondaPeer {
  /** The program's path, if it is installed. */
  installed(): string | undefined;
  install(): Promise<string>;
}

export function condaPeer(name: string, version: string, program = name): CondaPeer {
  const folder = `${name}-${version}`, dir = join(PEERS, folder), prefix = join(dir, "prefix");
  const path = join(prefix, "bin", program);
  return {
    installed: () => existsSync(join(dir, ".installed")) && existsSync(path) ? path : undefined,
    async install() {
      const from = ["--override-channels", "-c", "conda-forge", `${name}=${version}`];
      await installOnce(
        folder,
        ["micromamba"],
        () => run(["micromamba", "create", "-y", "-p", prefix, ...from]),
      );
      return path;
    },
  };
}
