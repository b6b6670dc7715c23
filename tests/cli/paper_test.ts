import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { MasterKey } from "../../mod.ts";
import { run } from "../../scripts/project.ts";
import { testUnless } from "../ship/shipping.ts";
import { Session } from "./session.ts";

const onPath = (name) =>
  (Deno.env.get("PATH") ?? "").split(delimiter).map((folder) => join(folder, name))
    .find((path) => existsSync(path));
const CHROMIUM = Deno.env.get("CHROMIUM") || onPath("chromium");
const NAME = `<script>alert("x")</script> &amp; ${"a very long name ".repeat(30)}end`;

async function sheetOf(s, suite) {
  const key = await MasterKey.generate({ suite });
  s.write("a.key", await key.export());
  const certificate = await key.certify({ name: NAME, email: "alice@example.org" });
  s.write("a.key.pub", (await key.publicKey.withCertificates(certificate)).export());
  await s.ok("key export a.key --paper -o sheet.html");
  return key;
}

Deno.test("the sheet is private and self-contained, and is one form of export", async () => {
  using s = new Session();
  await sheetOf(s, "standard");
  if (Deno.build.os !== "windows") {
    assert.equal(Deno.statSync(s.path("sheet.html")).mode & 0o777, 0o600);
  }
  assert.match(s.text("sheet.html"), /Content-Security-Policy" content="default-src 'none'/);
  assert.doesNotMatch(s.text("sheet.html"), /<script|\b(src|href)=|url\(/);
  await s.fails("key export a.key --paper --mnemonic -o b", /--paper/, { code: 2 });
  await s.fails("key export a.key --paper --format age -o b", /--paper/, { code: 2 });
});

testUnless(
  !(CHROMIUM && onPath("zbarimg")) && "it needs chromium and zbarimg",
  "the sheet prints on one page, and its words and its QR code each restore the key",
  async () => {
    const { chromium } = await import("playwright-core");
    const browser = await chromium.launch({ executablePath: CHROMIUM });
    try {
      for (const suite of ["high", "sare"]) {
        using s = new Session();
        const restored = new RegExp((await sheetOf(s, suite)).publicKey.fingerprint);
        const page = await browser.newPage({ deviceScaleFactor: 2 });
        await page.goto(pathToFileURL(s.path("sheet.html")).href);
        assert.equal(await page.locator(".name").first().textContent().then((t) => t.trim()), NAME);
        for (const format of ["A4", "Letter"]) {
          const pdf = (await page.pdf({ format })).toString("latin1");
          assert.equal(pdf.match(/\/Type\s*\/Page\b/g).length, 1, `${suite} on ${format}`);
        }
        await page.screenshot({ path: s.path("sheet.png"), fullPage: true });
        const scan = ["zbarimg", "--raw", "--nodbus", "-Sdisable", "-Sqrcode.enable"];
        const { stdout } = await run([...scan, s.path("sheet.png")]);
        await s.ok("key restore --no-passphrase -o b", restored, { input: stdout });
        const line = (await page.locator(".steps code").innerText()).replace("pqseal ", "");
        const input = await page.locator(".words").innerText();
        await s.ok(`${line} --no-passphrase -o c`, restored, { input });
      }
    } finally {
      await browser.close();
    }
  },
);
