import { decodeText } from "../../../formats/base/text.ts";
import { verifyingKeyOf } from "../../keys/signer.ts";
import { checkUsable } from "../../keys/trust.ts";
import { findProgram } from "../../services/programs.ts";
import type { Args } from "../args/args.ts";
import type { Context } from "../context.ts";
import { isStandard } from "../files/io.ts";
import { findOwnKey } from "../keys/secret_keys.ts";
import { Failure, prefixErrors, UsageError } from "../ui/failure.ts";

export async function setUp(args: Args, context: Context): Promise<void> {
  const name = args.operands.at(0), scope = args.has("global") ? "--global" : "--local";
  if (name !== undefined && isStandard(name)) throw new UsageError("git needs a key with a name");
  await prefixErrors("cannot set up git", async () => {
    if (Deno.permissions.querySync({ name: "run" }).state !== "granted") {
      throw new Failure("it starts git, which takes --allow-run; or use the installed command");
    }
    const git = findProgram("git", context.env("PATH"));
    if (!git) throw new Failure("git is not on the PATH");
    if (scope === "--local" && !(await run(git, "rev-parse", "--git-dir")).ok) {
      throw new Failure("this folder is in no repository; --global sets up all of yours");
    }
    const settings = {
      "gpg.x509.program": await ownProgram(context),
      "user.signingKey": await signingKey(context, name),
      "gpg.format": "x509",
    };
    const where = scope === "--global" ? "your global git settings" : "this repository's settings";
    context.say(`in ${where}:`);
    for (const [setting, value] of Object.entries(settings)) {
      await change(context, git, scope, setting, value);
    }
    if ((await run(git, "config", "--bool", "commit.gpgSign")).output === "true") return;
    const flag = scope === "--global" ? " --global" : "";
    context.hint(`\`git commit -S\` signs; \`git config${flag} commit.gpgSign true\` signs always`);
  });
}

async function change(
  context: Context,
  git: string,
  scope: string,
  setting: string,
  value: string,
): Promise<void> {
  const before = await run(git, "config", scope, "--get", setting);
  if (before.output === value) context.say(`  ${setting} is ${value} already`);
  else {
    const { ok, error } = await run(git, "config", scope, "--replace-all", setting, value);
    if (!ok) throw new Failure(`git could not set ${setting}: ${error}`);
    // The old value may be the user's only record of it, so --quiet keeps this line.
    if (before.ok) context.warn(`${setting} was ${before.output}, and is now ${value}`);
    else context.say(`  set ${setting} to ${value}`);
  }
  const { output } = await run(git, "config", "--get", setting);
  if (output !== value) context.warn(`here, another setting makes ${setting} ${output}`);
}

async function signingKey(context: Context, name?: string): Promise<string> {
  const key = await findOwnKey(context, name);
  const publicKey = key.publicKeys[0] ?? (await key.open()).publicKey;
  checkUsable(publicKey);
  // Only pqseal's own keys can sign a commit.
  verifyingKeyOf(publicKey);
  return key.path === undefined ? publicKey.fingerprint : Deno.realPathSync(key.path);
}

/** git takes one path with no arguments, and an editor's git may have another PATH than the shell. */
async function ownProgram(context: Context): Promise<string> {
  if (Deno.build.standalone) return Deno.execPath();
  const program = findProgram("pqseal", context.env("PATH"), [".exe", ".cmd"]);
  if (!program) throw new Failure("git needs the installed pqseal, which is not on the PATH");
  // git would start it inside a stranger's repository, where it prefers a file called node.cmd.
  if (program.endsWith(".cmd") && Deno.readTextFileSync(program).includes("node_modules")) {
    throw new Failure(`npm's ${program} is not safe for git; use \`deno task install\``);
  }
  if ((await run(program, "git", "setup", "--help")).ok) return program;
  throw new Failure(`${program} is an older pqseal, which cannot sign for git`);
}

async function run(
  program: string,
  ...args: string[]
): Promise<{ ok: boolean; output: string; error: string }> {
  const { success, stdout, stderr } = await new Deno.Command(program, { args }).output();
  return { ok: success, output: decodeText(stdout).trim(), error: decodeText(stderr).trim() };
}
