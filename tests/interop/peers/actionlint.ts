/** The checker of GitHub's workflow files. Running this file installs it. */

import { condaPeer } from "./conda.ts";

export const actionlint = condaPeer("actionlint", "1.7.12");

if (import.meta.main) await actionlint.install();
