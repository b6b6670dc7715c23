// Finds the built page, and addresses a copy of it.

import type { AnyPublicKey } from "../keys/key.ts";

/** The place for the recipients, which ui/page.html leaves empty. */
const SLOT = /(<script type="application\/json" id="to">)\s*\[\]/;

/** A copy of the page that only encrypts, to `keys`. It reads their names from the keys themselves. */
export function addressed(page: string, keys: readonly AnyPublicKey[]): string {
  const texts = JSON.stringify(keys.map((key) => key.export())).replaceAll("<", "\\u003c");
  if (!SLOT.test(page)) throw new Error("the page has no place for recipients");
  return page.replace(SLOT, (_, tag) => tag + texts);
}

/** A checkout builds the page afresh, so that it cannot be stale. Packages carry it built. */
export async function loadPage(): Promise<string> {
  const builder = builderInCheckout();
  if (!builder) return (await import(new URL("./built.ts", import.meta.url).href)).default;
  if (Deno.permissions.querySync({ name: "run" }).state !== "granted") {
    throw new Error("a checkout has to run Deno's bundler for that; use `deno task pqseal page`");
  }
  const { success, stdout, stderr } = await new Deno.Command(Deno.execPath(), {
    args: ["run", "--allow-all", builder.href, "--print"],
    cwd: new URL("..", builder),
  }).output();
  const text = new TextDecoder().decode(success ? stdout : stderr);
  if (success) return text;
  throw new Error(text.replace(/^error: /, "").trim());
}

function builderInCheckout(): URL | undefined {
  // From a bundle, the same relative path would lead to some unrelated file.
  if (Deno.build.standalone || !/^file:.*\/lib\/web\/template\.ts$/.test(import.meta.url)) return;
  const builder = new URL("../../scripts/page.ts", import.meta.url);
  try {
    return Deno.statSync(builder).isFile ? builder : undefined;
  } catch {
    return undefined;
  }
}
