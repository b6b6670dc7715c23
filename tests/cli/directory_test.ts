// The directory's commands, in this process, against our own server and against ones that lie.

import assert from "node:assert/strict";
import { toAgeRecipient } from "../../lib/entry/age.ts";
import { publishKey, storedKey } from "../../lib/services/directory/folder.ts";
import { uploadKey } from "../../lib/services/directory/mod.ts";
import { addressPath } from "../../lib/services/directory/paths.ts";
import {
  answering,
  daysAhead,
  ownDirectory,
  person,
  serving,
  user,
} from "../services/directory_rig.ts";

const ann = await person("Ann", "ann@example.org"), bob = await person("Bob", "bob@example.org");
const rival = await person("Ann", "ann@example.org");
const ADDRESS = addressPath("ann@example.org"), KEY = `key/${ann.fingerprint}`;
const at = ({ directory }) => `--directory ${directory}`;
const fetchAnn = (server) => `recipient fetch ann@example.org ${at(server)}`;
const holding = (...keys) =>
  answering(Object.fromEntries(keys.map((key) => [`key/${key.fingerprint}`, key.export()])));

Deno.test("fetch shows the fingerprint and source, and warns unless the key is pinned", async () => {
  await using server = answering({ [ADDRESS]: ann.key.export() });
  using me = user(), careful = user();
  await me.ok(
    `${fetchAnn(server)} -q`,
    /^warning: the key now answers to "Ann" and "ann@example.org"/,
  );
  await me.ok(fetchAnn(server), new RegExp(`${ann.fingerprint}\n  from: ${server.directory}\n$`));
  assert.equal((await me.recipients())[0].source, server.directory);

  await careful.fails(`${fetchAnn(server)} --fingerprint ${bob.fingerprint}`, /gives .*, and not/);
  await careful.misuses(`${fetchAnn(server)} --fingerprint ${ann.fingerprint.slice(0, 8)}`, /16/);
  assert.deepEqual(await careful.recipients(), []);
  await careful.ok(`${fetchAnn(server)} -q --fingerprint ${ann.fingerprint.slice(0, 16)}`, /^$/);
});

Deno.test("fetch takes no name or address from another key, and gives no second address", async () => {
  await using server = answering({ [ADDRESS]: rival.key.export() });
  using me = user();
  await me.ok(`recipient add ${me.file("ann.pub", ann.key.export())}`);
  await me.fails(
    fetchAnn(server),
    new RegExp(`belongs to the key ${ann.fingerprint.slice(0, 16)}`),
  );
  await me.fails(`${fetchAnn(server)} --as ann`, /already belongs/);
  await me.ok(`${fetchAnn(server)} --as other`, /already belongs to another key/);
  const names = async (who) => (await who.recipients()).map(({ answersTo }) => answersTo);
  assert.deepEqual(await names(me), [["Ann", "ann@example.org"], ["other"]]);

  using you = user();
  server.files[ADDRESS] = (await rival.renewed({ name: "boss@corp.example" })).export();
  await you.ok(fetchAnn(server));
  await you.ok("key rebuild");
  assert.deepEqual(await names(you), [["ann@example.org"]]);
});

Deno.test("of several valid keys, the user chooses", async () => {
  await using server = answering({ [ADDRESS]: ann.key.export() + rival.key.export() });
  using me = user(), you = user();
  await me.fails(fetchAnn(server), new RegExp(`2\\. ${rival.fingerprint}.*\n.*--fingerprint`));
  await me.fails(fetchAnn(server), /no key was chosen/, { answers: [""] });
  await me.ok(fetchAnn(server), new RegExp(`fingerprint: ${rival.fingerprint}`), {
    answers: ["2"],
  });
  await you.ok(`${fetchAnn(server)} --fingerprint ${ann.fingerprint}`, /added Ann/);
});

