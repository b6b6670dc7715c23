// The plugin's side of the two state machines of c2sp.org/age-plugin. Its caller brings the keys.

import { asStanza, FILE_KEY_SIZE, isKeyStanza } from "../../../formats/age/header.ts";
import { PqsealError } from "../../../formats/base/error.ts";
import type { Data } from "../../../formats/base/reader.ts";
import { wrapForAll, type Wrapper } from "../../slots/wrapper.ts";
import { decodeOwnIdentity } from "./own_identity.ts";
import { encodeStanza, type Stanza, StanzaReader } from "./stanzas.ts";

/** A fingerprint, or `undefined` for the identity that names no key. */
export type KeyName = string | undefined;

export interface PluginKeys {
  wrapperFor(name: KeyName): Promise<Wrapper>;
  /** The file key, or `undefined` if none of the keys opens a stanza. */
  unwrap(names: readonly KeyName[], stanzas: readonly Stanza[]): Promise<Uint8Array | undefined>;
}

/** The program that started the plugin: age, rage or sops. */
export class Caller {
  readonly #reader: StanzaReader;
  readonly #write: (bytes: Uint8Array) => Promise<void>;
  readonly #messages: string[] = [];
  #broken?: unknown;

  constructor(input: Data, write: (bytes: Uint8Array) => Promise<void>) {
    this.#reader = new StanzaReader(input, "the program that started age-plugin-pqseal");
    this.#write = write;
  }

  /** Phase 1, in which only the caller speaks. */
  async commands(): Promise<Stanza[]> {
    const commands: Stanza[] = [];
    for (let next; (next = await this.#reader.read()).type !== "done";) commands.push(next);
    return commands;
  }

  /** Has a message shown to the user before the next command. */
  tell(message: string): void {
    this.#messages.push(message);
  }

  /** A command of phase 2. Gives the body of an `ok`, and `undefined` for any other response. */
  async send(
    type: string,
    args: readonly string[],
    body?: Uint8Array | string,
  ): Promise<Uint8Array | undefined> {
    await this.#showMessages();
    return await this.#exchange(encodeStanza(type, args, body));
  }

  async finish(): Promise<void> {
    await this.#showMessages();
    await this.#write(encodeStanza("done"));
  }

  async #showMessages(): Promise<void> {
    if (this.#broken) throw this.#broken;
    for (const message of this.#messages.splice(0)) {
      await this.#exchange(encodeStanza("msg", [], message));
    }
  }

  async #exchange(command: Uint8Array): Promise<Uint8Array | undefined> {
    try {
      await this.#write(command);
      const { type, body } = await this.#reader.read();
      return type === "ok" ? body : undefined;
    } catch (error) {
      // A request for a passphrase may fail this way, and must not pass for a wrong passphrase.
      throw this.#broken = error;
    }
  }
}

/** A failure that the caller is told of. `place` is the arguments of the `error` command. */
export class Refusal extends Error {
  readonly place: readonly string[];

  constructor(place: readonly (string | number)[], cause: unknown) {
    super("refused", { cause });
    this.place = place.map(String);
  }
}

/** Phase 2 of recipient-v1, up to its `done`. Nothing is sent unless all can be wrapped. */
export async function wrapFileKeys(
  commands: readonly Stanza[],
  caller: Caller,
  keys: PluginKeys,
): Promise<void> {
  if (ofType(commands, "add-recipient").length > 0) {
    const why = "the plugin has no recipients of its own; `pqseal key public --format age` " +
      "prints the one to use";
    throw new Refusal(["recipient", 0], new PqsealError("unsupported", why));
  }
  const wrappers: Wrapper[] = [];
  for (const [index, name] of (await namesIn(commands)).entries()) {
    wrappers.push(await at(["identity", index], () => keys.wrapperFor(name)));
  }
  if (wrappers.length === 0) throw malformed("no identity was given");
  const postQuantum = wrappers[0].postQuantum;
  if (wrappers.some((wrapper) => wrapper.postQuantum !== postQuantum)) {
    throw new PqsealError("unsupported", "post-quantum and classical keys cannot be mixed");
  }
  const files: Stanza[][] = [];
  for (const { body } of ofType(commands, "wrap-file-key")) {
    if (body.length !== FILE_KEY_SIZE) throw malformed(`a file key is not ${FILE_KEY_SIZE} bytes`);
    files.push((await wrapForAll(wrappers, body, "age", {})).map(asStanza));
  }
  // With this label the caller refuses a classical recipient beside ours.
  if (postQuantum && ofType(commands, "extension-labels").length > 0) {
    await caller.send("labels", ["postquantum"]);
  }
  for (const [file, stanzas] of files.entries()) {
    for (const { type, args, body } of stanzas) {
      await caller.send("recipient-stanza", [String(file), type, ...args], body);
    }
  }
}

/** Phase 2 of identity-v1, up to its `done`. Nothing is unwrapped unless all is well-formed. */
export async function unwrapFileKeys(
  commands: readonly Stanza[],
  caller: Caller,
  keys: PluginKeys,
): Promise<void> {
  const names = await namesIn(commands), files = new Map<string, Stanza[]>();
  for (const { args: [file, type, ...args], body } of ofType(commands, "recipient-stanza")) {
    if (!type || !/^(0|[1-9]\d{0,8})$/.test(file)) {
      throw malformed("a recipient-stanza lacks its file's number or its type");
    }
    const stanzas = files.get(file) ?? [], stanza = { type, args, body };
    if (isKeyStanza(stanza)) await at(["stanza", file, stanzas.length], () => asStanza(stanza));
    files.set(file, stanzas);
    stanzas.push(stanza);
  }
  const culprit = names.length === 1 ? ["identity", 0] : ["internal"];
  for (const [file, stanzas] of files) {
    const known = stanzas.filter(isKeyStanza);
    const fileKey = known.length > 0 && await at(culprit, () => keys.unwrap(names, known));
    if (fileKey) await caller.send("file-key", [file], fileKey).finally(() => fileKey.fill(0));
  }
}

async function namesIn(commands: readonly Stanza[]): Promise<KeyName[]> {
  const names: KeyName[] = [];
  for (const [index, { args }] of ofType(commands, "add-identity").entries()) {
    names.push(await at(["identity", index], () => decodeOwnIdentity(args.join(" "))));
  }
  return names;
}

function ofType(commands: readonly Stanza[], type: string): Stanza[] {
  return commands.filter((command) => command.type === type);
}

async function at<T>(place: readonly (string | number)[], work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw new Refusal(place, error);
  }
}

function malformed(fault: string): PqsealError {
  return new PqsealError("malformed", fault);
}
