// deno task fuzz [--seconds N] [--seed N] [--only TARGET [--case N]]
//
// Gives changed inputs to every parser, for an equal time each. It is a finding if one throws any
// error but ours, words it unprintably, hangs, or accepts an authenticated input with other content.
// The run goes on past findings, and then ends with status 1.

import { parseArgs } from "node:util";
import { printable } from "../../formats/base/text.ts";

const HANG_SECONDS = 20;

function refuse(message: string): never {
  console.error(message);
  Deno.exit(2);
}

const option = { type: "string" } as const;
const { values } = parseArgs({
  args: Deno.args,
  options: { seconds: option, seed: option, only: option, case: option },
});
const [seconds = 60, seed = Math.floor(Math.random() * 2 ** 32), single] =
  (["seconds", "seed", "case"] as const).map((name) => {
    const text = values[name];
    if (text === undefined) return undefined;
    return /^\d+$/.test(text) ? Number(text) : refuse(`--${name} takes a whole number`);
  });
const { only } = values;
if (single !== undefined && !only) refuse("--case needs --only");

const shared = (length: number) => new Int32Array(new SharedArrayBuffer(4 * length));
/** The target and number of the case that is running, and two counts for each target. */
const progress = { current: shared(2), begun: shared(256), accepted: shared(256) };
const findings = new Map<string, number>();
let names: string[] = [];

/** Shows a finding, unless one from the same target and place was shown. */
function report({ index, number, fault, input }: {
  index: number;
  number: number;
  fault: string;
  input?: Uint8Array;
}) {
  const lines = fault.split("\n");
  const kind = `${index} ${lines.find((line) => /^ +at .*file:/.test(line)) ?? lines[0]}`;
  findings.set(kind, (findings.get(kind) ?? 0) + 1);
  if (findings.get(kind)! > 1) return;
  console.log(`FINDING: deno task fuzz --only ${names[index]} --seed ${seed} --case ${number}`);
  for (const line of lines.slice(0, 12)) console.log(`  ${printable(line.slice(0, 300))}`);
  if (single === undefined || !input) return;
  const path = Deno.makeTempFileSync({ prefix: "pqseal-finding-" });
  Deno.writeFileSync(path, input);
  console.log(`  the input is in ${path}`);
}

/** Gives whether the worker got to its end. If it did not, the next goes on from the next case. */
async function runWorker(seconds: number) {
  const folder = Deno.makeTempDirSync({ prefix: "pqseal-fuzz-" });
  const worker = new Worker(new URL("worker.ts", import.meta.url), { type: "module" });
  const { promise, resolve, reject } = Promise.withResolvers<boolean>();
  let watch: ReturnType<typeof setInterval> | undefined, last = "", stalled = 0;

  function abandon(fault: string) {
    report({ index: progress.current[0], number: progress.current[1], fault });
    resolve(false);
  }
  function look() {
    stalled = progress.current.join() === last ? stalled + 1 : 0;
    last = progress.current.join();
    if (stalled === HANG_SECONDS) abandon(`it hangs: no answer in ${HANG_SECONDS} seconds`);
  }
  worker.onerror = (event) => {
    event.preventDefault();
    if (watch) abandon(`an error that nothing caught, here or just before: ${event.message}`);
    else reject(new Error(`the valid inputs could not be made: ${event.message}`));
  };
  worker.onmessage = ({ data }) => {
    if (data.loaded) worker.postMessage({ seed, only, single, folder, seconds, progress });
    if (data.finding) report(data.finding);
    if (data.done) resolve(true);
    if (!data.names) return;
    names = data.names;
    if (names.length === 0) reject(new Error(`the targets are ${data.known.join(", ")}`));
    watch = setInterval(look, 1000);
  };
  try {
    return await promise;
  } finally {
    clearInterval(watch);
    worker.terminate();
    Deno.removeSync(folder, { recursive: true });
  }
}

console.log(`seed ${seed}`);
const start = performance.now(), elapsed = () => (performance.now() - start) / 1000;
try {
  while (!await runWorker(seconds - Math.floor(elapsed()))) {
    if (single !== undefined || elapsed() >= seconds) break;
  }
} catch (error) {
  refuse(error.message);
}

const sum = (counts: Iterable<number>) => [...counts].reduce((a, b) => a + b, 0);
if (single === undefined) {
  for (const [i, name] of names.entries()) {
    const [begun, accepted] = [progress.begun[i], progress.accepted[i]].map(String);
    console.log(`${name.padEnd(24)}${begun.padStart(9)} cases${accepted.padStart(9)} accepted`);
  }
}
const cases = single === undefined ? `${sum(progress.begun)} cases` : "1 case";
console.log(
  `${cases} in ${elapsed().toFixed(0)} s with seed ${seed}; findings: ${sum(findings.values())}`,
);
Deno.exit(findings.size > 0 ? 1 : 0);
