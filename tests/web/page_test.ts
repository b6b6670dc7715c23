// The page in the real Chromium, from a disk, exchanging files with the command. Every tab also
// fails its test if it makes a request, throws, or trips its own policy.

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { p256 } from "@noble/curves/nist.js";
import { bech32 } from "@scure/base";
import { addressed } from "../../lib/web/template.ts";
import { encrypt, MasterKey, parsePublicKeys, sign } from "../../mod.ts";
import { packArchive } from "../../lib/entry/archive.ts";
import { buildPage } from "../../scripts/page.ts";
import { ROOT, run } from "../../scripts/project.ts";
import { Session } from "../cli/session.ts";
import { assertBytes, sample, text } from "../helpers.ts";
import { testUnless } from "../ship/shipping.ts";
import {
  answerSaveDialogs,
  fetchSaved,
  host,
  launch,
  NO_CHROMIUM,
  onPath,
  savedFiles,
  Tab,
} from "./browser.ts";

const MIB = 1 << 20;
const FROZEN = join(ROOT, "tests/fixtures/frozen/0.1.0"),
  PEERS = join(ROOT, "tests/fixtures/peers");
const AUDIT = join(ROOT, "tests/fixtures/audit/weak");
const HOSTILE = `<img src=x onerror=alert(1)></script>\u202egnp.exe`;
const sha256 = (data) => createHash("sha256").update(data).digest("hex");
const grouped = (key) => new RegExp(key.fingerprint.match(/..../g).join("\\s*"));

const bech = (prefix, bytes) => bech32.encode(prefix, bech32.toWords(bytes), false);

let html, browser, alice, bob;

async function person(name, terms = {}) {
  const secret = await MasterKey.generate();
  const key = await secret.publicKey.withCertificates(await secret.certify({ name, ...terms }));
  return { secret, key };
}

Deno.test.beforeAll(async () => {
  if (NO_CHROMIUM) return;
  [html, browser, alice, bob] = await Promise.all([
    buildPage(),
    launch(),
    person("Alice"),
    person("Bob"),
  ]);
});
Deno.test.afterAll(() => browser?.close());

/** Runs `use` in a folder that has the page and the key files of Alice and Bob. */
function pageTest(name, use, missing = false) {
  testUnless(NO_CHROMIUM || missing, name, async () => {
    using session = new Session();
    session.write("page.html", html);
    for (const [file, { secret, key }] of Object.entries({ alice, bob })) {
      session.write(`${file}.key`, await secret.export());
      session.write(`${file}.pub`, key.export());
    }
    const open = (options, page = "page.html") => Tab.open(browser, session.path(page), options);
    const at = (...names) => names.map((name) => session.path(name));
    await use({ session, open, at, saved: session.path("saved") });
  });
}

