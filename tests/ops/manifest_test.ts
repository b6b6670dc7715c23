import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { encodeDocument } from "../../formats/base/bson.ts";
import { fromHex } from "../../formats/base/bytes.ts";
import { decodeSigned, encodeSigned } from "../../formats/pqseal/claims.ts";
import { inOrder, MAX_FILES } from "../../formats/pqseal/manifest.ts";
import { signFileList } from "../../lib/ops/manifest.ts";
import { inspect, MasterKey, sign, signManifest, verify, verifyManifest } from "../../mod.ts";
import { refuses, text } from "../helpers.ts";
import { person } from "../keys/people.ts";

const [ann, bob, eve] = [await person("Ann"), await person("Bob"), await person("Eve")];
const files = new Map([["new.tar", "two"], ["docs/old.tar", "one"], ["empty", ""]]);
const manifest = await signManifest(files, { signer: ann.secret }), from = [ann.key];
const content = { size: 0n, digest: new Uint8Array(64) };

Deno.test("a manifest binds each name to its content", async () => {
  assert.equal(
    (await verifyManifest(manifest, { files, from })).signer.fingerprint,
    ann.fingerprint,
  );
  const check = (files, partial?) => () => verifyManifest(manifest, { files, from, partial });
  await check([["new.tar", "two"]], true)();
  await refuses(check([["new.tar", "one"]], true), "bad-signature", /"new.tar" is not what was/);
  await refuses(check([["new.tar", "two"]]), "bad-signature", /is listed, and was not given/);
  await refuses(check([...files, ["more", ""]]), "bad-signature", /"more" is not listed/);
  await refuses(check([], true), "bad-signature", /was not given/);
  await refuses(() => verifyManifest(manifest, { files, from: [bob.key] }), "wrong-signer");
});

Deno.test("a manifest and a signature on one file never pass for each other", async () => {
  const error = await refuses(() => verify(manifest, { data: "two", from }), "bad-signature");
  assert.equal(error.reason, "manifest");
  const single = await sign("two", { signer: ann.secret });
  await refuses(() => verifyManifest(single, { files, from }), "bad-signature", /not a manifest/);
  await refuses(() => sign("two", { signer: bob.secret, appendTo: manifest }), "bad-signature");
});

Deno.test("names that leave the folder or repeat are neither written nor read", async () => {
  const bad = ["", "/a", "a/", "a//b", ".", "./a", "..", "a/../b", "a/..", "a\\b", "a\0b"];
  for (const names of [...bad.map((name) => [name]), ["a", "b", "a"]]) {
    const given = names.map((name) => [name, ""]);
    await refuses(() => signManifest(given, { signer: ann.secret }), "malformed");
    const claim = encodeDocument({
      type: "files",
      signer: fromHex(ann.fingerprint),
      created: new Date(),
      files: names.map((name) => ({ name, ...content })),
    });
    const signed = encodeSigned(claim, await ann.secret.sign("claim", claim));
    await refuses(() => verifyManifest(signed, { files: given, from }), "malformed", /list/);
  }
  await signManifest([["...", ""], [".a/..b", ""]], { signer: ann.secret });
  await refuses(() => signManifest([["\ud800", ""]], { signer: ann.secret }), "malformed");
  await refuses(() => signManifest([], { signer: ann.secret }), "malformed", /no file/);
});

Deno.test("names are written in the order of their UTF-8 bytes", () => {
  const names = ["😀", "\uffff", "\ufffe", "\ufffez", "\ue000", "\ud7ff", "a/b", "a-b", "a", "Z"];
  assert.deepEqual(
    inOrder(names.map((name) => ({ name }))).map(({ name }) => name),
    names.toSorted((a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b))),
  );
  const { claim, covered } = decodeSigned(manifest);
  assert.equal(claim.type, "files");
  assert.deepEqual(text(covered).match(/\w+\.tar|empty/g), ["old.tar", "empty", "new.tar"]);
});

Deno.test("the most files that a manifest may list can be read back", async () => {
  const list = Array.from({ length: MAX_FILES + 1 }, (_, i) => ({ name: `f${i}`, ...content }));
  const signed = (files) => signFileList(() => Promise.resolve(files), { signer: ann.secret });
  assert.equal((await inspect(await signed(list.slice(1)))).details.files.length, MAX_FILES);
  await refuses(() => signed(list), "limit", /at most 100000 files/);
});

async function signedBy(...people) {
  let appendTo;
  for (const { secret } of people) appendTo = await sign("data", { signer: secret, appendTo });
  return appendTo;
}

Deno.test("require counts distinct keys among those that are named", async () => {
  const check = async (people, keys, require?, more?) =>
    await verify(await signedBy(...people), { data: "data", from: keys, require, ...more });
  const both = [ann.key, bob.key];
  assert.equal((await check([eve, ann, bob], both, "all")).signatures.length, 2);
  assert.equal((await check([eve, bob], both)).signer.fingerprint, bob.fingerprint);
  await check([ann], [ann.key, ann.secret.publicKey], "all");
  await refuses(() => check([ann, ann], both, 2), "wrong-signer", /only 1/);
  await refuses(() => check([ann, ann], [ann.key, ann.key], 2), "wrong-signer");
  await refuses(() => check([ann, eve], both, 2, { known: [eve.key] }), "wrong-signer");
  await refuses(() => check([eve, eve], both), "wrong-signer", /none of its 2/);
  for (const wrong of [0, 1.5, NaN, "2"]) {
    await assert.rejects(check([ann], both, wrong), TypeError);
  }
  await assert.rejects(check([ann], undefined, 1, { known: both }), TypeError);

  const revoked = [ann.key, await bob.revoked()], warnings = [];
  await refuses(() => check([ann, bob], revoked, 2), "wrong-signer");
  await check([bob, ann], revoked, 1, { onWarning: (message) => warnings.push(message) });
  assert.match(warnings.join(), /does not count: .* is revoked/);
});

Deno.test("signatures share a file only over the same content", async () => {
  const appendTo = await signedBy(ann), signer = bob.secret;
  await refuses(() => sign("date", { signer, appendTo }), "bad-signature", /other content/);
  for (
    const other of [[...files].slice(1), [...files, ["x", ""]], [
      ...new Map(files).set("empty", "x"),
    ]]
  ) {
    await refuses(() => signManifest(other, { signer, appendTo: manifest }), "bad-signature");
  }
  const block = async (data, { secret }, more?) =>
    text(await sign(data, { signer: secret, armor: true, ...more }));
  const glued = await block("data", ann) + await block("date", bob);
  const options = { data: "data", from: [ann.key, bob.key], require: 2 };
  await refuses(() => verify(glued, options), "bad-signature", /different content/);
  const attached = await block("data", ann) + await block("data", bob, { attached: true });
  await refuses(() => verify(attached, options), "malformed", /several/);
  const many = (await block("data", ann)).repeat(64);
  await refuses(() => sign("data", { signer, appendTo: many }), "limit");
  await refuses(() => verify(many + many, options), "limit");
  const sare = await MasterKey.generate({ suite: "sare" });
  await refuses(() => sign("data", { signer: sare, appendTo }), "unsupported");
});

Deno.test("a forged signature in a wanted key's name fails the whole file", async () => {
  const { covered, signature } = decodeSigned(await signedBy(bob));
  signature[100] ^= 1;
  const file = await sign("data", {
    signer: ann.secret,
    appendTo: encodeSigned(covered, signature),
  });
  await refuses(() => verify(file, { data: "data", from: [ann.key, bob.key] }), "bad-signature");
});
