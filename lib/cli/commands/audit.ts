import { auditTree } from "../../fs/audit.ts";
import { type Finding, unknown, type Verdict } from "../../ops/audit/finding.ts";
import type { Args } from "../args/args.ts";
import type { Context } from "../context.ts";
import { explain, Failure, UsageError } from "../ui/failure.ts";
import { print, printJson } from "../ui/print.ts";

type Row = Finding & { readonly path: string };

const ENCRYPTED_NAME = /[^\\/]\.(age|gpg|pgp|pqc|pqs|qcrypto|sare)$/i;
const CONVERT = "pqseal convert --recursive DIR --out-dir NEW -r WHO";

/** What mends each kind of weak file. No path goes into a command, so none needs quoting. */
function remedyFor({ format, kind }: Finding): readonly [what: string, how: string] {
  if (format === "sops") {
    return [
      "sops files: leave only age1pq1 recipients in .sops.yaml, your own among them, and then",
      "sops updatekeys --yes FILE && sops rotate --in-place FILE",
    ];
  }
  if (kind === "encrypted file") {
    return format === "openpgp"
      ? ["OpenPGP files: convert them through your gpg; delete none that it skips", CONVERT]
      : ["age files: convert them; delete none that it skips", `${CONVERT} -i OLD_KEY`];
  }
  if (format === "pem" || format === "der") {
    return [
      "PEM and DER keys and certificates: where the other side takes ML-DSA, with OpenSSL 3.5",
      "openssl genpkey -algorithm ML-DSA-65 -out NEW_KEY",
    ];
  }
  return [
    format === "ssh"
      ? "SSH keys: a new key takes over their encrypting and signing, though not logging in"
      : `${format === "age" ? "age" : "OpenPGP"} keys: keep them until their files are converted`,
    "pqseal key generate --name NAME",
  ];
}

export async function audit(args: Args, context: Context): Promise<number> {
  if (args.operands.some((path) => path === "" || path === "-")) {
    throw new UsageError("audit takes the names of files and folders; inspect reads a pipe");
  }
  const found: Row[] = [], counts = { read: 0, skipped: 0, failed: 0 };
  {
    // The walk never lets a signal handler run, and leaves nothing to clean up.
    using _ = context.suspendSignalHandlers();
    await auditTree([...new Set(args.operands)], (visit) => {
      context.signal?.throwIfAborted();
      const { path, outcome } = visit;
      let finding: Finding | undefined;
      if (outcome === "failed") {
        const why = explain(visit.error, ` ${path}`);
        context.complain(new Failure(`cannot audit ${path}: ${why}`));
        finding = unknown("unknown", "encrypted file", `it cannot be read: ${why}`);
      } else if (outcome === "read") finding = visit.finding ?? byName(path);
      counts[outcome]++;
      if (finding) found.push({ ...finding, path });
    });
  }

  const having = (verdict: Verdict): Row[] => found.filter((row) => row.postQuantum === verdict);
  const weak = having(false), unsure = having(null);
  if (args.has("json")) {
    const files = found.map(({ path, format, postQuantum, reason }) => {
      return { path, format, postQuantum, reason };
    });
    await printJson(context, { files });
  } else {
    await print(context, [
      ...weak.map((row) => lineOf("weak", row)),
      ...unsure.map((row) => lineOf("unknown", row)),
      ...weak.length + unsure.length > 0 ? [""] : [],
      `${weak.length} weak, ${unsure.length} unknown, ${having(true).length} post-quantum; ` +
      `${counted(counts.read, "file")} read`,
      ...remedies(weak),
    ]);
  }
  if (counts.skipped > 0) {
    context.warn(
      `${counted(counts.skipped, "link or special file", "links or special files")} ` +
        "in these folders went unread; a link is followed only if you name it",
    );
  }
  if (unsure.length > 0) {
    context.warn(`${counted(unsure.length, "file")} could not be judged, and may be weak`);
  }
  return weak.length + counts.failed > 0 ? 1 : 0;
}

function byName(path: string): Finding | undefined {
  if (!ENCRYPTED_NAME.test(path)) return undefined;
  return unknown("unknown", "encrypted file", "named like an encrypted file, but names no reader");
}

function lineOf(verdict: string, { format, path, reason }: Row): string {
  return `${verdict.padEnd(8)} ${format.padEnd(8)} ${path}: ${reason}`;
}

function remedies(weak: readonly Row[]): string[] {
  const kinds = Map.groupBy(weak.map(remedyFor), ([what]) => what);
  return [...kinds].flatMap(([what, rows]) => {
    return ["", what.replace(":", ` (${rows.length}):`), `  ${rows[0][1]}`];
  });
}

function counted(count: number, one: string, many = `${one}s`): string {
  return `${count} ${count === 1 ? one : many}`;
}
