import type { Family } from "./family.ts";
export declare const sareFamily: Family;
