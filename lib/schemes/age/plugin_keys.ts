// The keys of age's plugins. The library starts no program, so they work only once they are given a
// `Plugin`, as the command does with lib/services/plugin/client.ts.

import { asStanza, type Stanza } from "../../../formats/age/header.ts";
import type { PluginKey } from "../../../formats/age/plugin_keys.ts";
import { toHex, utf8 } from "../../../formats/base/bytes.ts";
import { PqsealError } from "../../../formats/base/error.ts";
import type { Format } from "../../../formats/base/magic.ts";
import type { Slot } from "../../../formats/base/slot.ts";
import { hash } from "../../crypto/hash.ts";
import { type AnyPublicKey, type AnySecretKey, PLUGIN_PREFIX } from "../../keys/key.ts";
import type { Unwrapper } from "../../slots/wrapper.ts";

export interface Wrapped {
  readonly stanzas: readonly Stanza[];
  /** The stanzas may share a file only with others that have the same labels. */
  readonly labels: readonly string[];
}

export interface Plugin {
  /** `key` is the text of a recipient or of an identity. */
  wrap(key: string, fileKey: Uint8Array): Promise<Wrapped>;
  unwrap(identity: string, stanzas: readonly Stanza[]): Promise<Uint8Array | undefined>;
}

/** It is no `Wrapper`, since whoever takes its stanzas must heed its labels too. */
export class PluginRecipient implements AnyPublicKey {
  readonly format = "age";
  /** The name of the plugin's program. */
  readonly suite: string;
  readonly fingerprint: string;
  readonly postQuantum = false;
  readonly #key: PluginKey;
  readonly #plugin?: Plugin;

  /** `key` may be an identity, since a plugin can encrypt to one. */
  constructor(key: PluginKey, plugin?: Plugin) {
    this.#key = key;
    this.#plugin = plugin;
    this.suite = PLUGIN_PREFIX + key.name;
    this.fingerprint = toHex(hash("sha256", utf8(key.text)));
  }

  through(plugin: Plugin): PluginRecipient {
    return new PluginRecipient(this.#key, plugin);
  }

  async wrapWithLabels(fileKey: Uint8Array): Promise<Wrapped> {
    if (!this.#plugin) throw cannotRun(this.suite);
    return await this.#plugin.wrap(this.#key.text, fileKey);
  }

  export(): string {
    if (this.#key.text.startsWith("age1")) return `${this.#key.text}\n`;
    throw new PqsealError("unsupported", `only ${this.suite} knows the recipient of its identity`);
  }
}

export class PluginIdentity implements AnySecretKey, Unwrapper {
  readonly publicKey: PluginRecipient;
  readonly #key: PluginKey;
  readonly #plugin?: Plugin;

  constructor(key: PluginKey, plugin?: Plugin) {
    this.#key = key;
    this.#plugin = plugin;
    this.publicKey = new PluginRecipient(key, plugin);
  }

  through(plugin: Plugin): PluginIdentity {
    return new PluginIdentity(this.#key, plugin);
  }

  async unwrap(slots: readonly Slot[], format: Format): Promise<Uint8Array | undefined> {
    if (format !== "age") return undefined;
    if (!this.#plugin) throw cannotRun(this.publicKey.suite);
    return await this.#plugin.unwrap(this.#key.text, slots.map(asStanza));
  }

  /** Refused, so that no keyring takes in a key whose public key is unknown. */
  export(): Promise<string> {
    const why = `an identity of ${this.publicKey.suite} is used from its own file, with -i`;
    return Promise.reject(new PqsealError("unsupported", why));
  }
}

function cannotRun(program: string): PqsealError {
  return new PqsealError(
    "unsupported",
    `a key needs the plugin ${program}; only the pqseal command runs plugins, and never for an ` +
      "identity in a file that has a passphrase",
  );
}
