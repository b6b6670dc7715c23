// Says whether a quantum computer would break a file, from as little of it as will tell.

import { KIB, MIB, showSize, startsWith } from "../../../formats/base/bytes.ts";
import { looksLikeText } from "../../../formats/base/diagnose.ts";
import { ByteReader } from "../../../formats/base/reader.ts";
import { encodingOf } from "../../../formats/base/text.ts";
import { outlineOf } from "../../../formats/openpgp/outline.ts";
import { isKeybox } from "../../../formats/openpgp/packets.ts";
import { sniff } from "../detect.ts";
import { type Finding, unknown } from "./finding.ts";
import { auditDer } from "./keys.ts";
import { auditNative } from "./native.ts";
import { auditAgentKey, auditKeybox, auditOpenPgp } from "./openpgp.ts";
import { auditText, hasClue } from "./text.ts";

export interface Audited {
  /** The first {@link HEAD} bytes, or all of a shorter file. */
  readonly head: Uint8Array;
  readonly size: number;
  /** Gives fewer bytes only at the end of the file. */
  read(offset: number, length: number): Uint8Array;
}

/** All that is read of most files. A shorter head would take no less time, and more second reads. */
export const HEAD = 32 * KIB;
/** How much of each end of a long text is searched. */
const EDGE = 64 * KIB;
/** The most that is read of a keyring, or of each end of a text with something in it. */
const MOST = 4 * MIB;

const LONE_MESSAGE = /^\s*-----BEGIN [A-Z ]*(MESSAGE|ENCRYPTED FILE)-----/;
const UTF_8 = new TextDecoder();

/** Gives nothing for a file that is neither encrypted nor a key. Most such cost no promise. */
export function auditFile(file: Audited): Finding | Promise<Finding | undefined> | undefined {
  const match = sniff(file.head);
  if (match) return auditNative(match, new ByteReader(contentOf(file), file.size));
  const finding = auditBinary(file);
  if (finding || !looksLikeText(file.head.subarray(0, 256))) return finding;
  const text = endsOf(file, EDGE);
  return hasClue(text) ? auditLongerIfNeeded(file, text) : undefined;
}

function auditBinary(file: Audited): Finding | undefined {
  const { head, size } = file;
  const whole = (most = MOST): Uint8Array => size > head.length ? file.read(0, most) : head;
  if (head[0] >= 0x80) {
    let outline = outlineOf(head);
    // A keyring that seems whole may only have had a packet end where the head does.
    if (outline && (outline.kind !== "encrypted file" || !outline.isWhole)) {
      outline = outlineOf(whole());
    }
    if (!outline?.isCertain) return undefined;
    const isWhole = outline.isWhole && (outline.kind === "encrypted file" || size <= MOST);
    return auditOpenPgp({ ...outline, isWhole });
  }
  if (head[0] === 0x30 && head[1] <= 0x82) return auditDer(whole(EDGE), "der");
  if (head[0] === 0x28) return auditAgentKey(UTF_8.decode(head.subarray(0, 64)));
  if (isKeybox(head)) return auditKeybox(whole());
  if (startsWith(head, "Salted__")) {
    const reason = "made by openssl enc, which does not show how its secret is kept";
    return unknown("unknown", "encrypted file", reason);
  }
}

async function auditLongerIfNeeded(file: Audited, ends: string): Promise<Finding | undefined> {
  const first = await auditText(ends);
  if (file.size <= 2 * EDGE) return first;
  // One long armored message has nothing but its payload in the middle.
  const isLone = LONE_MESSAGE.test(ends) && ends.split("-----BEGIN ").length === 2 &&
    !ends.slice(0, ends.length / 2).includes("-----END ");
  if (isLone && first?.postQuantum !== null) return first;
  const finding = await auditText(endsOf(file, MOST));
  if (file.size <= 2 * MOST || !finding?.postQuantum || isLone || finding.format === "sops") {
    return finding;
  }
  return unknown(finding.format, finding.kind, `only ${showSize(MOST)} at each end was read`);
}

/** The text, without its middle if it is longer than twice `length`. */
function endsOf(file: Audited, length: number): string {
  const { head, size } = file, encoding = encodingOf(head);
  const decoder = encoding === "utf-8" ? UTF_8 : new TextDecoder(encoding);
  if (size <= 2 * length) return decoder.decode(size > head.length ? file.read(0, size) : head);
  // UTF-16 must be entered at an even offset.
  const ends = [0, size - length + size % 2].map((at) => decoder.decode(file.read(at, length)));
  // The mark ends whatever was cut there, so that the two sides are never read as one.
  return ends.join("\n~\n");
}

async function* contentOf(file: Audited): AsyncGenerator<Uint8Array> {
  for (let at = 0, part = file.head; part.length > 0; part = file.read(at += part.length, EDGE)) {
    yield part;
  }
}
