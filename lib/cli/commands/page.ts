import { toHex, utf8 } from "../../../formats/base/bytes.ts";
import { hash } from "../../crypto/hash.ts";
import { type AnyPublicKey, isPluginKey } from "../../keys/key.ts";
import { nearExpiry } from "../../keys/trust.ts";
import { encrypt } from "../../ops/encrypt.ts";
import { addressed, loadPage } from "../../web/template.ts";
import type { Args } from "../args/args.ts";
import type { Context } from "../context.ts";
import { checkDestination, isStandard, outputName, writeOutput } from "../files/io.ts";
import { findPublicKeys } from "../keys/public_keys.ts";
import { Failure, prefixErrors } from "../ui/failure.ts";
import { describeKey, warnIfClassical } from "../ui/names.ts";

export async function page(args: Args, context: Context): Promise<void> {
  const path = args.required("output"), destination = { path, force: args.has("force") };
  await prefixErrors("cannot write the page", () => checkDestination(context, destination));
  const to = await recipients(context, args.all("to"));
  const blank = await prefixErrors("cannot build the page", loadPage);
  const bytes = utf8(to.length > 0 ? addressed(blank, to) : blank);
  await prefixErrors("cannot write the page", () => writeOutput(context, destination, bytes));

  const names = await Promise.all(to.map((key) => describeKey(context, key)));
  const whom = to.length > 0 ? `, for ${names.join(" and ")}` : "";
  context.say(`wrote the page to ${outputName(path)}${whom}`);
  context.say(`Its SHA-256 is ${toHex(hash("sha256", bytes)).toLowerCase()}`);
  if (!isStandard(path) && !/\.html?$/i.test(path)) {
    context.warn(`${path} does not end in .html, so a browser may not show it as a page`);
  }
}

async function recipients(context: Context, names: readonly string[]): Promise<AnyPublicKey[]> {
  const found = await findPublicKeys(context, names);
  if (found.length === 0) return [];
  await prefixErrors("cannot address the page", async () => {
    if (new Set(found.map(({ format }) => format)).size > 1) {
      throw new Failure("the keys are of different formats; write one page for each");
    }
    const program = found.find(isPluginKey)?.suite;
    if (program) throw new Failure(`a key needs ${program}, and a web page can run no plugin`);
    // Whatever would fail in the sender's browser fails here first.
    await encrypt("", { to: found });
  });
  const keys = [...new Map(found.map((key) => [key.fingerprint, key])).values()];
  for (const key of keys) {
    warnIfClassical(context, key);
    const warning = nearExpiry(key);
    if (warning) context.warn(`${warning}; the page then has to be written again`);
  }
  return keys;
}
