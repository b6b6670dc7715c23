import { type Args, parseOwnFlags } from "../../args/args.ts";
import { type Flag, type FlagName, FLAGS } from "../../args/flags.ts";

const SARE_FLAGS = {
  "masterkey-id": { value: "ID", help: "Use this key" },
  "recipient": { value: "ID", help: "Encrypt to this recipient" },
  "sign": { help: "Sign as well, which shows the plaintext's hash to everyone" },
  "unencrypted-keyfiles": { help: "Store the secret key unprotected" },
  "no-validation-cert": { help: "Give the public key no certificate" },
  "hybrid-kem-algorithm": { value: "A", choices: ["X25519_KYBER768"], help: "X25519_KYBER768" },
  "hybrid-sign-algorithm": {
    value: "A",
    choices: ["ED25519_DILITHIUM3"],
    help: "ED25519_DILITHIUM3",
  },
  "keep-key-files": { value: "false", choices: ["true", "false"], help: "The files always go" },
  "kdf-algorithm": { value: "A", help: "Has no effect" },
  "kdf-scaling-factor": { value: "N", help: "Has no effect" },
  "reason": {
    value: "REASON",
    choices: ["compromised", "no-reason", "none", "unspecified"],
    help: "Why the key is revoked: compromised or no-reason",
  },
} as const;

/** One of SARE's flags, or one of ours that SARE lacks, such as --passphrase-file. */
export type SareFlag = keyof typeof SARE_FLAGS | FlagName;
export type SareArgs = Args<SareFlag>;

export const UNLOCK = ["passphrase-file", "max-work-factor"] as const;

export function flagNamed(name: SareFlag): Flag {
  return { ...FLAGS, ...SARE_FLAGS }[name];
}

/** Those of our own flags that were given, as words again. */
export function passedOn(args: SareArgs, names: readonly SareFlag[]): string[] {
  return names.filter((name) => !(name in SARE_FLAGS)).flatMap((name) =>
    args.all(name).map((value) => flagNamed(name).value ? `--${name}=${value}` : `--${name}`)
  );
}

/** The flags that say how to unlock a key, as our own commands would get them. */
export function unlockArgs(args: SareArgs): Args {
  return parseOwnFlags(passedOn(args, UNLOCK), UNLOCK);
}
