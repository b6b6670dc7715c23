// `directory serve` as a process, and the keyring's sources as the first release sees them.

import assert from "node:assert/strict";
import { Files } from "../../lib/services/directory/files.ts";
import { storedKey } from "../../lib/services/directory/folder.ts";
import { fetchKey, uploadKey } from "../../lib/services/directory/mod.ts";
import { ROOT, run, WINDOWS } from "../../scripts/project.ts";
import { text } from "../helpers.ts";
import { makeCertificates, noNginx } from "../interop/peers/nginx.ts";
import { quote } from "../pty.ts";
import { answering, person, user } from "../services/directory_rig.ts";
import { testUnless } from "../ship/shipping.ts";
import { NetSession } from "./directory_session.ts";
import { INSTALLED, Session } from "./session.ts";

const SERVE = "directory serve site --listen 127.0.0.1:0";
const RELEASE = "19f674001fdaa3930762e6c2f928dcb7768e820b";
const noShell = WINDOWS && "not on Windows";
const noRelease = noShell ||
  await run(["git", "cat-file", "-e", RELEASE]).then(() => false, () => "git lacks release 0.1.0");
const ann = await person("Ann", "ann@example.org");

testUnless(
  noShell,
  "100 uploads at once and kill -9 lose nothing that was acknowledged",
  async () => {
    using session = new NetSession();
    const people = await Promise.all(
      Array.from({ length: 50 }, (_, i) => person("", `${i}@a.example`)),
    );
    const uploads = people.flatMap(({ key, revoked }) => [revoked, key]), acknowledged = [];
    await using first = await session.serve(SERVE);
    await Promise.allSettled(uploads.map(async (key) => {
      await uploadKey(key, first);
      if (acknowledged.push(key) === 30) await first.stop("SIGKILL");
    }));
    assert.ok(acknowledged.length >= 30);

    session.write("site/.well-known/pqseal/1/key/.pqseal-00.tmp", "half a key");
    await using second = await session.serve(SERVE);
    for (const { fingerprint, revocation } of acknowledged) {
      const stored = await fetchKey(fingerprint, second);
      assert.ok(stored.validation && (stored.revocation || !revocation));
    }
    await Promise.all(uploads.map((key) => uploadKey(key, second)));
    const files = new Files(session.path("site"));
    for (const { fingerprint } of people) {
      assert.ok(
        (await storedKey(files, fingerprint)).revocation,
      );
    }
    assert.equal(session.list("site/.well-known/pqseal/1/key").length, 50);

    const { code, stderr } = await second.stop("SIGINT");
    assert.deepEqual([code, text(stderr)], [130, ""]);
  },
);

testUnless(noNginx, "serve speaks HTTPS, and says why it cannot start", async () => {
  using session = new NetSession({ NO_PROXY: "*" });
  await makeCertificates(session.folder);
  await using server = await session.serve(`${SERVE} --cert chain.pem --key key.pem`);
  session.write("ann.key", await ann.master.export());
  const upload = `key upload ann.key --directory ${server.directory}`;
  await session.fails(upload, /TLS certificate is from an unknown authority; DENO_CERT/);
  await session.ok(upload, /uploaded/, { env: { DENO_CERT: session.path("ca.pem") } });
  await session.fails(`${SERVE} --cert key.pem --key chain.pem`, /must be a PEM certificate/);
  await session.fails(`${SERVE} --cert chain.pem --key ca.key`, /must be a PEM certificate/);
  await session.fails(SERVE.replace(/0$/, new URL(server.directory).port), /already in use/);
  await session.fails(SERVE.replace("site", "ca.pem"), /ca.pem is a file/);
});

testUnless(noShell, "only the directory's commands keep the network", async () => {
  await using server = answering();
  using session = new Session();
  await session.fails(
    `recipient fetch ann@example.org --directory ${server.directory}`,
    /--allow-net/,
  );
  await session.fails(`directory serve ${session.home} --listen 127.0.0.1:0`, /--allow-net/);
  session.write(
    "probe.js",
    `onunload = () => console.log(Deno.permissions.querySync({ name: "net" }).state);`,
  );
  const command = quote(...INSTALLED.toSpliced(5, 0, "--preload=./probe.js"));
  const keeps = async (line: string) =>
    (await session.shell(`PQSEAL_DIRECTORY= ${command} ${line}`)).stdout === "granted\n";
  const lines = [
    "sare-cli revocation broadcast",
    "sare-cli revocation list",
    "directory publish a",
  ];
  assert.deepEqual(await Promise.all(lines.map(keeps)), [true, false, false]);
});

testUnless(
  noRelease,
  "release 0.1.0 opens and rebuilds a keyring, and its sources stay",
  async () => {
    await using server = answering({ [`key/${ann.fingerprint}`]: ann.key.export() });
    using me = user();
    await me.ok(`recipient fetch ${ann.fingerprint} --directory ${server.directory}`);
    const tar = `${me.root}/release.tar`,
      parts = ["deno.json", "deno.lock", "cli.ts", "lib", "formats"];
    await run(["git", "archive", "-o", tar, RELEASE, ...parts], { cwd: ROOT });
    await run(["tar", "-xf", tar], { cwd: me.root });
    const released = (line: string) =>
      run([Deno.execPath(), "run", "-RWE", "cli.ts", ...line.split(" ")], {
        cwd: me.root,
        env: { PQSEAL_HOME: me.home, DENO_NO_UPDATE_CHECK: "1" },
      });
    await released(`recipient add ${me.file("ann.pub", ann.key.export())} --comment checked`);
    await released("encrypt ann.pub -r ann@example.org");
    for (const rebuild of [released, me.ok]) {
      Deno.removeSync(`${me.home}/index.json`);
      await rebuild("key rebuild");
    }
    server.files[`key/${ann.fingerprint}`] = ann.revoked.export();
    await me.ok("recipient refresh", /is revoked/);
    assert.match((await released("recipient list")).stdout, /Ann <ann@example.org>: .*revoked/);
  },
);
