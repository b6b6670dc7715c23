// The key directory behind the real nginx, with the manual's configuration and the manual's commands.

import assert from "node:assert/strict";
import { COMMANDS } from "../../lib/cli/table.ts";
import { leaksNames, NetSession, proxyTo } from "../cli/directory_session.ts";
import { person } from "../services/directory_rig.ts";
import { testUnless } from "../ship/shipping.ts";
import { DOCUMENTED, makeCertificates, noNginx, startNginx } from "./peers/nginx.ts";

const MANUAL = Deno.readTextFileSync(new URL("../../docs/directory.md", import.meta.url));
const [FETCH, REVOKE, [SERVE]] = [...MANUAL.matchAll(/^```console\n(.*?)^```/gms)]
  .map(([, block]) => block.match(/(?<=^\$ pqseal ).*/gm));
const cannot = noNginx || leaksNames;
const STATIC = DOCUMENTED.replace(/if \(.*?\}/s, "");
const examplesOf = (name: string) => COMMANDS.find((command) => command.name === name).examples;

/** Ann's keyring and published site, nginx before it, and a reader. Both go through the proxy. */
async function site(config: string, { serve = "", names = [] } = {}) {
  await using stack = new AsyncDisposableStack();
  const folder = stack.adopt(
    Deno.makeTempDirSync(),
    (path) => Deno.removeSync(path, { recursive: true }),
  );
  const ann = stack.use(new NetSession()), reader = stack.use(new NetSession());
  await makeCertificates(folder, ["example.org", "keys.example.org", ...names]);
  await ann.ok("key generate --name Ann --email ann@example.org --no-passphrase");
  // nginx must be able to read whatever the umask is.
  assert.equal((await ann.shell(`umask 077; pqseal directory publish ${folder}/site`)).code, 0);
  const line = serve.replace("site", `${folder}/site`).replace(":8080", ":0");
  const upstream = serve ? stack.use(await ann.serve(line)).directory : undefined;
  const proxy = stack.use(proxyTo(stack.use(await startNginx(folder, config, upstream)).port));
  for (const { env } of [ann, reader]) {
    Object.assign(env, proxy.env, { DENO_CERT: `${folder}/ca.pem` });
  }
  return Object.assign(stack.move(), { folder, ann, reader, proxy });
}

testUnless(cannot, "the manual's commands carry a key and its revocation", async () => {
  await using all = await site(DOCUMENTED, { serve: SERVE });
  const { ann, reader, proxy } = all;
  for (const line of FETCH) await reader.ok(line);
  assert.deepEqual([...new Set(proxy.asked)], ["example.org:443"]);
  const { data } = await reader.ok("encrypt -r ann@example.org", undefined, { input: "hello" });
  assert.equal((await ann.ok("decrypt", undefined, { input: data })).stdout, "hello");

  for (const line of REVOKE) await ann.ok(line);
  await reader.ok("recipient refresh", /Ann.* is revoked/);
  await reader.fails("encrypt -r ann@example.org", /is revoked/);
  await reader.fails(FETCH[0], /is revoked/, { env: { PQSEAL_HOME: `${reader.home}/other` } });
});

testUnless(cannot, "the examples in the help of the network's commands run", async () => {
  const [serve, ...others] = examplesOf("directory serve");
  assert.deepEqual(others, []);
  await using all = await site(DOCUMENTED, { serve });
  await all.reader.ok("key generate --name Alice --no-passphrase");
  await all.reader.ok("key generate --name Bob --no-passphrase -o bob.key");
  for (
    const name of ["key upload", "recipient fetch", "recipient refresh", "revocation broadcast"]
  ) {
    for (const example of examplesOf(name)) await all.reader.ok(example);
  }
  assert.equal([...Deno.readDirSync(`${all.folder}/site/.well-known/pqseal/1/key`)].length, 3);
});

testUnless(
  cannot,
  "a plain web host serves keys, and each way in which one fails is named",
  async () => {
    const hosts = {
      "xn--bcher-kva": "return 301 https://keys.example.org$request_uri;",
      loop: "return 302 https://loop.example$request_uri;",
      plain: "return 302 http://example.org$request_uri;",
      inward: "return 302 https://127.0.0.1:$server_port$request_uri;",
      page: 'default_type text/html; return 200 "<!doctype html><title>Shop</title>";',
      busy: "return 429;",
    };
    const servers = Object.entries(hosts).map(([name, rule]) =>
      `server { listen 443 ssl; server_name ${name}.example; ${rule}
     ssl_certificate /etc/pqseal/chain.pem; ssl_certificate_key /etc/pqseal/key.pem; }`
    );
    const names = Object.keys(hosts).map((name) => `${name}.example`);
    await using all = await site(STATIC + servers.join("\n"), { names });
    const { ann, reader, proxy, folder } = all;
    ann.write("zoe.pub", (await person("Zoë", "zoë@bücher.example")).key.export());
    await ann.ok(`directory publish ${folder}/site zoe.pub`);
    await reader.ok(
      "recipient fetch Zoë@Bücher.example",
      /from: https:\/\/xn--bcher-kva.example\n/,
    );

    const failures = {
      "example.org": /has no key for that address \(404\)/,
      "loop.example": /redirects more than 3 times/,
      "plain.example": /only HTTPS is followed/,
      "inward.example": /127.0.0.1.*not a domain name/,
      "page.example": /answers with a web page/,
      "busy.example": /too many requests/,
      "stranger.example": /TLS certificate is not valid/,
    };
    for (const [domain, message] of Object.entries(failures)) {
      await reader.fails(`recipient fetch nobody@${domain}`, message);
    }
    await ann.fails("key upload --directory https://example.org", /takes no uploads \(405\)/);
    await reader.fails("recipient fetch a@host:1", /not a domain name/, { code: 2 });
    assert.deepEqual(proxy.asked.filter((host) => !/example(\.org)?:443$/.test(host)), []);
  },
);
