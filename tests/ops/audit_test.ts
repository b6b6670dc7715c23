import assert from "node:assert/strict";
import { concat, MIB } from "../../formats/base/bytes.ts";
import { auditFile, HEAD } from "../../lib/ops/audit/file.ts";
import { encrypt, MasterKey } from "../../mod.ts";
import { bytes, sample, text } from "../helpers.ts";

const FIXTURES = new URL("../fixtures/", import.meta.url);
const read = (path: string) => Deno.readFileSync(new URL(path, FIXTURES));
const fixture = (path: string) => text(read(`audit/${path}`));
const names = (folder: string) =>
  [...Deno.readDirSync(new URL(folder, FIXTURES))].map(({ name }) => name);

async function audited(content: Uint8Array | string) {
  const data = typeof content === "string" ? bytes(content) : content;
  let cost = 0;
  const finding = await auditFile({
    head: data.subarray(0, HEAD),
    size: data.length,
    read(offset, length) {
      const part = data.subarray(offset, offset + length);
      return cost += part.length, part;
    },
  });
  return { ...finding, cost };
}
const verdict = async (content: Uint8Array | string) => (await audited(content)).postQuantum;

Deno.test("the real tools' files get their format and verdict", async () => {
  for (const [folder, expected] of [["weak", false], ["safe", true], ["unknown", null]]) {
    assert.ok(names(`audit/${folder}`).length > 0);
    for (const name of names(`audit/${folder}`)) {
      const { format, postQuantum, reason } = await audited(read(`audit/${folder}/${name}`));
      assert.deepEqual([format, postQuantum], [name.split("-")[0], expected], `${name}: ${reason}`);
    }
  }
  for (const name of names("audit/other")) {
    assert.equal(await verdict(read(`audit/other/${name}`)), undefined, name);
  }
});

Deno.test("pqseal's, SARE's and qcrypto's files and keys are post-quantum, a bare envelope unknown", async () => {
  for (
    const folder of ["frozen/0.1.0/sealed", "frozen/0.1.0/keys", "peers/qcrypto", "peers/sare"]
  ) {
    for (const name of names(folder)) {
      const expected = /words|mnemonic|revocation|\.sig$/.test(name) ? undefined : true;
      assert.equal(await verdict(read(`${folder}/${name}`)), expected, name);
    }
  }
  assert.equal(await verdict(read("peers/qcrypto/kyber.pub").toBase64()), true);
  assert.equal(await verdict(read("peers/pqc/full.pqc")), null);
  assert.equal(await verdict(read("frozen/0.1.0/sealed/standard.pqs").subarray(0, 200)), null);
});

Deno.test("an age plugin is unknown, unless a classical reader stands beside it", async () => {
  const withStanza = (path: string, stanza: string) => {
    const file = read(path), at = file.indexOf(10) + 1;
    return concat([file.subarray(0, at), bytes(`-> ${stanza}\n\n`), file.subarray(at)]);
  };
  assert.equal(await verdict(withStanza("peers/age/hybrid.age", "tpm a")), null);
  assert.equal(await verdict(withStanza("peers/age/hybrid.age", "x-grease a")), true);
  assert.equal(await verdict(withStanza("peers/age/x25519.age", "tpm a")), false);
  const [hybrid, x25519] = ["hybrid", "x25519"].map((name) => text(read(`peers/age/${name}.key`)));
  assert.equal(await verdict(hybrid + x25519), false);
  assert.equal(await verdict(`${hybrid}AGE-PLUGIN-YUBIKEY-1QQQQQQQQQQQQ\n`), null);
});

Deno.test("an OpenPGP message is post-quantum only if all its readers were seen and are", async () => {
  const safe = read("audit/safe/openpgp-kyber.gpg"), weak = read("audit/weak/openpgp-ecdh.gpg");
  const reader = safe.subarray(0, 3 + (safe[1] << 8 | safe[2]));
  const many = (count: number) => concat(Array(count).fill(reader));
  assert.equal(await verdict(concat([many(100), safe])), true);
  assert.equal(await verdict(concat([many(100), weak])), false);
  assert.equal(await verdict(concat([many(2000), weak])), null);
  assert.equal(await verdict(many(5)), null);
  assert.equal(await verdict(safe.with(12, 99)), null);
});

Deno.test("random bytes are not taken for anything", async () => {
  const noise = sample(2 * MIB), found = [];
  for (let at = 0; at < 400_000; at++) {
    const data = noise.subarray(at, at + [60, 700, 70_000][at % 3]);
    const read = (offset: number, length: number) => data.subarray(offset, offset + length);
    const finding = auditFile({ head: data.subarray(0, HEAD), size: data.length, read });
    if (finding && await finding) found.push(at);
  }
  assert.deepEqual(found, []);
});

Deno.test("keys and messages are found inside other text, and mere mentions are not", async () => {
  const pem = fixture("weak/pem-ec.pem"), safe = fixture("safe/pem-certificate.pem");
  const message = fixture("weak/openpgp-hidden.asc");
  for (
    const content of [
      JSON.stringify({ private_key: pem }),
      `key: |\n${pem.replace(/^/gm, "    ")}`,
      `Hello\r\n${message.replace(/^/gm, "> ").replaceAll("\n", "\r\n")}`,
      safe.repeat(5) + pem,
      fixture("safe/age-armored.txt") + message,
      Uint8Array.from([0xff, 0xfe, ...[...bytes(pem)].flatMap((byte) => [byte, 0])]),
    ]
  ) assert.equal(await verdict(content), false);
  for (
    const content of [
      "",
      'if (line === "-----BEGIN RSA PRIVATE KEY-----") return;',
      "-----BEGIN PGP MESSAGE-----\n...\n-----END PGP MESSAGE-----",
      "Keys begin with AGE-SECRET-KEY-1, age1 or ssh-rsa AAAAB3.",
      `# ${fixture("weak/ssh-ed25519.pub")}`,
    ]
  ) assert.equal(await verdict(content), undefined, content);
});

