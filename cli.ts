#!/usr/bin/env -S deno run --no-prompt --allow-all
/**
 * The `pqseal` command. It needs to read and write files and to read the environment, and gives
 * up any other permission at its start. It keeps them only for a path, such as one in `/dev/shm`,
 * that Deno opens only with `--allow-all`.
 *
 * ```sh
 * deno run --allow-read --allow-write --allow-env cli.ts --help
 * ```
 *
 * @module
 */

import { main } from "./lib/cli/main.ts";

if (import.meta.main) Deno.exit(await main(Deno.args));
