import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { DirectoryError, fetchKey, findKeys, uploadKey } from "../../lib/services/directory/mod.ts";
import { addressPath, originOf, originOfAddress } from "../../lib/services/directory/paths.ts";
import { redirectFault } from "../../lib/services/directory/request.ts";
import { refuses } from "../helpers.ts";
import { answering, daysAhead, person, serving } from "./directory_rig.ts";

const ann = await person("Ann", "Ann@Example.org"), bob = await person("Bob", "bob@example.org");
const ADDRESS = addressPath("ann@example.org"), KEY = `key/${ann.fingerprint}`;

const unavailable = (work: Promise<unknown>, message: RegExp, status?: number) =>
  assert.rejects(work, (error) => {
    assert.ok(error instanceof DirectoryError, String(error));
    assert.match(error.message, message);
    assert.equal(error.status, status);
    return true;
  });

Deno.test("an address becomes a hash and a checked domain", async () => {
  const digest = createHash("sha256").update("zo\u00eb@example.org").digest("hex");
  assert.equal(addressPath("ZOE\u0308@Example.ORG"), `address/${digest}`);
  assert.equal(originOfAddress("a/../?#@Example.ORG"), "https://example.org");
  assert.equal(originOfAddress("a@bücher.example"), "https://xn--bcher-kva.example");
  const domains =
    "127.0.0.1 127.1 0x7f.1 2130706433 １２７。０。０。１ [::1] host:1 a.example:443 " +
    "localhost a.localhost printer.local host a.example/x a.example\\x a.example?x a.example#x " +
    "a%2eexample a..example -a.example a_b.example a.example. a.example／x";
  for (const domain of [...domains.split(" "), `${"a".repeat(64)}.example`]) {
    await refuses(() => originOfAddress(`a@${domain}`), "malformed", /not a domain name/);
  }
  for (
    const text of ["ann", "@a.example", "a@", "Ann <a@a.example>", `${"a".repeat(320)}@a.example`]
  ) {
    await refuses(() => originOfAddress(text), "malformed", /not an address/);
  }
});

Deno.test("a directory is an HTTPS origin, or an HTTP one on loopback", async () => {
  assert.equal(originOf("HTTPS://Keys.Example.org:443/"), "https://keys.example.org");
  for (const origin of ["http://localhost:1", "http://127.0.0.1:1", "http://[::1]:1"]) {
    assert.equal(originOf(origin), origin);
  }
  for (const host of ["a.example", "127.0.0.1.example", "localhost.example"]) {
    await refuses(() => originOf(`http://${host}`), "unsupported", /plain HTTP/);
  }
  for (
    const text of ["", "a.example", "file:///a", "https://a.example/x", "https://a:b@a.example"]
  ) {
    await refuses(() => originOf(text), "malformed", /origin alone/);
  }
});

Deno.test("a redirect may lead to HTTPS on a domain or on the same host", () => {
  const fault = (to: string, from = "https://a.example") =>
    redirectFault(new URL(from), new URL(to));
  assert.equal(fault("https://keys.b.example/x"), undefined);
  assert.equal(fault("https://192.0.2.1:8443/x", "https://192.0.2.1"), undefined);
  assert.equal(fault("https://localhost:2/x", "http://127.0.0.1:1"), undefined);
  assert.match(fault("http://a.example/x"), /only HTTPS/);
  assert.match(fault("https://a:b@a.example/"), /not valid/);
  for (const host of ["127.0.0.1", "0x7f.1", "[::1]", "localhost", "192.0.2.1", "router"]) {
    assert.match(fault(`https://${host}/`), /not a domain name/);
  }
});

Deno.test("a redirect to HTTP is not followed, even on loopback", async () => {
  let requests = 0;
  await using server = serving(({ url }) => (requests++, Response.redirect(url)));
  await unavailable(fetchKey(ann.fingerprint, server), /only HTTPS is followed/, 302);
  assert.equal(requests, 1);
});