Deno.test("sops's key services are unknown, but for Azure's RSA", async () => {
  const withService = (path: string, type: string) =>
    fixture(path).replace(
      "sops:\n",
      `sops:\n    ${type}:\n        - arn: a\n          enc: AQICAHh\n`,
    );
  assert.equal(await verdict(withService("safe/sops-age.yaml", "kms")), null);
  assert.equal(await verdict(withService("safe/sops-age.yaml", "azure_kv")), false);
  assert.equal(await verdict(withService("weak/sops-age.yaml", "gcp_kms")), false);
  const flow = fixture("safe/sops-age.yaml").replace(
    "sops:\n",
    "sops:\n    kms: [{enc: AQICAHh}]\n",
  );
  assert.equal(await verdict(flow), null);
  const nested = await audited(fixture("weak/sops-age.yaml").replace(/^/gm, "  "));
  assert.deepEqual([nested.format, nested.postQuantum], ["sops", false]);
});

Deno.test("sops's key groups count against their threshold, in any layout", async () => {
  for (const type of ["yaml", "json", "env", "ini"]) {
    const file = fixture(`safe/sops-groups.${type}`);
    assert.equal(await verdict(file.replaceAll("\n", "\r\n")), true, type);
    assert.equal(await verdict(file.replace(/(shamir_threshold\W+)2/, "$11")), false, type);
  }
  // As kubectl and kustomize write lists: in the column of their name.
  const flush = fixture("safe/sops-groups.yaml").replace(/^ {14}/gm, " ".repeat(10))
    .replace(/^ {8}- age/gm, "    - age").replace(/^ {12}- /gm, "        - ");
  assert.equal(await verdict(flush), true);
  const documents = `${fixture("safe/sops-age.yaml")}---\n${fixture("weak/sops-age.yaml")}`;
  assert.equal(await verdict(documents), false);
});

Deno.test("sops's metadata is found at the end of a file of any size", async () => {
  for (const lines of [2_000, 100_000, 1_000_000]) {
    const filler = "plain: text\n".repeat(lines);
    for (const [folder, expected] of [["weak", false], ["safe", true]] as const) {
      const { format, postQuantum } = await audited(filler + fixture(`${folder}/sops-age.yaml`));
      assert.deepEqual([format, postQuantum], ["sops", expected]);
    }
    const json = fixture("weak/sops-age.json").replace("{", `{"a": "${"x".repeat(12 * lines)}",`);
    assert.match((await audited(json)).reason!, /X25519 \(age\)/);
  }
});

Deno.test("a long text is called post-quantum only if all of it was read", async () => {
  const safe = fixture("safe/pem-ml-kem.pub"), weak = fixture("weak/pem-ec.pem");
  const around = (size: number) => safe + "x\n".repeat(size / 4) + weak + "x\n".repeat(size / 4);
  assert.equal(await verdict(around(MIB)), false);
  assert.equal(await verdict(around(10 * MIB)), null);
  assert.equal(
    await verdict(fixture("safe/pem-slh-dsa.pem").repeat(5000) + weak),
    null,
  );
});

Deno.test("little is read of a large file", async () => {
  const to = [(await MasterKey.generate()).publicKey], data = sample(3 * MIB);
  for (const options of [{}, { armor: true }, { format: "age" }, { format: "pqc" }] as const) {
    const { postQuantum, cost } = await audited(await encrypt(data, { to, ...options }));
    assert.equal(postQuantum, true);
    assert.ok(cost < 200_000, `${cost} bytes for ${JSON.stringify(options)}`);
  }
  assert.equal((await audited(concat([read("audit/weak/openpgp-ecdh.gpg"), data]))).cost, 0);
  assert.equal((await audited(data)).cost, 0);
});

Deno.test("post-quantum readers of a sops file hide nothing else in it", async () => {
  const safe = fixture("safe/sops-age.yaml");
  const beside = (path: string) => `${safe}---\nitem:\n${fixture(path).replace(/^/gm, "  ")}`;
  for (
    const [content, expected] of [
      [beside("weak/pem-ec.pem"), "pem"],
      [beside("../peers/age/x25519.key"), "age"],
      [beside("weak/sops-age.yaml"), "sops"],
      [fixture("weak/sops-age.json") + fixture("safe/sops-groups.json"), "sops"],
    ]
  ) {
    const { format, postQuantum } = await audited(content);
    assert.deepEqual([format, postQuantum], [expected, false]);
  }
});

Deno.test("a long name in sops's metadata is not copied for each field under it", async () => {
  const mac = `mac: ENC[AES256_GCM,data:${"A".repeat(30)}]\n`, name = "a".repeat(MIB);
  assert.equal(await verdict(`${mac}sops:\n ${name}:\n${"  b:\n".repeat(20_000)}`), null);
  assert.equal(await verdict(`${mac}"sops": {"${name}": [${"1,".repeat(20_000)}1]}}`), null);
});

Deno.test("hyphens in an armor's comment do not hide it", async () => {
  const message = fixture("weak/openpgp-hidden.asc").replace("\n", "\nComment: ---- mine ----\n");
  assert.equal(await verdict(message), false);
});
