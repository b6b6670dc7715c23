// Answers HTTP requests from a directory's files. An upload needs no account: it proves itself.

import { PqsealError } from "../../../formats/base/error.ts";
import { collect, tooLarge } from "../../../formats/base/reader.ts";
import type { Files } from "./files.ts";
import { storeUpload } from "./folder.ts";
import { checkDate, keyAt, MAX_UPLOAD } from "./key_text.ts";
import { BASE, isPath, type Path } from "./paths.ts";
import { clientOf, rateLimit } from "./rate.ts";

export interface Limits {
  readonly keys: number;
  readonly uploadsPerMinute: number;
  /** Milliseconds in which an upload's body must arrive. */
  readonly uploadTime: number;
}

export const LIMITS: Limits = { keys: 20_000, uploadsPerMinute: 200, uploadTime: 30_000 };

const HEADERS = {
  "content-type": "text/plain; charset=utf-8",
  "x-content-type-options": "nosniff",
  // A cache that kept a key would hide its revocation.
  "cache-control": "no-cache",
};

/** The handler for `Deno.serve`. It rejects only for a fault of the server, such as a full disk. */
export function handlerFor(
  files: Files,
  limits: Limits = LIMITS,
): (request: Request, info: Deno.ServeHandlerInfo<Deno.NetAddr>) => Response | Promise<Response> {
  const secondsToWait = rateLimit(limits.uploadsPerMinute);
  return (request, info) => {
    const pathname = URL.parse(request.url)?.pathname ?? "", path = pathname.slice(BASE.length);
    if (!pathname.startsWith(BASE) || !isPath(path)) {
      return refuse(404, `this is a pqseal key directory, whose files are under ${BASE}`);
    }
    if (request.method === "GET" || request.method === "HEAD") {
      const text = files.read(path);
      return text ? new Response(text, { headers: HEADERS }) : refuse(404, "there is no such key");
    }
    const isKey = path.startsWith("key/");
    if (request.method !== "PUT" || !isKey) {
      const allow = isKey ? "GET, HEAD, PUT" : "GET, HEAD";
      return refuse(405, `this path takes only ${allow}`, { allow });
    }
    const client = clientOf(info.remoteAddr.hostname, request.headers.get("x-forwarded-for"));
    const wait = secondsToWait(client);
    if (wait === 0) return upload(files, path, request, limits);
    return refuse(429, "too many uploads", { "retry-after": String(wait) });
  };
}

async function upload(
  files: Files,
  path: Path,
  request: Request,
  limits: Limits,
): Promise<Response> {
  const body = await bodyOf(request, limits.uploadTime);
  if (body instanceof Response) return body;
  const key = await keyAt(path, body).then(checkDate).catch((error) => {
    if (error instanceof PqsealError) return refuse(400, error.message);
    throw error;
  });
  if (key instanceof Response) return key;
  const stored = await storeUpload(files, key, limits.keys);
  if (stored) return new Response(stored.export(), { headers: HEADERS });
  return refuse(507, `the directory is full, at ${limits.keys} keys, and does not have this one`);
}

async function bodyOf({ body, headers }: Request, time: number): Promise<Uint8Array | Response> {
  const signal = AbortSignal.timeout(time);
  try {
    if (Number(headers.get("content-length")) > MAX_UPLOAD) throw tooLarge("it", MAX_UPLOAD);
    if (!body) return new Uint8Array();
    return await collect(body.pipeThrough(new TransformStream(), { signal }), MAX_UPLOAD, "it");
  } catch (error) {
    if (error instanceof PqsealError) return refuse(413, error.message);
    return refuse(signal.aborted ? 408 : 400, "the upload did not arrive whole");
  }
}

export function refuse(status: number, why: string, headers?: Record<string, string>): Response {
  return new Response(`${why}\n`, { status, headers: { ...HEADERS, ...headers } });
}
