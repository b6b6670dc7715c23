import type { Run } from "../table.ts";
export declare const pack: Run;
export declare const unpack: Run;
