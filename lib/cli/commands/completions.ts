import type { Run } from "../table.ts";
export declare const completions: Run;