Deno.test("each failure of a directory is named", async () => {
  const cases = [
    [429, "", { "retry-after": "7" }, /too many requests \(429\); try again in 7 s/],
    [200, "\n<!doctype html><p>Welcome", {}, /a web page/],
    [503, "down\x1b[2J", {}, /status 503: "down\\u001b\[2J"/],
  ];
  for (const [status, body, headers, message] of cases) {
    await using server = serving(() => new Response(body, { status, headers }));
    await unavailable(fetchKey(ann.fingerprint, server), message, status);
  }
  await using empty = answering();
  await refuses(() => fetchKey(ann.fingerprint, empty), "no-key", /404/);
  await refuses(() => findKeys("ann@example.org", empty), "no-key", /404/);
  await refuses(() => fetchKey("../../etc", empty), "malformed", /64 digits/);
  const directory = empty.directory.replace("http", "https");
  await unavailable(fetchKey(ann.fingerprint, { directory }), /does not speak HTTPS/);
});

Deno.test("an answer that never ends meets the size limit or the time limit", async () => {
  const endless = (pull) => serving(() => new Response(new ReadableStream({ pull })));
  await using flood = endless((stream) => stream.enqueue(new Uint8Array(65536)));
  await refuses(() => fetchKey(ann.fingerprint, flood), "limit", /1 MiB/);
  await using silent = endless(() => {});
  await unavailable(fetchKey(ann.fingerprint, { ...silent, timeout: 100 }), /did not answer/);
  const signal = AbortSignal.abort(new RangeError("enough"));
  await assert.rejects(fetchKey(ann.fingerprint, { ...silent, signal }), RangeError);
});

Deno.test("a key is believed only as far as it has signed", async () => {
  await using server = answering();
  const given = (text: string) => (server.files[KEY] = text, fetchKey(ann.fingerprint, server));
  assert.equal((await given(ann.revoked.export())).export(), ann.revoked.export());
  await refuses(() => given(bob.key.export()), "wrong-signer", /another key/);
  await refuses(() => given(ann.key.export() + bob.revocation), "wrong-signer");
  await refuses(() => given(ann.key.export() + bob.key.export()), "limit");
  await refuses(() => given(ann.revoked.export() + ann.revocation), "limit");
  await refuses(() => given(""), "malformed", /no public key/);

  const early = await ann.renewed({ created: daysAhead(2) });
  await refuses(() => given(early.export()), "malformed", /in the future/);
  assert.ok((await given(early.export() + ann.revocation)).revocation);
  assert.ok(await given((await ann.renewed({ created: daysAhead(0.5) })).export()));
});

Deno.test("an address gives only the keys whose newest certificate names it", async () => {
  await using server = answering({ [ADDRESS]: bob.key.export() + ann.key.export() });
  const found = async () => (await findKeys("ANN@example.org", server)).map((key) => key.export());
  assert.deepEqual(await found(), [ann.key.export()]);
  server.files[KEY] = ann.revoked.export();
  assert.deepEqual(await found(), [ann.revoked.export()]);
  server.files[KEY] = (await ann.renewed({ email: "ann@new.example" })).export();
  await refuses(found, "no-key", /another address, "ann@new.example"/);
  server.files[ADDRESS] = ann.bare.export();
  await refuses(found, "no-key", /no address/);
  server.files[ADDRESS] = ann.key.export().repeat(17);
  await refuses(found, "limit", /17 keys/);
});

Deno.test("an upload succeeds only if the directory then shows it", async () => {
  await using server = answering({ [KEY]: ann.key.export() });
  await unavailable(uploadKey(ann.revoked, server), /does not show it/, 200);
  await unavailable(uploadKey(bob.key, server), /takes no uploads/, 404);
  await refuses(() => uploadKey(ann.master, server), "unsupported");

  let stored = "";
  await using terse = serving(async (request) => {
    if (request.method === "GET") return new Response(stored);
    stored = await request.text();
    return new Response(null, { status: 204 });
  });
  assert.ok((await uploadKey(ann.revoked, terse)).revocation);
});
