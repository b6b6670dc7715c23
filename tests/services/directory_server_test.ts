import assert from "node:assert/strict";
import { encodePem } from "../../formats/sare/keys.ts";
import { findBlocks } from "../../lib/entry/armor.ts";
import { Files } from "../../lib/services/directory/files.ts";
import { publishKey } from "../../lib/services/directory/folder.ts";
import { findKeys, uploadKey } from "../../lib/services/directory/mod.ts";
import { addressPath, BASE } from "../../lib/services/directory/paths.ts";
import { clientOf, rateLimit } from "../../lib/services/directory/rate.ts";
import { bytes, refuses, text } from "../helpers.ts";
import { daysAhead, ownDirectory, person } from "./directory_rig.ts";

const ann = await person("Ann", "ann@example.org"), bob = await person("Bob", "bob@example.org");
const ADDRESS = addressPath("ann@example.org"), KEY = `key/${ann.fingerprint}`;
const put = (body: BodyInit, headers = {}) => ({ method: "PUT", body, headers });
const read = ({ files }, path: string) => files.read(path) && text(files.read(path));

Deno.test("an upload is merged, and only what verified is stored", async () => {
  await using server = ownDirectory();
  const newer = await ann.renewed();
  assert.equal((await server.send(KEY, put(`an advert\n${newer.export()}more`))).status, 200);
  assert.equal(read(server, KEY), newer.export());
  await uploadKey(ann.revoked, server);
  await uploadKey(ann.key, server);
  assert.equal((await server.send(KEY)).text, newer.export() + ann.revocation);
  assert.equal((await server.send(KEY, { method: "HEAD" })).status, 200);
  assert.equal((await server.send(ADDRESS)).status, 404);
});

Deno.test("a field that nobody signed is taken out of a SARE certificate", async () => {
  await using server = ownDirectory();
  const sam = await person("Sam", "sam@example.org", { suite: "sare" });
  const [{ label, bytes: signed }] = findBlocks(sam.revocation);
  const padded = Uint8Array.of(...signed.subarray(0, -1), 0x0a, ...bytes("advert"), 0, 0);
  new DataView(padded.buffer).setUint32(12, padded.length - 12, true);
  const path = `key/${sam.fingerprint}`;
  const { status } = await server.send(path, put(sam.key.export() + encodePem(label, padded)));
  assert.deepEqual([status, read(server, path)], [200, sam.revoked.export()]);
});

Deno.test("what does not prove itself is refused, and stores nothing", async () => {
  await using server = ownDirectory();
  const forged = ann.revocation.replace(
    /(?<=\n.{64}\n(.{64}\n){9})./,
    (c) => c === "A" ? "B" : "A",
  );
  const chunked = new Blob(["x".repeat(300_000)]).stream();
  const cases = [
    [KEY, put(bob.key.export()), 400, /another key/],
    [KEY, put(ann.key.export() + forged), 400, /not made by the key/],
    [KEY, put(ann.revocation), 400, /no public key/],
    [KEY, put(ann.key.export() + await ann.master.export()), 400, /secret key/],
    [KEY, put((await ann.renewed({ created: daysAhead(2) })).export()), 400, /future/],
    [KEY, put(""), 400, /no public key/],
    [KEY, put("x".repeat(300_000)), 413, /256 KiB/],
    [KEY, put(chunked), 413, /256 KiB/],
    [KEY, { method: "DELETE" }, 405, /GET, HEAD, PUT/],
    [ADDRESS, put(ann.key.export()), 405, /only GET, HEAD/],
    ["key/..%2flock", put(ann.key.export()), 404, /key directory/],
    ["lock", {}, 404, /key directory/],
  ];
  for (const [path, init, status, message] of cases) {
    const answer = await server.send(path, init);
    assert.match(answer.text, message);
    assert.equal(answer.status, status);
  }
  assert.deepEqual([...Deno.readDirSync(server.site)], []);
});

Deno.test("an upload that stalls is ended", async () => {
  await using server = ownDirectory({ uploadTime: 50 });
  using client = await Deno.connect({
    hostname: "127.0.0.1",
    port: +new URL(server.directory).port,
  });
  await client.write(bytes(`PUT ${BASE}${KEY} HTTP/1.1\r\nHost: a\r\nContent-Length: 9\r\n\r\nx`));
  const answer = new Uint8Array(12);
  await client.read(answer);
  assert.equal(text(answer), "HTTP/1.1 408");
});

