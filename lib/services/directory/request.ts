// One HTTP exchange with a key directory, within limits, and with its failures put into words.

import { KIB } from "../../../formats/base/bytes.ts";
import { PqsealError } from "../../../formats/base/error.ts";
import { collect } from "../../../formats/base/reader.ts";
import { decodeText, printable, quote } from "../../../formats/base/text.ts";
import { BASE, isDomain, isLoopback, type Path, urlOf } from "./paths.ts";

/** How long to wait for a directory. */
export interface RequestOptions {
  /** Milliseconds for each request, with its redirects and its answer. The default is 30,000. */
  readonly timeout?: number;
  /** Ends the request, which then rejects with the signal's reason. */
  readonly signal?: AbortSignal;
}

/** A directory could not be reached, or refused. What is wrong with a key is a `PqsealError`. */
export class DirectoryError extends Error {
  /** Always `"DirectoryError"`. */
  override readonly name: string = "DirectoryError";
  /** The HTTP status, if the directory answered. */
  readonly status?: number;

  /** Makes an error whose message names the directory and the cause. */
  constructor(message: string, options: { readonly status?: number; readonly cause?: unknown }) {
    super(message, options);
    this.status = options.status;
  }
}

interface Exchange extends RequestOptions {
  /** The most bytes that the answer may have. */
  readonly limit: number;
  /** With this, the request is a PUT. */
  readonly body?: string;
}

const TIMEOUT = 30_000;
const MAX_REDIRECTS = 3;
const REDIRECTS = [301, 302, 307, 308];

/** The body of the answer, or nothing if a GET finds that the directory lacks the file. */
export async function request(
  origin: string,
  path: Path,
  { limit, body, timeout = TIMEOUT, signal }: Exchange,
): Promise<Uint8Array | undefined> {
  const deadline = AbortSignal.timeout(timeout), isUpload = body !== undefined;
  let response: Response | undefined;
  try {
    response = await follow(new URL(BASE + path, origin), {
      method: isUpload ? "PUT" : "GET",
      body,
      redirect: "manual",
      signal: AbortSignal.any(signal ? [signal, deadline] : [deadline]),
    });
    const { ok, status } = response;
    if (!isUpload && (status === 404 || status === 410)) return undefined;
    if (!ok) throw new DirectoryError(`${origin} ${await refusal(response, isUpload)}`, { status });
    const answer = await bodyOf(response, limit, `the answer of ${origin}`);
    if (!/^\s*</.test(decodeText(answer.subarray(0, KIB)))) return answer;
    throw new DirectoryError(
      `${origin} answers with a web page, as some hosts do for every path; ` +
        "it has no such key, or is no key directory",
      { status },
    );
  } catch (error) {
    if (error instanceof DirectoryError || error instanceof PqsealError) throw error;
    signal?.throwIfAborted();
    if (error instanceof Error && error.name === "NotCapable") {
      throw new DirectoryError(`asking ${origin} needs Deno's --allow-net`, { cause: error });
    }
    const why = deadline.aborted ? `it did not answer in ${timeout / 1000} s` : causeOf(error);
    throw new DirectoryError(`cannot reach ${origin}: ${why}`, { cause: error });
  } finally {
    await discard(response);
  }
}

async function follow(first: URL, init: RequestInit): Promise<Response> {
  for (let url = first, followed = 0;; followed++) {
    const response = await fetch(url, init), { status } = response;
    const location = response.headers.get("location");
    if (!REDIRECTS.includes(status) || location === null) return response;
    await discard(response);
    const next = urlOf(location, url);
    const fault = followed === MAX_REDIRECTS
      ? `more than ${MAX_REDIRECTS} times`
      : redirectFault(first, next);
    if (fault) throw new DirectoryError(`${first.origin} redirects ${fault}`, { status });
    url = next!;
  }
}

/**
 * Why a redirect is not followed. A stranger must not aim requests at the user's own network. A
 * name may still lead there, but then gets no request without a certificate for that name.
 */
export function redirectFault(first: URL, next: URL | undefined): string | undefined {
  if (!next || next.username || next.password) return "to a URL that is not valid";
  const where = quote(`${next.protocol}//${next.host}`);
  if (next.protocol !== "https:") return `to ${where}, and only HTTPS is followed`;
  const isAllowed = isDomain(next.hostname) || next.hostname === first.hostname ||
    (isLoopback(first.hostname) && isLoopback(next.hostname));
  return isAllowed ? undefined : `to ${where}, which is not a domain name`;
}

async function refusal(response: Response, isUpload: boolean): Promise<string> {
  const { status, headers } = response;
  if (status === 429) {
    const seconds = /^\d{1,6}$/.exec(headers.get("retry-after") ?? "")?.[0];
    return `has had too many requests (429); try again ${seconds ? `in ${seconds} s` : "later"}`;
  }
  if (isUpload && [403, 404, 405, 501].includes(status)) {
    return `takes no uploads (${status}); send its owner the file, for \`pqseal directory publish\``;
  }
  const words = headers.get("content-type")?.startsWith("text/plain")
    ? await bodyOf(response, KIB, "").then(decodeText, () => "")
    : "";
  const reason = printable(words.trim().slice(0, 200));
  return `answers with the status ${status}${reason && `: "${reason}"`}`;
}

async function bodyOf({ body }: Response, limit: number, what: string): Promise<Uint8Array> {
  return body ? await collect(body, limit, what) : new Uint8Array();
}

async function discard(response?: Response): Promise<void> {
  await response?.body?.cancel().catch(() => {});
}

/** `fetch` has no error codes, so only its English tells these causes apart. */
function causeOf(error: unknown): string {
  while (error instanceof Error && error.cause instanceof Error) error = error.cause;
  const text = (error instanceof Error ? error.message : String(error))
    .replace(/^error sending request.*?: (client error \(\w+\): )?| \(os error \d+\)/g, "");
  if (/UnknownIssuer/.test(text)) {
    return "its TLS certificate is from an unknown authority; DENO_CERT names a file of others";
  }
  if (/InvalidContentType/.test(text)) return "it does not speak HTTPS";
  if (/invalid HTTP version/.test(text)) return "it does not speak plain HTTP; try https://";
  if (/^dns error/.test(text)) return "its name cannot be looked up";
  return printable(
    text.replace(/^invalid peer certificate/, "its TLS certificate is not valid")
      .replace(/^tcp connect error: (.*)/, (_, words) => words.toLowerCase()).slice(0, 300),
  );
}
