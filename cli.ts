#!/usr/bin/env -S deno run --no-prompt --allow-all
/**
 * The `pqseal` command. Most of it needs only to read and write files and to read the environment.
 * The key directory, the agent, age's plugins, gpg, `git setup` and paths such as `/dev/shm` need
 * more, so it is installed with `--allow-all` and gives up what a run does not need
 * (docs/security.md, "Permissions").
 *
 * ```sh
 * deno run --allow-read --allow-write --allow-env cli.ts --help
 * ```
 *
 * @module
 */

import { main } from "./lib/cli/main.ts";

if (import.meta.main) Deno.exit(await main(Deno.args));
