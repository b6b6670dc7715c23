import { decodeText } from "../../../formats/base/text.ts";
import { Files } from "../../services/directory/files.ts";
import { isLoopback } from "../../services/directory/paths.ts";
import { handlerFor, refuse } from "../../services/directory/server.ts";
import type { Args } from "../args/args.ts";
import type { Context } from "../context.ts";
import { readSmall } from "../files/io.ts";
import { explain, Failure, prefixErrors, UsageError } from "../ui/failure.ts";

/** Serves until a signal ends the process. No upload is answered before it is on the disk. */
export async function serve(args: Args, context: Context): Promise<void> {
  const [site] = args.operands, listen = args.one("listen") ?? "127.0.0.1:8080";
  if (site === "") throw new UsageError("the folder's name is empty");
  const { host, port } = parseListen(listen), tls = await readTls(args, context);
  const files = new Files(site);
  const count = await prefixErrors(`cannot read ${site}`, () => files.countKeys());
  await files.tidy().catch((error) => {
    if (count === 0) throw new Failure(`cannot write to ${site}: ${explain(error)}`);
    context.warn(`uploads will fail, since ${site} cannot be written: ${explain(error)}`);
  });

  const options = {
    ...tls,
    hostname: host.replace(/^\[|\]$/g, ""),
    port,
    signal: context.signal,
    onListen() {},
    onError(error: unknown): Response {
      context.complain(error);
      return refuse(500, "the directory cannot read or write its files");
    },
  };
  const server = await prefixErrors(`cannot listen on ${listen}`, () => {
    try {
      return Deno.serve(options, handlerFor(files));
    } catch (error) {
      if (error instanceof Deno.errors.NotCapable) throw new Failure("it needs Deno's --allow-net");
      // The system's errors have a code, and those of TLS have none.
      if (!tls || !(error instanceof Error) || ("code" in error && error.code)) throw error;
      throw new Failure(
        `--cert and --key must be a PEM certificate and its key (${error.message})`,
      );
    }
  });
  if (!tls && !isLoopback(host)) {
    context.warn(
      "other machines ask only by HTTPS; give --cert and --key, or put a proxy in front",
    );
  }
  const origin = `${tls ? "https" : "http"}://${host}:${server.addr.port}`;
  context.say(`serving ${site} at ${origin} until Ctrl-C; keys: ${count}`);
  await server.finished;
}

function parseListen(text: string): { host: string; port: number } {
  const [, host, port] = /^([\w.-]+|\[[\da-f:.]+\]):(\d{1,5})$/i.exec(text) ?? [];
  if (host && Number(port) <= 65535) return { host, port: Number(port) };
  throw new UsageError("--listen takes HOST:PORT, as in 127.0.0.1:8080, 0.0.0.0:443 or [::]:443");
}

async function readTls(
  args: Args,
  context: Context,
): Promise<{ cert: string; key: string } | undefined> {
  if (args.has("cert") !== args.has("key")) throw new UsageError("--cert and --key go together");
  const read = (path: string, expected: string): Promise<string> =>
    prefixErrors(`cannot read ${path}`, () => readSmall(context, path, expected).then(decodeText));
  if (!args.has("cert")) return undefined;
  return {
    cert: await read(args.required("cert"), "a TLS certificate"),
    key: await read(args.required("key"), "a TLS key"),
  };
}