Deno.test("fetch adds no revoked or expired key, and takes in a known key's revocation", async () => {
  const expired = await rival.renewed({ created: daysAhead(-2), expires: daysAhead(-1) });
  await using server = answering({ [ADDRESS]: expired.export() });
  using me = user();
  await me.fails(fetchAnn(server), /expired on/);
  server.files[ADDRESS] = ann.revoked.export();
  await me.fails(fetchAnn(server), /is revoked/);
  assert.deepEqual(await me.recipients(), []);

  await me.ok(`recipient add ${me.file("ann.pub", ann.key.export())}`);
  server.files[ADDRESS] = ann.revoked.export() + rival.key.export();
  await me.fails(fetchAnn(server), /warning: the key Ann.* is revoked.*\n.*remove that key first/);
  await me.ok("recipient remove ann");
  server.files[ADDRESS] = ann.key.export();
  await me.fails(fetchAnn(server), /is revoked/);
  server.files[ADDRESS] += rival.key.export();
  await me.ok(fetchAnn(server), new RegExp(`fingerprint: ${rival.fingerprint}`));
});

Deno.test("an old certificate does not bring back an address that the key has left", async () => {
  await using server = answering({ [ADDRESS]: ann.key.export() });
  using me = user();
  const moved = await ann.renewed({ email: "ann@new.example" });
  await me.ok(`recipient add ${me.file("ann.pub", moved.export())}`);
  await me.fails(fetchAnn(server), /no longer names that address/);
});

Deno.test("refresh takes only a newer certificate or a revocation, and grants no name", async () => {
  await using server = holding(ann.key);
  using me = user();
  await me.ok(`recipient fetch ${ann.fingerprint.toLowerCase()} ${at(server)}`);
  const give = (key) => server.files[KEY] = key.export();
  give(rival.key);
  await me.fails("recipient refresh", /cannot refresh Ann.*holds another key/);
  give(await ann.renewed({ created: daysAhead(400) }));
  await me.fails("recipient refresh", /in the future/);

  const newer = await ann.renewed({ email: "boss@corp.example", expires: daysAhead(9) });
  give(newer);
  await me.ok("recipient refresh", /now calls itself "boss@corp.example".*\n.*changed: 1/);
  give(ann.key);
  await me.ok("recipient refresh", /^keys refreshed: 1 of 1; changed: 0/);
  await me.ok("key rebuild");
  const [{ answersTo, expires }] = await me.recipients();
  assert.deepEqual([answersTo, expires], [["Ann"], newer.validation.expires.toISOString()]);
  give(newer);
  await me.ok(`recipient fetch ${ann.fingerprint} ${at(server)}`, /answers to "boss@corp.example"/);

  give(ann.revoked);
  await me.ok("recipient refresh -q", /^warning: the key Ann.* is revoked/);
  give(ann.key);
  await me.ok("recipient refresh");
  await me.fails("encrypt -r ann", /is revoked/);
});

Deno.test("a directory that fails does not stop the others, and the status is 1", async () => {
  let busy = false, requests = 0;
  await using failing = serving(({ url }) => {
    if (busy) return requests++, new Response("", { status: 429 });
    return new Response((url.endsWith(bob.fingerprint) ? bob : rival).key.export());
  });
  await using server = holding(ann.key);
  using me = user();
  for (const [{ fingerprint }, where] of [[bob, failing], [ann, server], [rival, failing]]) {
    await me.ok(`recipient fetch ${fingerprint} ${at(where)}`);
  }
  busy = true;
  server.files[KEY] = ann.revoked.export();
  await me.fails("recipient refresh", /cannot refresh Bob.* and 1 more: .*429/);
  assert.deepEqual((await me.recipients()).map(({ revoked }) => revoked), [false, true, false]);
  assert.equal(requests, 1);
});

