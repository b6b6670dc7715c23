// Input as people really save it. The library reads every form; the command shows that it gets there.

import assert from "node:assert/strict";
import { crc32 } from "node:zlib";
import {
  decrypt,
  DecryptStream,
  encrypt,
  inspect,
  MasterKey,
  parsePublicKeys,
  parseSecretKeys,
  sign,
  verify,
} from "../../mod.ts";
import {
  AGE,
  alice,
  alicePublic,
  bob,
  CASES,
  flipped,
  MIB,
  peerFile,
  PQS,
  QCRYPTO,
  sessionWith,
  UNIX,
} from "../fs/cases.ts";
import { assertBytes, bytes, readAll, refuses, sample, streamOf, text } from "../helpers.ts";

const DATA = sample(5000);
const peerText = (name: string) => text(peerFile(name));

function utf16(text: string, littleEndian = true) {
  const view = new DataView(new ArrayBuffer(2 * text.length));
  for (let i = 0; i < text.length; i++) view.setUint16(2 * i, text.charCodeAt(i), littleEndian);
  return new Uint8Array(view.buffer);
}

const eachLine = (text: string, change: string) => text.replace(/^.+$/gm, change);
const rewrapped = (text: string) =>
  text.replace(
    /(^[\w+/=]+\r?\n)+/gm,
    (body) => body.replace(/\s/g, "").replace(/.{1,37}/g, "$&\n"),
  );

const FORMS = {
  "with a byte-order mark": (t) => `\ufeff${t}`,
  "as UTF-16LE": (t) => utf16(`\ufeff${t.replaceAll("\n", "\r\n")}`),
  "as UTF-16BE": (t) => utf16(`\ufeff${t}`, false),
  "as UTF-16 without a mark": (t) => utf16(t),
  "with CR LF": (t) => t.replace(/\r?\n/g, "\r\n"),
  "with CR": (t) => t.replace(/\r?\n/g, "\r"),
  "with no last line feed": (t) => t.trimEnd(),
  "with stray spaces": (t) => eachLine(t, "$& \t"),
  "with no-break spaces": (t) => eachLine(t.replaceAll(" ", "\u00a0"), "\u00a0$&\u00a0"),
  "re-wrapped": rewrapped,
  "joined into one line": (t) => t.replace(/\r?\n/g, " "),
  "indented": (t) => eachLine(t, "    $&"),
  "quoted in a mail": (t) => eachLine(t, "> > $&"),
  "with other text around": (t) => `Grüße,\n\nhere it is:\n\n${t}\n-- \nSent from my phone\n`,
};

/** Checks that `read` makes the same of every form of `clean`. */
async function inEveryForm(clean: string, read: (file: Uint8Array) => Promise<unknown>) {
  const expected = await read(bytes(clean));
  for (const [name, change] of Object.entries(FORMS)) {
    const changed = change(clean);
    const found = await read(typeof changed === "string" ? bytes(changed) : changed)
      .catch((error) => assert.fail(`${name}: ${error.message}`));
    assert.deepEqual(found, expected, name);
  }
}

const PUBLIC_KEYS = {
  "pqseal": alicePublic,
  "age": peerText("age/hybrid.pub"),
  "sare": peerText("sare/protected.pub"),
  "qcrypto": peerText("qcrypto/protected.pub"),
  "a list of recipients": peerText("age/x25519.pub") + peerText("age/hybrid.pub") + alicePublic,
};
for (const [name, clean] of Object.entries(PUBLIC_KEYS)) {
  Deno.test(`public keys in every form: ${name}`, () =>
    inEveryForm(clean, async (file) => {
      return (await parsePublicKeys(file)).map((key) => [key.fingerprint, key.validation?.name]);
    }));
}

const SECRET_KEYS = {
  pqseal: await bob.export({ passphrase: "sesame", workFactor: 2 }),
  age: peerText("age/x25519.key"),
  sare: peerText("sare/plain.key"),
  qcrypto: peerText("qcrypto/falcon512.key"),
};
for (const [name, clean] of Object.entries(SECRET_KEYS)) {
  Deno.test(`secret keys in every form: ${name}`, () =>
    inEveryForm(clean, async (file) => {
      const keys = await parseSecretKeys(file, { passphrase: "sesame" });
      return keys.map((key) => key.publicKey.fingerprint);
    }));
}

Deno.test("certificates in every form", async () => {
  await inEveryForm(await alice.revoke({ reason: "compromised" }), inspect);
  await inEveryForm(peerText("sare/revocation.asc"), inspect);
});

Deno.test("armored signatures in every form", async () => {
  const data = peerFile("short.txt");
  const [sare] = await parseSecretKeys(peerFile("sare/plain.key"));
  const signatures = [
    [await sign(data, { signer: alice, armor: true }), [alice.publicKey]],
    [await sign(data, { signer: sare, armor: true }), [sare.publicKey]],
    [peerFile("qcrypto/falcon512.sig"), await parsePublicKeys(peerFile("qcrypto/falcon512.pub"))],
  ];
  for (const [signature, from] of signatures) {
    await inEveryForm(text(signature), async (file) => (await verify(file, { data, from })).format);
  }
});

