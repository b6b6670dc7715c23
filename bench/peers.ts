// Finds the programs to compare with, and makes everyone's keys.

import { fileURLToPath } from "node:url";
import { shell, succeeds } from "./measure.ts";

export interface Age {
  readonly name: string;
  readonly command: string;
}

export interface Programs {
  readonly age?: Age;
  readonly gpg?: string;
  readonly minisign?: string;
}

const quoted = (path: string): string => `'${path.replaceAll("'", `'\\''`)}'`;
const inProject = (path: string): string =>
  quoted(fileURLToPath(new URL(`../${path}`, import.meta.url)));

// Deno opens /dev/shm only to a program with every permission.
const DENO = `${quoted(Deno.execPath())} run -A --config ${inProject("deno.json")}`;
export const script = (path: string): string => `${DENO} ${inProject(path)}`;
export const EMPTY_SCRIPT = `${quoted(Deno.execPath())} run --no-config empty.js`;
export const PQSEAL = "pqseal --quiet";
export const GPG = "gpg --homedir gnupg --batch --quiet --trust-model always";

/** Installs the command as a user would, and makes it the `pqseal` of every later line. */
export async function install(root: string): Promise<void> {
  await shell(`DENO_INSTALL_ROOT=${quoted(root)} ${script("scripts/install.ts")}`);
  Deno.env.set("PATH", `${root}/bin:${Deno.env.get("PATH")}`);
  Deno.env.set("PQSEAL_HOME", `${root}/keyring`);
}

/** Leaves each program's keys in `folder`. */
export async function setUp(folder: string): Promise<Programs> {
  await shell(
    `${PQSEAL} key generate --name Bench --no-passphrase -o key
     ${PQSEAL} key export key --format age -o age.key
     ${PQSEAL} key public key --format age -o age.pub
     ${PQSEAL} qcrypto gen-key --public q.pub --private q.key
     echo 'tall gates hum loudly' > passphrase
     touch empty.js`,
    folder,
  );
  const gpg = await version("gpg --version", /\d[\d.]+/);
  if (gpg) {
    await shell(
      `mkdir -m 700 gnupg; ${GPG} --passphrase '' --quick-gen-key Bench future-default`,
      folder,
    );
  }
  const minisign = await version("minisign -v", /\d[\d.]+/);
  if (minisign) await shell("minisign -G -W -p minisign.pub -s minisign.key", folder);
  return {
    age: await setUpAge(folder),
    gpg: gpg && `gpg ${gpg}`,
    minisign: minisign && `minisign ${minisign}`,
  };
}

export async function tearDown(folder: string): Promise<void> {
  await succeeds(`gpgconf --homedir ${quoted(`${folder}/gnupg`)} --kill all`);
  await Deno.remove(folder, { recursive: true });
}

/** age 1.3 from Go's registry with a post-quantum key, else the one on the PATH with what it has. */
async function setUpAge(folder: string): Promise<Age | undefined> {
  const { installAge } = await import("../tests/interop/peers/age.ts");
  const built = await installAge().catch(() => undefined);
  const [command, keygen] = built ? [built.age, built.keygen].map(quoted) : ["age", "age-keygen"];
  const found = await version(`${command} --version`, /\d[\d.]+/);
  if (!found) return undefined;
  const pq = await succeeds(`${keygen} -pq`);
  await shell(`${keygen} ${pq ? "-pq" : ""} -o peer.key; ${keygen} -y peer.key > peer.pub`, folder);
  return { name: `age ${found}${pq ? "" : " (X25519)"}`, command };
}

function version(line: string, pattern: RegExp): Promise<string | undefined> {
  return shell(line).then((said) => pattern.exec(said)?.[0] ?? "?", () => undefined);
}
