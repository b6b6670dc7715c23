// `age-plugin-pqseal`: lets age, rage and sops use the keys of the keyring.

import { PqsealError } from "../../../formats/base/error.ts";
import { ByteReader } from "../../../formats/base/reader.ts";
import { decodeText, decodeUtf8, printable, quote } from "../../../formats/base/text.ts";
import { streamOutput } from "../../fs/output.ts";
import { findFileKey } from "../../keys/find_file_key.ts";
import type { AnyPublicKey } from "../../keys/key.ts";
import { checkUsable, nearExpiry } from "../../keys/trust.ts";
import { Recipient, stanzaTypeOf } from "../../schemes/age/keys.ts";
import {
  Caller,
  type KeyName,
  Refusal,
  unwrapFileKeys,
  wrapFileKeys,
} from "../../services/plugin/server.ts";
import type { Stanza } from "../../services/plugin/stanzas.ts";
import type { Wrapper } from "../../slots/wrapper.ts";
import type { Args } from "../args/args.ts";
import { type Context, createContext } from "../context.ts";
import { withInput } from "../files/io.ts";
import { keyringEntries, keyringOf } from "../keys/keyring.ts";
import { decryptionKeys, findOwnKey } from "../keys/secret_keys.ts";
import { explain, Failure, UsageError } from "../ui/failure.ts";
import { messagesTo } from "../ui/messages.ts";

const STATE_MACHINES = new Map([
  ["--age-plugin=identity-v1", unwrapFileKeys],
  ["--age-plugin=recipient-v1", wrapFileKeys],
]);
const ABSOLUTE = Deno.build.os === "windows" ? /^([a-z]:|[\\/])[\\/]/i : /^\//;

export async function agePlugin(args: Args, outer: Context): Promise<void> {
  const line = args.operands.join(" "), serve = STATE_MACHINES.get(line);
  if (!serve) {
    throw new UsageError(`the plugin knows identity-v1 and recipient-v1, and not ${quote(line)}`);
  }
  if (outer.stdin.isTerminal()) {
    throw new UsageError("age starts the plugin itself; try `age -d -j pqseal FILE`");
  }
  await withInput(outer, "-", async ({ reader }) => {
    const output = streamOutput(outer.stdout, outer.signal);
    const caller = new Caller(reader, (bytes) => output.write(new ByteReader(bytes)));
    const commands = await caller.commands(), context = speakingThrough(caller, outer, args);
    try {
      checkHome(context);
      await serve(commands, caller, {
        wrapperFor: (name) => wrapperFor(context, name),
        unwrap: (names, stanzas) => unwrap(context, names, stanzas),
      });
    } catch (error) {
      const { place, cause } = error instanceof Refusal ? error : new Refusal(["internal"], error);
      await caller.send("error", place, printable(explain(cause)));
    }
    await caller.finish();
  });
}

/** The terminal is the caller's, and age throws our standard error away. */
function speakingThrough(caller: Caller, outer: Context, args: Args): Context {
  function writeSync(line: Uint8Array): number {
    caller.tell(decodeText(line).trimEnd());
    return line.length;
  }
  async function askSecret(question: string): Promise<string> {
    const answer = await caller.send("request-secret", [], printable(question).trimEnd());
    const text = answer && decodeUtf8(answer);
    if (text !== undefined) return text;
    const why = answer
      ? "the passphrase is not UTF-8"
      : "no passphrase was given; with no terminal, use `pqseal agent add` or PQSEAL_PASSPHRASE";
    throw new PqsealError("wrong-passphrase", why);
  }
  const messages = messagesTo({ writeSync }, false);
  return createContext({ ...outer, ...messages, canAsk: () => true, askSecret }, args);
}

/** age starts its plugins in the shared temporary folder, where anyone can plant a keyring. */
function checkHome(context: Context): void {
  if (ABSOLUTE.test(context.keyringFolder() ?? keyringOf(context).path)) return;
  throw new Failure("age starts the plugin in another folder, so PQSEAL_HOME must be a full path");
}

async function wrapperFor(context: Context, name: KeyName): Promise<Wrapper> {
  if (name && !await isOwn(context, name)) throw new Failure(lacking(context, name));
  const [publicKey] = (await findOwnKey(context, name)).publicKeys;
  checkUsable(publicKey);
  const warning = nearExpiry(publicKey);
  if (warning) context.warn(warning);
  return Recipient.from(publicKey);
}

/** A missing key is only a warning, because age tries no other identity after an error. */
async function unwrap(
  context: Context,
  names: readonly KeyName[],
  slots: readonly Stanza[],
): Promise<Uint8Array | undefined> {
  const held: string[] = [];
  for (const name of new Set(names)) {
    if (name && await isOwn(context, name)) held.push(name);
    else if (name) context.warn(lacking(context, name));
  }
  const wantsAll = names.includes(undefined);
  if (!wantsAll && held.length === 0) return undefined;
  const keys = await decryptionKeys(context, wantsAll ? [] : held);
  if (keys.length === 0) context.warn(lacking(context));
  const fit = (key: AnyPublicKey): "possible" | undefined =>
    slots.some(({ type }) => type === stanzaTypeOf(key)) ? "possible" : undefined;
  return await findFileKey({ format: "age", slots, fit }, { keys, signal: context.signal });
}

async function isOwn(context: Context, fingerprint: string): Promise<boolean> {
  return (await keyringEntries(context)).some((key) => key.own && key.fingerprint === fingerprint);
}

function lacking(context: Context, fingerprint = ""): string {
  const key = `secret key ${fingerprint.slice(0, 16)}`.trim();
  return `the keyring in ${keyringOf(context).path} has no ${key}`;
}
