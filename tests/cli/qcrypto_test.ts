import assert from "node:assert/strict";
import { assertBytes, sample } from "../helpers.ts";
import { hasPty } from "../pty.ts";
import { fixture, flipped, long, PASSPHRASE, short } from "../schemes/qcrypto_fixtures.ts";
import { Session } from "./session.ts";

const POSIX = Deno.build.os !== "windows";

function sessionWith(...names: string[]) {
  const s = new Session();
  for (const name of names) s.write(name, fixture(name));
  s.write("short.txt", short);
  return s;
}

function assertPrivate(path: string, mode = 0o600) {
  if (POSIX) assert.equal(Deno.statSync(path).mode! & 0o777, mode);
}

async function says(s: Session, line: string, code: number, stdout: RegExp) {
  const result = await s.run(line);
  assert.match(result.stdout, stdout, result.stderr);
  assert.equal(result.code, code);
}

Deno.test("qcrypto: encryption with the default keys", async () => {
  using s = sessionWith();
  const encrypt = "qcrypto encrypt --in short.txt --out ./out.enc";
  await says(s, encrypt, 1, /^Public key not found: .*public\.key\nRun: qcrypto gen-key\n$/);
  const { stdout } = await s.ok("qcrypto gen-key");
  const [, fingerprint] = stdout.match(
    /^Generated Kyber768.*\n.*\n {2}Fingerprint: ([0-9a-f]{32})/,
  );
  assertPrivate(`${s.home}/.qcrypto/kem`, 0o700);
  assertPrivate(`${s.home}/.qcrypto/kem/private.key`);
  await says(s, "qcrypto gen-key", 1, /^Refusing to overwrite/);
  await says(
    s,
    encrypt,
    0,
    RegExp(`^Encrypting for key: ${fingerprint}\nEncrypted → .*out.enc\n$`),
  );
  s.write("back", "replaced without being asked");
  await says(s, "qcrypto decrypt --in out.enc --out back", 0, /^Decrypted → back\n$/);
  assertBytes(s.read("back"), short);
  assertPrivate(s.path("back"));
  await s.fails("qcrypto gen-key --force", /is a secret key.*move away.*--private/);
  Deno.removeSync(`${s.home}/.qcrypto/kem/private.key`);
  await s.ok("qcrypto gen-key --force --alg KYBER768");
  await s.fails("qcrypto decrypt --in out.enc --out back", /another key/);
});

Deno.test("qcrypto: signatures with the default keys", async () => {
  using s = sessionWith("falcon512.sig");
  await says(s, "qcrypto sig-gen-key --armor --pass=-x", 0, /Dilithium3[^]*armored[^]*passphrase/);
  await s.fails("qcrypto sign --in short.txt --out s.sig", /give that with --pass/);
  await s.fails("qcrypto sign --in short.txt --out s.sig --pass y", /passphrase is not the one/);
  await says(s, "qcrypto sign --in short.txt --out s.sig --pass=-x", 0, /^Signed:\n/);
  await says(s, "qcrypto verify --in short.txt --sig s.sig", 0, /\nOK: signature valid\n$/);
  await says(s, "qcrypto verify --in s.sig --sig s.sig", 2, /\nFAIL: signature invalid\n$/);
  await says(s, "qcrypto verify --in short.txt --sig falcon512.sig", 1, /^Algorithm mismatch/);
  await says(s, "qcrypto verify --in short.txt --sig none", 1, /^Signature not found: none\n$/);
  await s.fails("qcrypto verify --in s.sig --sig short.txt", /not a signature/);
});

Deno.test("qcrypto: --alg names the algorithm of bare bytes only", async () => {
  using s = sessionWith("mldsa65.pub");
  s.write("bare.key", fixture("mldsa65.key").subarray(-4032));
  s.write("bare.pub", fixture("mldsa65.pub").subarray(-1952));
  await s.fails("qcrypto sign --in short.txt --out s.sig --key bare.key", /cannot read bare.key/);
  await s.ok("qcrypto sign --in short.txt --out s.sig --key bare.key --alg ML-DSA-65");
  s.write("bare.sig", s.read("s.sig").subarray(-3309));
  await s.ok("qcrypto verify --in short.txt --sig bare.sig --pub bare.pub --alg ML-DSA-65");
  await s.ok("qcrypto verify --in short.txt --sig s.sig --pub mldsa65.pub --alg Falcon-512");
});

Deno.test("qcrypto: wrong usage", async () => {
  using s = sessionWith();
  await says(s, "qcrypto", 1, /Usage:[^]*sig-gen-key/);
  await says(s, "qcrypto encrypt -h", 0, /encrypt --in FILE --out FILE \[--pub FILE\]/);
  await says(s, "qcrypto gen-key --alg RSA", 1, /^Unsupported algorithm: rsa\n$/);
  await s.fails("qcrypto sig-gen-key --alg MAYO-1", /"MAYO-1" is not one of/);
  await s.fails("qcrypto encrypt --in short.txt", /--out is required/, { code: 2 });
  await s.fails("qcrypto gen-key --p x", /could be several/, { code: 2 });
  const { stderr } = await s.fails("qcrypto gen-key --pass --hunter2", /not an option/, {
    code: 2,
  });
  assert.doesNotMatch(stderr, /hunter2/);
});