Deno.test("a full directory still takes a revocation for a key that it has", async () => {
  await using server = ownDirectory({ keys: 1 });
  await uploadKey(ann.key, server);
  await assert.rejects(uploadKey(bob.key, server), /507.*is full/);
  await assert.rejects(uploadKey(bob.revoked, server), /507.*is full/);
  assert.ok((await uploadKey(ann.revoked, server)).revocation);
});

Deno.test("uploads are counted for each client, and lookups are not", async () => {
  await using server = ownDirectory({ uploadsPerMinute: 1 });
  const from = (client: string) =>
    server.send(KEY, put(ann.key.export(), { "x-forwarded-for": client }));
  assert.equal((await from("192.0.2.1")).status, 200);
  const { status, headers } = await from("192.0.2.9, 192.0.2.1");
  assert.deepEqual([status, Number(headers.get("retry-after")) > 0], [429, true]);
  assert.equal((await from("192.0.2.2")).status, 200);
  assert.equal(
    (await server.send(KEY, { headers: { "x-forwarded-for": "192.0.2.1" } })).status,
    200,
  );

  const wait = rateLimit(1);
  assert.deepEqual([0, 1000, 60_000].map((now) => wait("a", now)), [0, 59, 0]);
  assert.equal(clientOf("::ffff:192.0.2.1", "192.0.2.2"), "192.0.2.1");
  assert.equal(clientOf("2001:db8::1", null), clientOf("2001:db8:0:0:9::2", null));
  assert.notEqual(clientOf("2001:db8::1", null), clientOf("2001:db8:0:1::1", null));
});

Deno.test("of uploads only a revocation reaches an address, even after a change of address", async () => {
  await using server = ownDirectory();
  await publishKey(server.files, ann.key);
  await uploadKey(await ann.renewed({ email: "boss@example.org" }), server);
  assert.equal(read(server, ADDRESS), ann.key.export());
  // Publishing again must not pass the uploaded certificate off as the owner's choice.
  await publishKey(server.files, ann.key);
  await uploadKey(await ann.bare.withCertificates(ann.revocation), server);
  assert.equal(read(server, ADDRESS), ann.revoked.export());
  await refuses(() => findKeys("boss@example.org", server), "no-key");
});

Deno.test("publishing merges, moves a key to its new address, and drops no revocation", async () => {
  await using server = ownDirectory();
  const second = await person("Ann", "ANN@example.org"), NEW = addressPath("ann@new.example");
  const moved = await ann.renewed({ email: "ann@new.example" });
  for (const key of [ann.key, second.revoked, second.key, moved, ann.key]) {
    await publishKey(server.files, key);
  }
  assert.equal(read(server, ADDRESS), second.revoked.export());
  assert.deepEqual([read(server, NEW), read(server, KEY)], [moved.export(), moved.export()]);
  await publishKey(server.files, await second.renewed({ email: "ann@new.example" }));
  assert.equal(read(server, ADDRESS), second.revoked.export());
});

Deno.test("an address has at most as many keys as a client reads", async () => {
  await using server = ownDirectory();
  for (let i = 0; i < 16; i++) {
    await publishKey(server.files, (await person("", "ann@example.org")).key);
  }
  await refuses(() => publishKey(server.files, ann.key), "limit", /has 16 keys/);
  assert.equal((await findKeys("ann@example.org", server)).length, 16);
});

Deno.test("a publisher and the server, writing at once, lose nothing", async () => {
  await using server = ownDirectory();
  const people = await Promise.all(Array.from({ length: 12 }, () => person("", "ann@example.org")));
  await Promise.all(people.flatMap(({ key, revoked }) => [
    uploadKey(revoked, server),
    publishKey(new Files(server.site), key),
  ]));
  for (const { revoked } of people) assert.ok(read(server, ADDRESS).includes(revoked.export()));
});

Deno.test("a damaged file is reported, and not replaced", async () => {
  await using server = ownDirectory();
  const cut = ann.revoked.export().slice(0, -100);
  await server.files.write(KEY, cut);
  await refuses(() => publishKey(server.files, ann.key), "truncated", /is damaged/);
  await assert.rejects(uploadKey(ann.key, server), /status 500/);
  assert.equal(read(server, KEY), cut);
});
