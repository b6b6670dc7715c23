// Connects the keys of age's plugins to their programs, and the programs to the user.

import { printable } from "../../../formats/base/text.ts";
import type { AnyPublicKey, AnySecretKey, LockedKey } from "../../keys/key.ts";
import { type Plugin, PluginIdentity, PluginRecipient } from "../../schemes/age/plugin_keys.ts";
import { pluginNamed, type User } from "../../services/plugin/client.ts";
import { findPlugin } from "../../services/plugin/program.ts";
import type { Host } from "../host.ts";

/** Refuses a plugin that is missing now, and not once for each file. */
export function recipientsWithPlugins(host: Host, keys: readonly AnyPublicKey[]): AnyPublicKey[] {
  return keys.map((key) => {
    if (!(key instanceof PluginRecipient)) return key;
    findPlugin(key.suite, host.env("PATH"));
    return key.through(pluginFor(host, key.suite));
  });
}

/** The secrets of `keys`, none of which has a passphrase. Plugins come last, since they may ask. */
export async function identitiesWithPlugins(
  host: Host,
  keys: readonly LockedKey[],
): Promise<AnySecretKey[]> {
  const secrets = (await Promise.all(keys.map((key) => key.unlock()))).flat();
  const plugins = secrets.filter((secret) => secret instanceof PluginIdentity);
  return [
    ...secrets.filter((secret) => !(secret instanceof PluginIdentity)),
    ...plugins.map((identity) => identity.through(pluginFor(host, identity.publicKey.suite))),
  ];
}

function pluginFor(host: Host, name: string): Plugin {
  // This is never disposed of, since the plugin may run at any time until the command ends.
  host.needPrograms();
  return pluginNamed(name, {
    path: host.env("PATH"),
    user: userOf(host, name),
    signal: host.signal,
  });
}

/** Every line begins with the plugin's name, so that it cannot pass for pqseal's own. */
function userOf(host: Host, name: string): User {
  // --quiet keeps these, since the plugin may wait until the user does what they say.
  function show(message: string): void {
    for (const line of message.split(/\r?\n/)) host.writeError(`${name}: ${printable(line)}\n`);
  }
  const prompt = (question: string): string => `${name}: ${question.replace(/\s*\n\s*/g, " ")} `;
  return {
    show,
    waiting: () => host.say(`waiting for ${name}; a hardware key may need a touch`),
    async ask(question, isSecret) {
      if (!host.canAsk()) return undefined;
      return await (isSecret ? host.askSecret(prompt(question)) : host.ask(prompt(question)));
    },
    async confirm(question, yes, no) {
      if (!host.canAsk()) return undefined;
      const choices = no === undefined ? `[Enter: ${yes}]` : `[y: ${yes}, n: ${no}]`;
      while (true) {
        const answer = await host.ask(prompt(`${question} ${choices}`));
        if (/^y(es)?$/i.test(answer) || (no === undefined && answer === "")) return true;
        if (/^no?$/i.test(answer)) return false;
      }
    },
  };
}
