// Runs the cases. It is a worker so that main.ts can notice and end one that hangs.

import { printable } from "../../formats/base/text.ts";
import { PqsealError } from "../../mod.ts";
import { mutant } from "./mutate.ts";
import { Random } from "./random.ts";
import type { Target } from "./target.ts";

const TURN_MS = 20;
const MAX_MESSAGE = 1000;

/** What is wrong with having thrown this, if anything. */
function faultIn(error: unknown, { alsoThrows }: Target) {
  if (alsoThrows && error instanceof alsoThrows) return undefined;
  if (!(error instanceof PqsealError)) return error instanceof Error ? error.stack : `${error}`;
  const { message, stack } = error;
  if (!message || message !== printable(message)) return `the message is not printable: ${stack}`;
  if (message.length > MAX_MESSAGE) return `the message is too long: ${stack.slice(-1000)}`;
}

/** Case `number` depends only on the seed and the target. The first cases are the valid inputs. */
async function runCase(target: Target, seed: number, number: number, valid: Set<string>) {
  const random = new Random(seed, target.name, number), isSeed = number < target.seeds.length;
  const input = isSeed ? target.seeds[number] : mutant(target.seeds, random);
  try {
    const result = await target.run(input.slice(), random);
    if (!target.authenticated) return { input, accepted: true };
    const content = JSON.stringify(result);
    if (isSeed) valid.add(content);
    const fault = valid.has(content) ? undefined : `accepted with other content\n${content}`;
    return { input, accepted: true, fault };
  } catch (error) {
    const refusal = isSeed ? `a valid input is refused: ${error.stack}` : undefined;
    return { input, accepted: false, fault: faultIn(error, target) ?? refusal };
  }
}

/** Each `*_targets.ts` exports its targets as `…Targets`: a list, or a function that makes one. */
async function allTargets(folder: string): Promise<Target[]> {
  const all = [], files = [...Deno.readDirSync(import.meta.dirname!)].map(({ name }) => name);
  for (const file of files.filter((name) => name.endsWith("_targets.ts")).sort()) {
    for (const [name, value] of Object.entries(await import(`./${file}`))) {
      if (name.endsWith("Targets")) all.push(...Array.isArray(value) ? value : await value(folder));
    }
  }
  return all;
}

self.onmessage = async ({ data: { seed, only, single, folder, seconds, progress } }) => {
  const all = await allTargets(folder);
  const rows = all.filter(({ name }) => !only || name === only)
    .map((target, index) => ({ target, index, spent: 0, valid: new Set<string>() }));
  postMessage({ names: rows.map(({ target }) => target.name), known: all.map(({ name }) => name) });
  if (rows.length === 0) return;

  async function run({ target, index, valid }: typeof rows[number], number: number) {
    progress.current.set([index, number]);
    progress.begun[index] = Math.max(progress.begun[index], number + 1);
    const { input, accepted, fault } = await runCase(target, seed, number, valid);
    if (accepted) progress.accepted[index]++;
    if (fault) postMessage({ finding: { index, number, fault, input } });
  }

  for (const row of rows) for (const number of row.target.seeds.keys()) await run(row, number);
  if (single !== undefined) await run(rows[0], single);
  const end = performance.now() + seconds * 1000;
  while (single === undefined && performance.now() < end) {
    const row = rows.reduce((least, row) => row.spent < least.spent ? row : least);
    const start = performance.now();
    do await run(row, progress.begun[row.index]); while (performance.now() - start < TURN_MS);
    row.spent += performance.now() - start;
    // Lets a rejection that nothing handled come out near its cause.
    await new Promise((resolve) => setTimeout(resolve));
  }
  postMessage({ done: true });
};

postMessage({ loaded: true });
