// What the page and its worker say to each other. The page holds all state and no cryptography. A
// worker does one job and is then ended, so that Cancel can stop it anywhere.

/** A key as it is shown. `name` is only the key's own claim. */
export interface Card {
  readonly fingerprint: string;
  readonly name: string;
  readonly status: "valid" | "expired" | "revoked";
  readonly postQuantum: boolean;
  /** What the owner of an SSH key or an age recipient knows it by, since their tools show no other. */
  readonly knownAs?: string;
}

/** A key that the page was given, as the text of its files. `secretText` is unlocked. */
export interface Key extends Card {
  readonly publicText: string;
  readonly secretText?: string;
  /** That of the files which are encrypted to it. */
  readonly extension: string;
  /** Whether those files can be text. */
  readonly hasArmor: boolean;
  readonly canSign: boolean;
}

export type Kind =
  | "plain"
  | "encrypted"
  | "signature"
  | "manifest"
  | "key"
  | "certificate"
  | "openpgp"
  | "sops";

/** A file to encrypt or, without `file`, a folder. */
export interface Source {
  readonly path: string;
  readonly file?: File;
}

export interface Entry {
  readonly path: string;
  readonly size: number;
  readonly isLink: boolean;
}

/** What a signature proves. Without `signer` it proves nothing. */
export interface Authorship {
  readonly signer?: Card;
  readonly signedAt?: Date;
  /** The fingerprint of a signer whose key is not at hand. It is empty if the file names none. */
  readonly unverifiedSigner?: string;
  readonly comment?: string;
}

export interface Checked extends Authorship {
  /** The message inside the signature, once it is verified. */
  readonly message?: Blob;
  /** Whether the signature's file holds other text too, which nobody vouches for. */
  readonly hasUnsignedContent?: boolean;
  /** The file's other signatures that count, and those whose key is not at hand. */
  readonly others?: readonly Authorship[];
}

/** With `signer`, every file that was given is `matched`. */
export interface CheckedFiles extends Checked {
  readonly matched: readonly string[];
  /** Listed, and not given. */
  readonly absent: readonly string[];
}

export interface Locked {
  readonly file: Blob;
  readonly keys: readonly Key[];
  readonly passphrase?: string;
  /** The fingerprint of the one of `keys` that must have signed it. */
  readonly from?: string;
}

export interface Sealing {
  readonly sources: readonly Source[];
  readonly archive: boolean;
  readonly armor: boolean;
  readonly keys: readonly Key[];
  /** Fingerprints of `keys`, as `signer` is. */
  readonly to?: readonly string[];
  readonly signer?: string;
  readonly passphrase?: string;
}

export interface KeyTerms {
  readonly name?: string;
  readonly email?: string;
  readonly passphrase?: string;
  /** Restores the key of these words, and makes no new one. */
  readonly words?: string;
  readonly suite?: string;
}

export interface NewKey {
  readonly key: Key;
  /** The text of its secret key file, under the passphrase. */
  readonly secretFile: string;
  readonly revocation: string;
  readonly words: string;
}

/** A job that makes a file writes it out as it goes, and the file counts only if the job succeeds. */
export interface Jobs {
  identify(task: { files: readonly File[] }): Kind[];
  /** Gives all the keys, and the fingerprints of those that the file spoke of. */
  addKeys(task: Locked): { keys: Key[]; named: string[] };
  makeKey(task: KeyTerms): NewKey;
  advise(task: { passphrase: string }): { weak: boolean; suggestion: string };
  encrypt(task: Sealing): void;
  /** `dry` authenticates all of the file and writes nothing. */
  decrypt(task: Locked & { dry?: boolean }): Authorship;
  /** For these two, `file` is a ZIP archive if `keys` is absent, and else an encrypted one. */
  list(task: Partial<Locked> & { file: Blob }): Entry[];
  extract(task: Partial<Locked> & { file: Blob; path: string }): void;
  sign(task: { file: Blob; signer: Key; attached: boolean }): void;
  verify(task: { signature: Blob; data?: Blob; keys: readonly Key[] }): Checked;
  verifyManifest(
    task: { manifest: File; sources: readonly Source[]; keys: readonly Key[] },
  ): CheckedFiles;
}

export type Job = keyof Jobs;
export type TaskOf<Name extends Job> = Parameters<Jobs[Name]>[0];
export type ResultOf<Name extends Job> = ReturnType<Jobs[Name]>;

/** `code` is a `PqsealError`'s, `needs-passphrase`, `needs-data`, or the name of another error. */
export interface Fault {
  readonly code: string;
  readonly reason?: string;
  readonly message: string;
}

/** The worker sends `bytes` again only after the page has answered the last with `taken`. */
export type ToWorker = { job: Job; task: unknown } | "taken";

export type FromWorker =
  | { progress: number }
  | { warning: string }
  | { bytes: Uint8Array<ArrayBuffer> }
  | { result: unknown }
  | { fault: Fault };
