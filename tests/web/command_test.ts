import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { MAX_PAGE_SIZE } from "../../scripts/page.ts";
import { inTemporaryFolder, ROOT, run } from "../../scripts/project.ts";
import { Session } from "../cli/session.ts";

const sha256 = (data, encoding = "hex") => createHash("sha256").update(data).digest(encoding);

Deno.test("a checkout and a package write the same page, and say its SHA-256", async () => {
  using session = new Session();
  const { code, stderr } = await session.shell(`eval "$INSTALLED page -o pqseal.html"`);
  assert.equal(code, 0, stderr);
  const bytes = session.read("pqseal.html"), page = session.text("pqseal.html");
  assert.ok(stderr.includes(`Its SHA-256 is ${sha256(bytes)}\n`), stderr);
  assert.ok(bytes.length <= MAX_PAGE_SIZE);
  assert.ok(!page.includes(ROOT) && !page.includes(session.env.DENO_DIR));

  const [, policy] = /"Content-Security-Policy" content="([^"]*)"/.exec(page);
  assert.match(policy, /^default-src 'none'; /);
  assert.doesNotMatch(policy, /unsafe|self|http|\*/);
  for (const tag of ["script", "style"]) {
    const [, content] = new RegExp(`<${tag}>(.*?)</${tag}>`, "s").exec(page);
    assert.ok(policy.includes(`${tag}-src 'sha256-${sha256(content, "base64")}';`), tag);
  }

  await inTemporaryFolder(async (copy) => {
    for (const name of ["deno.json", "deno.lock", "cli.ts", "formats", "lib", "scripts"]) {
      cpSync(join(ROOT, name), join(copy, name), { recursive: true });
    }
    await run([Deno.execPath(), "run", "-A", "scripts/page.ts"], { cwd: copy });
    await Deno.remove(join(copy, "scripts"), { recursive: true });
    const basic = ["--no-prompt", "--allow-read", "--allow-write", "--allow-env"];
    const line = [Deno.execPath(), "run", ...basic, "cli.ts", "page", "-o", "-"];
    assert.equal((await run(line, { cwd: copy, env: session.env })).stdout, page);
  });
});

Deno.test("no page is written that could not do its job", async () => {
  using session = new Session();
  await session.ok("key generate --no-passphrase -o bob.key");
  session.write("taken.html", "mine");
  session.write("revoked.pub", session.text("bob.key.pub") + session.text("bob.key.revocation"));
  const peer = (name) => join(ROOT, "tests/fixtures/peers", name);

  await session.fails("page", /--output/, { code: 2 });
  await session.fails("page -o taken.html", /--force replaces it/);
  await session.fails("page --to revoked.pub -o a.html", /cannot address the page: .* is revoked/);
  await session.fails("page --to bob.key -o a.html", /secret key/);
  const to = (...keys) => ["page", ...keys.flatMap((key) => ["--to", key]), "-o", "a.html"];
  await session.fails(to("bob.key.pub", peer("age/hybrid.pub")), /different formats/);
  await session.fails(to(peer("qcrypto/falcon512.pub")), /cannot address the page/);
  await session.fails("page -o a.html", /use `deno task pqseal page`/);
});
