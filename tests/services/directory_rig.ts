// Keys, folders and servers for the tests of the key directory. Everything stays on loopback.

import { Files } from "../../lib/services/directory/files.ts";
import { BASE } from "../../lib/services/directory/paths.ts";
import { handlerFor, LIMITS } from "../../lib/services/directory/server.ts";
import { MasterKey } from "../../mod.ts";
import { runInProcess } from "../cli/fake_host.ts";

export const DAY = 24 * 60 * 60 * 1000;
export const daysAhead = (days: number) => new Date(Date.now() + days * DAY);

/** A key as it was certified ten days ago, as it is once revoked, and a way to renew it. */
export async function person(name: string, email: string, { suite, expires } = {}) {
  const master = await MasterKey.generate({ suite }), bare = master.publicKey;
  const renewed = async (terms = {}) =>
    bare.withCertificates(await master.certify({ name, email, ...terms }));
  const key = await renewed({ created: daysAhead(-10), expires });
  const revocation = await master.revoke({ reason: "compromised" });
  const revoked = await key.withCertificates(revocation);
  return { master, bare, key, revocation, revoked, renewed, fingerprint: key.fingerprint };
}

/** A server with any behaviour, such as that of a directory which lies. */
export function serving(handler) {
  const stop = new AbortController();
  const options = { hostname: "127.0.0.1", port: 0, signal: stop.signal, onListen() {} };
  const server = Deno.serve(
    { ...options, onError: () => new Response("", { status: 500 }) },
    handler,
  );
  return {
    directory: `http://127.0.0.1:${server.addr.port}`,
    [Symbol.asyncDispose]: () => (stop.abort(), server.finished),
  };
}

/** A server that gives the texts in `files`, by their paths, whatever they hold. */
export function answering(files: Record<string, string> = {}) {
  const server = serving(({ url }) => {
    const text = files[new URL(url).pathname.slice(BASE.length)];
    return new Response(text ?? "", { status: text === undefined ? 404 : 200 });
  });
  return { ...server, files };
}

/** Our own server, on a new folder. */
export function ownDirectory(limits = {}) {
  const site = Deno.makeTempDirSync(), files = new Files(site);
  const server = serving(handlerFor(files, { ...LIMITS, ...limits }));
  return {
    site,
    files,
    directory: server.directory,
    async send(path: string, init?: RequestInit) {
      const response = await fetch(server.directory + BASE + path, init);
      return { status: response.status, headers: response.headers, text: await response.text() };
    },
    async [Symbol.asyncDispose]() {
      await server[Symbol.asyncDispose]();
      Deno.removeSync(site, { recursive: true });
    },
  };
}

/** Someone with a keyring, whose commands run in this process. */
export function user() {
  const root = Deno.makeTempDirSync(), home = `${root}/keyring`;
  const run = (line, { env, ...options } = {}) =>
    runInProcess(line, { ...options, env: { PQSEAL_HOME: home, ...env } });
  const expect = (status: number) => async (line, message = /^/, options = {}) => {
    const result = await run(line, options);
    if (result.code === status && message.test(result.stderr)) return result;
    throw new Error(
      `${line}: expected ${status} and ${message}, got ${result.code}\n${result.stderr}`,
    );
  };
  return {
    root,
    home,
    ok: expect(0),
    fails: expect(1),
    misuses: expect(2),
    file(name: string, text: string) {
      Deno.writeTextFileSync(`${root}/${name}`, text);
      return `${root}/${name}`;
    },
    recipients: async () => JSON.parse((await run("recipient list --json")).stdout),
    [Symbol.dispose]: () => Deno.removeSync(root, { recursive: true }),
  };
}