for (const { format, sealed, open } of [PQS, AGE, QCRYPTO]) {
  Deno.test(`${format}: armored messages in every form, in writes of any size`, async () => {
    await inEveryForm(text(await sealed(DATA, { armor: true })), async (file) => {
      const opener = new DecryptStream({ ...open, repairArmor: true });
      assertBytes(await readAll(streamOf(file, 1, 2, 333).pipeThrough(opener)), DATA);
    });
  });
}

Deno.test("a mangled message still streams", async () => {
  const mail = FORMS["quoted in a mail"](text(await PQS.sealed(sample(MIB), { armor: true })));
  const { readable, writable } = new DecryptStream(PQS.open);
  // The second half never comes.
  writable.getWriter().write(utf16(`\ufeff${mail.slice(0, mail.length / 2)}`)).catch(() => {});
  const reader = readable.getReader();
  assertBytes((await reader.read()).value.subarray(0, 99), sample(99));
  await reader.cancel();
});

Deno.test("the command reads mangled keys, lists, messages and words", async () => {
  const mangled = (clean) => FORMS["as UTF-16LE"](FORMS["quoted in a mail"](clean));
  using s = sessionWith({
    list: mangled(PUBLIC_KEYS["a list of recipients"].replace(/^age1.*\n/, "")),
    key: mangled(await bob.export()),
    "a.age": mangled(text(await AGE.sealed("hi", { armor: true }))),
  });
  await s.ok("decrypt a.age -i key");
  await s.ok("encrypt a -R list --format age -o b", /for 2 recipients/);
  assert.equal(text((await decrypt(s.read("b"), { keys: [alice] })).data), "hi");
  const input = mangled((await bob.toMnemonic()).replace(/(\w+ ){6}/g, "$&\n"));
  await s.ok("key restore --no-passphrase -o again", undefined, { input });
  assert.equal(
    (await MasterKey.parse(s.read("again"))).publicKey.fingerprint,
    bob.publicKey.fingerprint,
  );
});

Deno.test("a passphrase file loses its line end and byte-order mark, and nothing else", async () => {
  const passphrase = " pass\u00a0phrase\t ";
  using s = sessionWith({ a: await encrypt(DATA, { passphrase, workFactor: 2 }) });
  const line = "decrypt a --passphrase-file - -o -";
  const inputs = [passphrase, `\ufeff${passphrase}\r\nmore`, utf16(`\ufeff${passphrase}\r`)];
  for (const input of inputs) assertBytes((await s.ok(line, undefined, { input })).data, DATA);
  await s.fails(line, /not the one/, { input: `${passphrase} \n` });
});

Deno.test("an accent opens a file however it is composed, in every format", async () => {
  const spellings = ["caf\u00e9", "cafe\u0301"];
  for (const format of ["pqseal", "age", "sare", "pqc"]) {
    for (const written of spellings) {
      const file = await encrypt(DATA, { format, passphrase: written, workFactor: 2 });
      for (const passphrase of spellings) {
        assertBytes((await decrypt(file, { passphrase })).data, DATA);
      }
    }
  }
});

Deno.test(
  "a key from a pipe is read once, for any number of files",
  { ignore: !UNIX },
  async () => {
    using s = sessionWith({ a: "a", b: "b" });
    await s.ok("encrypt a b -r -", /2 of 2/, { input: s.read("keys/bob.pub") });
    const { stderr } = await s.shell(
      "mkfifo key; cat keys/bob.key >key & pqseal decrypt a.pqs b.pqs -i key --out-dir out",
    );
    assert.match(stderr, /2 of 2 files decrypted/);
  },
);

Deno.test("names may have spaces, accents or a leading dash", async () => {
  const names = ["my report.pdf", "résumé 履歴書", "-rf", "--force"];
  using s = sessionWith(Object.fromEntries(names.map((name) => [name, name])));
  await s.ok(["encrypt", "-r", "keys/bob.pub", "--", ...names]);
  const sealed = names.map((name) => `${name}.pqs`);
  await s.ok(["decrypt", "-i", "keys/bob.key", "--out-dir", "-out", "--", ...sealed]);
  for (const name of names) assert.equal(s.text(`-out/${name}`), name);
});

Deno.test("link/.. leads where the shell says it does", { ignore: !UNIX }, async () => {
  using s = sessionWith({ "d/e/keep": "", "d/a": "meant", "a": "other" });
  Deno.symlinkSync("d/e", s.path("link"));
  await s.ok("encrypt link/../a -r keys/bob.pub -o link/../out");
  assert.equal(text((await decrypt(s.read("d/out"), PQS.open)).data), "meant");
});

Deno.test("names and fingerprints take any case, spaces and colons", async () => {
  using s = sessionWith({ a: "" });
  await s.ok("recipient add keys/alice.pub");
  const { fingerprint } = alice.publicKey;
  const names = [
    "aLICE",
    fingerprint.toLowerCase().match(/../g).join(":"),
    fingerprint.match(/.{4}/g).join(" "),
  ];
  await s.ok(["encrypt", "a", ...names.flatMap((name) => ["-r", name])], /for Alice/);
});

