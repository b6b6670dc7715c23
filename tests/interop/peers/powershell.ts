/** PowerShell, from conda-forge. Running this file installs it, and needs `micromamba`. */

import { existsSync } from "node:fs";
import { join } from "node:path";
import { installOnce, PEERS, run } from "./install.ts";

const VERSION = "7.6.6";
const NAME = `powershell-${VERSION}`;

/** `pwsh` and the variables that it needs, if the peer is installed. */
export function installedPowerShell(): { pwsh: string; env: Record<string, string> } | undefined {
  const dir = join(PEERS, NAME), prefix = join(dir, "env");
  if (!existsSync(join(dir, ".installed"))) return undefined;
  return {
    pwsh: join(prefix, "bin", "pwsh"),
    env: {
      DOTNET_ROOT: join(prefix, "lib", "dotnet"),
      POWERSHELL_TELEMETRY_OPTOUT: "1",
      POWERSHELL_UPDATECHECK: "Off",
    },
  };
}

if (import.meta.main) {
  await installOnce(NAME, ["micromamba"], (dir) => {
    const flags = ["--yes", "--override-channels", "--channel=conda-forge"];
    return run(["micromamba", "create", ...flags, "-p", join(dir, "env"), `powershell=${VERSION}`]);
  });
}
