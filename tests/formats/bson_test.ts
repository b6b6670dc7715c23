// The npm package `bson` is the oracle.

import assert from "node:assert/strict";
import * as bson from "bson";
import * as fc from "fast-check";
import { decodeDocument, encodeDocument } from "../../formats/base/bson.ts";
import { dateOf, Fields } from "../../formats/base/fields.ts";
import { refuses } from "../helpers.ts";

const SEEDED = { seed: 1, numRuns: 200 };
const name = fc.string({ unit: "grapheme", maxLength: 5 }).map((text) => `k${text}`);
const { document } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 4 },
    fc.constant(null),
    fc.integer(),
    fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }),
    fc.string({ unit: "binary" }),
    fc.uint8Array(),
    fc.array(tie("value"), { maxLength: 12 }),
    tie("document"),
  ),
  document: fc.dictionary(name, tie("value"), { maxKeys: 4, noNullPrototype: true }),
}));

const theirs = (value) => new Uint8Array(bson.serialize(value));
const decode = (bytes) => decodeDocument(bytes, "the sample");
const plainOf = (value) =>
  value instanceof Map
    ? Object.fromEntries([...value].map(([name, item]) => [name, plainOf(item)]))
    : Array.isArray(value)
    ? value.map(plainOf)
    : value;
/** A document around these bytes of fields. */
const around = (...fields) => Uint8Array.of(fields.length + 5, 0, 0, 0, ...fields, 0);

Deno.test("bson: we write the oracle's bytes, and read them", () => {
  fc.assert(
    fc.property(document, (value) => {
      assert.deepEqual(encodeDocument(value), theirs(value));
      assert.deepEqual(plainOf(decode(theirs(value))), value);
    }),
    SEEDED,
  );
});

Deno.test("bson: a date is whole seconds, and an undefined field is left out", () => {
  const ours = encodeDocument({ a: new Date(1999), b: undefined, c: new Date(-1) });
  assert.deepEqual(bson.deserialize(ours, { useBigInt64: true }), { a: 1n, c: -1n });
  assert.equal(dateOf(2n ** 63n - 1n).getTime(), 8.64e15);
  assert.equal(dateOf(-(2n ** 63n)).getTime(), -8.64e15);
});

Deno.test("bson: types that no format uses are stepped over", () => {
  const others = [
    1.5,
    true,
    new Date(5),
    new bson.ObjectId("0".repeat(24)),
    new bson.Timestamp(1n),
    bson.Decimal128.fromString("1"),
    new bson.Binary(new Uint8Array(16), 4),
  ];
  for (const other of others) {
    assert.deepEqual(plainOf(decode(theirs({ other, next: 7 }))), { other: undefined, next: 7 });
  }
});

Deno.test("bson: a value shares no memory with the input, which may be a view", () => {
  const padded = Uint8Array.of(9, ...theirs({ a: Uint8Array.of(1, 2), b: "\ufeffx" }), 9);
  const found = decode(padded.subarray(1, -1));
  padded.fill(0);
  assert.deepEqual(plainOf(found), { a: Uint8Array.of(1, 2), b: "\ufeffx" });
});

Deno.test("bson: damage is refused by its cause", async () => {
  for (
    const [bytes, message] of [
      [new Uint8Array(0), /length/],
      [Uint8Array.of(255, 255, 255, 127, 0), /length/],
      [Uint8Array.of(5, 0, 0, 0, 1), /not closed/],
      [Uint8Array.of(...around(), 0), /follow/],
      [around(10, 97, 0, 10, 97, 0), /"a" is repeated/],
      [around(10, 255, 0), /UTF-8/],
      [around(10, 97), /length/],
      [around(2, 97, 0, 0, 0, 0, 0), /length/],
      [around(2, 97, 0, 1, 0, 0, 0, 97), /string.*not closed/],
      [around(5, 97, 0, 255, 255, 255, 255, 0), /length/],
      [around(4, 97, 0, ...around(10, 49, 0)), /misnumbered/],
      [around(99, 97, 0), /unknown type 99/],
    ]
  ) await refuses(() => decode(bytes), "malformed", message);
  const nested = (depth) => depth === 1 ? {} : { a: nested(depth - 1) };
  decode(theirs(nested(32)));
  await refuses(() => decode(theirs(nested(33))), "limit", /32 levels/);
});

Deno.test("bson: after any change of a byte, what we accept is what the oracle reads", () => {
  const sound = theirs({ s: "é", n: 1, l: 2n, b: Uint8Array.of(1), a: [null, { x: "" }] });
  const options = { useBigInt64: true };
  for (let at = 0; at < sound.length; at++) {
    assert.throws(() => decode(sound.subarray(0, at)), { name: "PqsealError" });
    for (const byte of [0, 1, 2, 3, 4, 5, 0x10, 0x7f, 0x80, 0xff]) {
      const changed = sound.with(at, byte);
      let found;
      try {
        found = decode(changed);
      } catch (error) {
        assert.equal(error.name, "PqsealError", error.message);
        continue;
      }
      // A value that was stepped over cannot be compared.
      if (Deno.inspect(found).includes("undefined")) continue;
      assert.deepEqual(theirs(plainOf(found)), theirs(bson.deserialize(changed, options)));
    }
  }
});

Deno.test("fields: each is taken by its type, and none may be left", async () => {
  const sample = { s: "x", n: 1, t: 2n, b: Uint8Array.of(1), d: { a: [1] } };
  const fields = Fields.parse(theirs(sample), "the sample");
  assert.deepEqual(
    [fields.string("s"), fields.int32("n"), fields.time("t"), fields.optionalString("none")],
    ["x", 1, new Date(2000), undefined],
  );
  assert.deepEqual(fields.bytes("b", 1), sample.b);
  await refuses(() => fields.end(), "malformed", /unknown field "d"/);
  assert.deepEqual(fields.document("d").array("a"), [1]);
  fields.end();
  for (
    const [take, message] of [
      [() => fields.string("none"), /lacks the field "none"/],
      [() => fields.string("n"), /must be text/],
      [() => fields.int32("t"), /int32/],
      [() => fields.int64("n"), /int64/],
      [() => fields.bytes("s"), /binary/],
      [() => fields.bytes("b", 2), /2 bytes/],
      [() => fields.array("d"), /an array/],
      [() => fields.document("s"), /not a document/],
    ]
  ) await refuses(take, "malformed", message);
});

Deno.test("the number of values is limited, but not that of an array's int32s", async () => {
  const read = (document) => decodeDocument(encodeDocument(document), "it");
  assert.equal(read({ a: Array(65535).fill({}) }).get("a").length, 65535);
  assert.equal(read({ a: Array(70_000).fill(7) }).get("a").length, 70_000);
  await refuses(() => read({ a: Array(65536).fill({}) }), "limit", /65536 values/);
  await refuses(() => read({ ...Array(65537).fill(7) }), "limit", /65536 values/);
});
