import assert from "node:assert/strict";
import { rmSync } from "node:fs";
import { ALGORITHMS } from "../../formats/qcrypto/algorithms.ts";
import { encodeKey, generateKey } from "../../lib/entry/qcrypto.ts";
import { decrypt, encrypt, parsePublicKeys, parseSecretKeys } from "../../mod.ts";
import { Session } from "../cli/session.ts";
import { assertBytes, sample, text } from "../helpers.ts";
import { run } from "./peers/install.ts";
import { installPython } from "./peers/python.ts";

const peer = await installPython();
const PASS = "--pass=cafe\u0301";

async function theirs(s: Session, line: string) {
  const options = { args: line.split(" "), cwd: s.folder, env: { ...peer.env, HOME: s.home } };
  const { code, stdout, stderr } = await new Deno.Command(peer.qcrypto, options).output();
  return { code, stdout: text(stdout).replace(/^.*faulthandler.*\n/, ""), stderr: text(stderr) };
}

const ours = (s: Session, line: string) => s.run(`qcrypto ${line}`);

/** qcrypto's --force replaces a private key. Ours never does, so its user moves the key away. */
function removePrivateKey(s: Session) {
  rmSync(`${s.home}/.qcrypto/kem/private.key`, { force: true });
}

async function ok(tool, s: Session, line: string) {
  const { code, stdout, stderr } = await tool(s, line);
  assert.equal(code, 0, `${tool.name}: ${line}\n${stdout}${stderr}`);
}

for (const [maker, other] of [[ours, theirs], [theirs, ours]]) {
  Deno.test(`files cross both ways, with Kyber keys that are ${maker.name}`, async () => {
    using s = new Session();
    for (
      const [form, pass, size] of [
        ["", "", 0],
        [" --armored", "", 17],
        ["", ` ${PASS}`, 65_536],
        [" --armored", ` ${PASS}`, 3_000_001],
      ]
    ) {
      s.write("plain", sample(size));
      removePrivateKey(s);
      await ok(maker, s, `gen-key --force${form}${pass}`);
      for (const [writer, reader] of [[maker, other], [other, maker]]) {
        await ok(writer, s, "encrypt --in plain --out sealed");
        await ok(reader, s, `decrypt --in sealed --out back${pass}`);
        assertBytes(s.read("back"), sample(size));
        Deno.removeSync(s.path("back"));
      }
    }
  });
}

for (const [i, { name }] of ALGORITHMS.entries()) {
  Deno.test(`${name}: each signs with the other's key, and the other verifies`, async () => {
    using s = new Session();
    s.write("plain", sample(1000 * i));
    const form = i % 2 ? " --armored" : "", pass = i % 4 > 1 ? ` ${PASS}` : "";
    for (const [maker, signer] of [[ours, theirs], [theirs, ours]]) {
      await ok(maker, s, `sig-gen-key --force --alg ${name}${form}${pass}`);
      await ok(signer, s, `sign --in plain --out sig${form}${pass}`);
      await ok(maker, s, "verify --in plain --sig sig");
    }
  });
}

Deno.test("base64 keys and armored messages cross with the Python API", async () => {
  using s = new Session();
  const key = await generateKey(), plain = sample(1000);
  s.write("ours.pub", await encodeKey(key.publicKey, { form: "base64" }));
  s.write("ours.key", await encodeKey(key, { form: "base64" }));
  s.write("ours.asc", await encrypt(plain, { to: [key.publicKey], armor: true }));
  const script = `
from pathlib import Path
from qcrypto import *
secret = KyberKEM.load_private_key("ours.key", encoding="base64")
plain = decrypt_message_armored(secret, Path("ours.asc").read_text())
public = KyberKEM.load_public_key("ours.pub", encoding="base64")
Path("theirs.asc").write_text(encrypt_message_armored(public, plain))
kem = KyberKEM("Kyber768")
kem.generate_keypair()
kem.save_public_key("theirs.pub", encoding="base64")
kem.save_private_key("theirs.key", encoding="base64")`;
  await run([peer.python, "-c", script], { cwd: s.folder, env: { ...peer.env, HOME: s.home } });
  assertBytes((await decrypt(s.read("theirs.asc"), { keys: [key] })).data, plain);
  const [secret] = await parseSecretKeys(s.read("theirs.key"));
  const [pub] = await parsePublicKeys(s.read("theirs.pub"));
  assert.equal(secret.publicKey.fingerprint, pub.fingerprint);
});

Deno.test("a script gets the same output and exit statuses from both", async () => {
  const script = [
    "encrypt --in plain --out sealed",
    "decrypt --in sealed --out back",
    "sign --in plain --out sig",
    "verify --in plain --sig sig",
    "gen-key --alg Kyber512",
    "gen-key",
    "gen-key --public other.pub",
    "gen-key --force --armored --pass -5",
    "encrypt --in plain --out ./sealed",
    "encrypt --in missing --out sealed",
    "encrypt --in plain",
    "decrypt --in sealed --out back",
    "decrypt --in sealed --out back --pass wrong",
    "decrypt --in plain --out back --pass -5",
    "decrypt --in sealed --out first --out back --pa -5",
    "sig-gen-key --alg Nothing",
    "sig-gen-key",
    "sig-gen-key --alg Falcon-512 --pub falcon.pub --priv falcon.key",
    "sign --in missing --out sig",
    "sign --in plain --out sig --armored",
    "verify --in plain --sig sig",
    "verify --in sealed --sig sig",
    "verify --in plain --sig missing",
    "verify --in plain --sig sig --pub falcon.pub",
    "verify --in plain --sig plain --alg Dilithium3",
    "nothing",
  ];
  const [expected, actual] = await Promise.all([theirs, ours].map(async (tool) => {
    using s = new Session();
    s.write("plain", sample(100));
    const transcript = [];
    for (const line of script) {
      if (line.includes("--force")) removePrivateKey(s);
      const { code, stdout } = await tool(s, line);
      transcript.push([line, code, stdout.replaceAll(s.home, "~").replace(/[0-9a-f]{32}/, "...")]);
    }
    return transcript;
  }));
  assert.deepEqual(actual, expected);
});
