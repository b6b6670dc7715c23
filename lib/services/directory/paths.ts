// Where things are in a key directory, and which hosts may be asked (docs/directory.md, "Files").

import { toHex, utf8 } from "../../../formats/base/bytes.ts";
import { PqsealError } from "../../../formats/base/error.ts";
import { quote } from "../../../formats/base/text.ts";
import { hash } from "../../crypto/hash.ts";

export const BASE = "/.well-known/pqseal/1/";

/** A file's path below {@link BASE}. */
export type Path = `key/${string}` | `address/${string}`;

const MAX_ADDRESS = 320;
const LABEL = /^(?!-)[a-z0-9-]{1,63}(?<!-)$/;

export function isPath(text: string): text is Path {
  return /^(key\/[0-9A-F]{64}|address\/[0-9a-f]{64})$/.test(text);
}

export function keyPath(fingerprint: string): Path {
  const path = `key/${fingerprint.toUpperCase()}`;
  if (isPath(path)) return path;
  throw new PqsealError("malformed", "a directory is asked by all 64 digits of a fingerprint");
}

export function addressPath(address: string): Path {
  const digest = hash("sha256", utf8(address.normalize("NFC").toLowerCase()));
  return `address/${toHex(digest).toLowerCase()}`;
}

export function isAddress(text: string): boolean {
  return text.length <= MAX_ADDRESS && /^[^\s<>]+@[^\s<>@]+$/.test(text);
}

export function checkAddress(address: string): void {
  if (isAddress(address)) return;
  throw new PqsealError("malformed", `${quote(address)} is not an address like ann@example.org`);
}

/** The origin of an address's own domain. */
export function originOfAddress(address: string): string {
  checkAddress(address);
  const domain = address.slice(address.lastIndexOf("@") + 1);
  // With no other ASCII than this, the URL parser sees no port, path or escape.
  const url = /^[\w.\-\u0080-\uffff]+$/.test(domain) ? urlOf(`https://${domain}`) : undefined;
  if (url && isDomain(url.hostname)) return url.origin;
  throw new PqsealError(
    "malformed",
    `${quote(domain)} is not a domain name, so only a directory that is named can be asked`,
  );
}

/** The origin that the user named, in its usual spelling. */
export function originOf(directory: string): string {
  const url = /^https?:\/\//i.test(directory) ? urlOf(directory) : undefined;
  // The text is not repeated, since it may hold a password.
  if (!url || url.href !== `${url.origin}/`) {
    throw new PqsealError(
      "malformed",
      "a directory is named by its origin alone, with its scheme, as in https://keys.example.org",
    );
  }
  if (url.protocol === "https:" || isLoopback(url.hostname)) return url.origin;
  throw new PqsealError(
    "unsupported",
    `plain HTTP is only for localhost, 127.0.0.1 and [::1]; write https://${url.host}`,
  );
}

/** Whether a URL's host is a name on the internet, and not an IP address or this machine. */
export function isDomain(hostname: string): boolean {
  const labels = hostname.split(".");
  return hostname.length <= 253 && labels.length > 1 && labels.every((one) => LABEL.test(one)) &&
    !/^(\d+|localhost|localdomain|local)$/.test(labels.at(-1)!);
}

export function isLoopback(hostname: string): boolean {
  return /^(localhost|127(\.\d+){3}|\[::1\]|::1)$/.test(hostname);
}

export function urlOf(text: string, base?: URL): URL | undefined {
  return URL.canParse(text, base) ? new URL(text, base) : undefined;
}
