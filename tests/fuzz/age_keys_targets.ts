// SSH keys, and the lists in which they stand beside tagged and plugin keys.

import assert from "node:assert/strict";
import { bech32 } from "@scure/base";
import { fromBase64, toBase64 } from "../../formats/base/base64.ts";
import { decodeLine, decodePublicKey, encodeLine } from "../../formats/ssh/public_key.ts";
import { encodeFields } from "../../formats/ssh/wire.ts";
import { storedSecrets } from "../../lib/ops/key_files.ts";
import { decrypt, encrypt, parsePublicKeys, parseSecretKeys } from "../../mod.ts";
import { bytes, sample } from "../helpers.ts";
import { ED25519, keyFile, lineOf, RSA } from "../schemes/ssh_keys.ts";
import { digest, type Target } from "./target.ts";

const KEYS = [ED25519, RSA], LINES = KEYS.map(({ type, fields }) => lineOf(type, ...fields));
const under = (prefix: string) => bech32.encode(prefix, bech32.toWords(sample(33)), false);
const keys = await parseSecretKeys(KEYS.map((key) => keyFile(key)).join(""));

/** A locked key is only read, since its rounds may take seconds. */
async function readSecrets(file: string | Uint8Array) {
  for (const stored of await storedSecrets(file)) if (!stored.locked) await stored.unlock({});
}

export const ageKeysTargets: Target[] = [
  {
    name: "ssh-public-key",
    seeds: KEYS.map(({ type, fields }) => encodeFields(type, ...fields)),
    run(input) {
      const key = decodePublicKey(input);
      assert.equal(toBase64(decodeLine(encodeLine(key)).bytes), toBase64(input));
    },
  },
  {
    name: "ssh-secret-key",
    seeds: [
      ...KEYS.map((key) => keyFile(key)),
      keyFile(ED25519, { cipher: "aes256-ctr", rounds: 16 }),
    ]
      .map((file) => fromBase64(file.split("\n")[1])!),
    run: (input) => readSecrets(keyFile(ED25519).replace(/\n.*/, `\n${toBase64(input)}`)),
  },
  {
    name: "age-identity-list",
    seeds: [bytes(`${under("age-plugin-token-").toUpperCase()}\n${keyFile(ED25519)}`)],
    run: readSecrets,
  },
  {
    name: "age-recipient-list",
    seeds: [
      `no-pty,command="echo \\"a b\\"" ${LINES[0]} ann@example.org\n${LINES[1]}\n`,
      `${under("age1tag")}\n${under("age1my-token")} # spare\n`,
    ].map(bytes),
    async run(input) {
      for (const key of await parsePublicKeys(input)) {
        assert.equal((await parsePublicKeys(key.export()))[0].fingerprint, key.fingerprint);
      }
    },
  },
  {
    name: "ssh-stanza",
    seeds: await Promise.all(keys.map((key) => encrypt("hello", { to: [key.publicKey] }))),
    authenticated: true,
    run: async (input) => digest((await decrypt(input, { keys })).data),
  },
];
