// age v1 (c2sp.org/age). docs/age.md says what is read and written.

import { inspect, open, seal } from "./age/file.ts";
import { readPublicKeys, readSecretKeys } from "./age/key_files.ts";
import type { Scheme } from "./scheme.ts";

export const scheme: Scheme = { seal, open, inspect, readPublicKeys, readSecretKeys };
