import assert from "node:assert/strict";
import { decrypt, encrypt } from "../../mod.ts";
import {
  AGE,
  alice,
  bob,
  CASES,
  EVERY_IDENTITY,
  flipped,
  MIB,
  PQS,
  QCRYPTO,
  sessionWith,
  stagedSize,
  until,
} from "../fs/cases.ts";
import { Session } from "./session.ts";
import { assertBytes, bytes, sample, text } from "../helpers.ts";

const DATA = sample(70_000);
const SOURCES = Object.fromEntries(
  await Promise.all(
    CASES.map(async (from) => [from.format + from.extension, await from.sealed(DATA)]),
  ),
);

for (const { format, to, extension, open } of CASES) {
  Deno.test(`every format converts to ${format}, and the sources stay`, async () => {
    using s = sessionWith(SOURCES);
    const names = Object.keys(SOURCES).join(" ");
    await s.ok(`convert ${names} ${EVERY_IDENTITY} ${to} --out-dir out`, /5 of 5 files converted/);
    for (const from of CASES) {
      const result = await decrypt(s.read(`out/${from.format}${extension}`), open);
      assert.equal(result.format, format);
      assertBytes(result.data, DATA, `from ${from.format}`);
    }
    for (const [name, file] of Object.entries(SOURCES)) assertBytes(s.read(name), file);
  });
}

Deno.test("the source is replaced only as the named output, with --force", async () => {
  using s = sessionWith({ "a.pqs": SOURCES["pqseal.pqs"] });
  const line = "convert a.pqs -i keys/bob.key -r keys/alice.pub";
  await s.fails(`${line} --force`, /would have the same name; give another with -o/);
  await s.fails(`${line} -o a.pqs`, /already exists/);
  assertBytes(s.read("a.pqs"), SOURCES["pqseal.pqs"]);
  await s.ok(`${line} -o a.pqs --force`);
  assertBytes((await decrypt(s.read("a.pqs"), { keys: [alice] })).data, DATA);
});

Deno.test("a source that is damaged at its very end stays, in every format", async () => {
  using s = sessionWith();
  const names = Object.keys(SOURCES);
  for (const name of names) s.write(name, flipped(SOURCES[name], -1));
  const line = `convert ${names.join(" ")} ${EVERY_IDENTITY} ${PQS.to} --out-dir . --force`;
  await s.fails(line, /0 of 5 files converted, 5 failed/);
  for (const name of names) assertBytes(s.read(name), flipped(SOURCES[name], -1));
});

Deno.test("into a pipe, what is not yet authentic is not sealed", async () => {
  using s = sessionWith();
  const input = flipped(await QCRYPTO.sealed(sample(3 * MIB)), -1);
  const { data } = await s.fails(`convert -i keys/kyber.key ${PQS.to}`, /damaged|changed/, {
    input,
  });
  assert.equal(data.length, 0);
});

Deno.test("it streams, and no plaintext is on disk meanwhile", async () => {
  using s = sessionWith();
  const file = await AGE.sealed(new Uint8Array(2 * MIB).fill(0x41));
  const child = s.spawn(`convert -i keys/bob.key ${PQS.to} -o out`, { TMPDIR: s.folder });
  const pipe = child.stdin.getWriter();
  await pipe.write(file.subarray(0, -1));
  await until(() => stagedSize(s) > MIB);
  const [staged, ...others] = s.list();
  assert.deepEqual(others, ["keys"]);
  assert.ok(!text(s.read(staged)).includes("AAAAAAAAAAAA"));
  await pipe.write(file.subarray(-1)), await pipe.close();
  assert.equal((await child.output()).code, 0);
  assert.equal((await decrypt(s.read("out"), PQS.open)).data.length, 2 * MIB);
});

Deno.test("it says what is dropped, keeps a comment where it can, and signs anew", async () => {
  using s = sessionWith({ "a.pqs": await PQS.sealed("hi", { signer: alice, comment: "note" }) });
  const line = "convert a.pqs -i keys/bob.key -r keys/bob.pub";
  await s.ok(
    `${line} --format age -q --from keys/alice.pub`,
    /signature of a.pqs is dropped.*signed by Alice.*\n.*comment of a.pqs is dropped/,
  );
  await s.fails(`${line} --format age --sign -o b`, /cannot hold a signature.*`pqseal sign`/);
  await s.ok(`${line} --sign -o b`, /signature of a.pqs is dropped/);
  const { comment } = await decrypt(s.read("b"), { keys: [bob], from: [bob.publicKey] });
  assert.equal(comment, "note");
});

Deno.test("it changes a passphrase", async () => {
  const file = await encrypt(bytes("hi"), { passphrase: "old", workFactor: 4, format: "age" });
  using s = sessionWith({ "a.age": file, old: "old\n", new: "new\n" });
  await s.ok("convert a.age -p --passphrase-file old --new-passphrase-file new");
  assert.equal(text((await decrypt(s.read("a.pqs"), { passphrase: "new" })).data), "hi");
});

Deno.test("text around armor is not lost by converting in place", async () => {
  using s = new Session();
  await s.ok("key generate --name Ann --no-passphrase");
  const mail = `Keep this.\n${(await s.ok("encrypt -a", undefined, { input: "hi" })).stdout}`;
  s.write("mail", mail);
  await s.fails("convert mail -r ann -o mail --force", /more than plain armor/);
  assert.equal(s.text("mail"), mail);
  await s.ok("convert mail -r ann -o other");
});

Deno.test("decrypt does not pass a sops file's data key off as its content", async () => {
  using s = new Session();
  await s.ok("key generate --no-passphrase");
  const dataKey = await s.ok("encrypt -a --format age", undefined, { input: "the data key" });
  s.write("secrets.yaml", `token: ENC[AES256_GCM,data:AAAA]\nsops:\n  enc: |\n${dataKey.stdout}`);
  await s.fails("decrypt secrets.yaml -o out", /it is a sops file/);
});
