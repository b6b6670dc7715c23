// qcrypto's command lines, messages and exit statuses, on our safe output.

import { quote } from "../../../../formats/base/text.ts";
import { type Args, suggestion } from "../../args/args.ts";
import type { Context } from "../../context.ts";
import { UsageError } from "../../ui/failure.ts";
import { print } from "../../ui/print.ts";
import { decrypt, encrypt, sign, verify } from "./data.ts";
import { Refusal } from "./files.ts";
import { generate } from "./generate.ts";
import { type Options, parseOptions, type Syntax, tell, usageOf } from "./options.ts";

interface Subcommand extends Syntax {
  readonly summary: string;
  run(options: Options, context: Context): Promise<number | void>;
}

const GENERATE = ["alg", "public", "private", "armored", "force", "pass"] as const;

const SUBCOMMANDS: readonly Subcommand[] = [
  {
    name: "gen-key",
    summary: "Make a Kyber768 key pair",
    required: [],
    optional: GENERATE,
    run: (options, context) => generate(context, "kem", options),
  },
  {
    name: "sig-gen-key",
    summary: "Make a signature key pair, by default for Dilithium3",
    required: [],
    optional: GENERATE,
    run: (options, context) => generate(context, "sig", options),
  },
  {
    name: "encrypt",
    summary: "Encrypt a file",
    required: ["in", "out"],
    optional: ["pub"],
    run: encrypt,
  },
  {
    name: "decrypt",
    summary: "Decrypt a file",
    required: ["in", "out"],
    optional: ["key", "pass"],
    run: decrypt,
  },
  {
    name: "sign",
    summary: "Sign a file",
    required: ["in", "out"],
    optional: ["key", "alg", "armored", "pass"],
    run: sign,
  },
  {
    name: "verify",
    summary: "Check a signature; the exit status is 2 if it is not valid",
    required: ["in", "sig"],
    optional: ["pub", "alg"],
    run: verify,
  },
];

export async function qcrypto(
  { operands: [word, ...words] }: Args,
  context: Context,
): Promise<number | void> {
  if (word === undefined || word === "--help" || word === "-h") {
    await print(context, help(SUBCOMMANDS));
    return word === undefined ? 1 : 0;
  }
  const command = SUBCOMMANDS.find(({ name }) => name === word);
  if (!command) {
    const hint = suggestion(word, SUBCOMMANDS.map(({ name }) => name));
    throw new UsageError(`qcrypto has no command ${quote(word.split("=")[0])}${hint}`);
  }
  const options = parseOptions(words, command);
  if (options.has("help")) return await print(context, help([command]));
  try {
    return await command.run(options, context);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    await tell(context, options, error.lines);
    return 1;
  }
}

function help(commands: readonly Subcommand[]): string[] {
  return [
    "Take qcrypto's command lines.",
    "",
    "Usage:",
    ...commands.flatMap((command) => [`  ${usageOf(command)}`, `      ${command.summary}`]),
    "",
    "The default keys are public.key and private.key, in ~/.qcrypto/kem and ~/.qcrypto/sig.",
    "--pass with no text asks for the passphrase. For sign and verify, --alg is the algorithm of a",
    "key or signature that is bare bytes.",
    "",
    "Examples:",
    "  pqseal qcrypto gen-key --public q.pub --private q.key",
    "  pqseal qcrypto encrypt --pub q.pub --in report.pdf --out report.enc",
  ];
}
