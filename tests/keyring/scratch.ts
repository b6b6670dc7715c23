import { Keyring } from "../../lib/keyring/mod.ts";
import { Store } from "../../lib/keyring/store.ts";

/** A keyring in a temporary folder. */
export function scratch() {
  const root = Deno.makeTempDirSync(), keyring = new Keyring(`${root}/keyring`);
  return Object.assign(keyring, {
    store: new Store(keyring.path),
    file: (name) => `${keyring.path}/${name}`,
    who: async (name) => (await keyring.publicKey(name)).fingerprint,
    [Symbol.dispose]: () => Deno.removeSync(root, { recursive: true }),
  });
}
