// Outside test sets live in ../shared, beside the checkout. Tests that need them are skipped without it.

const ROOT = new URL("../../shared/vectors/", import.meta.url);

function present() {
  try {
    return Deno.statSync(ROOT).isDirectory;
  } catch {
    return false;
  }
}

const hasVectors = present();

export const vectorUrl = (path: string) => new URL(path, ROOT);
export const vector = (path: string) => Deno.readFileSync(vectorUrl(path));
export const vectorJson = (path: string) => JSON.parse(Deno.readTextFileSync(vectorUrl(path)));

export function vectorTest(name: string, fn: (t: Deno.TestContext) => void | Promise<void>) {
  Deno.test({
    name: hasVectors ? name : `${name} (skipped: ../shared/vectors is not there)`,
    ignore: !hasVectors,
    fn,
  });
}
