// Reads SARE's key directory, ~/.sare. Its revocations/ are left alone: SARE puts one there for every
// new key, so they do not mean that a key is revoked.

import { PqsealError } from "../../formats/base/error.ts";
import { dateOf } from "../../formats/base/fields.ts";
import { printable } from "../../formats/base/text.ts";
import { openInput } from "../fs/input.ts";
import { baseName, join, statOf } from "../fs/paths.ts";
import type { AnyPublicKey } from "../keys/key.ts";
import { PublicKey } from "../keys/public_key.ts";
import { readDocument } from "../ops/detect.ts";
import { parseJson } from "./store.ts";

export interface SareHome {
  /** `publicKey` is the key that SARE's index pairs with the file; only unlocking can confirm that. */
  secrets: { path: string; publicKey?: AnyPublicKey }[];
  recipients: { key: AnyPublicKey; comment?: string; added?: Date }[];
  /** What could not be read, a sentence for each file. */
  problems: string[];
}

type Members = Partial<Record<string, unknown>>;

const INDEX = "saredb.json";
/** The last second of the year 9999. */
const MAX_TIME = 253402300799;

/**
 * All that the folder holds, or `undefined` if it is not SARE's. Every secret key file counts, listed
 * or not, and so does every recipient's if the index is lost.
 */
export async function readSareHome(folder: string): Promise<SareHome | undefined> {
  if (![INDEX, "private_keys", "recipients"].some((name) => statOf(join(folder, name)))) {
    return undefined;
  }
  const home: SareHome = { secrets: [], recipients: [], problems: [] };

  async function attempt<T>(path: string, read: () => T | Promise<T>): Promise<T | undefined> {
    try {
      return await read();
    } catch (error) {
      if (!(error instanceof Error) || error instanceof TypeError) throw error;
      home.problems.push(printable(`cannot read ${path}: ${error.message}`));
    }
  }

  async function filesIn(name: string): Promise<string[]> {
    return await attempt(join(folder, name), () => pemFiles(join(folder, name))) ?? [];
  }

  const indexPath = join(folder, INDEX);
  const index = await attempt(indexPath, () => readIndex(indexPath));
  const pairs = members(index?.key_associations);
  const notes = Object.values(members(index?.recipients)).map(members);

  const own = new Map<string, AnyPublicKey>();
  for (const path of await filesIn("public_keys")) {
    const key = await attempt(path, () => readPublicKey(path));
    if (key) own.set(key.fingerprint, key);
  }
  const secretPaths = await filesIn("private_keys");
  for (const path of secretPaths) {
    const paired = own.get(upper(members(pairs[idOf(path)]).public_key_id));
    const only = secretPaths.length === 1 && own.size === 1 ? [...own.values()][0] : undefined;
    home.secrets.push({ path, publicKey: paired ?? only });
  }
  const noteOf = new Map(notes.map((note) => [upper(note.fullchain_fingerprint), note]));
  // SARE's `recipient remove` leaves the file behind, and that key must not be trusted again.
  const recipientPaths = (await filesIn("recipients"))
    .filter((path) => !index || noteOf.has(idOf(path)));
  for (const path of recipientPaths) {
    const key = await attempt(path, () => readPublicKey(path));
    if (!key) continue;
    const { comment, date_added: added } = noteOf.get(key.fingerprint) ?? {};
    home.recipients.push({
      key,
      comment: typeof comment === "string" && comment !== "" ? comment : undefined,
      added: typeof added === "number" && added >= 0 && added <= MAX_TIME
        ? dateOf(added)
        : undefined,
    });
  }

  const found = new Set([...secretPaths, ...recipientPaths].map(idOf));
  for (const id of [...Object.keys(pairs), ...noteOf.keys()]) {
    if (found.has(upper(id))) continue;
    home.problems.push(printable(`${indexPath} lists ${id.slice(0, 64)}, whose file is missing`));
  }
  return home;
}

function pemFiles(folder: string): string[] {
  if (!statOf(folder)) return [];
  // Copies made on a Mac have a hidden `._` file beside each file.
  return [...Deno.readDirSync(folder)].filter(({ name }) => /^[^.].*\.pem$/i.test(name))
    .map(({ name }) => join(folder, name)).sort();
}

async function readIndex(path: string): Promise<Members | undefined> {
  if (!statOf(path)) return undefined;
  const index = parseJson(await readFile(path, "SARE's index"));
  if (typeof index === "object" && index !== null) return index;
  throw new PqsealError(
    "malformed",
    "it is not a JSON object, so comments are lost and removed recipients come back",
  );
}

async function readPublicKey(path: string): Promise<AnyPublicKey> {
  return await PublicKey.parse(await readFile(path, "a public key"));
}

async function readFile(path: string, expected: string): Promise<Uint8Array> {
  const input = await openInput(path);
  try {
    return await readDocument(input.reader, expected);
  } finally {
    input.close();
  }
}

/** The hex in a name such as `MASTER_<id>.pem`. */
function idOf(path: string): string {
  return upper(baseName(path).replace(/^[^_]*_|\.pem$/gi, ""));
}

function members(value: unknown): Members {
  return typeof value === "object" && value !== null ? value : {};
}

function upper(value: unknown): string {
  return typeof value === "string" ? value.toUpperCase() : "";
}