Deno.test("qcrypto: nothing is lost to a failure or a slip", async () => {
  using s = sessionWith("kyber.key", "kyber.pub", "kyber.enc", "mldsa65.key");
  s.write("bad.enc", flipped(fixture("kyber.enc"), -1));
  await s.fails("qcrypto decrypt --key kyber.key --in bad.enc --out short.txt", /tag fails/);
  for (const out of ["./short.txt", "kyber.pub", "kyber.key"]) {
    await s.fails(`qcrypto encrypt --pub kyber.pub --in short.txt --out ${out}`, /never replaced/);
  }
  await s.fails("qcrypto sign --key mldsa65.key --in short.txt --out short.txt", /never replaced/);
  await s.fails("qcrypto gen-key --public k --private ./k --force", /the same file/);
  await s.fails("qcrypto gen-key --public no/k --private k --force", /does not exist/);
  await s.fails("qcrypto gen-key --public kyber.pub --private no/k --force", /does not exist/);
  await s.fails("qcrypto gen-key --public k.pub --private k --pass", /no passphrase on standard/);
  assertBytes(s.read("short.txt"), short);
  for (const name of ["kyber.key", "kyber.pub"]) assertBytes(s.read(name), fixture(name));
});

Deno.test("qcrypto: a piped passphrase, and data on standard output", async () => {
  using s = sessionWith("protected.key", "protected.enc");
  const line = "qcrypto decrypt --pass --key protected.key --in protected.enc --out /dev/stdout";
  assertBytes((await s.ok(line, /Decrypted/, { input: `${PASSPHRASE}\n` })).data, short);
});

Deno.test({ name: "qcrypto: a bare --pass asks once", ignore: !hasPty }, async () => {
  using s = sessionWith("protected.key", "protected.enc");
  const line = "qcrypto decrypt --key protected.key --in protected.enc --out back --pass";
  const { code, transcript } = await s.onTerminal(line, [["Passphrase: ", PASSPHRASE]]);
  assert.equal(code, 0, transcript);
  assert.ok(!transcript.includes(PASSPHRASE));
  assertBytes(s.read("back"), short);
});

Deno.test("the ordinary commands encrypt and decrypt qcrypto's files", async () => {
  using s = sessionWith("kyber.key", "kyber.pub");
  // More than the spool keeps in memory.
  const data = sample(9 << 20);
  s.write("data", data);
  await s.ok("encrypt data -r kyber.pub");
  await s.ok("decrypt data.qcrypto -i kyber.key -o back");
  assertBytes(s.read("back"), data);
  const input = s.read("data.qcrypto");
  assertBytes((await s.ok("decrypt -i kyber.key", undefined, { input })).data, data);

  s.write("bad", flipped(input, -1));
  await s.fails("decrypt bad -i kyber.key -o none", /tag fails/);
  assert.equal((await s.fails("decrypt bad -i kyber.key -o -", /tag fails/)).data.length, 0);
  const report = JSON.parse((await s.ok("inspect data.qcrypto --json")).stdout);
  assert.deepEqual([report.format, report.plaintextSize], ["qcrypto", data.length]);
});

Deno.test("the ordinary commands sign and verify with qcrypto's keys", async () => {
  using s = sessionWith("dilithium3.key", "dilithium3.pub", "falcon512.pub", "falcon512.sig");
  await s.ok("sign short.txt -i dilithium3.key", /signed/, {
    env: { PQSEAL_PASSPHRASE: PASSPHRASE },
  });
  await s.ok("verify short.txt --from dilithium3.pub");
  await s.fails("verify short.txt --from falcon512.pub", /kind of key/);
  await s.fails("verify short.txt --sig falcon512.sig", /Falcon-512/);
  await s.ok("recipient add falcon512.pub --as falcon");
  await s.ok("verify short.txt --sig falcon512.sig", /falcon/);
});

Deno.test("the keyring takes qcrypto's keys, and finds the one for a file", async () => {
  using s = sessionWith("kyber.key", "kyber.enc", "protected.key", "protected.enc", "mldsa65.key");
  const env = { PQSEAL_PASSPHRASE: PASSPHRASE };
  for (const name of ["protected", "mldsa65", "kyber"]) {
    await s.ok(`key import ${name}.key --as ${name}`, undefined, { env });
  }
  assertBytes((await s.ok("decrypt kyber.enc -o -")).data, long);
  assertBytes((await s.ok("decrypt protected.enc -o -", undefined, { env })).data, short);
  await s.ok("sign short.txt -i mldsa65");
  await s.ok("verify short.txt", /mldsa65/);
});
