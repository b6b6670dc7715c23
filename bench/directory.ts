// Lookups a second from `directory serve`, beside nginx on the same folder. It needs nginx, openssl
// and wrk: `deno run -A bench/directory.ts [--keys 1000,10000] [--seconds 5] [--runs 3]`.
//
// Each serves on loopback from one process, and wrk asks for random keys on 32 open connections.
// `serve` is also timed without TLS, where Deno's server does not stall 40 ms on each answer.

import { parseArgs } from "node:util";
import { Files } from "../lib/services/directory/files.ts";
import { BASE, keyPath } from "../lib/services/directory/paths.ts";
import { MasterKey } from "../mod.ts";
import { inTemporaryFolder, run, script } from "../scripts/project.ts";
import { NetSession } from "../tests/cli/directory_session.ts";
import { DOCUMENTED, makeCertificates, noNginx, startNginx } from "../tests/interop/peers/nginx.ts";

const { values } = parseArgs({
  args: Deno.args,
  options: {
    keys: { type: "string", default: "1000,10000" },
    seconds: { type: "string", default: "5" },
    runs: { type: "string", default: "3" },
  },
});

const RANDOM_KEYS = `
local paths = {}
for line in io.lines("paths") do paths[#paths + 1] = line end
request = function() return wrk.format("GET", paths[math.random(#paths)]) end`;

/** Adds keys until there are `count`. They are written directly, since syncing each takes long. */
async function fill(files: Files, paths: string[], count: number): Promise<void> {
  Deno.mkdirSync(files.pathOf("key"), { recursive: true });
  while (paths.length < count) {
    const master = await MasterKey.generate(), path = keyPath(master.publicKey.fingerprint);
    const certificate = await master.certify({ email: `${paths.length}@example.org` });
    Deno.writeTextFileSync(files.pathOf(path), master.publicKey.export() + certificate);
    paths.push(BASE + path);
  }
}

async function lookupsPerSecond(origin: string, cwd: string): Promise<number> {
  const flags = ["-t1", "-c32", `-d${values.seconds}s`, "-s", "random.lua"];
  const { stdout } = await run(["wrk", ...flags, origin], { cwd });
  if (/Non-2xx|Socket errors/.test(stdout)) throw new Error(`${origin} failed lookups:\n${stdout}`);
  return Number(/Requests\/sec:\s*(\S+)/.exec(stdout)![1]);
}

function median(rates: readonly number[]): number {
  return Math.round(rates.toSorted((a, b) => a - b)[rates.length >> 1]);
}

async function compare(folder: string): Promise<void> {
  const counts = values.keys.split(",").map(Number).sort((a, b) => a - b);
  if (![...counts, +values.seconds, +values.runs].every((number) => number > 0)) {
    throw new Error("--keys, --seconds and --runs take numbers");
  }
  if (noNginx) throw new Error(noNginx);
  await makeCertificates(folder);
  Deno.writeTextFileSync(`${folder}/random.lua`, RANDOM_KEYS);
  using session = new NetSession();
  const tls = `--cert ${folder}/chain.pem --key ${folder}/key.pem`;
  await using ours = await session.serve(
    `directory serve ${folder}/site --listen 127.0.0.1:0 ${tls}`,
  );
  await using plain = await session.serve(`directory serve ${folder}/site --listen 127.0.0.1:0`);
  const origins = [ours.directory, plain.directory];
  // The manual's rate limit would be all that is measured.
  const config = DOCUMENTED.replace(/^ *limit_req.*/gm, "");
  await using nginx = await startNginx(folder, config, ours.directory);

  origins.push(`https://127.0.0.1:${nginx.port}`);
  console.log("| Keys | `serve`, lookups/s | Without TLS | nginx |\n| --- | --- | --- | --- |");
  const paths: string[] = [];
  for (const count of counts) {
    await fill(new Files(`${folder}/site`), paths, count);
    Deno.writeTextFileSync(`${folder}/paths`, paths.join("\n"));
    const rates = origins.map((): number[] => []);
    for (let round = 0; round < Number(values.runs); round++) {
      for (const [i, origin] of origins.entries()) {
        rates[i].push(await lookupsPerSecond(origin, folder));
      }
    }
    console.log(`| ${count} | ${rates.map(median).join(" | ")} |`);
  }
}

await script(() => inTemporaryFolder(compare));
