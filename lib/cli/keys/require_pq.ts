import type { Args } from "../args/args.ts";
import type { Host } from "../host.ts";
import { UsageError } from "../ui/failure.ts";

/** Whether --require-pq or its variable is set. A value such as `true` must not pass for "no". */
export function requiresPostQuantum(host: Host, args: Args): boolean {
  if (args.has("require-pq")) return true;
  const value = host.env("PQSEAL_REQUIRE_PQ") || "0";
  if (value === "0" || value === "1") return value === "1";
  throw new UsageError("PQSEAL_REQUIRE_PQ must be 1, 0 or empty");
}
