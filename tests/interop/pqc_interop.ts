import assert from "node:assert/strict";
import { join } from "node:path";
import { ALGORITHMS, pack, unpack } from "../../lib/entry/pqc.ts";
import { decrypt, encrypt, MasterKey } from "../../mod.ts";
import { assertBytes, bytes, sample } from "../helpers.ts";
import { run } from "./peers/install.ts";
import { installPython } from "./peers/python.ts";

const { python, env } = await installPython();
const encryption = { iv: bytes("iv"), tag: bytes("tag") };

/** Runs a script in a folder that holds these files, and gives all the files there afterwards. */
async function inPython(files, script) {
  const cwd = await Deno.makeTempDir();
  try {
    for (const [name, data] of Object.entries(files)) await Deno.writeFile(join(cwd, name), data);
    const imports = "from pathlib import Path\nfrom pqc_binary_format import *\n";
    await run([python, "-c", imports + script], { cwd, env });
    const names = [...Deno.readDirSync(cwd)].map(({ name }) => name);
    return Object.fromEntries(names.map((name) => [name, Deno.readFileSync(join(cwd, name))]));
  } finally {
    await Deno.remove(cwd, { recursive: true });
  }
}

Deno.test("we read what pqc-binary-format writes, under every algorithm name", async () => {
  const data = sample(100_000), names = ALGORITHMS.map(({ name }) => name);
  const files = await inPython(
    { data },
    `
for name in ${JSON.stringify(names)}:
    metadata = PqcMetadata(EncParameters(b"iv", b"tag"), KemParameters(b"kem key", b"ciphertext"),
        SigParameters(b"sig key", b"signature"), CompressionParameters("zstd", 3, 2**63 + 1))
    flags = FormatFlags().with_compression().with_experimental()
    made = PqcBinaryFormat.with_flags(Algorithm(name), flags, metadata, Path("data").read_bytes())
    Path(name).write_bytes(bytes(made.to_bytes()))`,
  );
  const params = new Map();
  for (const { id, name } of ALGORITHMS) {
    const { payload, ...envelope } = await unpack(files[name]);
    assertBytes(payload, data);
    assert.deepEqual(envelope, {
      encoding: "v2",
      algorithm: id,
      flags: 0x09,
      metadata: {
        kem: { publicKey: bytes("kem key"), ciphertext: bytes("ciphertext"), params },
        signature: { publicKey: bytes("sig key"), signature: bytes("signature"), params },
        encryption: { ...encryption, params },
        compression: { algorithm: "zstd", level: 3, originalSize: 2n ** 63n + 1n, params },
        custom: params,
      },
    });
    assertBytes(await pack(payload, envelope), files[name], name);
  }
});

Deno.test("pqc-binary-format reads what we write, and writes the same bytes again", async () => {
  const names = ["2", "10", "__proto__", "\ufeff", "\uff5e", "\u{1f600}", '\0\n"\\/\x7f\u2028'];
  const params = new Map(names.map((name, i) => [name, sample(i)]));
  const data = sample(100_000);
  const ours = await pack(data, {
    algorithm: "hqc-192",
    flags: 0x06,
    metadata: {
      kem: { publicKey: sample(9), ciphertext: sample(10), params },
      signature: { publicKey: sample(11), signature: sample(12), params },
      encryption: { ...encryption, params },
      compression: { algorithm: "lz4", level: 255, originalSize: 2n ** 64n - 1n, params },
      custom: params,
    },
  });
  const { payload, again } = await inPython(
    { ours },
    `
read = PqcBinaryFormat.from_bytes(Path("ours").read_bytes())
assert read.algorithm.id == 0x0601 and read.flags.has_streaming and not read.flags.has_compression
Path("payload").write_bytes(bytes(read.data))
Path("again").write_bytes(bytes(read.to_bytes()))`,
  );
  assertBytes(payload, data);
  assertBytes(again, ours);
});

Deno.test("pqc-binary-format takes an encrypted envelope, and its copy decrypts", async () => {
  const key = await MasterKey.generate(), data = sample(100_000);
  const { payload, again } = await inPython(
    { ours: await encrypt(data, { to: [key.publicKey], format: "pqc" }) },
    `
read = PqcBinaryFormat.from_bytes(Path("ours").read_bytes())
assert read.algorithm.id == 0x0701 and read.flags.has_streaming
Path("payload").write_bytes(bytes(read.data))
Path("again").write_bytes(bytes(read.to_bytes()))`,
  );
  for (const file of [payload, again]) {
    assertBytes((await decrypt(file, { keys: [key] })).data, data);
  }
});