/** As Windows PowerShell's `>` leaves it, and as that of PowerShell 7 before 7.4 does. */
const throughPowerShell = (file: Uint8Array) => [
  utf16(`\ufeff${new TextDecoder("latin1").decode(file)}\r\n`),
  bytes(text(file)),
];
const inTextMode = (file: Uint8Array) =>
  Uint8Array.from([...file].flatMap((byte) => byte === 10 ? [13, 10] : [byte]));

for (const { format, sealed, open } of CASES) {
  Deno.test(`${format}: a binary file that was treated as text is called that`, async () => {
    const file = await sealed(DATA);
    for (const damaged of throughPowerShell(file)) {
      await assert.rejects(decrypt(damaged, open), /PowerShell/);
    }
    await assert.rejects(decrypt(inTextMode(file), open), /text-mode transfer/);
    await assert.rejects(decrypt(flipped(file, -1), open), ({ message }) => !/text/.test(message));
  });
}

Deno.test("so is one that is too long to search, or whose header came through", async () => {
  const [long] = throughPowerShell(await AGE.sealed(new Uint8Array(17 * MIB)));
  await refuses(() => decrypt(long, AGE.open), "malformed", /PowerShell/);
  const secret = { passphrase: "a", workFactor: 2 };
  let file;
  do file = await encrypt(DATA, secret); while (file.subarray(0, -DATA.length - 16).includes(10));
  await refuses(() => decrypt(inTextMode(file), secret), "tampered", /chunk.*text-mode/);
});

Deno.test("a file from a newer version is called that, in every format", async () => {
  const versions = { pqseal: [7, 2], age: [20, 0x32], sare: [17, 2], pqc: [4, 2] };
  for (const { format, sealed, open } of CASES.filter(({ format }) => format in versions)) {
    const file = await sealed("hi"), [at, version] = versions[format];
    file[at] = version;
    await refuses(() => decrypt(file, open), "unsupported", /version/);
  }
  const qcrypto = await QCRYPTO.sealed("hi");
  qcrypto.set([3, 1, 4, 0x40]);
  new DataView(qcrypto.buffer, qcrypto.byteOffset).setUint32(4, crc32(qcrypto.subarray(0, 4)));
  await refuses(() => decrypt(qcrypto, QCRYPTO.open), "unsupported", /newer/);
  await refuses(() => decrypt(bytes("PQC\x02 and so on"), PQS.open), "unsupported", /newer/);
});

Deno.test("a key of the wrong kind is called that, in every format", async () => {
  for (const [format, secret] of Object.entries(SECRET_KEYS)) {
    await refuses(() => parsePublicKeys(secret), "malformed", /is a secret key.*not a public key/);
    await refuses(
      () => parseSecretKeys(PUBLIC_KEYS[format]),
      "malformed",
      /public key.*not a secret/,
    );
    await refuses(() => decrypt(bytes(secret), {}), "malformed", /secret key.*not an encrypted/);
  }
});

Deno.test("the command names what it was given instead", async () => {
  using s = sessionWith({
    "empty.pqs": "",
    "a": "a letter",
    "a.sig": await sign(bytes("a letter"), { signer: alice }),
    "a.gpg": Uint8Array.of(0x8c, 0x0d, 0x04, 0x09, 0x03, 0x02, 0xf0, 0xaa),
    "b.asc": "-----BEGIN PGP MESSAGE-----\n\njA0ECQMC\n=abcd\n-----END PGP MESSAGE-----\n",
    "sealed": await PQS.sealed(""),
  });
  await s.fails(
    "decrypt empty.pqs a.gpg b.asc keys sealed",
    new RegExp(
      ["it is empty", "use gpg", "use gpg", "it is a folder", "no extension to take off"].join(
        ".*\n.*",
      ),
    ),
  );
  await s.fails("decrypt sealed -i keys/bob.pub -o b", /bob.pub: it is a public key.*not a secret/);
  await s.fails("encrypt a -r keys/bob.key", /bob.key: it is a secret key.*not a public/);
  await s.fails("verify a.sig --sig a --from keys/alice.pub", /swapped/);
});

Deno.test("no message repeats what might be a secret", async () => {
  const identity = SECRET_KEYS.age.trim().split("\n").at(-1), block = await bob.export();
  using s = sessionWith({ a: "", pw: "hunter2hunter2\n", typo: `${identity.slice(0, -1)}X\n` });
  const lines = [
    ["encrypt", "a", "-R", "pw"],
    ["decrypt", "a", "-o", "b", "-i", "typo"],
    ["encrypt", "a", "-r", identity],
    ["inspect", identity],
    ["inspect", block],
    ["inspect", "--", block],
  ];
  for (const line of lines) {
    const { code, stderr } = await s.run(line);
    assert.notEqual(code, 0);
    for (const secret of ["hunter2", identity.slice(20, 40), block.split("\n").at(-3)]) {
      assert.ok(!stderr.includes(secret), stderr);
    }
  }
});
