/** The editor of encrypted YAML and JSON files. Running this file installs it. */

import { condaPeer } from "./conda.ts";

export const sops = condaPeer("go-sops", "3.13.1", "sops");

if (import.meta.main) await sops.install();
