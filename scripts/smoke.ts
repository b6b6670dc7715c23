// Tries any pqseal executable as a user would, in a temporary folder with a keyring of its own.

import { copyFileSync, cpSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { randomBytes } from "node:crypto";
import { join } from "node:path";
import { BYTES_PER_THREAD } from "../lib/fs/threads/parallel.ts";
import { callerPath, inTemporaryFolder, ROOT, run, script } from "./project.ts";

async function smoke(executable: string, folder: string): Promise<void> {
  cpSync(join(ROOT, "tests", "fixtures", "peers"), folder, { recursive: true });
  const env = {
    PQSEAL_HOME: join(folder, "keyring"),
    PQSEAL_PASSPHRASE: "correct horse",
    PQSEAL_NEW_PASSPHRASE: "",
  };
  const at = (name: string): string => join(folder, name);
  const pqseal = (line: string): Promise<{ stdout: string; stderr: string }> =>
    run([executable, ...line.split(" ")], { cwd: folder, env });

  async function opens(line: string, original: string): Promise<void> {
    await pqseal(`${line} -o opened --force`);
    if (!readFileSync(at("opened")).equals(readFileSync(at(original)))) {
      throw new Error(`pqseal ${line} did not give back ${original}`);
    }
    await Deno.remove(at("opened"));
  }

  async function refuses(line: string): Promise<void> {
    const error = await pqseal(line).then(() => undefined, (error: Error) => error);
    if (!/status 1\n.*pqseal: /s.test(error?.message ?? "") || existsSync(at("opened"))) {
      throw error ?? new Error(`pqseal ${line} accepted a changed file`);
    }
  }

  function change(name: string): void {
    const bytes = readFileSync(at(name));
    bytes[bytes.length >> 1] ^= 1;
    writeFileSync(at(name), bytes);
  }

  const steps: Record<string, () => Promise<void>> = {
    async "version"() {
      const { stdout } = await pqseal("--version");
      if (!/^pqseal \d/.test(stdout)) throw new Error(`${executable} is not pqseal`);
    },
    async "key generation"() {
      await pqseal("key generate --name Smoke --no-passphrase");
      await pqseal("key public -o me.pub");
    },
    async "shares and the paper backup"() {
      const { stdout, stderr } = await pqseal("key split --shares 3 --threshold 2");
      const line = `key restore --no-passphrase -o restored --${/fingerprint \w+/.exec(stderr)}`;
      const restore = new Deno.Command(executable, {
        args: line.split(" "),
        cwd: folder,
        env,
        stdin: "piped",
        stderr: "piped",
      }).spawn();
      await new Blob([stdout.slice(stdout.indexOf("\n"))]).stream().pipeTo(restore.stdin);
      const said = await new Response(restore.stderr).text();
      if (!(await restore.status).success) throw new Error(`two shares gave no key: ${said}`);
      await pqseal("key export --paper -o sheet.html");
    },
    async "the parallel path"() {
      writeFileSync(at("large"), randomBytes(3 * BYTES_PER_THREAD + 1));
      await pqseal("encrypt large --sign --jobs 2");
      await opens("decrypt large.pqs --from me.pub --jobs 2", "large");
      change("large.pqs");
      await refuses("decrypt large.pqs --jobs 2 -o opened");
    },
    async "signing"() {
      copyFileSync(at("long.txt"), at("signed.txt"));
      await pqseal("sign signed.txt");
      await pqseal("verify signed.txt --from me.pub");
      change("signed.txt");
      await refuses("verify signed.txt --from me.pub");
    },
    async "age"() {
      await opens("decrypt age/hybrid.age -i age/hybrid.key", "long.txt");
    },
    async "SARE"() {
      await opens("decrypt sare/long.sare", "long.txt");
      await pqseal("verify short.txt --sig sare/short.sig --from sare/plain.pub");
    },
    async "qcrypto"() {
      await opens("decrypt qcrypto/kyber.enc -i qcrypto/kyber.key", "long.txt");
      await pqseal("verify short.txt --sig qcrypto/sphincs.sig --from qcrypto/sphincs.pub");
    },
    async "the PQC Binary Format"() {
      await opens("envelope unpack pqc/full.pqc", "short.txt");
      await pqseal("encrypt long.txt --format pqc");
      await opens("decrypt long.txt.pqc", "long.txt");
    },
  };
  for (const [name, step] of Object.entries(steps)) {
    await step();
    console.log(`ok  ${name}`);
  }
}

await script(async () => {
  if (Deno.args.length !== 1) throw new Error("usage: deno task smoke PATH");
  await inTemporaryFolder((folder) => smoke(callerPath(Deno.args[0]), folder));
});
