import assert from "node:assert/strict";
import { encodeDocument } from "../../formats/base/bson.ts";
import { concat } from "../../formats/base/bytes.ts";
import { ByteReader } from "../../formats/base/reader.ts";
import { appendSlots, readHeader } from "../../formats/pqseal/header.ts";
import { openInput } from "../../lib/fs/input.ts";
import { shareInPlace } from "../../lib/fs/share.ts";
import { decrypt, encrypt, inspect, MasterKey } from "../../mod.ts";
import {
  AGE,
  alice,
  bob,
  flipped,
  peerFile,
  PQC,
  PQS,
  SARE,
  sessionWith,
  UNIX,
} from "../fs/cases.ts";
import { assertBytes, bytes, refuses, sample, text } from "../helpers.ts";
import { person } from "../keys/people.ts";

const data = sample(70_000), SHARE = "share -i keys/bob.key -r keys/alice.pub";

async function share(path, options = {}) {
  const input = await openInput(path);
  try {
    return await shareInPlace(input, { keys: [bob], to: [alice.publicKey], ...options });
  } finally {
    input.close();
  }
}

Deno.test("share adds a reader, and keeps the others, the chunks, armor and the mode", async () => {
  const files = {
    "a.pqs": await PQS.sealed(data, { pad: true, comment: "note" }),
    "a.age": await AGE.sealed(data),
    "a.pqc": await PQC.sealed(data),
    "a.asc": await PQS.sealed(data, { armor: true }),
    "b.asc": await AGE.sealed(data, { armor: true }),
  };
  using s = sessionWith(files);
  if (UNIX) Deno.chmodSync(s.path("a.pqs"), 0o464);
  await s.ok(`${SHARE} ${Object.keys(files).join(" ")}`, /5 of 5 files shared/);
  for (const name of Object.keys(files)) {
    for (const key of [alice, bob]) {
      assertBytes((await decrypt(s.read(name), { keys: [key] })).data, data);
    }
    assert.equal((await inspect(s.read(name))).armored, name.endsWith(".asc"));
  }
  for (const name of ["a.pqs", "a.age"]) {
    assertBytes(s.read(name).subarray(-data.length), files[name].subarray(-data.length));
  }
  if (UNIX) assert.equal(Deno.statSync(s.path("a.pqs")).mode & 0o777, 0o464);
  const once = s.read("a.pqs");
  await s.ok(`${SHARE} a.pqs`, /already for Alice/);
  assertBytes(s.read("a.pqs"), once);
});

Deno.test("a slot stays byte for byte, even with values that are not read, in any field order", async () => {
  const slot = { type: "example.org/x", flag: true };
  const fields = { cipher: "AES-256-GCM", chunk_size: 4096, salt: sample(32), details: sample(21) };
  const more = { type: "y" }, magic = bytes("PQSEALE\x01");
  for (const order of [(slots) => ({ ...fields, slots }), (slots) => ({ slots, ...fields })]) {
    const longer = appendSlots(concat([magic, encodeDocument(order([slot]))]), 1, [more]);
    assertBytes(longer, concat([magic, encodeDocument(order([slot, more]))]));
    const { header } = await readHeader(new ByteReader(concat([longer, sample(32)])));
    assert.equal(header.slots.length, 2);
  }
});

Deno.test("what cannot be shared is refused, and stays as it was", async () => {
  const crowd = { postQuantum: true, wrap: () => Promise.resolve(Array(1023).fill({ type: "x" })) };
  const cases = [
    [await PQS.sealed(data, { signer: alice }), "unsupported", /signed.*pqseal convert/],
    [await encrypt(data, { passphrase: "a", workFactor: 1 }), "unsupported", /passphrase.*convert/],
    [
      await encrypt(data, { passphrase: "a", workFactor: 1, format: "age" }),
      "unsupported",
      /convert/,
    ],
    [await SARE.sealed(data), "unsupported", /convert/],
    [
      bytes(`Hello,\n${text(await PQS.sealed(data, { armor: true }))}`),
      "unsupported",
      /text around/,
    ],
    [
      bytes(
        `${text(await PQS.sealed(data, { armor: true }))}notes\n-----END PQSEAL MESSAGE-----\n`,
      ),
      "unsupported",
      /text around/,
    ],
    [peerFile("age/x25519.age"), "unsupported", /cannot be mixed/],
    [await encrypt(data, { to: [bob.publicKey, crowd] }), "limit", /1025/],
    [flipped(await PQS.sealed(""), -20), "tampered", /header/],
    [flipped(await PQC.sealed(data), -99), "tampered", /checksum/],
    [await encrypt(data, { to: [alice.publicKey] }), "no-key", /someone else/],
  ];
  using s = sessionWith();
  for (const [file, code, message] of cases) {
    s.write("a", file);
    await refuses(() => share(s.path("a")), code, message);
    assertBytes(s.read("a"), file);
    assert.deepEqual(s.list(), ["a", "keys"]);
  }
});

Deno.test("a revoked or classical recipient is refused, and removing one takes convert", async () => {
  using s = sessionWith({ a: await PQS.sealed("a"), b: await AGE.sealed("b") });
  s.write("old.pub", peerFile("age/x25519.pub"));
  s.write("gone.pub", (await (await person("Gone")).revoked()).export());
  await s.fails("share a -i keys/bob.key -r gone.pub", /is revoked/);
  await s.fails("share a b -i keys/bob.key -r old.pub", /cannot be mixed.*\n.*0 of 2 files shared/);
  await s.fails("share a", /to remove a reader, use `pqseal convert`/, { code: 2 });
});

Deno.test("an envelope names its weakest reader's algorithm", async () => {
  const high = await MasterKey.generate({ suite: "high" });
  using s = sessionWith({ a: await encrypt(data, { to: [high.publicKey], format: "pqc" }) });
  await share(s.path("a"), { keys: [high] });
  const [now, usual] = [await inspect(s.read("a")), await inspect(await PQC.sealed(data))];
  assert.equal(now.details.algorithmId, usual.details.algorithmId);
});

Deno.test("a file that is written to or replaced meanwhile is kept", async () => {
  using s = sessionWith();
  function replace() {
    s.write("b", "newer");
    // Windows may refuse to replace a file that is open, but lets it be moved away.
    if (!UNIX) Deno.renameSync(s.path("a"), `${s.home}/old`);
    Deno.renameSync(s.path("b"), s.path("a"));
  }
  for (const change of [() => s.write("a", "newer"), replace]) {
    s.write("a", await PQS.sealed("a"));
    const keys = [{ unwrap: (slots, format) => (change(), bob.unwrap(slots, format)) }];
    await refuses(() => share(s.path("a"), { keys }), "tampered", /changed while/);
    assert.deepEqual([s.text("a"), s.list()], ["newer", ["a", "keys"]]);
  }
});
