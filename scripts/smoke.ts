// Tries any pqseal executable as a user would, in a temporary folder with a keyring of its own.

import { copyFileSync, cpSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { createHash, randomBytes } from "node:crypto";
import { dirname, extname, join } from "node:path";
import { readHeader } from "../formats/age/header.ts";
import { concat, utf8 } from "../formats/base/bytes.ts";
import { ByteReader } from "../formats/base/reader.ts";
import { decodeText } from "../formats/base/text.ts";
import { BYTES_PER_THREAD } from "../lib/fs/threads/parallel.ts";
import { macHolds } from "../lib/schemes/age/payload.ts";
import { encodeStanza, StanzaReader } from "../lib/services/plugin/stanzas.ts";
import { callerPath, inTemporaryFolder, ROOT, run, script, WINDOWS } from "./project.ts";

async function smoke(executable: string, folder: string): Promise<void> {
  cpSync(join(ROOT, "tests", "fixtures", "peers"), folder, { recursive: true });
  const env = {
    PQSEAL_HOME: join(folder, "keyring"),
    PQSEAL_PASSPHRASE: "correct horse",
    PQSEAL_NEW_PASSPHRASE: "",
  };
  const at = (name: string): string => join(folder, name);
  const pqseal = (line: string, more = {}, input?: string): ReturnType<typeof run> =>
    run([executable, ...line.split(" ")], { cwd: folder, env: { ...env, ...more }, input });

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
      await pqseal(line, {}, stdout.slice(stdout.indexOf("\n")));
      await pqseal("key export --paper -o sheet.html");
    },
    async "the parallel path"() {
      writeFileSync(at("large"), randomBytes(3 * BYTES_PER_THREAD + 1));
      await pqseal("encrypt large --sign --jobs 2");
      await opens("decrypt large.pqs --from me.pub --jobs 2", "large");
      change("large.pqs");
      await refuses("decrypt large.pqs --jobs 2 -o opened");
    },
    async "a worker thread"() {
      // The main thread may finish a small file before the worker has started.
      for (const threads of [3, 16, 64]) {
        writeFileSync(at("larger"), new Uint8Array(threads * BYTES_PER_THREAD));
        const line = "encrypt larger --sign --jobs 2 --force";
        const { stderr } = await pqseal(line, { PQSEAL_TRACE_WORKERS: "1" });
        if (stderr.includes("a worker answered")) return;
      }
      throw new Error("no worker thread took part in encrypting a large file");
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
    async "a folder"() {
      await pqseal("encrypt age --compress");
      await pqseal("decrypt -x age.zip.pqs -o unpacked");
      await opens("decrypt unpacked/hybrid.age -i unpacked/hybrid.key", "long.txt");
    },
    async "the plugin, with a locked key"() {
      await pqseal("key generate --name Locked");
      await pqseal("encrypt short.txt -r locked --format age");
      const { stdout } = await pqseal("key export locked --format age-plugin");
      await checkPlugin(pluginOf(executable, folder), stdout, at("short.txt.age"), env);
    },
    async "the agent"() {
      if (WINDOWS) {
        const said = await pqseal("agent start").then(() => "", (error: Error) => error.message);
        if (said.includes("Unix sockets")) return;
        throw new Error(`pqseal agent start did not say why Windows has no agent: ${said}`);
      }
      try {
        await pqseal("agent add locked");
        await pqseal("sign short.txt -i locked -o by-agent.sig", { PQSEAL_PASSPHRASE: "wrong" });
      } finally {
        await pqseal("agent stop");
      }
      await pqseal("verify short.txt --sig by-agent.sig --from locked");
    },
    async "a manifest"() {
      await pqseal("sign --manifest all.sig short.txt unpacked");
      await pqseal("verify --manifest all.sig --from me.pub");
      change("unpacked/hybrid.age");
      await refuses("verify --manifest all.sig --from me.pub");
    },
    async "the page"() {
      await pqseal("page -o page.html");
      const page = readFileSync(at("page.html"), "utf8");
      const code = /<script>(.+?)<\/script>/s.exec(page)?.[1] ?? "";
      if (!page.includes(`'sha256-${createHash("sha256").update(code).digest("base64")}'`)) {
        throw new Error("the page has no script that its policy lets a browser run");
      }
    },
  };
  for (const [name, step] of Object.entries(steps)) {
    await step();
    console.log(`ok  ${name}`);
  }
}

/** The plugin that was installed beside `executable`, or else a copy under the plugin's name. */
function pluginOf(executable: string, folder: string): string {
  const name = `age-plugin-pqseal${WINDOWS ? extname(executable) : ""}`;
  const beside = join(dirname(executable), name), copy = join(folder, name);
  if (existsSync(beside)) return beside;
  copyFileSync(executable, copy);
  return copy;
}

/** Speaks to the plugin as age does, so that the test needs no other program. */
async function checkPlugin(
  plugin: string,
  identityFile: string,
  encrypted: string,
  { PQSEAL_HOME, PQSEAL_PASSPHRASE }: Record<string, string>,
): Promise<void> {
  const header = await readHeader(new ByteReader(readFileSync(encrypted)));
  const [{ type, args, body }] = header.stanzas;
  const input = decodeText(concat([
    encodeStanza("add-identity", identityFile.match(/^AGE-\S+/gm) ?? []),
    encodeStanza("recipient-stanza", ["0", type, ...args], body),
    encodeStanza("done"),
    encodeStanza("ok", [], PQSEAL_PASSPHRASE),
    encodeStanza("ok"),
  ]));
  const options = { cwd: dirname(encrypted), env: { PQSEAL_HOME, PQSEAL_PASSPHRASE: "" }, input };
  const { stdout } = await run([plugin, "--age-plugin=identity-v1"], options);
  const said = new StanzaReader(utf8(stdout), plugin);
  const [request, answer] = [await said.read(), await said.read()];
  if (request.type !== "request-secret" || !macHolds(header, answer.body)) {
    throw new Error(`the plugin did not give the file key:\n${stdout}`);
  }
}

await script(async () => {
  if (Deno.args.length !== 1) throw new Error("usage: deno task smoke PATH");
  await inTemporaryFolder((folder) => smoke(callerPath(Deno.args[0]), folder));
});
