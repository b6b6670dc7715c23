#!/usr/bin/env -S deno run --allow-read --allow-write --allow-env
/**
 * The `pqseal` command. It needs to read and write files and to read the environment, and no more.
 *
 * ```sh
 * deno run --allow-read --allow-write --allow-env cli.ts --help
 * ```
 *
 * @module
 */

import { main } from "./lib/cli/main.ts";

if (import.meta.main) Deno.exit(await main(Deno.args));
