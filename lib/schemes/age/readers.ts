// Which readers may share an age file, and which of them a quantum computer would break.
//
// age gives each reader a set of labels, and a file's readers must all have the same set
// (c2sp.org/age-plugin). Its own recipients have `postquantum` or none. A plugin's can have any.

import type { Stanza } from "../../../formats/age/header.ts";
import { PqsealError } from "../../../formats/base/error.ts";
import { quote } from "../../../formats/base/text.ts";
import { type AnyPublicKey, isPublicKey } from "../../keys/key.ts";
import { PublicKey } from "../../keys/public_key.ts";
import { notPostQuantum, type Wrapper } from "../../slots/wrapper.ts";
import type { EncryptOptions } from "../options.ts";
import { Recipient } from "./keys.ts";
import { PluginRecipient } from "./plugin_keys.ts";

const POST_QUANTUM = "postquantum";

const STANZAS_ARE_POST_QUANTUM = new Map([
  ["scrypt", true],
  ["mlkem768x25519", true],
  ["mlkem768p256tag", true],
  ["X25519", false],
  ["p256tag", false],
  ["piv-p256", false],
  ["ssh-ed25519", false],
  ["ssh-rsa", false],
]);

interface Reader {
  /** Its kind, for messages. */
  readonly kind: string;
  readonly postQuantum: boolean;
  /** Its labels other than `postquantum`, sorted and joined. */
  readonly otherLabels?: string;
}

/** Gives `undefined` for a type that we do not know. */
export function isPostQuantum({ type }: Stanza): boolean | undefined {
  return STANZAS_ARE_POST_QUANTUM.get(type);
}

/** rage adds a random stanza to every file, to keep readers tolerant. It opens nothing. */
export function isReader(stanza: Stanza): boolean {
  return !stanza.type.endsWith("-grease");
}

/** Lets `wrap` put the file key away for `options.to`, if they may stand beside `present`. */
export async function forRecipients<T>(
  options: EncryptOptions,
  present: readonly Stanza[],
  wrap: (recipients: readonly Wrapper[]) => Promise<T>,
): Promise<T> {
  const weak = present.filter(isReader).find((stanza) => !isPostQuantum(stanza));
  if (weak && options.requirePostQuantum) {
    const verdict = isPostQuantum(weak) === false ? "is not" : "is not known to be so";
    throw notPostQuantum(`it has a reader (${quote(weak.type)}) that ${verdict}`);
  }
  const old = present.flatMap((stanza): Reader[] => {
    const postQuantum = isPostQuantum(stanza);
    return postQuantum === undefined ? [] : [{ kind: stanza.type, postQuantum }];
  });
  const added: Reader[] = [];
  function admit(reader: Reader): void {
    if (!reader.postQuantum && options.requirePostQuantum) {
      throw notPostQuantum(`${reader.kind} does not say that its recipient is post-quantum`);
    }
    // A header holds no labels, so a plugin that restricts its company cannot join any.
    if (reader.otherLabels && present.length > 0) throw keptApart(reader);
    for (const other of [...old, ...added.slice(0, 1)]) checkCompatible(reader, other);
    added.push(reader);
  }

  const wrappers = distinct(options.to ?? []).map((recipient): Wrapper => {
    if (recipient instanceof PluginRecipient) return pluginWrapper(recipient, admit);
    const kind = recipient instanceof Recipient ? recipient.suite : "a wrapper";
    admit({ kind, postQuantum: Boolean(recipient.postQuantum) });
    return recipient;
  });
  const wrapped = await wrap(wrappers);
  const classical = added.filter((reader) => !reader.postQuantum);
  if (classical.length > 0) {
    const kinds = [...new Set(classical.map(({ kind }) => kind))].join(", ");
    options.onWarning?.(
      `${classical.length === 1 ? "the recipient is" : "the recipients are"} not post-quantum ` +
        `(${kinds}), so a future quantum computer could open this file; ` +
        "`pqseal key generate` or `age-keygen -pq` makes a key that is",
    );
  }
  const unknown = present.filter(isReader).find((stanza) => isPostQuantum(stanza) === undefined);
  if (unknown && classical.length === 0) {
    options.onWarning?.(
      `it has a reader (${
        quote(unknown.type)
      }) through whom a quantum computer might still open it`,
    );
  }
  if (options.anonymous && added.some(({ kind }) => /^ssh-|^(mlkem768)?p256tag$/.test(kind))) {
    options.onWarning?.("an SSH or age1tag recipient cannot be anonymous; its stanza names it");
  }
  return wrapped;
}

/** A pqseal key and the age recipient that is taken from it are one reader. */
function distinct(to: readonly (AnyPublicKey | Wrapper)[]): (Wrapper | PluginRecipient)[] {
  const readers = to.map((reader) =>
    reader instanceof PluginRecipient || ("wrap" in reader && !(reader instanceof PublicKey))
      ? reader
      : Recipient.from(reader)
  );
  return [
    ...new Map(readers.map((one) => [isPublicKey(one) ? one.fingerprint : one, one])).values(),
  ];
}

/** A plugin's labels are known only once it has wrapped the file key. */
function pluginWrapper(recipient: PluginRecipient, admit: (reader: Reader) => void): Wrapper {
  return {
    postQuantum: false,
    async wrap(fileKey) {
      const { stanzas, labels } = await recipient.wrapWithLabels(fileKey);
      // A passphrase has only a random label. And no label makes a classical stanza safe.
      const postQuantum = stanzas.every((stanza) =>
        stanza.type === "scrypt" ||
        (labels.includes(POST_QUANTUM) && isPostQuantum(stanza) !== false)
      );
      const others = new Set(labels.filter((label) => label !== POST_QUANTUM));
      admit({ kind: recipient.suite, postQuantum, otherLabels: [...others].sort().join(" ") });
      return [...stanzas];
    },
  };
}

function checkCompatible(one: Reader, other: Reader): void {
  if ((one.otherLabels || "") !== (other.otherLabels || "")) {
    throw keptApart(one.otherLabels ? one : other);
  }
  if (one.postQuantum === other.postQuantum) return;
  throw new PqsealError(
    "unsupported",
    `post-quantum and classical (${(one.postQuantum ? other : one).kind}) recipients cannot be ` +
      "mixed, since a quantum computer could open the file through the classical one; " +
      "encrypt once for each kind",
  );
}

function keptApart({ kind }: Reader): PqsealError {
  return new PqsealError(
    "unsupported",
    `${kind} does not let its recipient share a file with the other readers; encrypt once for each`,
  );
}
