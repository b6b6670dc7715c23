// The one table of commands. Parsing, help and completions all come from it.

import type { FlagName } from "./args/flags.ts";

export interface Command {
  readonly name: CommandName;
  /** As in the usage line. Brackets mean optional and dots mean any number; parsing goes by both. */
  readonly operands?: string;
  readonly summary: string;
  /** Absent if the command has another tool's syntax, and gets all its arguments as operands. */
  readonly flags?: readonly FlagName[];
  /** For a flag whose choices are not the usual ones here. */
  readonly choices?: Partial<Record<FlagName, readonly string[]>>;
  readonly examples: readonly string[];
}

const OUTPUT = ["output", "force"] as const;
const UNLOCK = ["passphrase-file", "max-work-factor"] as const;
const MANY = [...OUTPUT, "stdout", "out-dir", "recursive"] as const;
const ENCRYPT = [
  "recipient",
  "recipients-file",
  "passphrase",
  "sign",
  "identity",
  "armor",
  "format",
  "anonymous",
  "comment",
  "cipher",
  "chunk-size",
  "pad",
  "require-pq",
  "new-passphrase-file",
] as const;
const OWNER = ["name", "email", "expires"] as const;

const commands = [
  {
    name: "encrypt",
    operands: "[FILE...]",
    summary: "Encrypt files or folders, by default to your own key",
    flags: [...ENCRYPT, "compress", "exclude", ...MANY, "jobs", ...UNLOCK],
    examples: [
      "encrypt report.pdf -r bob.pub --sign",
      "encrypt report.pdf -p -o report.locked",
      "encrypt photos --exclude '*.tmp' -o backup.zip.pqs",
      "encrypt --recursive photos --out-dir sealed",
    ],
  },
  {
    name: "decrypt",
    operands: "[FILE...]",
    summary: "Decrypt files of any format, and say who signed them",
    flags: [
      "identity",
      "from",
      "ignore-signer",
      "extract",
      "only",
      "range",
      "check",
      "salvage",
      ...MANY,
      "jobs",
      ...UNLOCK,
    ],
    examples: [
      "decrypt letter.txt.pqs",
      "decrypt letter.txt.pqs -i bob.key --from alice -o -",
      "decrypt letter.txt.pqs --range 0-5 -o -",
      "decrypt photos.zip.pqs -x --only one -o restored",
      "decrypt --check letter.txt.pqs photos.zip.pqs",
    ],
  },
  {
    name: "list",
    operands: "[FILE]",
    summary: "List what an encrypted folder holds",
    flags: ["identity", "from", "ignore-signer", "json", ...UNLOCK],
    examples: ["list photos.zip.pqs"],
  },
  {
    name: "share",
    operands: "FILE...",
    summary: "Give encrypted files more readers, in place",
    flags: ["recipient", "recipients-file", "identity", "anonymous", "require-pq", ...UNLOCK],
    examples: ["share photos.zip.pqs -r bob"],
  },
  {
    name: "sign",
    operands: "[FILE...]",
    summary: "Sign files, each into FILE.sig or all into a manifest",
    flags: [
      "identity",
      "manifest",
      "append",
      "armor",
      "attached",
      "comment",
      ...OUTPUT,
      "jobs",
      ...UNLOCK,
    ],
    examples: [
      "sign report.pdf",
      "sign --manifest album.sig photos",
      "sign letter.txt --attached -a -o letter.asc",
    ],
  },
  {
    name: "verify",
    operands: "[FILE...]",
    summary: "Check that someone in the keyring, or from --from, signed files",
    flags: ["sig", "manifest", "from", "require", "json", ...OUTPUT, "stdout", "jobs"],
    examples: [
      "verify notes.txt",
      "verify notes.txt --sig notes.txt.sig --from alice --json",
      "verify --manifest photos.sig photos --from alice --require all",
    ],
  },
  {
    name: "convert",
    operands: "[FILE...]",
    summary: "Encrypt files again, to other keys or in another format, with no plaintext on disk",
    flags: [...ENCRYPT, "sign-with", "from", "ignore-signer", ...MANY, ...UNLOCK],
    examples: [
      "convert letter.txt.pqs -r bob.pub --format age",
      "convert letter.txt.pqs -r bob.pub -o letter.txt.pqs --force",
    ],
  },
  {
    name: "inspect",
    operands: "[FILE]",
    summary: "Say what a file is, without a key",
    flags: ["json"],
    examples: ["inspect letter.txt.pqs", "inspect bob.pub --json"],
  },
  {
    name: "audit",
    operands: "PATH...",
    summary: "Find the encrypted files and keys that a quantum computer would break",
    flags: ["json"],
    examples: ["audit letter.txt.pqs photos.zip.pqs --json"],
  },
  {
    name: "key generate",
    summary: "Make a key, in the keyring or, with -o, as files",
    flags: [...OWNER, "suite", "no-passphrase", "passphrase-file", ...OUTPUT],
    examples: [
      "key generate --name Carol --email carol@example.org --expires 2y",
      "key generate --no-passphrase -o backup.key",
    ],
  },
  {
    name: "key list",
    summary: "List your own keys",
    flags: ["json"],
    examples: ["key list"],
  },
  {
    name: "key public",
    operands: "[KEY]",
    summary: "Print a public key, to give to others",
    flags: ["format", ...OUTPUT, ...UNLOCK],
    examples: ["key public -o me.pub", "key public --format age"],
  },
  {
    name: "key export",
    operands: "[KEY]",
    summary: "Print a secret key, as its file, as words or for age",
    flags: ["mnemonic", "paper", "format", ...OUTPUT, ...UNLOCK],
    choices: { format: ["pqseal", "age", "age-plugin"] },
    examples: [
      "key export --mnemonic",
      "key export --paper -o sheet.html",
      "key export --format age -o age-key.txt",
      "key export --format age-plugin -o identity.txt",
    ],
  },
  {
    name: "key split",
    operands: "[KEY]",
    summary: "Split a key into shares, of which any K restore it",
    flags: ["shares", "threshold", ...OUTPUT, ...UNLOCK],
    examples: ["key split --shares 5 --threshold 3"],
  },
  {
    name: "key restore",
    summary: "Get a key back from its words or shares, on standard input",
    flags: ["suite", "fingerprint", ...OWNER, "no-passphrase", "passphrase-file", ...OUTPUT],
    examples: ["key restore < words.txt"],
  },
  {
    name: "key import",
    operands: "PATH",
    summary: "Copy a secret key file of any format, or all of a SARE folder, into the keyring",
    flags: ["as", "force", ...UNLOCK],
    examples: ["key import bob.key"],
  },
  {
    name: "key passphrase",
    operands: "[KEY]",
    summary: "Set, change or remove a key's passphrase",
    flags: ["no-passphrase", "new-passphrase-file", ...UNLOCK],
    examples: ["key passphrase", "key passphrase bob.key --no-passphrase"],
  },
  {
    name: "key renew",
    operands: "[KEY]",
    summary: "Issue a newer certificate, with another expiry, name or address",
    flags: [...OWNER, ...UNLOCK],
    examples: ["key renew --expires 2y"],
  },
  {
    name: "key default",
    operands: "KEY",
    summary: "Choose the key that is used when none is named",
    flags: [],
    examples: ["key default alice"],
  },
  {
    name: "key upload",
    operands: "[KEY]",
    summary: "Send your public key to a key directory",
    flags: ["directory", ...UNLOCK],
    examples: ["key upload --directory https://keys.example.org"],
  },
  {
    name: "key remove",
    operands: "KEY",
    summary: "Delete a secret key for good",
    flags: ["yes"],
    examples: ["key remove alice --yes"],
  },
  {
    name: "key rebuild",
    summary: "Rebuild the keyring's index from its files",
    flags: [],
    examples: ["key rebuild"],
  },
  {
    name: "recipient add",
    operands: "FILE",
    summary: "Add someone's public key, or an age recipient, to the keyring",
    flags: ["as", "comment"],
    examples: ['recipient add bob.pub --as boss --comment "checked by phone"'],
  },
  {
    name: "recipient fetch",
    operands: "ADDRESS|FINGERPRINT",
    summary: "Add someone's key from their domain, or from a key directory",
    flags: ["directory", "fingerprint", "as"],
    examples: ["recipient fetch ann@example.org"],
  },
  {
    name: "recipient refresh",
    summary: "Ask key directories for revocations and newer certificates",
    flags: ["directory"],
    examples: ["recipient refresh"],
  },
  {
    name: "recipient list",
    summary: "List the people in the keyring",
    flags: ["json"],
    examples: ["recipient list"],
  },
  {
    name: "recipient remove",
    operands: "WHO",
    summary: "Take someone out of the keyring",
    flags: [],
    examples: ["recipient remove bob"],
  },
  {
    name: "revocation new",
    operands: "[KEY]",
    summary: "Make a revocation certificate, which has no effect until it is imported",
    flags: ["reason", ...OUTPUT, ...UNLOCK],
    examples: ["revocation new --reason compromised -o revoked.pem"],
  },
  {
    name: "revocation import",
    operands: "FILE",
    summary: "Revoke a key in the keyring, for good",
    flags: [],
    examples: ["revocation import bob.key.revocation"],
  },
  {
    name: "revocation broadcast",
    operands: "FILE",
    summary: "Send a revocation to a key directory",
    flags: ["directory"],
    examples: ["revocation broadcast bob.key.revocation --directory https://keys.example.org"],
  },
  {
    name: "revocation list",
    summary: "List the keys that are known to be revoked",
    flags: ["json"],
    examples: ["revocation list"],
  },
  {
    name: "directory publish",
    operands: "DIR [WHO...]",
    summary: "Write keys into a folder that any web host can serve",
    flags: [],
    examples: ["directory publish site alice bob"],
  },
  {
    name: "directory serve",
    operands: "DIR",
    summary: "Serve such a folder, and take uploads and revocations",
    flags: ["listen", "cert", "key"],
    examples: ["directory serve site --listen 127.0.0.1:8080"],
  },
  {
    name: "agent start",
    summary: "Start an agent, which keeps unlocked keys for a while",
    flags: ["timeout"],
    examples: ["agent start --timeout 8h"],
  },
  {
    name: "agent add",
    operands: "[KEY]",
    summary: "Unlock a key and give it to the agent",
    flags: [...UNLOCK],
    examples: ["agent add alice"],
  },
  {
    name: "agent list",
    summary: "List the keys that the agent holds",
    flags: ["json"],
    examples: ["agent list"],
  },
  {
    name: "agent lock",
    summary: "Have the agent forget every key",
    flags: [],
    examples: ["agent lock"],
  },
  {
    name: "agent stop",
    summary: "Stop the agent",
    flags: [],
    examples: ["agent stop"],
  },
  {
    name: "git setup",
    operands: "[KEY]",
    summary: "Have git sign and verify commits and tags with pqseal",
    flags: ["global"],
    examples: ["git setup --global"],
  },
  {
    name: "armor",
    operands: "[FILE]",
    summary: "Turn any file into text",
    flags: ["label", ...OUTPUT],
    examples: ['armor --label "PQSEAL MESSAGE" letter.txt.pqs'],
  },
  {
    name: "dearmor",
    operands: "[FILE]",
    summary: "Turn an armored block back into its bytes",
    flags: ["label", ...OUTPUT],
    examples: ['dearmor bob.pub --label "PQSEAL PUBLIC KEY" -o bob.bson'],
  },
  {
    name: "envelope pack",
    operands: "[FILE]",
    summary: "Put a file in a PQC Binary Format envelope, which does not encrypt it",
    flags: ["algorithm", "encoding", "flag", "iv", "tag", "custom", "metadata", ...OUTPUT],
    examples: ["envelope pack report.pdf -o report.pqc --custom origin=backup"],
  },
  {
    name: "envelope unpack",
    operands: "[FILE]",
    summary: "Check an envelope and take out its payload",
    flags: [...OUTPUT],
    examples: ["envelope unpack parcel.pqc -o payload.bin"],
  },
  {
    name: "sare-cli",
    operands: "[ARGUMENT...]",
    summary: "Take SARE's command lines",
    examples: ["sare-cli masterkey list"],
  },
  {
    name: "qcrypto",
    operands: "[ARGUMENT...]",
    summary: "Take qcrypto's command lines",
    examples: ["qcrypto gen-key --public q.pub --private q.key"],
  },
  {
    name: "completions",
    operands: "SHELL",
    summary: "Print completions for bash, zsh or fish",
    flags: [],
    examples: ["completions bash"],
  },
] as const;

export type CommandName = typeof commands[number]["name"];

export const COMMANDS: readonly Command[] = commands;

/** A command's flags, with those that all have. */
export function flagsOf({ flags }: Command): readonly FlagName[] {
  return flags ? [...flags, "quiet", "help"] : [];
}
