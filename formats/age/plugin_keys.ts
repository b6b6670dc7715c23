// The recipients and identities of plugins (c2sp.org/age-plugin). Only the plugin knows what one
// holds, so they are kept as text.

import { bech32 } from "@scure/base";
import { KIB } from "../base/bytes.ts";

export interface PluginKey {
  readonly type: "plugin";
  /** In lower case. It has no path separator. */
  readonly name: string;
  /** A recipient is in lower case, and an identity in upper case. */
  readonly text: string;
}

const MAX_LENGTH = 16 * KIB;

/** A whole word that may be a key. Its length is unknown, so it cannot be wrapped as others can. */
export const PLUGIN_WORDS = {
  // The second choice is never a key. It takes the word, which is then not searched again and again.
  recipient: /(?<![\w+/\\])age1(?:[\w.+-]*[a-z0-9](?![\w/\\])|[\w.+-]*[/\\]?)/gi,
  identity: /(?<![\w+/\\])age-plugin-[\w.+-]*[a-z0-9](?![\w/\\])/gi,
};

/** The recipients that look like a plugin's are age's own. */
const PREFIX = /^age1(?!(?:pq|tag|tagpq)$)([\w.+-]{1,80})$|^age-plugin-([\w.+-]{1,80})-$/;

export function decodePluginKey(word: string): PluginKey | undefined {
  const lower = word.toLowerCase();
  const decoded = bech32.decodeUnsafe(lower, MAX_LENGTH);
  const [, ofRecipient, ofIdentity] = decoded && PREFIX.exec(decoded.prefix) || [];
  if (ofRecipient) return { type: "plugin", name: ofRecipient, text: lower };
  if (ofIdentity) return { type: "plugin", name: ofIdentity, text: word.toUpperCase() };
}
