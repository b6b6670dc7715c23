// Runs the command with the network, and with a proxy through which no real host is ever reached.

import { existsSync, readFileSync } from "node:fs";
import { bytes, text } from "../helpers.ts";
import { INSTALLED, Session } from "./session.ts";

export class NetSession extends Session {
  override readonly command = INSTALLED;

  constructor(env: Record<string, string> = {}) {
    super();
    Object.assign(this.env, { PQSEAL_DIRECTORY: "", ...env });
  }

  /** Starts `directory serve`, and resolves once it listens. */
  async serve(line: string) {
    const child = this.spawn(line);
    let said = "", origin, stopped;
    for await (const part of child.stderr.values({ preventCancel: true })) {
      if ((origin = /at (http\S+) until/.exec(said += text(part))?.[1])) break;
    }
    if (!origin) throw new Error(`it did not start: ${said}`);
    const stop = (signal: Deno.Signal) =>
      stopped ??= (child.kill(signal), child.stdin.close().then(() => child.output()));
    return { directory: origin, stop, [Symbol.asyncDispose]: () => stop("SIGKILL") };
  }
}

/** Deno looks a name up even if a proxy is used. With this, glibc's resolver sends no query. */
const NO_QUERIES = { RES_OPTIONS: "attempts:0" };

/** Why a name could still be looked up outside this machine, if it could. */
export const leaksNames: string | false =
  !(Deno.build.target.endsWith("linux-gnu") && !existsSync("/var/run/nscd/socket") &&
    existsSync("/etc/nsswitch.conf") &&
    /^hosts:\s+files\s+dns\s*$/m.test(readFileSync("/etc/nsswitch.conf", "utf8"))) &&
  "this system's resolver cannot be kept from asking for names";

/** An HTTPS proxy that notes the host asked for, and always connects to `port` on loopback. */
export function proxyTo(port: number) {
  const listener = Deno.listen({ hostname: "127.0.0.1", port: 0 }), asked: string[] = [];
  async function tunnel(client: Deno.Conn) {
    const head = new Uint8Array(4096);
    asked.push(text(head.subarray(0, await client.read(head) ?? 0)).split(" ")[1]);
    const server = await Deno.connect({ hostname: "127.0.0.1", port });
    await client.write(bytes("HTTP/1.1 200 OK\r\n\r\n"));
    await Promise.allSettled([
      client.readable.pipeTo(server.writable),
      server.readable.pipeTo(client.writable),
    ]);
  }
  const tunnels: Promise<void>[] = [], url = `http://127.0.0.1:${listener.addr.port}`;
  const accepting = (async () => {
    for await (const client of listener) tunnels.push(tunnel(client));
  })();
  const env = { HTTPS_PROXY: url, HTTP_PROXY: url, ALL_PROXY: url, NO_PROXY: "" };
  return {
    asked,
    env: {
      ...NO_QUERIES,
      ...env,
      ...Object.fromEntries(Object.entries(env).map(([k, v]) => [k.toLowerCase(), v])),
    },
    async [Symbol.asyncDispose]() {
      listener.close();
      await Promise.allSettled([accepting, ...tunnels]);
    },
  };
}
