import type { Run } from "../table.ts";
export declare const sareCli: Run;