Deno.test("refresh says which keys it could not ask for", async () => {
  await using source = holding(ann.key), other = holding(bob.key);
  using me = user();
  await me.ok("recipient refresh", /No recipient/);
  await me.ok(["recipient", "add", toAgeRecipient(rival.key).export().trim()]);
  await me.ok(`recipient add ${me.file("bob.pub", bob.key.export())}`);
  await me.fails("recipient refresh", /Bob.*came from no directory.*\n.*no key was refreshed/);
  await me.ok(`recipient fetch ${ann.fingerprint} ${at(source)}`);
  await me.ok("recipient refresh", /Bob.*came from no directory.*\nkeys refreshed: 1 of 2/);
  await me.ok(`recipient refresh ${at(other)}`, /Ann.*does not have it.*\nkeys refreshed: 1 of 2/);
  const env = { PQSEAL_DIRECTORY: other.directory };
  await me.ok("recipient refresh", /^keys refreshed: 2 of 2/, { env });
  delete source.files[KEY];
  await me.fails("recipient refresh", /cannot refresh Ann.*404/, { env });

  await me.ok("recipient remove ann");
  await me.ok(`recipient add ${me.file("ann.pub", ann.key.export())}`);
  await me.ok("recipient refresh", /Ann.*not refreshed/, { env });
});

Deno.test("broadcast finds the public key in the file, beside it, in the keyring or at the directory", async () => {
  const places = {
    file: (me) => me.file("r.revocation", ann.revoked.export()),
    beside: (me) => me.file("r.pub", ann.key.export()),
    keyring: (me) => me.ok(`recipient add ${me.file("ann.pub", ann.key.export())}`),
    directory: (_, server) => publishKey(server.files, ann.key),
  };
  for (const [place, put] of Object.entries(places)) {
    await using server = ownDirectory();
    using me = user();
    const line = `revocation broadcast ${me.file("r.revocation", ann.revocation)} ${at(server)}`;
    await me.fails(line, /neither the keyring nor/);
    await put(me, server);
    await me.ok(line, /now shows that .* is revoked/);
    const { validation, revocation } = await storedKey(server.files, ann.fingerprint);
    assert.deepEqual([!!validation, !!revocation], [place === "directory", true]);
    const listed = (await me.recipients()).map(({ revoked }) => revoked);
    assert.deepEqual(listed, place === "keyring" ? [true] : []);
  }
});

Deno.test("upload sends the public key, and hears of its revocation", async () => {
  await using server = ownDirectory();
  using me = user();
  const env = { PQSEAL_DIRECTORY: server.directory };
  await me.ok(`key import ${me.file("ann.key", await ann.master.export())}`);
  await me.ok(`recipient add ${me.file("ann.pub", ann.key.export())}`);
  await me.ok("key upload", new RegExp(`recipient fetch ${ann.fingerprint} --directory`), { env });
  assert.equal((await server.send(KEY)).text, ann.key.export());
  await me.fails(`revocation broadcast ${me.root}/ann.pub`, /not a revocation/, { env });
  await uploadKey(ann.revoked, server);
  await me.ok("key upload", /warning: the key Ann.* is revoked/, { env });
  await me.fails("sign -o -", /is revoked/);
});

Deno.test("sare-cli broadcasts the stored certificate only when that is meant", async () => {
  await using server = ownDirectory();
  using me = user();
  const generate = async () =>
    (await me.ok("sare-cli masterkey generate --unencrypted-keyfiles --name Sam")).stdout
      .match(/[0-9A-F]{34,}/g);
  const line = `sare-cli revocation broadcast ${at(server)}`, [id, first] = await generate();
  await me.fails(line, /for good; confirm it with --yes/);
  await me.fails(line, /nothing was sent/, { answers: [""] });
  assert.equal(server.files.countKeys(), 0);
  await me.ok("sare-cli revocation new --reason compromised");
  const [, second] = await generate();
  await me.misuses(line, /several SARE keys/);
  await me.ok(`${line} --masterkey-id ${id}`, /revoked in this keyring too/);
  await me.ok(`${line} --masterkey-id ${second} --yes`);
  const reason = async (key) => (await storedKey(server.files, key)).revocation.reason;
  assert.deepEqual([await reason(first), await reason(second)], ["compromised", "unspecified"]);
});

