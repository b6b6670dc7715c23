// age v1 (c2sp.org/age). docs/age.md says what is read and written.

import type { Scheme } from "../scheme.ts";
import { inspect, open, seal } from "./file.ts";
import { readPublicKeys, readSecretKeys } from "./key_files.ts";

export const scheme: Scheme = { seal, open, inspect, readPublicKeys, readSecretKeys };
