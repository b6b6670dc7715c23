// The names of entries: how they are encoded, and which ones could lead out of the folder.

import { viewOf } from "../base/bytes.ts";
import { PqsealError } from "../base/error.ts";
import { decodeUtf8, quote } from "../base/text.ts";
import { windowsFault } from "../base/windows_names.ts";
import { portableCrc32 } from "./crc32.ts";
import { damaged, MAX_DEPTH, MAX_PATH } from "./entry.ts";

/** The upper half of code page 437. */
const CP437 = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐" +
  "└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u00a0";

/** `unicode` is Info-ZIP's field with the name in UTF-8, which counts if it is for this name. */
export function decodeName(name: Uint8Array, flagged: boolean, unicode?: Uint8Array): string {
  const hasUnicode = !flagged && unicode && unicode.length > 5 && unicode[0] === 1 &&
    viewOf(unicode).getUint32(1, true) === portableCrc32(name);
  // macOS and Linux write UTF-8 without saying so.
  const text = decodeUtf8(hasUnicode ? unicode.subarray(5) : name);
  if (text !== undefined) return text;
  if (flagged || hasUnicode) throw damaged("a name that it calls UTF-8 is not");
  return Array.from(name, (byte) => byte < 128 ? String.fromCharCode(byte) : CP437[byte - 128])
    .join("");
}

/**
 * The name without empty parts and `.`. A backslash may be a separator where the archive is
 * extracted, so the refusals take it for one.
 */
export function safePath(name: string, byteLength: number): string {
  if (byteLength > MAX_PATH) {
    throw new PqsealError("limit", `the name ${quote(name)} has more than ${MAX_PATH} bytes`);
  }
  const path = /(^|\/)\.?(\/|$)/.test(name) ? withoutEmptyParts(name) : name;
  if (/^[\\/]/.test(name) || path.startsWith("\\")) throw unsafe(name, "is absolute");
  if (/^[a-z]:/i.test(path)) throw unsafe(name, "begins with a drive letter");
  if (/(^|[\\/])\.\.([\\/]|$)/.test(path)) throw unsafe(name, "has .. in it");
  if (path.includes("\0")) throw unsafe(name, "has a zero byte in it");
  if (path.length > 2 * MAX_DEPTH && path.split("/").length > MAX_DEPTH) {
    throw new PqsealError("limit", `the name ${quote(name)} has more than ${MAX_DEPTH} parts`);
  }
  return path;
}

export function withoutEmptyParts(name: string): string {
  return name.split("/").filter((part) => part !== "" && part !== ".").join("/");
}

/** The path of the folder that holds `path`, which is empty for the top one. */
export function parentOf(path: string): string {
  return path.slice(0, Math.max(path.lastIndexOf("/"), 0));
}

/** Refuses what Windows would take for a device, a stream, or another file's name. */
export function checkWindowsPath(path: string, wayOut = ""): void {
  const fault = windowsFault(path);
  if (fault) throw new PqsealError("unsupported", `the name ${quote(path)} ${fault}${wayOut}`);
}

function unsafe(name: string, why: string): PqsealError {
  return new PqsealError("malformed", `the name ${quote(name)} ${why}, which is not safe`);
}
