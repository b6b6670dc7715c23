// Sends a file, by default the README, from one new key to another, and shows each command.

import { createHash } from "node:crypto";
import { basename, join } from "node:path";
import { callerPath, inTemporaryFolder, PERMISSIONS, ROOT, run, script } from "./project.ts";

const CONFIG = join(ROOT, "deno.json");
// Without --quiet, Deno lists each package that it downloads on the first run.
const DENO_RUN = [Deno.execPath(), "run", "--quiet", ...PERMISSIONS, "--config", CONFIG];
const PQSEAL = [...DENO_RUN, join(ROOT, "cli.ts")];

async function demo(source: string, folder: string): Promise<void> {
  // In a folder of its own, the file's name can be neither a key's nor an option.
  const sent = `outbox/${basename(source)}`;
  await Deno.mkdir(join(folder, "outbox"));
  await Deno.copyFile(source, join(folder, sent));

  const commands = [
    ["key", "generate", "--name", "Alice", "--no-passphrase", "-o", "alice.key"],
    ["key", "generate", "--name", "Bob", "--no-passphrase", "-o", "bob.key"],
    ["encrypt", sent, "-r", "bob.key.pub", "--sign", "-i", "alice.key", "-o", "sealed.pqs"],
    ["inspect", "sealed.pqs"],
    ["decrypt", "sealed.pqs", "-i", "bob.key", "--from", "alice.key.pub", "-o", "received"],
  ];
  const env = { PQSEAL_HOME: join(folder, "keyring"), PQSEAL_PASSPHRASE: "" };
  for (const words of commands) {
    const shown = words.map((word) => /^[\w./-]+$/.test(word) ? word : JSON.stringify(word));
    console.log(`$ pqseal ${shown.join(" ")}`);
    await run([...PQSEAL, ...words], { cwd: folder, env, stdout: "inherit", stderr: "inherit" });
    console.log();
  }

  const [before, after] = [await sha256(source), await sha256(join(folder, "received"))];
  if (before !== after) throw new Error(`the decrypted file differs from ${source}`);
  console.log(`The decrypted file equals ${basename(source)}: both have the SHA-256 ${after}.`);
}

async function sha256(path: string): Promise<string> {
  const hash = createHash("sha256");
  for await (const part of (await Deno.open(path)).readable) hash.update(part);
  return hash.digest("hex");
}

await script(async () => {
  if (Deno.args.length > 1) throw new Error("usage: deno task demo [FILE]");
  const source = Deno.args.length > 0 ? callerPath(Deno.args[0]) : join(ROOT, "README.md");
  await inTemporaryFolder((folder) => demo(source, folder));
});
