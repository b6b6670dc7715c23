import assert from "node:assert/strict";
import { defaultHome } from "../../lib/keyring/home.ts";
import { Session } from "../cli/session.ts";
import { person } from "../keys/people.ts";
import { scratch } from "./scratch.ts";

const bob = await person("Bob"), ignore = Deno.build.os !== "linux";

/** Runs `work` as if `folder` could not be entered. A mode would not stop the root user. */
async function closing(folder: string, env: Record<string, string>, work) {
  const names = ["lstatSync", "statSync", "readFileSync", "mkdirSync"];
  const real = Object.fromEntries(names.map((name) => [name, Deno[name]])), { get } = Deno.env;
  for (const name of names) {
    Deno[name] = (path, ...rest) => {
      if (!String(path).startsWith(`${folder}/`)) return real[name](path, ...rest);
      throw new Deno.errors.PermissionDenied(`Permission denied (os error 13): open '${path}'`);
    };
  }
  Deno.env.get = (name) => env[name];
  try {
    await work();
  } finally {
    Object.assign(Deno, real);
    Deno.env.get = get;
  }
}

Deno.test(
  "only a home that cannot be entered means that there is no keyring",
  { ignore },
  async () => {
    const HOME = "/home/service", usual = `${HOME}/.local/share/pqseal`;
    for (const folder of ["/home", HOME]) {
      await closing(folder, { HOME }, () => assert.equal(defaultHome(), undefined));
    }
    for (const folder of [`${HOME}/.local`, usual]) {
      await closing(folder, { HOME }, () => assert.equal(defaultHome(), usual));
    }
    await closing(HOME, { HOME, PQSEAL_HOME: usual }, () => assert.equal(defaultHome(), usual));
  },
);

Deno.test("a keyring that cannot be read is an error that names it", { ignore }, async () => {
  using keyring = scratch();
  await keyring.addRecipient(await bob.revoked());
  await closing(keyring.path, {}, async () => {
    for (const use of [() => keyring.refresh(bob.key), () => keyring.addRecipient(bob.key)]) {
      await assert.rejects(use, (error) =>
        error instanceof Deno.errors.PermissionDenied &&
        error.message.startsWith(`cannot use the keyring in ${keyring.path}: permission denied`));
    }
  });
});

Deno.test("an account with no home can use key files", { ignore }, async () => {
  using s = new Session();
  Object.assign(s.env, { HOME: "", PQSEAL_HOME: "", XDG_DATA_HOME: "" });
  s.write("bob.key", await bob.secret.export());
  s.write("bob.pub", bob.key.export());
  await s.ok("encrypt -r bob.pub --sign -i bob.key -o a.pqs", undefined, { input: "hi" });
  assert.equal((await s.ok("decrypt a.pqs -i bob.key --from bob.pub -o -")).stdout, "hi");
  await s.fails("recipient add bob.pub", /keyring; set PQSEAL_HOME/);
  const env = { PQSEAL_HOME: s.path("bob.pub/keyring") };
  await s.fails("recipient add bob.pub", /cannot use the keyring in .*bob.pub/, { env });
});

Deno.test(
  "a home of /dev/null, below which Deno allows no path, is no home",
  { ignore },
  async () => {
    await closing("/dev/null", { HOME: "/dev/null" }, () => {
      Deno.lstatSync = () => {
        throw new Deno.errors.NotCapable("Requires all access");
      };
      assert.equal(defaultHome(), undefined);
    });
  },
);
