/** The file formats that pqseal reads and writes. */
export type Format = "pqseal" | "sare" | "qcrypto" | "pqc" | "age";

/** What a file is for. */
export type Kind =
  | "encrypted file"
  | "envelope"
  | "public key"
  | "secret key"
  | "signature"
  | "certificate";

/** How many leading bytes {@link Magic.sniff} may count on, unless the file is shorter. */
export const SNIFF_LENGTH = 32;

/** How to tell a format's files by their content. These load at every start, so keep them tiny. */
export interface Magic {
  /** What each armor label encloses. */
  readonly labels: Readonly<Record<string, Kind>>;
  /** What a binary file that starts with `head` is. */
  sniff(head: Uint8Array): Kind | undefined;
  /** Finds keys that are lines of text. A file may hold these and armored blocks. */
  lines?(text: string): Kind | undefined;
  /** A last resort, for a whole file that nothing else has claimed. */
  guess?(bytes: Uint8Array, text: string): Kind | undefined;
}

/** "a public key", "an envelope". */
export function aKind(kind: Kind): string {
  return `${kind.startsWith("e") ? "an" : "a"} ${kind}`;
}
