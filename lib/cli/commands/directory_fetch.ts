import { PqsealError } from "../../../formats/base/error.ts";
import { printable, quote, showDate } from "../../../formats/base/text.ts";
import { addFetched } from "../../keyring/fetched.ts";
import { digitsOf } from "../../keyring/naming.ts";
import type { PublicKey } from "../../keys/public_key.ts";
import { checkUsable, statusOf } from "../../keys/trust.ts";
import { fetchKey, findKeys } from "../../services/directory/client.ts";
import { addressPathOf } from "../../services/directory/key_text.ts";
import { addressPath, isAddress, originOfAddress } from "../../services/directory/paths.ts";
import type { Args } from "../args/args.ts";
import type { Context } from "../context.ts";
import { keyringEntries, keyringOf, storeOf } from "../keys/keyring.ts";
import { asUsage, Failure, prefixErrors, UsageError } from "../ui/failure.ts";
import { describeEntry, warnOfSharedSubkey, warnOfTakenName } from "../ui/names.ts";
import { chosenDirectory, requiredDirectory } from "./directory_flag.ts";
import { takeNews } from "./directory_news.ts";

/** A directory could make a key whose fingerprint starts with fewer digits of another's. */
const PINNED_DIGITS = 16;

export async function fetchRecipient(args: Args, context: Context): Promise<void> {
  const [who] = args.operands, byAddress = isAddress(who), pinned = parsePin(args);
  const wanted = byAddress ? who : wholeFingerprint(who);
  const directory = byAddress
    ? chosenDirectory(args, context) ?? asUsage(() => originOfAddress(who))
    : requiredDirectory(args, context);
  const keyring = keyringOf(context), listed = await keyringEntries(context);

  const { key, entry } = await prefixErrors(`cannot fetch ${wanted}`, async () => {
    const options = { directory, signal: context.signal }, keys: PublicKey[] = [];
    const answer = byAddress ? await findKeys(who, options) : [await fetchKey(wanted, options)];
    for (const found of answer) {
      await takeNews(context, found, directory);
      // The directory may be holding back a revocation or a certificate that the keyring has seen.
      keys.push(await keyring.refresh(found));
    }
    const key = await choose(context, usable(keys, byAddress ? who : undefined, pinned));
    const fetched = { source: directory, byAddress, alias: args.one("as") };
    return { key, entry: await addFetched(storeOf(context), key, fetched) };
  });

  const before = listed.find(({ fingerprint }) => fingerprint === key.fingerprint);
  context.say(`${before ? "already had" : "added"} ${describeEntry(entry)}`);
  context.say(`  fingerprint: ${key.fingerprint}`);
  context.say(`  from: ${directory}`);
  warnOfTakenName(context, entry);
  await warnOfSharedSubkey(context, key);
  const gained = entry.answersTo.filter((name) => !before?.answersTo.includes(name));
  if (gained.length === 0) return;
  const names = `the key now answers to ${[...new Set(gained)].map(quote).join(" and ")}`;
  if (!byAddress || pinned) context.say(`A name is only its own claim, and ${names}.`);
  else {
    context.warn(
      `${names}, on the word of ${directory} alone; check its fingerprint, ${key.fingerprint}, ` +
        "with its owner",
    );
  }
}

function wholeFingerprint(text: string): string {
  const digits = digitsOf(text);
  if (digits?.length === 64) return digits;
  throw new UsageError(
    "recipient fetch takes an address like ann@example.org, or all 64 digits of a fingerprint",
  );
}

function parsePin(args: Args): string | undefined {
  const text = args.one("fingerprint"), digits = digitsOf(text ?? "") ?? "";
  if (text === undefined) return undefined;
  if (digits.length >= PINNED_DIGITS && digits.length <= 64) return digits;
  throw new UsageError(
    `--fingerprint takes the first ${PINNED_DIGITS} or more of the key's hexadecimal digits`,
  );
}

/** The valid keys that fit. If there is none, the error says what is wrong with the others. */
function usable(keys: readonly PublicKey[], address?: string, pinned = ""): PublicKey[] {
  const matching = keys.filter(({ fingerprint }) => fingerprint.startsWith(pinned));
  if (matching.length === 0) {
    throw new PqsealError(
      "wrong-signer",
      `the directory gives ${keys.map((key) => key.fingerprint).join(", ")}, and not ${pinned}`,
    );
  }
  const named = matching.filter((key) => !address || addressPathOf(key) === addressPath(address));
  if (named.length === 0) {
    throw new Failure(
      `the keyring has a newer certificate for the key ${matching[0].fingerprint}, ` +
        "which no longer names that address",
    );
  }
  const valid = named.filter((key) => statusOf(key) === "valid");
  if (valid.length === 0) checkUsable(named.at(-1)!);
  return valid;
}

async function choose(context: Context, keys: readonly PublicKey[]): Promise<PublicKey> {
  if (keys.length === 1) return keys[0];
  const lines = keys.map(({ fingerprint, suite, validation }, i) => {
    const { name, created } = validation!, date = created ? `, of ${showDate(created)}` : "";
    return `${printable(`  ${i + 1}. ${fingerprint}  ${quote(name)}, ${suite}${date}`)}\n`;
  });
  context.writeError(`The address has ${keys.length} valid keys:\n${lines.join("")}`);
  if (!context.canAsk()) throw new Failure("choose one of its keys with --fingerprint");
  const answer = await context.ask(`Which one does its owner use? [1-${keys.length}] `);
  const chosen = /^\d+$/.test(answer) ? keys[Number(answer) - 1] : undefined;
  if (chosen) return chosen;
  throw new Failure("no key was chosen");
}
