export interface Flag {
  readonly short?: string;
  /** What to call its value, if it takes one. Completion offers files for FILE, OUT, SIG and DIR. */
  readonly value?: string;
  readonly choices?: readonly string[];
  readonly repeats?: true;
  readonly help: string;
}

const flags = {
  "recipient": {
    short: "r",
    value: "WHO",
    repeats: true,
    help: "Encrypt to a public key file, an age recipient, or someone in the keyring",
  },
  "recipients-file": {
    short: "R",
    value: "FILE",
    repeats: true,
    help: "Encrypt to every public key in a file",
  },
  "passphrase": { short: "p", help: "Encrypt to a passphrase" },
  "identity": {
    short: "i",
    value: "KEY",
    repeats: true,
    help: "Use this secret key file, or this key of the keyring",
  },
  "sign": { help: "Sign as well, with the default key or the one from -i" },
  "sign-with": { value: "KEY", help: "Sign as well, with this key" },
  "from": { value: "WHO", repeats: true, help: "Fail unless one of these keys signed it" },
  "ignore-signer": { help: "Verify no signature, as for a file whose signer was revoked" },
  "armor": { short: "a", help: "Write text instead of binary" },
  "format": {
    value: "FORMAT",
    choices: ["pqseal", "age", "sare", "qcrypto", "pqc"],
    help: "Write this format",
  },
  "anonymous": { help: "Hide whom the file is for, even from those who have their public keys" },
  "comment": { value: "TEXT", help: "Add a note" },
  "cipher": {
    value: "CIPHER",
    choices: ["ChaCha20-Poly1305", "AES-256-GCM"],
    help: "Seal the chunks with this cipher",
  },
  "chunk-size": { value: "SIZE", help: "Cut into chunks of this power of two, from 4K to 16M" },
  "pad": { help: "Hide the exact size, at a cost of up to 6.3 % and at least 1 KiB" },
  "compress": { help: "Compress a folder's files, which lets their content show in the size" },
  "exclude": { value: "GLOB", repeats: true, help: "Leave what matches out of a folder" },
  "extract": { short: "x", help: "Unpack an encrypted folder into a new one" },
  "only": { value: "PATH", repeats: true, help: "Extract just this file or folder" },
  "check": { help: "Only authenticate, and write nothing" },
  "salvage": { help: "Write what is intact of a damaged file, with zeros for the rest" },
  "range": {
    value: "START-END",
    help: "Only the bytes from START up to but not including END; either may be left out",
  },
  "output": { short: "o", value: "OUT", help: "Write here; - is standard output" },
  "stdout": { short: "c", help: "Write to standard output, as -o - does" },
  "out-dir": { value: "DIR", help: "Write the outputs into this folder" },
  "recursive": { help: "Take every file in the folders named, following no link" },
  "force": { short: "f", help: "Replace what already exists" },
  "jobs": { short: "j", value: "N", help: "Use at most N threads (default: the cores, up to 4)" },
  "passphrase-file": { value: "FILE", help: "Take the passphrase from this file's first line" },
  "new-passphrase-file": {
    value: "FILE",
    help: "Take the passphrase that is being set from here, if it is another one",
  },
  "no-passphrase": { help: "Store the secret key unprotected" },
  "max-work-factor": {
    value: "N",
    help: "Accept an scrypt cost of up to 2^N KiB of memory (default: 20)",
  },
  "attached": { help: "Put the message inside the signature: up to 8 MiB, or 1 MiB for SARE" },
  "sig": { value: "SIG", help: "The signature (default: FILE.sig)" },
  "manifest": { value: "FILE", help: "One signature for many files and folders, with their names" },
  "append": { help: "Add a signature to those that are there, over the same content" },
  "require": { value: "N|all", help: "How many of the keys from --from must have signed" },
  "global": { help: "Set up every repository of yours, not just this one" },
  "timeout": {
    value: "TIME",
    help: "Forget a key this long after it is added: 90s, 15m (default), 8h",
  },
  "require-pq": { help: "Refuse to write anything that a quantum computer could open" },
  "directory": { value: "URL", help: "The key directory's origin (default: PQSEAL_DIRECTORY)" },
  "listen": { value: "HOST:PORT", help: "Listen here (default: 127.0.0.1:8080)" },
  "cert": { value: "FILE", help: "Serve HTTPS with this certificate chain" },
  "key": { value: "FILE", help: "The secret key of --cert" },
  "json": { help: "Print JSON" },
  "name": { value: "NAME", help: "The owner's name" },
  "email": { value: "ADDRESS", help: "The owner's address" },
  "expires": { value: "WHEN", help: "A span (30d, 12w, 6m, 2y), a date (2030-01-31), or never" },
  "suite": { value: "SUITE", choices: ["standard", "high", "sare"], help: "The key's algorithms" },
  "fingerprint": { value: "F", help: "The fingerprint, or its start, that the key must have" },
  "mnemonic": { help: "Print the words for a paper backup" },
  "paper": { help: "Write a page to print, with the words and a QR code" },
  "shares": { value: "N", help: "Make this many shares, up to 16" },
  "threshold": { value: "K", help: "How many of the shares restore the key" },
  "as": { value: "NAME", help: "Call the key this in the keyring" },
  "reason": {
    value: "REASON",
    choices: ["compromised", "unspecified"],
    help: "Why the key is revoked",
  },
  "yes": { short: "y", help: "Do not ask for confirmation" },
  "label": { value: "LABEL", help: "The words after BEGIN" },
  "algorithm": { value: "ID", help: "The envelope's id, by name or number (default: hybrid)" },
  "encoding": {
    value: "ENCODING",
    choices: ["v2", "v1-bincode", "v1-go"],
    help: "The envelope's layout (default: v2)",
  },
  "flag": {
    value: "FLAG",
    choices: ["compression", "streaming", "additional-auth", "experimental"],
    repeats: true,
    help: "Set this flag of the envelope",
  },
  "iv": { value: "HEX", help: "The payload's IV (default: 12 zero bytes)" },
  "tag": { value: "HEX", help: "The payload's tag (default: none)" },
  "custom": { value: "NAME=TEXT", repeats: true, help: "Add an entry to the metadata" },
  "metadata": { value: "FILE", help: "All the metadata, as v2's JSON; for v1-go, any bytes" },
  "quiet": { short: "q", help: "Print only warnings and errors" },
  "help": { short: "h", help: "Show this help" },
} as const;

export type FlagName = keyof typeof flags;

/** Every flag of every command. One name has one meaning throughout. */
export const FLAGS: Readonly<Record<FlagName, Flag>> = flags;
