import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { run } from "../../scripts/project.ts";
import { Session } from "../cli/session.ts";
import { assertBytes, sample } from "../helpers.ts";
import { DENO, PEERS, testUnless } from "./shipping.ts";

const CHROMIUM = Deno.env.get("CHROMIUM") ||
  (Deno.env.get("PATH") ?? "").split(delimiter).map((folder) => join(folder, "chromium"))
    .find((path) => existsSync(path));

const FLAGS = [
  "--headless",
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  ...Deno.uid() === 0 ? ["--no-sandbox"] : [],
];

const PAGE = `<!doctype html><link rel="icon" href="data:,">
  <script>onerror = (message) => fetch("/error", { method: "POST", body: message });</script>
  <script type="module" src="/page.js"></script>`;

/** Shows the session's page.js in Chromium, and gives what the page posts to /answer. */
async function visit(session: Session) {
  const { promise, resolve, reject } = Promise.withResolvers<Uint8Array>();
  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, async (request) => {
    const path = new URL(request.url).pathname.slice(1);
    if (path === "answer") resolve(await request.bytes());
    if (path === "error") reject(new Error(`the page failed: ${await request.text()}`));
    if (request.method === "POST") return new Response();
    if (path === "") return new Response(PAGE, { headers: { "content-type": "text/html" } });
    const file = path.startsWith("peers/") ? join(PEERS, "..", path) : session.path(path);
    const type = path.endsWith(".js") ? "text/javascript" : "application/octet-stream";
    return new Response(await Deno.readFile(file), { headers: { "content-type": type } });
  });
  const browser = new Deno.Command(CHROMIUM, {
    args: [
      ...FLAGS,
      `--user-data-dir=${session.home}/chromium`,
      `http://127.0.0.1:${server.addr.port}/`,
    ],
    stdout: "null",
    stderr: "piped",
  }).spawn();
  // Its helper processes hold the pipe, so this also waits until they have let go of the profile.
  const ended = new Response(browser.stderr).text();
  ended.then((said) => reject(new Error(`Chromium ended early:\n${said}`)));
  const timer = setTimeout(() => reject(new Error("the page gave no answer")), 300_000);
  try {
    return await promise;
  } finally {
    clearTimeout(timer);
    await browser[Symbol.asyncDispose]();
    await ended;
    await server.shutdown();
  }
}

testUnless(
  !CHROMIUM && "there is no chromium on the PATH, and CHROMIUM is not set",
  "in Chromium, the bundled library handles every format and exchanges a file with the command",
  async () => {
    using session = new Session();
    const output = ["--output", session.path("page.js")];
    await run([DENO, "bundle", "--platform", "browser", ...output, "tests/ship/page.js"]);
    const letter = sample(200_000);
    session.write("letter", letter);
    await session.ok("key generate --no-passphrase -o browser.key");
    await session.ok("key generate --no-passphrase -o command.key");
    await session.ok("encrypt letter -r browser.key.pub --sign -i command.key");

    session.write("answer.pqs", await visit(session));
    await session.ok("decrypt answer.pqs -i command.key --from browser.key.pub", /signed by/);
    assertBytes(session.read("answer"), letter);
  },
);
