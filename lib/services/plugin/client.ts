// The client's side of age's plugin protocol (c2sp.org/age-plugin). A plugin runs once for each
// file and key.

import { asStanza, FILE_KEY_SIZE, fromUnpadded } from "../../../formats/age/header.ts";
import { EMPTY } from "../../../formats/base/bytes.ts";
import { PqsealError, reworded } from "../../../formats/base/error.ts";
import { quote } from "../../../formats/base/text.ts";
import type { Plugin } from "../../schemes/age/plugin_keys.ts";
import { cannotUse, findPlugin, Program } from "./program.ts";
import { encodeStanza, type Stanza } from "./stanzas.ts";

/** The user, as a plugin reaches them. The texts are the plugin's own, and are not escaped. */
export interface User {
  show(message: string): void;
  /** The plugin has been silent for a while, as when a hardware key waits for a touch. */
  waiting(): void;
  /** These two give `undefined` if there is nobody to ask. */
  ask(question: string, isSecret: boolean): Promise<string | undefined>;
  confirm(question: string, yes: string, no?: string): Promise<boolean | undefined>;
}

export interface Setting {
  /** The PATH to search. */
  readonly path?: string;
  readonly user: User;
  readonly signal?: AbortSignal;
}

/** Messages and questions in one run, and the characters that are shown of each. */
const MAX_MESSAGES = 100, MAX_TEXT = 4096;
/** In milliseconds. */
const PATIENCE = 3000;

/** `name` is that of the program, such as `age-plugin-yubikey`. It is looked for when it is used. */
export function pluginNamed(name: string, setting: Setting): Plugin {
  return {
    async wrap(key, fileKey) {
      const stanzas: Stanza[] = [];
      let labels: readonly string[] | undefined;
      await converse(name, setting, "recipient-v1", key, [
        encodeStanza("wrap-file-key", [], fileKey),
        encodeStanza("extension-labels"),
      ], {
        "recipient-stanza"({ args: [file, type, ...args], body }) {
          return file === "0" && fitsHeader({ type, args, body }) &&
            stanzas.push({ type, args, body }) > 0;
        },
        labels: ({ args }) => labels === undefined && Boolean(labels = args),
      });
      if (stanzas.length === 0) throw cannotUse(`${name} gave no stanza for its recipient`);
      return { stanzas, labels: labels ?? [] };
    },

    async unwrap(identity, stanzas) {
      let fileKey: Uint8Array | undefined;
      const offered = stanzas.map(({ type, args, body }) =>
        encodeStanza("recipient-stanza", ["0", type, ...args], body)
      );
      await converse(name, setting, "identity-v1", identity, offered, {
        "file-key"({ args, body }) {
          const isSound = !fileKey && args.join() === "0" && body.length === FILE_KEY_SIZE;
          fileKey = body;
          return isSound;
        },
      });
      return fileKey;
    },
  };
}

/** Sends `key` and `commands`, then answers the plugin. A taker gives `false` for a bad result. */
async function converse(
  name: string,
  { path, user, signal }: Setting,
  stateMachine: string,
  key: string,
  commands: readonly Uint8Array[],
  takers: Readonly<Record<string, (result: Stanza) => boolean>>,
): Promise<void> {
  const isIdentity = !key.startsWith("age1");
  const hidden = (text: string): string => isIdentity ? withoutIdentity(text, key) : text;
  const textOf = (bytes: Uint8Array): string =>
    hidden(new TextDecoder().decode(bytes).slice(0, MAX_TEXT)).trim();
  const broke = (type: string): PqsealError =>
    cannotUse(`${name} does not speak age's plugin protocol: its ${quote(type)} is not valid`);

  await using program = new Program(name, findPlugin(name, path), stateMachine, signal);
  const first = encodeStanza(isIdentity ? "add-identity" : "add-recipient", [key]);
  for (const command of [first, ...commands, encodeStanza("done")]) program.send(command);

  let messages = 0, unanswered = false;
  /** The reply to a message or a question. */
  async function answer({ type, args, body }: Stanza): Promise<Uint8Array> {
    if (++messages > MAX_MESSAGES) {
      throw new PqsealError(
        "limit",
        `${name} sent more than the limit of ${MAX_MESSAGES} messages`,
      );
    }
    if (type === "msg") return user.show(textOf(body)), encodeStanza("ok");
    if (type === "confirm") {
      const choices = args.map(fromUnpadded);
      if (![1, 2].includes(args.length) || choices.includes(undefined)) throw broke(type);
      const [yes, no] = choices.map((choice = EMPTY) => textOf(choice));
      const agreed = await user.confirm(textOf(body), yes, no);
      if (agreed !== undefined) return encodeStanza("ok", [agreed ? "yes" : "no"]);
    } else {
      const value = await user.ask(textOf(body), type === "request-secret");
      if (value !== undefined) return encodeStanza("ok", [], value);
    }
    unanswered = true;
    return encodeStanza("fail");
  }

  while (true) {
    const timer = setTimeout(() => user.waiting(), PATIENCE);
    const stanza = await program.read().catch((error) => {
      signal?.throwIfAborted();
      throw error instanceof PqsealError ? reworded(error, hidden(error.message)) : error;
    }).finally(() => clearTimeout(timer));
    const { type } = stanza;
    if (type === "done") return void await program.finish();
    if (["msg", "confirm", "request-public", "request-secret"].includes(type)) {
      program.send(await answer(stanza));
    } else if (type === "error") {
      program.send(encodeStanza("ok"));
      await program.finish();
      const note = unanswered ? " (it asked a question, and there is no terminal to ask on)" : "";
      throw new PqsealError("no-key", `${name} failed: ${textOf(stanza.body)}${note}`);
    } else if (Object.hasOwn(takers, type)) {
      if (!takers[type](stanza)) throw broke(type);
      program.send(encodeStanza("ok"));
    } else {
      program.send(encodeStanza("unsupported"));
    }
  }
}

/** An identity may hold a secret, and a plugin may repeat it: in part, or in lower case too. */
function withoutIdentity(text: string, identity: string): string {
  const mask = "(the identity)";
  return text.replaceAll(identity, mask)
    .replace(/[a-z0-9]{12,}/gi, (word) => identity.includes(word.toUpperCase()) ? mask : word);
}

function fitsHeader(stanza: Stanza): boolean {
  try {
    return stanza.type !== undefined && Boolean(asStanza(stanza));
  } catch {
    return false;
  }
}
