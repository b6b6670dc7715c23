#!/usr/bin/env node
// The launcher for Windows, which has no `sh`. preinstall.cjs puts it in the other's place.

const { spawnSync } = require("node:child_process");
const { join } = require("node:path");
const findDeno = require("./find_deno.cjs");
const { args, program, variables } = require("./launch.json");

// The console sends these to the command too, which must clean up before the prompt comes back.
for (const signal of ["SIGINT", "SIGBREAK"]) process.on(signal, () => {});

const words = [...args, join(__dirname, program), ...process.argv.slice(2)];
const env = { ...process.env, ...variables };
const { status, error } = spawnSync(findDeno(), words, { stdio: "inherit", env });
if (error) console.error(`pqseal: cannot start Deno: ${error.message}`);
process.exit(status ?? 1);
