// `deno run -A bench/page.ts [--mib N] [--dir FOLDER]`: the offline page's time and memory in
// Chromium, on Linux, for a file that streams to disk. The folder needs room for six copies.
//
// The page is served from this machine, since only then can a script answer its Save dialog.

import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { MIB } from "../formats/base/bytes.ts";
import { MasterKey } from "../mod.ts";
import { buildPage } from "../scripts/page.ts";
import { run, script } from "../scripts/project.ts";
import {
  answerSaveDialogs,
  fetchSaved,
  host,
  launchIn,
  NO_CHROMIUM,
  Tab,
} from "../tests/web/browser.ts";

const { values } = parseArgs({
  args: Deno.args,
  options: { mib: { type: "string", default: "1024" }, dir: { type: "string" } },
});
const mib = Number(values.mib);

/** The MiB that all of the browser's processes hold, with shared pages counted once. */
async function memoryOf(profile: string): Promise<number> {
  let total = 0;
  for await (const { name } of Deno.readDir("/proc")) {
    const read = (file: string) => Deno.readTextFile(`/proc/${name}/${file}`).catch(() => "");
    if (!/^\d+$/.test(name) || !(await read("cmdline")).includes(profile)) continue;
    total += Number(/^Pss:\s*(\d+)/m.exec(await read("smaps_rollup"))?.[1] ?? 0) / 1024;
  }
  return total;
}

async function digestOf(path: string): Promise<string> {
  const hash = createHash("sha256");
  for await (const piece of createReadStream(path)) hash.update(piece);
  return hash.digest("hex");
}

async function bench(folder: string): Promise<void> {
  const [plain, sealed, copy, keyFile, profile] = ["data", "copy.pqs", "back", "a.key", "profile"]
    .map((name) => join(folder, name));
  await run(["sh", "-c", `head -c ${mib * MIB} /dev/urandom > data`], { cwd: folder });
  await Deno.writeTextFile(keyFile, await (await MasterKey.generate()).export());
  await using site = host(await buildPage());
  await using tab = await Tab.in(await launchIn(profile), site.url);
  tab.page.setDefaultTimeout(0);
  await answerSaveDialogs(tab);

  async function measure(step: string, start: () => Promise<void>, end: string): Promise<void> {
    let peak = 0;
    const timer = setInterval(async () => peak = Math.max(await memoryOf(profile), peak), 250);
    const began = performance.now();
    await start();
    await tab.says(end);
    const seconds = (performance.now() - began) / 1000;
    clearInterval(timer);
    const figures = [`${seconds.toFixed(1)} s`, `${(mib / seconds).toFixed(0)} MiB/s`];
    console.log(`| ${step} | ${figures.join(" | ")} | ${peak.toFixed(0)} MiB |`);
  }

  await tab.drop(plain, keyFile);
  await tab.page.getByRole("checkbox").check();
  console.log(`${mib} MiB. The idle browser holds ${(await memoryOf(profile)).toFixed(0)} MiB.\n`);
  console.log("| Step | Time | Speed | Peak memory of the browser |\n| --- | --- | --- | --- |");
  await measure("Encrypt to disk", () => tab.press("Encrypt"), "Saved where you chose");
  await fetchSaved(tab, "data.pqs", sealed);
  await measure("Check before saving", () => tab.drop(sealed), "Decrypted");
  await measure("Decrypt to disk", () => tab.press("Save the file"), "Saved.");
  await Deno.remove(sealed);
  await fetchSaved(tab, "copy", copy);
  if (await digestOf(copy) !== await digestOf(plain)) throw new Error("the copy differs");
}

await script(async () => {
  if (NO_CHROMIUM) throw new Error(NO_CHROMIUM);
  if (!Number.isInteger(mib) || mib <= 32) throw new Error("--mib takes a whole number above 32");
  const folder = await Deno.makeTempDir({ dir: values.dir, prefix: "pqseal-bench-" });
  try {
    await bench(await Deno.realPath(folder));
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
});
