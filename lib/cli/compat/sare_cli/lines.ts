// Each of SARE's command lines, and the one of ours that it stands for.

import { statOf } from "../../../fs/paths.ts";
import { Args } from "../../args/args.ts";
import { type Context, createContext, runInContext } from "../../context.ts";
import { isStandard } from "../../files/io.ts";
import { UsageError } from "../../ui/failure.ts";
import { passedOn, type SareArgs, type SareFlag, UNLOCK, unlockArgs } from "./flags.ts";
import { fingerprintOf, generate, listKeys } from "./master_keys.ts";
import { listRevocations, newRevocation } from "./revocations.ts";

export interface Line {
  readonly name: string;
  /** Brackets mean optional. */
  readonly operands?: string;
  readonly flags: readonly SareFlag[];
  run(args: SareArgs, context: Context): Promise<number | void>;
}

/** Our command, its flags, and its one operand if it has one. */
type Translation = [command: string, flags: string[], operand?: string];

const WRITE = ["force", ...UNLOCK] as const;

function translated(
  line: Omit<Line, "run">,
  translate: (args: SareArgs, context: Context) => Translation | Promise<Translation>,
): Line {
  return {
    ...line,
    async run(args, context) {
      const [command, flags, operand] = await translate(args, context);
      const words = [...command.split(" "), ...flags, ...passedOn(args, line.flags)];
      if (operand !== undefined) words.push("--", operand);
      return await context.runCommand(words, context);
    },
  };
}

/** For a line with no counterpart among our commands. */
function direct(run: Line["run"]): Line["run"] {
  return (args, parent) =>
    runInContext(parent, unlockArgs(args), (_, context) => run(args, context));
}

function findFingerprint(context: Context, args: SareArgs, id?: string): Promise<string> {
  // A piped passphrase can be read only once, so it is left for the command that follows.
  const piped = args.all("passphrase-file").some((path) =>
    isStandard(path) || statOf(path)?.isFile === false
  );
  return fingerprintOf(createContext(context, piped ? new Args([]) : unlockArgs(args)), id);
}

async function identity(context: Context, args: SareArgs): Promise<string> {
  return `--identity=${await findFingerprint(context, args, args.one("masterkey-id"))}`;
}

export const LINES: readonly Line[] = [
  {
    name: "masterkey generate",
    flags: [
      "unencrypted-keyfiles",
      "no-validation-cert",
      "hybrid-kem-algorithm",
      "hybrid-sign-algorithm",
      "name",
      "email",
      "expires",
      "passphrase-file",
    ],
    run: direct(generate),
  },
  { name: "masterkey list", flags: [], run: direct(listKeys) },
  translated(
    { name: "masterkey remove", operands: "[ID]", flags: ["keep-key-files", "yes"] },
    async (args, context) => {
      const [id] = args.operands;
      if (args.one("keep-key-files") === "true") {
        throw new UsageError(
          "a removed key's files are not kept; `pqseal key export` saves a copy",
        );
      }
      if (id === undefined && args.has("yes")) throw new UsageError("--yes needs the key's ID");
      return ["key remove", [], await findFingerprint(context, args, id)];
    },
  ),
  translated(
    { name: "masterkey export", operands: "[ID]", flags: ["output", ...WRITE] },
    async (args, context) => {
      return ["key export", ["--mnemonic"], await findFingerprint(context, args, args.operands[0])];
    },
  ),
  translated(
    { name: "recipient add", operands: "FILE", flags: ["comment"] },
    ({ operands: [file] }) => ["recipient add", [], file],
  ),
  translated(
    { name: "recipient remove", operands: "ID", flags: [] },
    ({ operands: [id] }) => ["recipient remove", [], id],
  ),
  translated({ name: "recipient list", flags: ["json"] }, () => ["recipient list", []]),
  translated(
    {
      name: "encrypt asymmetric",
      operands: "IN OUT",
      flags: ["recipient", "masterkey-id", "sign", ...WRITE],
    },
    async (args, context) => {
      const [input, output] = args.operands;
      const flags = ["--format=sare", "-r", args.required("recipient"), "-o", output];
      if (args.has("sign")) flags.push("--sign", await identity(context, args));
      else if (args.has("masterkey-id")) {
        context.warn(
          "the file is not signed; --sign signs it, and shows the plaintext's hash to everyone",
        );
      }
      return ["encrypt", flags, input];
    },
  ),
  translated(
    {
      name: "encrypt symmetric",
      operands: "IN OUT",
      flags: ["kdf-algorithm", "kdf-scaling-factor", "force", "passphrase-file"],
    },
    (args, context) => {
      const [input, output] = args.operands;
      if (args.has("kdf-algorithm") || args.has("kdf-scaling-factor")) {
        context.warn(
          "the --kdf options have no effect; the key comes from scrypt at its usual cost",
        );
      }
      return ["encrypt", ["--format=sare", "-p", "-o", output], input];
    },
  ),
  translated(
    { name: "decrypt", operands: "IN OUT", flags: ["masterkey-id", "from", ...WRITE] },
    async (args, context) => {
      const [input, output] = args.operands;
      const key = args.has("masterkey-id") ? [await identity(context, args)] : [];
      return ["decrypt", [...key, "-o", output], input];
    },
  ),
  translated(
    { name: "signature generate", operands: "IN SIG", flags: ["masterkey-id", ...WRITE] },
    async (args, context) => {
      const [input, signature] = args.operands;
      return ["sign", [await identity(context, args), "-o", signature], input];
    },
  ),
  translated(
    { name: "signature verify", operands: "SIG IN", flags: ["from", "json"] },
    ({ operands: [signature, input] }) => ["verify", ["--sig", signature], input],
  ),
  {
    name: "revocation new",
    flags: ["reason", "masterkey-id", ...UNLOCK],
    run: direct(newRevocation),
  },
  { name: "revocation list", flags: [], run: direct(listRevocations) },
  {
    name: "revocation broadcast",
    flags: ["directory", "masterkey-id", "yes", ...UNLOCK],
    run: direct(async (args, context) =>
      await (await import("./broadcast.ts")).broadcastRevocation(args, context)
    ),
  },
];
