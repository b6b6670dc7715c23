// Which key directory a command is to use.

import { originOf } from "../../services/directory/paths.ts";
import type { Context } from "../context.ts";
import { asUsage, explain, UsageError } from "../ui/failure.ts";

interface Given {
  one(flag: "directory"): string | undefined;
}

/** The origin from --directory, else from PQSEAL_DIRECTORY. */
export function chosenDirectory(args: Given, context: Context): string | undefined {
  const flag = args.one("directory"), usual = context.env("PQSEAL_DIRECTORY");
  if (flag !== undefined) return asUsage(() => originOf(flag));
  try {
    return usual ? originOf(usual) : undefined;
  } catch (error) {
    throw new UsageError(`cannot use PQSEAL_DIRECTORY: ${explain(error)}`);
  }
}

export function requiredDirectory(args: Given, context: Context): string {
  const directory = chosenDirectory(args, context);
  if (directory) return directory;
  throw new UsageError("name the key directory with --directory URL, or set PQSEAL_DIRECTORY");
}
