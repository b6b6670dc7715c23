// Limits how often one client may upload.

import { isLoopback } from "./paths.ts";

const MINUTE = 60_000;

/** Gives a function that counts a client's request, and says how many seconds it must wait. */
export function rateLimit(perMinute: number): (client: string, now?: number) => number {
  const counts = new Map<string, number>();
  let end = 0;
  return (client, now = performance.now()) => {
    if (now >= end) {
      counts.clear();
      end = now + MINUTE;
    }
    const count = (counts.get(client) ?? 0) + 1;
    counts.set(client, count);
    return count > perMinute ? Math.ceil((end - now) / 1000) : 0;
  };
}

/**
 * Who is counted. Only a proxy on this machine is believed, and only in the address that it put
 * last. One IPv6 client has a whole /64.
 */
export function clientOf(peer: string, forwardedFor: string | null): string {
  const plain = (address: string): string => address.trim().replace(/^::ffff:(?=.*\.)/i, "");
  const isProxied = forwardedFor && isLoopback(plain(peer));
  const address = plain(isProxied ? forwardedFor.split(",").at(-1)! : peer).slice(0, 45);
  if (!address.includes(":")) return address;
  const [head, tail = []] = address.split("::").map((part) => part.split(":").filter(Boolean));
  const zeros = Array(Math.max(0, 8 - head.length - tail.length)).fill("0");
  return [...head, ...zeros, ...tail].slice(0, 4).join(":");
}
