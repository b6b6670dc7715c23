/** age in Rust. Running this file installs it. */

import { condaPeer } from "./conda.ts";

export const rage = condaPeer("rage", "0.11.1");

if (import.meta.main) await rage.install();