/** Finds no fault in either colour scheme, and nothing wider than a small phone. */
async function checkAccess({ page }) {
  if (!await page.evaluate("'axe' in window")) {
    await page.evaluate((await import("axe-core")).default.source);
  }
  for (const [colorScheme, width] of [["dark", 320], ["light", 900]]) {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width, height: 700 });
    const { violations } = await page.evaluate("axe.run({ preload: false })");
    assert.deepEqual(violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`), []);
    assert.equal(await page.evaluate("document.documentElement.scrollWidth"), width);
  }
}

async function offersNothing(tab) {
  assert.equal(
    await tab.page.locator("main").getByRole("button", { name: /^(Save|Copy)/ }).count(),
    0,
  );
  assert.equal(await tab.page.locator(".signed").count(), 0);
  assert.equal(tab.downloads, 0);
}

pageTest("a key is made, used by the command, and restored from its words", async (t) => {
  const { session, at, saved } = t;
  await using tab = await t.open();
  await checkAccess(tab);
  await tab.page.getByRole("button", { name: "Make my key" }).press("Enter");
  await tab.type("Your name", "Carol");
  await tab.type("Passphrase (recommended)", "tall gates hum");
  await tab.type("Type it again", "tall gates");
  await tab.press("Make my key");
  await tab.says("The two passphrases differ");
  await checkAccess(tab);
  await tab.type("Type it again", "tall gates hum");
  await tab.page.keyboard.press("Enter");
  await tab.press("Save my public key");
  await tab.says("Save your secret key first");
  assert.equal(await tab.save("Save my secret key", saved), "carol-secret.key");
  assert.equal(await tab.save("Save my public key", saved), "carol.pub");
  await tab.page.getByText("Show the words").click();
  const words = (await tab.page.locator(".words li").allInnerTexts()).join(" ");
  await checkAccess(tab);

  session.write("letter.txt", "Meet at noon.");
  await session.ok("encrypt letter.txt -r saved/carol.pub", /for Carol/);
  const env = { PQSEAL_PASSPHRASE: "tall gates hum" };
  await session.ok("decrypt letter.txt.pqs -i saved/carol-secret.key -o copy", /decrypted/, {
    env,
  });

  await tab.page.reload();
  await tab.says("Encrypt a file");
  await tab.drop(...at("letter.txt.pqs"));
  await tab.press("Use my 24 words");
  await tab.type("Your words", `${words} extra`);
  await tab.press("Restore my key");
  await tab.says("there are 25 words");
  await checkAccess(tab);
  await tab.type("Your words", words);
  await tab.press("Restore my key");
  await tab.press("Continue");
  await tab.says("Meet at noon.");

  assert.equal(tab.page.url().split("/").at(-1), "page.html");
  assert.deepEqual(
    await tab.page.evaluate(`(async () => [
      localStorage.length, sessionStorage.length, (await indexedDB.databases()).length,
      document.cookie, history.state])()`),
    [0, 0, 0, "", null],
  );
});

pageTest("the three verdicts differ, and a signer's key settles one", async (t) => {
  const { session, at, saved } = t, data = sample(5 * MIB);
  session.write("tax.pdf", data);
  await session.ok("encrypt tax.pdf -r bob.pub --sign -i alice.key --comment urgent");
  session.write("bob.key", await bob.secret.export({ passphrase: "tall gates", workFactor: 4 }));
  session.write("plain.pqs", await encrypt("x", { to: [bob.key] }));
  await using tab = await t.open();
  await tab.drop(...at("tax.pdf.pqs"));
  await tab.says("This needs your secret key");
  await tab.choose("Add my secret key", ...at("bob.key"));
  await tab.type("Passphrase", "wrong");
  await tab.press("Unlock");
  await tab.says("That is not the right passphrase");
  await offersNothing(tab);
  await tab.type("Passphrase", "tall gates");
  await tab.press("Unlock");
  assert.match(await tab.says("a key that you have not given"), /not verified\s+urgent/);
  assert.equal(await tab.page.locator(".signed").count(), 0);
  await checkAccess(tab);
  await tab.choose("Add their public key", ...at("alice.pub"));
  assert.match(await tab.says("Signed by “Alice”"), grouped(alice.key));
  await checkAccess(tab);
  assert.equal(await tab.save("Save the file", saved), "tax.pdf");
  assertBytes(session.read("saved/tax.pdf"), data);
  await tab.drop(...at("plain.pqs"));
  await tab.says("Not signed");

  // Alice's key was given to check a file, which does not make her a reader of the next.
  await tab.drop(...at("tax.pdf"));
  await tab.press("Encrypt");
  await tab.says("Nobody could open it yet");
});

pageTest("files and folders become one signed archive, and one is listed and opened", async (t) => {
  const { session, at, saved } = t, data = sample(300_000);
  session.write("papers/2025/a.pdf", data);
  session.write("papers/bob.pub", bob.key.export());
  session.write("one/scan.txt", "first");
  session.write("two/scan.txt", `Here is my key:\n${bob.key.export()}`);
  await using tab = await t.open();
  await tab.drop(...at("papers"));
  await tab.choose("Choose the folder", ...at("papers"));
  await tab.says("2 files");
  await tab.drop(...at("one/scan.txt"));
  await tab.says("these 3 files");
  await tab.drop(...at("two/scan.txt", "alice.pub", "bob.key"));
  await tab.says("Added as a key: alice.pub, bob.key");
  await tab.page.getByLabel("Sign as").selectOption({ index: 1 });
  await checkAccess(tab);
  await tab.press("Encrypt");
  await tab.says("Only “Alice” can open it");
  assert.equal(await tab.save("Save the file", saved), "files.zip.pqs");
  await session.ok("decrypt -x saved/files.zip.pqs -i alice.key --from bob.pub -o out");
  assert.deepEqual(session.list("out"), ["papers", "scan (2).txt", "scan.txt"]);
  assert.deepEqual(session.list("out/papers"), ["2025", "bob.pub"]);
  assertBytes(session.read("out/papers/2025/a.pdf"), data);

  session.write("papers/long.txt", "again ".repeat(100_000));
  await session.ok("encrypt papers --compress -r bob.pub");
  await tab.drop(...at("papers.zip.pqs"));
  await tab.says("3 files inside");
  await checkAccess(tab);
  await tab.save("Save long.txt", saved);
  assertBytes(session.read("saved/long.txt"), session.read("papers/long.txt"));
});

pageTest("text goes both ways under a passphrase", async (t) => {
  const { session } = t, passphrase = "tall gates hüm";
  await using tab = await t.open();
  async function enter(typed) {
    await tab.page.getByRole("button", { name: "Write or paste text" }).click();
    await tab.type("Your text", typed);
    await tab.press("Continue");
  }
  await enter("Meet at noon. ☕");
  await tab.page.getByLabel("Use a passphrase").check();
  for (const [typed, answer] of [["abc", "easy to guess"], [passphrase, "ready to send"]]) {
    for (const label of ["Passphrase", "Type it again"]) await tab.type(label, typed);
    await tab.press("Encrypt");
    await tab.says(answer);
  }
  await checkAccess(tab);
  const input = await tab.page.locator("pre").innerText(), env = { PQSEAL_PASSPHRASE: passphrase };
  assert.equal((await session.ok("decrypt", undefined, { input, env })).stdout, "Meet at noon. ☕");

  await tab.press("Start again");
  const reply = text(await encrypt("Agreed.", { passphrase, workFactor: 4, armor: true }));
  await enter(`Hello,\n${reply.replace(/^/gm, "> ")}`);
  await tab.type("Passphrase", passphrase);
  assert.equal(
    await tab.page.locator("form, input[name], input:not([autocomplete=off])").count(),
    0,
  );
  await tab.press("Open it");
  await tab.says("Agreed.");
});

pageTest("it reads every format that the library does", async (t) => {
  const { session, saved } = t, plain = Deno.readFileSync(join(FROZEN, "plain.txt"));
  await using tab = await t.open();
  const keys = ["standard.key", "age.key", "sare.key", "kyber.key", "dilithium.key.pub"];
  await tab.drop(...keys.map((name) => join(FROZEN, "keys", name)));
  await tab.says("Added as a key");
  for (
    const name of readdirSync(join(FROZEN, "sealed")).filter((n) =>
      /^(recipient|armored.(pqs|age)|signed\.)/.test(n)
    )
  ) {
    await tab.drop(join(FROZEN, "sealed", name));

    await tab.says("Decrypted");
    assertBytes(session.read(`saved/${await tab.save("Save the file", saved)}`), plain);
    await tab.press("Start again");
  }
  for (const name of ["standard.sig", "sare.sig", "dilithium.asc"]) {
    await tab.drop(join(FROZEN, "signed", name), join(FROZEN, "plain.txt"));
    await tab.says("The file is as it was signed");
    await tab.press("Start again");
  }
  await tab.drop(join(PEERS, "age/x25519.age"));
  await tab.says("This is for another key");
  await tab.choose("Add my secret key", join(PEERS, "age/protected.key.age"));
  await tab.type("Passphrase", "correct horse");
  await tab.press("Unlock");
  await tab.says("Decrypted");
});

pageTest("a damaged file gives no download, wherever the damage is", async (t) => {
  const { session, at } = t;
  const sealed = await encrypt(sample(5 * MIB), { to: [bob.key] });
  const enveloped = await encrypt(sample(5 * MIB), { to: [bob.key], format: "pqc" });
  const flipped = (file, place) => file.with(place, file.at(place) ^ 1);
  await using tab = await t.open();
  await tab.drop(...at("bob.key"));
  await tab.says("Added as a key");
  const files = {
    "end.pqs": flipped(sealed, -1),
    "cut.pqs": sealed.subarray(0, -100_000),
    "magic.pqs": flipped(sealed, 0),
    "empty.pqs": "",
    "end.pqc": flipped(enveloped, -1),
  };
  for (const [name, file] of Object.entries(files)) {
    session.write(name, file);
    await tab.drop(...at(name));
    assert.match(await tab.says(new RegExp(`not opened\\s*${name}`)), /damaged|incomplete/);
    await offersNothing(tab);
  }
  await checkAccess(tab);
});

pageTest("a signature vouches for nothing but what was signed", async (t) => {
  const { session, at, saved } = t, signer = alice.secret;
  const attached = text(await sign("old words", { signer, attached: true, armor: true }));
  session.write("setup.sh", "echo new");
  session.write("setup.sh.sig", await sign("echo new", { signer, comment: "stable" }));
  session.write("other.sh", "echo else");
  session.write("attached.sig", attached);
  session.write("mail.txt", `Pay me.\n${attached}`);
  session.write("alice.revocation", await signer.revoke({ reason: "compromised" }));
  session.write("signed.pqs", await encrypt("x", { to: [bob.key], signer }));
  await using tab = await t.open();
  async function afresh(answer, ...names) {
    await tab.press("Start again");
    await tab.drop(...at(...names));
    return await tab.says(answer);
  }
  await tab.drop(...at("attached.sig"));
  assert.doesNotMatch(await tab.says("a key that you have not given"), /old words/);
  await offersNothing(tab);
  await afresh("This signature needs its file", "setup.sh.sig", "alice.pub");
  await tab.choose("Add the signed file", ...at("setup.sh"));
  assert.match(await tab.says("The file is as it was signed"), /Signed by “Alice”[^]*stable/);
  await tab.drop(...at("other.sh"));
  await tab.says("The signature does not match");
  await offersNothing(tab);
  await afresh("not the message inside the signature", "attached.sig", "setup.sh");
  await offersNothing(tab);
  assert.doesNotMatch(await afresh("Only part of this is signed", "mail.txt"), /Pay me|Signed by/);

  const early = new Date(Date.now() - 20_000), expires = new Date(Date.now() - 10_000);
  const late = await person("Late", { created: early, expires });
  session.write("late.pub", late.key.export());
  session.write("late.sig", await sign("echo new", { signer: late.secret }));
  await afresh("The signer's key is no longer valid", "late.sig", "setup.sh", "late.pub");
  await afresh("is revoked", "setup.sh.sig", "setup.sh", "alice.revocation");
  // An older copy of the key does not undo that.
  await afresh("is revoked", "signed.pqs", "alice.pub", "bob.key");
  await offersNothing(tab);

  await afresh("Encrypt this file", "other.sh");
  await tab.page.getByLabel("Only sign").check();
  await tab.press("Sign");
  assert.equal(await tab.save("Save the file", saved), "other.sh.sig");
  await session.ok("verify other.sh --sig saved/other.sh.sig --from bob.pub", /good signature/);
});

pageTest("hostile names, comments and messages stay text", async (t) => {
  const { session, at, saved } = t, mallory = await person(HOSTILE), twin = await person("Alice");
  const options = { to: [bob.key], signer: mallory.secret, comment: HOSTILE };
  const zip = await new Response(packArchive([{ path: "<b>\u202efdp.exe", data: "x" }])).blob();
  session.write("m.pub", mallory.key.export());
  session.write("twin.pub", twin.key.export());
  session.write("<i>.zip.pqs", await encrypt(zip, options));
  session.write(
    "note.txt.pqs",
    await encrypt(`${HOSTILE}\x1b`, { ...options, signer: twin.secret }),
  );
  session.write("to.html", addressed(html, [mallory.key]));
  const shown = HOSTILE.replace("\u202e", "\\u202e");
  async function isText({ page }) {
    assert.equal(await page.locator("img, b, i, main script").count(), 0);
    assert.doesNotMatch(await page.locator("main, aside").allTextContents().then(String), /\u202e/);
  }
  await using tab = await t.open();
  await tab.drop(...at("<i>.zip.pqs", "m.pub", "bob.key"));
  assert.ok((await tab.says("1 file inside")).includes(`Signed by “${shown}”`));
  await isText(tab);
  assert.equal(await tab.save("Save <b>\\u202efdp.exe", saved), "_b__fdp.exe");
  await tab.drop(...at("note.txt.pqs", "twin.pub", "alice.pub"));
  assert.ok((await tab.says("another key has this name")).includes(`${shown}\\u001b`));
  await isText(tab);
  await using copy = await t.open({}, "to.html");
  await copy.says(shown);
  await isText(copy);
});

pageTest("the policy stops a request or markup, should the page ever try one", async (t) => {
  let requests = 0;
  await using server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, () => {
    requests++;
    return new Response();
  });
  await using tab = await t.open();
  const outcomes = await tab.page.evaluate(`Promise.allSettled([
    fetch("http://127.0.0.1:${server.addr.port}/", { mode: "no-cors" }),
    Object.assign(new Image(), { src: "http://127.0.0.1:${server.addr.port}/" }).decode(),
    (async () => document.body.innerHTML = "<b>")(),
  ]).then((all) => all.map(({ status }) => status))`);
  assert.deepEqual([outcomes, requests], [["rejected", "rejected", "rejected"], 0]);
  await tab.page.close();
  assert.match(tab.incidents.splice(0).join(), /Content Security Policy/);
});

pageTest("an addressed copy encrypts whatever it is given, and only that", async (t) => {
  const { session, at, saved } = t;
  const { stderr } = await session.shell(
    `eval "$INSTALLED page --to alice.pub --to bob.pub -o to.html"`,
  );
  assert.match(stderr, /for Alice \(\w{16}\) and Bob/);
  await using tab = await t.open({}, "to.html");
  const shown = await tab.says("“Alice”");
  for (const { key } of [alice, bob]) assert.match(shown, grouped(key));
  assert.doesNotMatch(shown, /Make my key/);
  await checkAccess(tab);
  const other = (await person("Other")).key.export();
  session.write("other.pub", other);
  await tab.drop(...at("other.pub"));
  await tab.press("Encrypt");
  await tab.says("Only “Alice” and “Bob” can open it");
  assert.equal(await tab.save("Save the file", saved), "other.pub.pqs");
  assert.equal((await session.ok("decrypt saved/other.pub.pqs -i bob.key -o -")).stdout, other);

  const created = new Date(Date.now() - 20_000), expires = new Date(Date.now() - 10_000);
  session.write("old.html", addressed(html, [(await person("Late", { created, expires })).key]));
  await using old = await t.open({}, "old.html");
  await old.says("This page is out of date");
  assert.equal(await old.page.getByRole("button").count(), 0);
});

pageTest(
  "a large file streams to disk, and a failure or Cancel leaves nothing there",
  async (t) => {
    const { session, at } = t, data = new Uint8Array(33 * MIB).fill(7);
    session.write("big/film", data);
    Deno.mkdirSync(session.path("big/empty"));
    await using site = host(html);
    await using tab = await Tab.open(browser, site.url);
    await answerSaveDialogs(tab);
    await tab.drop(...at("big", "bob.pub", "bob.key"));
    await tab.page.getByRole("checkbox").check();
    await tab.press("Encrypt");
    await tab.says("Saved where you chose");
    await fetchSaved(tab, "big.zip.pqs", session.path("big.zip.pqs"));
    await session.ok("decrypt -x big.zip.pqs -i bob.key -o out");
    assert.deepEqual(session.list("out"), ["empty", "film"]);
    const before = await savedFiles(tab), sealed = session.read("big.zip.pqs");

    session.write("bad.pqs", sealed.with(-1, sealed.at(-1) ^ 1));
    await tab.drop(...at("bad.pqs"));
    await tab.says("It was not opened");
    assert.equal(await tab.button("Save the file").count(), 0);

    await tab.drop(...at("big.zip.pqs"));
    await tab.says("1 file inside");
    await tab.press("Save film");
    await tab.says("Saved film.");

    // The file changes after it was checked, so the second reading fails.
    session.write("big.zip.pqs", sealed.subarray(0, -1));
    await tab.press("Save all as a ZIP file");
    await tab.says("The file cannot be read");

    session.write("huge", "");
    Deno.truncateSync(session.path("huge"), 64 * 1024 * MIB);
    await tab.drop(...at("huge"));
    await tab.page.getByRole("checkbox").check();
    await tab.press("Encrypt");
    await tab.button("Cancel").waitFor();
    await tab.page.keyboard.press("Escape");
    await tab.idle();
    await tab.says("Nothing was saved");
    assert.deepEqual(await savedFiles(tab), { ...before, film: sha256(data) });
  },
);

pageTest("a browser that cannot stream states its limit, and refuses past it", async (t) => {
  const { session, at } = t, context = await browser.newContext();
  session.write("huge.pqs", await encrypt("x", { to: [bob.key] }));
  Deno.truncateSync(session.path("huge.pqs"), 513 * MIB);
  await context.addInitScript("delete window.showSaveFilePicker");
  await using tab = await Tab.in(context, session.path("page.html"));
  await tab.says("This browser can handle up to 512 MiB.");
  await tab.drop(...at("huge.pqs"));
  await tab.says("513 MiB is too large for this browser");
});

pageTest("every signer who counts is shown, and no other is green", async (t) => {
  const { session, at } = t, carol = await person("Carol"), stranger = await person("Stranger");
  let appendTo;
  for (const { secret: signer } of [stranger, alice, carol, bob]) {
    appendTo = await sign("terms", { signer, appendTo });
  }
  session.write("deal", "terms");
  session.write("deal.sig", appendTo);
  session.write(
    "carol.pub",
    carol.key.export() + await carol.secret.revoke({ reason: "unspecified" }),
  );
  await using tab = await t.open();
  await tab.drop(...at("deal", "deal.sig"));
  await tab.says("It names 3 more signers, not checked");
  await offersNothing(tab);
  await tab.drop(...at("alice.pub", "bob.pub", "carol.pub"));
  assert.match(await tab.says("It names 1 more signer,"), /does not count: .*Carol.* is revoked/);
  const green = await tab.page.locator(".signed h2").allInnerTexts();
  assert.deepEqual(green, ["Signed by “Alice”", "Signed by “Bob”"]);
  assert.match(await tab.page.locator(".unverified").innerText(), grouped(stranger.key));
  await checkAccess(tab);
});

pageTest("a manifest vouches for the files that it lists, under their names", async (t) => {
  const { session, at } = t;
  session.write("dist/app-1.tar", "old");
  session.write("dist/app-2.tar", "new");
  session.write("dist/docs/notes.txt", "notes");
  session.write("swapped/app-2.tar", "old");
  session.write("extra.sh", "echo");
  await session.ok("sign --manifest dist/release.sig dist -i alice.key");
  await using tab = await t.open();
  await tab.drop(...at("dist/release.sig", "dist/app-1.tar", "dist/app-2.tar"));
  await tab.says("The files cannot be checked yet");
  await offersNothing(tab);
  await tab.choose("Add their public key", ...at("alice.pub"));
  const partly = await tab.says("Checked 2 of the 3 listed files");
  assert.match(partly, /Signed by “Alice”[^]*not checked\s+docs\/notes.txt/);
  await checkAccess(tab);
  await tab.drop(...at("swapped/app-2.tar"));
  await tab.says(/app-2.tar. is not what was signed/);
  await offersNothing(tab);
  await tab.choose("or their folder", ...at("dist"));
  assert.doesNotMatch(await tab.says("3 files are as they were signed"), /not checked/);
  await tab.drop(...at("dist/app-1.tar", "extra.sh"));
  await tab.says(/extra.sh. is not listed/);
  await offersNothing(tab);
  await tab.choose("or their folder", ...at("dist/docs"));
  await tab.says("Checked 1 of the 3 listed files");
  await tab.press("Start again");
  await tab.drop(...at("dist/release.sig"));
  await tab.says("This list needs its files");
  await offersNothing(tab);
});

pageTest("an age1tag recipient works, and plugin keys are refused", async (t) => {
  const { session, at, saved } = t;
  const tag = bech("age1tag", p256.keygen().publicKey), plugin = bech("age1yubikey", sample(33));
  session.write("tag.txt", tag);
  session.write("plugin.txt", plugin);
  session.write("plugin.key", bech("age-plugin-yubikey-", sample(20)).toUpperCase());
  session.write("a.txt", "Meet at noon.");
  await session.fails(`page --to ${plugin} -o to.html`, /a web page can run no plugin/);
  await using tab = await t.open();
  for (const name of ["plugin.txt", "plugin.key"]) {
    await tab.drop(...at(name));
    await tab.says(new RegExp(`${name} cannot.*age-plugin-yubikey, which a web page cannot run`));
  }
  await tab.drop(...at("a.txt", "tag.txt"));
  await tab.says(`In age: ${tag}`);
  await tab.press("Encrypt");
  assert.doesNotMatch(await tab.says("could open this file."), /age-keygen/);
  assert.match(session.text(`saved/${await tab.save("Save the file", saved)}`), /-> p256tag /);
});

pageTest("SSH keys encrypt and decrypt, and are not offered for signing", async (t) => {
  const { session, at, saved } = t, [id, pub] = at("id", "id.pub");
  session.write("a.txt", "Meet at noon.");
  await using tab = await t.open();
  for (const type of ["ed25519", "rsa"]) {
    await run(["ssh-keygen", "-q", "-t", type, "-N", "tall gates", "-a", "2", "-f", id]);
    const [, shown] = (await run(["ssh-keygen", "-l", "-f", pub])).stdout.split(" ");
    await tab.drop(...at("a.txt"), pub);
    await tab.says(`In SSH: ${shown}`);
    await checkAccess(tab);
    await tab.press("Encrypt");
    const name = `saved/${await tab.save("Save the file", saved)}`;
    const env = { PQSEAL_PASSPHRASE: "tall gates" };
    const { stdout } = await session.ok(`decrypt ${name} -i id -o -`, undefined, { env });
    assert.equal(stdout, "Meet at noon.");
    await tab.drop(...at(name), id);
    await tab.type("Passphrase", "tall gates");
    await tab.press("Unlock");
    await tab.says("Meet at noon.");
    await tab.press("Start again");
    for (const path of [id, pub]) Deno.removeSync(path);
  }
  await tab.drop(...at("a.txt"));
  assert.doesNotMatch(await tab.says("Encrypt this file"), /Sign as/);
}, !onPath("ssh-keygen") && "there is no ssh-keygen");

pageTest("OpenPGP and sops files are named, and can still be encrypted", async (t) => {
  await using tab = await t.open();
  const pgp = ["openpgp-ecdh.gpg", "openpgp-hidden.asc", "openpgp-public.asc"];
  for (const name of [...pgp, "sops-age.json", "sops-age.yaml", "sops-pgp.env"]) {
    await tab.drop(join(AUDIT, name));
    await tab.says(new RegExp(`${pgp.includes(name) ? "an OpenPGP" : "a sops"} file\\s*${name}`));
  }
  await checkAccess(tab);
  await tab.press("Encrypt this instead");
  await tab.says("Encrypt this file");
});

pageTest("no file leaves the list to encrypt without a word", async (t) => {
  const { session, at } = t;
  session.write("a.txt", "a");
  session.write("papers/b.txt", "b");
  session.write("old.pqs", await encrypt("x", { to: [bob.key] }));
  session.write("locked.key", await bob.secret.export({ passphrase: "tall gates", workFactor: 4 }));
  session.write("plugin.txt", bech("age1yubikey", sample(33)));
  await using tab = await t.open();
  await tab.drop(...at("a.txt", "locked.key", "plugin.txt"));
  await tab.press("Back");
  const said = await tab.says("Left out, and not added as a key: locked.key, plugin.txt");
  assert.match(said, /a\.txt[^]*plugin.txt cannot be used as a key/);
  await tab.press("Encrypt the key files themselves");
  await tab.says("these 3 files");
  await tab.choose("Add more files", ...at("old.pqs"));
  await tab.says("these 4 files");
  await tab.drop(...at("papers"));
  await tab.choose("Choose the folder", ...at("papers"));
  await tab.says("Browsers may leave out links and empty folders");
});

pageTest("padded files and folders come out at their true length", async (t) => {
  const { session, at, saved } = t, data = sample(70_001);
  session.write("papers/a.bin", data);
  await session.ok("encrypt papers/a.bin --pad -r bob.pub -o a.bin.pqs");
  await session.ok("encrypt papers --pad -r bob.pub");
  await using tab = await t.open();
  for (const [name, button] of [["a.bin.pqs", "Save the file"], ["papers.zip.pqs", "Save a.bin"]]) {
    await tab.drop(...at(name, "bob.key"));
    assertBytes(session.read(`saved/${await tab.save(button, saved)}`), data);
  }
});

pageTest("an addressed copy takes a message for a key of any format", async (t) => {
  const { session, saved } = t;
  for (const name of ["sare/plain", "qcrypto/kyber", "age/hybrid"]) {
    const keys = await parsePublicKeys(Deno.readFileSync(join(PEERS, `${name}.pub`)));
    session.write("to.html", addressed(html, keys));
    await using tab = await t.open({}, "to.html");
    await tab.says(grouped(keys[0]));
    await tab.page.getByRole("button", { name: "Write a message" }).click();
    await tab.type("Your text", "Hello.");
    await tab.press("Continue");
    await tab.press("Encrypt");
    const file = await tab.save(name === "sare/plain" ? "Save the file" : "Save as a file", saved);
    const line = ["decrypt", `saved/${file}`, "-i", join(PEERS, `${name}.key`), "-o", "-"];
    assert.equal((await session.ok(line)).stdout, "Hello.");
  }
});

pageTest("a large file that is swapped after its green verdict is not saved", async (t) => {
  const { session, at } = t, to = [bob.key], size = 33 * MIB;
  async function put(signer) {
    session.write("film.pqs", await encrypt(new Uint8Array(size), { to, signer }));
    // A browser notices a change only by the file's time.
    Deno.utimeSync(session.path("film.pqs"), 1e9, 1e9);
  }
  await put(alice.secret);
  await using site = host(html);
  await using tab = await Tab.open(browser, site.url);
  await answerSaveDialogs(tab);
  await tab.drop(...at("film.pqs", "alice.pub", "bob.key"));
  await tab.says("Signed by “Alice”");
  await put(await MasterKey.generate());
  await tab.press("Save the file");
  assert.match(await tab.says(/Saved\.|Details/), /has changed since it was checked/);
  assert.deepEqual(await savedFiles(tab), {});
  await put(alice.secret);
  await tab.press("Save the file");
  await tab.says("Saved.");
});
