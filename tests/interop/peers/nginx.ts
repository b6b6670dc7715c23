// The system's nginx with the configuration of docs/directory.md, on loopback, under a test CA.

import { run } from "../../../scripts/project.ts";

const PAGE = new URL("../../../docs/directory.md", import.meta.url);

export const DOCUMENTED = /^```nginx\n(.*?)^```/ms.exec(Deno.readTextFileSync(PAGE))![1];

/** Why nginx cannot be run here, if it cannot. */
export const noNginx: string | false = await Promise.all([
  run(["nginx", "-v"]),
  run(["openssl", "version"]),
]).then(() => Deno.build.os === "windows" && "not on Windows", () => "nginx or openssl is missing");

/** Writes ca.pem, and chain.pem and key.pem for 127.0.0.1 and `names`. */
export async function makeCertificates(cwd: string, names: string[] = []): Promise<void> {
  const make = (rest: string) =>
    run(
      `openssl req -x509 -days 2 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 ${rest}`.split(
        " ",
      ),
      { cwd },
    );
  await make("-subj /CN=authority -keyout ca.key -out ca.pem");
  await make(
    "-subj /CN=directory -keyout key.pem -out chain.pem -CA ca.pem -CAkey ca.key " +
      "-addext basicConstraints=CA:false " +
      `-addext subjectAltName=${["IP:127.0.0.1", ...names.map((name) => `DNS:${name}`)]}`,
  );
}

/**
 * Serves `folder/site`, with the certificates in `folder`. Only paths and ports differ from
 * `config`. `upstream` is the origin of a `directory serve`.
 */
export async function startNginx(folder: string, config: string, upstream = "") {
  const probe = Deno.listen({ hostname: "127.0.0.1", port: 0 }), { port } = probe.addr;
  probe.close();
  const local = config.replaceAll("listen 443", `listen 127.0.0.1:${port}`)
    .replace(/\/etc\/pqseal|\/srv/g, folder).replace("http://127.0.0.1:8080", upstream);
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
    .map((name) => `${name}_temp_path ${folder}/${name};`).join(" ");
  // Started by root, nginx reads as another user.
  Deno.chmodSync(folder, 0o755);
  Deno.writeTextFileSync(
    `${folder}/nginx.conf`,
    `daemon off; pid ${folder}/nginx.pid; events {} http { access_log off; ${temporary}\n${local} }`,
  );
  const args = ["-e", `${folder}/error.log`, "-c", `${folder}/nginx.conf`];
  const child = new Deno.Command("nginx", { args, stdin: "null" }).spawn();
  let ended = false;
  child.status.then(() => ended = true);
  // nginx writes its process id once it listens.
  while (!await Deno.stat(`${folder}/nginx.pid`).catch(() => false)) {
    if (ended) throw new Error(`nginx did not start: ${Deno.readTextFileSync(args[1])}`);
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
  return { port, [Symbol.asyncDispose]: async () => void await (child.kill(), child.status) };
}