Deno.test("publish takes own keys or those named, and warns of a revocation left behind", async () => {
  await using server = ownDirectory();
  using me = user();
  const line = `directory publish ${server.site}`;
  await me.fails(line, /no key to publish/);
  await me.ok("key generate --name Me --no-passphrase");
  await me.ok(`recipient add ${me.file("ann.pub", ann.key.export())}`);
  await me.ok(line, /published Me .* by fingerprint only/);
  assert.equal(server.files.countKeys(), 1);
  await me.fails(
    `${line} ann ${toAgeRecipient(bob.key).export().trim()}`,
    /no place in a directory/,
  );
  await me.ok(`${line} ann ${me.file("bob.pub", bob.key.export())}`, /under "bob@example.org"/);
  await me.ok(`revocation import ${me.file("revocation", ann.revocation)}`);
  const { stderr } = await me.ok(line, /Ann.* is revoked in the keyring, but not in the folder/);
  await me.ok(`${line} ${/publish it too, as (.*)/.exec(stderr)[1]}`, /as revoked/);
  assert.equal((await server.send(ADDRESS)).text, ann.revoked.export());
});

Deno.test("an uploaded address is not published by way of the owner's keyring", async () => {
  await using server = ownDirectory();
  using me = user();
  const line = `directory publish ${server.site}`, file = me.file("ann.pub", ann.key.export());
  const boss = addressPath("boss@example.org");
  await me.ok(`recipient add ${file}`);
  await me.ok(`${line} ann`);
  const moved = await ann.renewed({ email: "boss@example.org" });
  await uploadKey(moved, server);
  await me.ok(`recipient refresh ${at(server)}`);
  await me.fails(`${line} ann`, /names "boss@example.org", which it does not answer to/);
  await me.fails(`${line} ${file} ${me.file("bob.pub", bob.key.export())}`, /published Bob/);
  await me.ok(`revocation import ${me.file("revocation", ann.revocation)}`);
  await me.ok(`${line} ann`, /under "ann@example.org", as revoked/);
  assert.equal((await server.send(ADDRESS)).text, ann.revoked.export());
  assert.equal((await server.send(boss)).status, 404);
  await me.ok(`${line} ${me.file("moved.pub", moved.export())}`, /under "boss@example.org"/);
});

Deno.test("fetch warns when a key in the keyring gains an address", async () => {
  const moved = await bob.renewed({ email: "ann@example.org" });
  await using server = holding(moved);
  server.files[ADDRESS] = moved.export();
  using me = user();
  await me.ok(`recipient add ${me.file("bob.pub", bob.key.export())}`);
  await me.ok(`recipient refresh ${at(server)}`);
  await me.ok(`${fetchAnn(server)} -q`, /^warning: the key now answers to "ann@example.org"/);
});

Deno.test("upload does not send a spare revocation that is kept in the key's file", async () => {
  await using server = ownDirectory();
  using me = user();
  const backup = me.file("backup", await ann.master.export() + ann.revocation);
  await me.fails(`key upload ${backup} ${at(server)}`, /comes with a revocation/);
  assert.equal(server.files.countKeys(), 0);
});

Deno.test("a mistaken command line is refused", async () => {
  using me = user();
  const cases = [
    ["directory publish", /needs DIR/],
    [["directory", "publish", ""], /name is empty/],
    ["directory serve a b", /one argument/],
    [`directory serve ${me.root} --listen 8080`, /HOST:PORT/],
    [`directory serve ${me.root} --cert a.pem`, /go together/],
    ["recipient fetch ann", /an address like/],
    [`recipient fetch ${ann.fingerprint.slice(0, 16)}`, /all 64 digits/],
    [`recipient fetch ${ann.fingerprint}`, /--directory URL/],
    ["key upload", /--directory URL/],
    ["recipient refresh --directory keys", /origin alone/],
  ];
  for (const [line, message] of cases) await me.misuses(line, message);
  await me.misuses("key upload", /PQSEAL_DIRECTORY: /, { env: { PQSEAL_DIRECTORY: "keys" } });
});
