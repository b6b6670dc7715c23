// `deno task bench [--only NAME,...] [--mib N] [--runs N] [--dir FOLDER]`. docs/performance.md has
// the method. `disk`, `large`, `folder-100k` and `folder-one` run only if they are named.

import { cpus } from "node:os";
import { parseArgs } from "node:util";
import { MIB, showSize } from "../formats/base/bytes.ts";
import { statOf } from "../lib/fs/paths.ts";
import { contests, diskContests } from "./contests.ts";
import { type Contest, hasTime, HEADING, hold, shell } from "./measure.ts";
import { install, type Programs, setUp, tearDown } from "./peers.ts";

const { values } = parseArgs({
  args: Deno.args,
  options: {
    only: { type: "string" },
    mib: { type: "string", default: "1024" },
    runs: { type: "string", default: "5" },
    dir: { type: "string", default: statOf("/dev/shm") && "/dev/shm" },
  },
});
const size = Number(values.mib) * MIB, runs = Number(values.runs);
const inMemory = Object.keys(contests({}, size)), onDisk = Object.keys(diskContests(size));
const chosen = values.only?.split(",") ?? inMemory;
const unknown = chosen.filter((name) => ![...inMemory, ...onDisk].includes(name));
if (unknown.length > 0 || !(size > 0 && runs > 0)) {
  console.error(`--mib and --runs take numbers, and --only takes ${[...inMemory, ...onDisk]}`);
  Deno.exit(2);
}

async function holdAll(
  names: readonly string[],
  dir: string | undefined,
  list: (programs: Programs) => Record<string, Contest>,
  { prepare = "", warm = 0 } = {},
): Promise<void> {
  if (!names.some((name) => chosen.includes(name))) return;
  const folder = await Deno.makeTempDir({ dir, prefix: "pqseal-bench-" });
  try {
    const all = list(await setUp(folder));
    await shell(prepare, folder);
    for (const name of names.filter((name) => chosen.includes(name))) {
      console.log((await hold({ warm, ...all[name] }, folder, runs)).join("\n"));
    }
  } finally {
    await tearDown(folder);
  }
}

console.log(
  `${showSize(size)} in ${values.dir ?? "the temporary folder"}, medians of ${runs} runs. ` +
    `Deno ${Deno.version.deno}, ${navigator.hardwareConcurrency} cores of ${cpus()[0]?.model}.`,
);
if (!hasTime) console.log("GNU time is missing, so memory is not measured.");
console.log(`\n${HEADING}`);
const root = await Deno.makeTempDir({ prefix: "pqseal-bench-" });
try {
  await install(root);
  await holdAll(inMemory, values.dir, (programs) => contests(programs, size), {
    prepare: `head -c ${size} /dev/urandom > in`,
    warm: 1.5 * size,
  });
  await holdAll(onDisk, undefined, () => diskContests(size));
} finally {
  await Deno.remove(root, { recursive: true });
}
