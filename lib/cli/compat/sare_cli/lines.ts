// Each of SARE's command lines, and the one of ours that it stands for.

import { runCommand } from "../../main.ts";
import { UsageError } from "../../ui/failure.ts";
import { warn } from "../../ui/messages.ts";
import { passedOn, type SareArgs, type SareFlag, UNLOCK } from "./flags.ts";
import { fingerprintOf, generate, listKeys } from "./master_keys.ts";
import { listRevocations, newRevocation } from "./revocations.ts";

export interface Line {
  readonly name: string;
  /** Brackets mean optional. */
  readonly operands?: string;
  readonly flags: readonly SareFlag[];
  run(args: SareArgs): Promise<number | void>;
}

/** Our command, its flags, and its one operand if it has one. */
type Translation = [command: string, flags: string[], operand?: string];

const WRITE = ["force", ...UNLOCK] as const;

function translated(
  line: Omit<Line, "run">,
  translate: (args: SareArgs, operands: readonly string[]) => Translation | Promise<Translation>,
): Line {
  return {
    ...line,
    async run(args) {
      const [command, flags, operand] = await translate(args, args.operands);
      const words = [...command.split(" "), ...flags, ...passedOn(args, line.flags)];
      return await runCommand(operand === undefined ? words : [...words, "--", operand]);
    },
  };
}

async function identity(args: SareArgs): Promise<string> {
  return `--identity=${await fingerprintOf(args, args.one("masterkey-id"))}`;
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
    run: generate,
  },
  { name: "masterkey list", flags: [], run: listKeys },
  translated(
    { name: "masterkey remove", operands: "[ID]", flags: ["keep-key-files", "yes"] },
    async (args, [id]) => {
      if (args.one("keep-key-files") === "true") {
        throw new UsageError(
          "a removed key's files are not kept; `pqseal key export` saves a copy",
        );
      }
      if (id === undefined && args.has("yes")) throw new UsageError("--yes needs the key's ID");
      return ["key remove", [], await fingerprintOf(args, id)];
    },
  ),
  translated(
    { name: "masterkey export", operands: "[ID]", flags: ["output", ...WRITE] },
    async (args, [id]) => ["key export", ["--mnemonic"], await fingerprintOf(args, id)],
  ),
  translated(
    { name: "recipient add", operands: "FILE", flags: ["comment"] },
    (_, [file]) => ["recipient add", [], file],
  ),
  translated(
    { name: "recipient remove", operands: "ID", flags: [] },
    (_, [id]) => ["recipient remove", [], id],
  ),
  translated({ name: "recipient list", flags: ["json"] }, () => ["recipient list", []]),
  translated(
    {
      name: "encrypt asymmetric",
      operands: "IN OUT",
      flags: ["recipient", "masterkey-id", "sign", ...WRITE],
    },
    async (args, [input, output]) => {
      const flags = ["--format=sare", "-r", args.required("recipient"), "-o", output];
      if (args.has("sign")) flags.push("--sign", await identity(args));
      else if (args.has("masterkey-id")) {
        warn("the file is not signed; --sign signs it, and shows the plaintext's hash to everyone");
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
    (args, [input, output]) => {
      if (args.has("kdf-algorithm") || args.has("kdf-scaling-factor")) {
        warn("the --kdf options have no effect; the key comes from scrypt at its usual cost");
      }
      return ["encrypt", ["--format=sare", "-p", "-o", output], input];
    },
  ),
  translated(
    { name: "decrypt", operands: "IN OUT", flags: ["masterkey-id", "from", ...WRITE] },
    async (args, [input, output]) => {
      const key = args.has("masterkey-id") ? [await identity(args)] : [];
      return ["decrypt", [...key, "-o", output], input];
    },
  ),
  translated(
    { name: "signature generate", operands: "IN SIG", flags: ["masterkey-id", ...WRITE] },
    async (args, [input, signature]) => ["sign", [await identity(args), "-o", signature], input],
  ),
  translated(
    { name: "signature verify", operands: "SIG IN", flags: ["from", "json"] },
    (_, [signature, input]) => ["verify", ["--sig", signature], input],
  ),
  { name: "revocation new", flags: ["reason", "masterkey-id", ...UNLOCK], run: newRevocation },
  { name: "revocation list", flags: [], run: listRevocations },
];
