// Times whole processes, each contender in turn, and compares their medians.

import { MIB } from "../formats/base/bytes.ts";

/** One program's way of doing some work and undoing it, as lines for bash. */
export interface Contender {
  readonly name: string;
  /** One line for each of the contest's steps. {@link WATCHED} may mark one process in it. */
  readonly steps: readonly string[];
  /** Fails unless the outputs are right. */
  readonly check: string;
}

export interface Contest {
  readonly name: string;
  readonly steps: readonly string[];
  /** Makes the inputs that only this contest needs. */
  readonly prepare?: string;
  readonly ours: readonly Contender[];
  /** What our times are divided by. A string names a peer that is missing. */
  readonly peer?: Contender | string;
  /** The highest ratio that we aim for, in each step. */
  readonly targets?: readonly number[];
  /** Shows a rate too. */
  readonly bytes?: number;
  /** Bytes to write and free before each step: a virtual machine is slow to touch fresh memory. */
  readonly warm?: number;
  /** Leaves memory unmeasured, since starting GNU time would show in so short a run. */
  readonly isBrief?: boolean;
  /** Overrides the number of runs. */
  readonly runs?: number;
}

interface Sample {
  readonly seconds: number;
  readonly peak?: number;
}

/** Goes before the command whose peak memory is measured. */
export const WATCHED = "\0";

const TIME = "/usr/bin/time";
export const hasTime: boolean = await succeeds(`${TIME} -f %M true`);

export async function shell(line: string, cwd?: string): Promise<string> {
  const args = ["-o", "pipefail", "-ec", line];
  const { success, stdout, stderr } = await new Deno.Command("bash", { args, cwd }).output();
  if (!success) throw new Error(`failed: ${line}\n${new TextDecoder().decode(stderr)}`);
  return new TextDecoder().decode(stdout).trim();
}

export function succeeds(line: string): Promise<boolean> {
  return shell(line).then(() => true, () => false);
}

export const HEADING = [
  "| Work | Time | Peer | Peer's time | Ratio | Target | Peak memory |",
  "| --- | --- | --- | --- | --- | --- | --- |",
].join("\n");

/** Runs a contest in `folder`, and gives its rows of the table. Outputs are named `out*`. */
export async function hold(contest: Contest, folder: string, runs: number): Promise<string[]> {
  const peer = typeof contest.peer === "object" ? contest.peer : undefined;
  const contenders = peer ? [...contest.ours, peer] : contest.ours;
  const samples = new Map(contenders.map((who) => [who, who.steps.map((): Sample[] => [])]));
  if (contest.prepare) await shell(contest.prepare, folder);
  for (let run = 0; run < (contest.runs ?? runs); run++) {
    for (const who of contenders) {
      for (const [i, line] of who.steps.entries()) {
        if (contest.warm) await shell(`head -c ${contest.warm} /dev/zero > warm; rm warm`, folder);
        samples.get(who)![i].push(
          await time(contest.isBrief ? line.replace(WATCHED, "") : line, folder),
        );
      }
      await shell(`${who.check}\nrm -rf out*`, folder);
    }
  }
  return contest.ours.flatMap((who) =>
    contest.steps.map((step, i) => {
      const own = samples.get(who)![i], seconds = median(own);
      const theirs = peer && median(samples.get(peer)![i]);
      const ratio = theirs && seconds / theirs, { bytes } = contest, target = contest.targets?.[i];
      const peak = Math.max(...own.map(({ peak }) => peak ?? 0));
      const cells = [
        [step, contest.name, who.name].filter(Boolean).join(", "),
        showTime(seconds) + (bytes ? ` (${Math.round(bytes / seconds / 1e6)} MB/s)` : ""),
        peer?.name ?? (contest.peer ? `${contest.peer} is missing` : ""),
        theirs ? showTime(theirs) : "",
        ratio ? ratio.toFixed(2) : "",
        ratio && target ? `${target}, ${ratio <= target ? "met" : "missed"}` : "",
        peak ? `${Math.round(peak / MIB)} MiB` : "",
      ];
      return `| ${cells.join(" | ")} |`;
    })
  );
}

async function time(line: string, folder: string): Promise<Sample> {
  const measured = hasTime && line.includes(WATCHED);
  const start = performance.now();
  await shell(line.replace(WATCHED, measured ? `${TIME} -f %M -o peak ` : ""), folder);
  const seconds = (performance.now() - start) / 1000;
  return {
    seconds,
    peak: measured ? 1024 * Number(Deno.readTextFileSync(`${folder}/peak`)) : undefined,
  };
}

function median(samples: readonly Sample[]): number {
  const sorted = samples.map(({ seconds }) => seconds).sort((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

function showTime(seconds: number): string {
  return seconds < 0.5 ? `${Math.round(seconds * 1000)} ms` : `${seconds.toFixed(2)} s`;
}
