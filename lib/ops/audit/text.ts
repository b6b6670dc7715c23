// What a text may hold: sops's metadata, armored blocks, and keys on lines of their own.

import { EMPTY, toHex } from "../../../formats/base/bytes.ts";
import { ByteReader } from "../../../formats/base/reader.ts";
import { type LooseBlock, looseBlocks } from "../../../formats/pem/blocks.ts";
import { base64Keys, kindOfKey } from "../../../formats/qcrypto/kyber_key.ts";
import {
  isSops,
  type SopsMetadata,
  sopsMetadata,
  type SopsReader,
} from "../../../formats/sops/metadata.ts";
import { formatNamed } from "../../schemes/table.ts";
import { byLabel } from "../detect.ts";
import { type Finding, findingOf, type Part, unknown, weakest, worstOf } from "./finding.ts";
import { auditKeyBlock, auditKeyLines } from "./keys.ts";
import { auditNative } from "./native.ts";
import { auditAgentKey, auditOpenPgpBlock } from "./openpgp.ts";

/** The most armored blocks, or readers of a sops file, that are judged in one file. */
const MAX_BLOCKS = 4096;
/** Whatever is looked for has one of these. Most texts have none, and cost one search. */
const CLUE = /BEGIN |ENC\[AES|AAAA[B-Z]|AGE-[SP]|age1|private-key|PuTTY-/;
/** qcrypto can write a key as bare base64. */
const BARE_KEY = /^[A-Za-z0-9+/=\s]{1580,3400}$/;

export function hasClue(text: string): boolean {
  return CLUE.test(text) || BARE_KEY.test(text);
}

export async function auditText(text: string): Promise<Finding | undefined> {
  const findings: (Finding | undefined)[] = [];
  const isFromSops = isSops(text);
  // The copies of sops's data key, which count by their key groups and not one by one.
  let dataKeys: Set<string> | undefined;
  if (isFromSops) {
    const documents = sopsMetadata(text);
    const readers = documents.flatMap((metadata) => metadata?.groups.flat() ?? []);
    if (!documents.includes(undefined) && readers.length <= MAX_BLOCKS) {
      findings.push(worstOf(await Promise.all(documents.map((metadata) => auditSops(metadata!)))));
      const blocks = readers.flatMap(({ enc }) => [...looseBlocks(enc)]);
      dataKeys = new Set(blocks.map(({ bytes }) => toHex(bytes)));
    } else findings.push(unknown("sops", "encrypted file", "its list of readers cannot be read"));
  }
  for (const block of looseBlocks(text)) {
    if (dataKeys?.has(toHex(block.bytes))) continue;
    if (findings.length === MAX_BLOCKS) {
      findings.push(unknown("unknown", "public key", `it has more than ${MAX_BLOCKS} blocks`));
      break;
    }
    findings.push(await auditBlock(block));
  }
  for (const key of BARE_KEY.test(text) ? base64Keys(text) : []) {
    const match = { row: formatNamed("qcrypto"), kind: kindOfKey(key)! };
    findings.push(await auditNative(match, new ByteReader(EMPTY)));
  }
  // sops also lists the public key of each reader.
  const lines = auditKeyLines(text).filter(({ kind }) => !dataKeys || kind === "secret key");
  const all = [...findings, auditAgentKey(text), ...lines];
  const worst = worstOf(all.filter((finding) => finding !== undefined));
  const isForSops = isFromSops && (!dataKeys || worst?.kind === "encrypted file");
  return worst && isForSops ? { ...worst, format: "sops" } : worst;
}

async function auditBlock({ label, bytes }: LooseBlock): Promise<Finding | undefined> {
  const match = byLabel(label);
  if (match) return await auditNative(match, new ByteReader(bytes));
  return label.startsWith("PGP ") ? auditOpenPgpBlock(label, bytes) : auditKeyBlock(label, bytes);
}

/** A file is weak if a quantum computer would open enough groups to make up the data key. */
async function auditSops({ groups, threshold }: SopsMetadata): Promise<Finding> {
  const parts = await Promise.all(groups.map((group) => Promise.all(group.map(sopsPart))));
  const verdicts = parts.map((group) => weakest(group.map(([, verdict]) => verdict)));
  const weak = verdicts.filter((verdict) => verdict === false).length;
  const unsafe = verdicts.filter((verdict) => verdict !== true).length;
  const postQuantum = weak >= threshold ? false : unsafe >= threshold ? null : true;
  const deciding = parts.flat().filter(([, verdict]) => verdict === postQuantum);
  const finding = findingOf("sops", "encrypted file", deciding);
  if (groups.length === 1) return finding;
  const count = `it takes ${threshold} of ${groups.length} key groups, of which ${weak} would fall`;
  return { ...finding, reason: `${finding.reason}; ${count}` };
}

async function sopsPart({ type, enc }: SopsReader): Promise<Part> {
  // sops has Azure wrap the data key with RSA-OAEP. What other services use does not show.
  if (type === "azure_kv") return ["RSA (azure_kv)", false];
  const [block] = type === "age" || type === "pgp" ? looseBlocks(enc) : [];
  const finding = block && await auditBlock(block);
  if (finding?.kind !== "encrypted file") return [`a key of ${type}`, null];
  return [`${finding.reason.replace(/^encrypted to /, "")} (${type})`, finding.postQuantum];
}
