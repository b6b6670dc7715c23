import type { Entry } from "../../keyring/entry.ts";
import { sourcesIn } from "../../keyring/sources.ts";
import { PublicKey } from "../../keys/public_key.ts";
import { fetchKey, unlessMissing } from "../../services/directory/client.ts";
import { DirectoryError } from "../../services/directory/request.ts";
import type { Args } from "../args/args.ts";
import type { Context } from "../context.ts";
import { keyringEntries, keyringOf, storeOf } from "../keys/keyring.ts";
import { explain, Failure } from "../ui/failure.ts";
import { describeEntry } from "../ui/names.ts";
import { chosenDirectory } from "./directory_flag.ts";
import { takeNews } from "./directory_news.ts";

const DIRECTORIES_AT_ONCE = 8;

/** One key, and what has come of asking for it. */
interface Inquiry {
  readonly entry: Entry;
  readonly source?: string;
  readonly directories: readonly string[];
  outcome?: "unchanged" | "changed";
  failed?: boolean;
}

export async function refresh(args: Args, context: Context): Promise<number | void> {
  const inquiries = await inquiriesFor(args, context);
  if (inquiries.length === 0) return context.say("No recipient has certificates to refresh.");

  const queue = [...new Set(inquiries.flatMap(({ directories }) => directories))];
  await Promise.all(Array.from({ length: DIRECTORIES_AT_ONCE }, async () => {
    for (let directory: string | undefined; (directory = queue.shift()) !== undefined;) {
      const asked = inquiries.filter(({ directories }) => directories.includes(directory!));
      await askDirectory(context, directory, asked);
    }
  }));

  for (const { entry, directories, outcome, failed } of inquiries) {
    if (outcome || failed) continue;
    const why = directories.length > 0
      ? `${directories[0]} does not have it (404)`
      : "it came from no directory, and --directory names none";
    context.warn(`the key ${describeEntry(entry)} is not refreshed: ${why}`);
  }
  const answered = inquiries.filter(({ outcome }) => outcome);
  const changed = answered.filter(({ outcome }) => outcome === "changed");
  const failed = inquiries.some(({ failed }) => failed);
  if (answered.length === 0 && !failed) throw new Failure("no key was refreshed");
  context.say(
    `keys refreshed: ${answered.length} of ${inquiries.length}; changed: ${changed.length}`,
  );
  return failed ? 1 : 0;
}

/** The recipients that can have certificates. A revoked one has nothing more to hear. */
async function inquiriesFor(args: Args, context: Context): Promise<Inquiry[]> {
  const chosen = chosenDirectory(args, context), sources = sourcesIn(storeOf(context));
  const inquiries: Inquiry[] = [];
  for (const entry of await keyringEntries(context)) {
    if (entry.own || entry.revoked) continue;
    // A damaged key is asked for, so that it is reported with the others' results.
    const key = await keyringOf(context).publicKey(entry.fingerprint).catch(() => undefined);
    if (key && !(key instanceof PublicKey)) continue;
    const source = sources.get(entry.fingerprint);
    // PQSEAL_DIRECTORY is set once and forgotten, so it must not hide what a key's source says.
    const asked = new Set(args.has("directory") ? [chosen] : [source, chosen]);
    inquiries.push({ entry, source, directories: [...asked].filter((one) => one !== undefined) });
  }
  return inquiries;
}

async function askDirectory(
  context: Context,
  directory: string,
  inquiries: readonly Inquiry[],
): Promise<void> {
  const options = { directory, signal: context.signal };
  for (const [i, inquiry] of inquiries.entries()) {
    const { entry, source } = inquiry;
    try {
      // A source that no longer has the key can no longer tell of its revocation.
      const key = await fetchKey(entry.fingerprint, options)
        .catch((error) => directory === source ? Promise.reject(error) : unlessMissing(error));
      if (key && await takeNews(context, key, directory)) inquiry.outcome = "changed";
      else if (key) inquiry.outcome ??= "unchanged";
    } catch (error) {
      context.signal?.throwIfAborted();
      const isDown = error instanceof DirectoryError && [undefined, 429].includes(error.status);
      const lost = isDown ? inquiries.slice(i) : [inquiry];
      for (const one of lost) one.failed = true;
      const what = describeEntry(entry) + (lost.length > 1 ? ` and ${lost.length - 1} more` : "");
      context.complain(new Failure(`cannot refresh ${what}: ${explain(error)}`));
      if (isDown) return;
    }
  }
}
