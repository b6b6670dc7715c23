import type { Format } from "../../formats/base/magic.ts";
import type { ReadHeader } from "../schemes/stored_header.ts";

/** The formats whose headers can be changed without their chunks. */
export type OpenFormat = Extract<Format, "pqseal" | "age">;

export async function headerReaderOf(format: OpenFormat): Promise<ReadHeader> {
  const module = format === "age"
    ? await import("../schemes/age/stored_header.ts")
    : await import("../schemes/pqseal/stored_header.ts");
  return module.readStoredHeader;
}
