// Builds the offline page from lib/web/. The same source and Deno give the same bytes anywhere.
//
// With no argument it writes lib/web/built.ts, which `deno compile` and `deno publish` need.
// With --print it writes the page to standard output.

import { createHash } from "node:crypto";
import { join } from "node:path";
import { inTemporaryFolder, ROOT, run, script } from "./project.ts";

/** No import names it, so whatever packages the command must add it. */
export const BUILT_PAGE = "lib/web/built.ts";
export const MAX_PAGE_SIZE = 600_000;

export async function buildPage(): Promise<string> {
  const [worker, ui, style, html] = await Promise.all([
    minified("lib/web/worker/main.ts"),
    minified("lib/web/ui/main.ts"),
    source("lib/web/ui/style.css"),
    source("lib/web/ui/page.html"),
  ]);
  // The worker is a function that the page never calls. So the policy's hash covers it too, and the
  // page starts a worker from the function's text.
  const code = `function pqsealWorker(){${worker}}\n${ui}`;
  // HTML would end the script at these, or change it so that its hash no longer holds.
  if (/<\/script|<!--|[\r\0]/i.test(code)) throw new Error("the script cannot be put inline");
  const policy = [
    "default-src 'none'",
    `script-src ${hashOf(code)}`,
    `style-src ${hashOf(style)}`,
    "worker-src blob:",
    "img-src data:",
    "base-uri 'none'",
    "form-action 'none'",
    "require-trusted-types-for 'script'",
    "trusted-types worker",
  ].join("; ");
  const parts: Record<string, string> = {
    policy: `<meta http-equiv="Content-Security-Policy" content="${policy}">`,
    style: `<style>${style}</style>`,
    script: `<script>${code}</script>`,
  };
  const page = html.replace(/<!-- (policy|style|script) -->/g, (_, name) => parts[name]);
  const { length } = new TextEncoder().encode(page);
  if (length <= MAX_PAGE_SIZE) return page;
  throw new Error(`the page has ${length} bytes, and may have ${MAX_PAGE_SIZE}`);
}

/** Writes the page as the module that lib/web/template.ts loads. */
export async function writeBuiltPage(path: string = join(ROOT, BUILT_PAGE)): Promise<void> {
  await Deno.writeTextFile(path, `export default ${JSON.stringify(await buildPage())};\n`);
}

function minified(entry: string): Promise<string> {
  return inTemporaryFolder(async (folder) => {
    const output = join(folder, "out.js");
    // A browser starts no module worker for a page on a disk.
    const flags = ["--platform=browser", "--format=iife", "--minify"];
    // lib/web/worker/tweetnacl.ts supplies the one function that is needed of it.
    flags.push("--external=tweetnacl");
    await run([Deno.execPath(), "bundle", ...flags, "--output", output, entry]);
    return await Deno.readTextFile(output);
  });
}

/** A checkout on Windows may have other line ends. */
async function source(path: string): Promise<string> {
  return (await Deno.readTextFile(join(ROOT, path))).replaceAll("\r\n", "\n");
}

function hashOf(text: string): string {
  return `'sha256-${createHash("sha256").update(text).digest("base64")}'`;
}

if (import.meta.main) {
  await script(async () => {
    if (Deno.args[0] !== "--print") return await writeBuiltPage();
    await new Blob([await buildPage()]).stream().pipeTo(Deno.stdout.writable);
  });
}
