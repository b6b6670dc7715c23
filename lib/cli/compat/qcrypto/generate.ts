import { ByteReader } from "../../../../formats/base/reader.ts";
import { algorithmNamed } from "../../../../formats/qcrypto/algorithms.ts";
import { KYBER } from "../../../../formats/qcrypto/kyber_key.ts";
import { baseName, folderOf, join, statOf } from "../../../fs/paths.ts";
import { encodeKey, generateKey } from "../../../schemes/qcrypto/keys.ts";
import type { Context } from "../../context.ts";
import { checkDestination, isStandard, withOutput, writeOutput } from "../../files/io.ts";
import { ifSlowKey } from "../../signals.ts";
import { Failure, prefixErrors } from "../../ui/failure.ts";
import { defaultFolder, type Purpose, Refusal, shown } from "./files.ts";
import { type Options, passphraseOption, tell } from "./options.ts";

export async function generate(
  context: Context,
  purpose: Purpose,
  options: Options,
): Promise<void> {
  const algorithm = algorithmFor(purpose, options.one("alg"));
  const [publicPath, secretPath] = await prefixErrors("cannot write the keys", () => {
    return pathsFor(context, purpose, options);
  });
  const force = options.has("force"), armored = options.has("armored");
  if (!force) refuseExisting(context, publicPath, secretPath);
  const common = { force, content: armored ? undefined : "binary" as const };
  const toPublic = {
    ...common,
    path: publicPath,
    derived: !options.one("public"),
    namedWith: "--public",
  };
  const toSecret = {
    ...common,
    path: secretPath,
    secret: true,
    derived: !options.one("private"),
    namedWith: "--private",
  };
  await prefixErrors(
    "cannot write the keys",
    () => [toPublic, toSecret].forEach((to) => checkDestination(context, to)),
  );

  const passphrase = await passphraseOption(context, options);
  if (options.has("pass") && !passphrase) {
    context.warn("the passphrase is empty, so the key has none");
  }
  const key = await ifSlowKey(context, algorithm, () => generateKey(algorithm));
  const form = armored ? "armored" : "raw";
  const publicFile = await encodeKey(key.publicKey, { form });
  const secretFile = await encodeKey(key, { form, passphrase });
  // Both are written before either gets its name, and the secret key gets its name first.
  await prefixErrors(
    "cannot write the keys",
    () =>
      withOutput(context, toPublic, async (output) => {
        await output.write(new ByteReader(publicFile));
        await writeOutput(context, toSecret, secretFile);
      }),
  );
  await tell(context, options, [
    ...purpose === "kem"
      ? [`Generated ${algorithm} keypair:`]
      : ["Generated signature keypair:", `  Algorithm:   ${algorithm}`],
    `  Public key:  ${shown(publicPath)}`,
    `  Fingerprint: ${key.publicKey.fingerprint.toLowerCase()}`,
    `  Private key: ${shown(secretPath)}`,
    ...armored ? ["  (ASCII-armored)"] : [],
    ...passphrase ? ["  (private key encrypted with passphrase)"] : [],
  ]);
}

function algorithmFor(purpose: Purpose, name?: string): string {
  if (purpose === "sig") return algorithmNamed(name ?? "Dilithium3").name;
  if (name === undefined || name.toLowerCase() === KYBER.name.toLowerCase()) return KYBER.name;
  throw new Refusal(`Unsupported algorithm: ${name.toLowerCase()}`);
}

function pathsFor(context: Context, purpose: Purpose, options: Options): string[] {
  const paths = (["public", "private"] as const).map((name) => {
    const named = options.one(name);
    if (named) return named;
    Deno.mkdirSync(defaultFolder(context, purpose), { recursive: true, mode: 0o700 });
    return join(defaultFolder(context, purpose), `${name}.key`);
  });
  // Letter case is ignored, since the file system may ignore it.
  const [first, second] = paths.map((path) => placeOf(path)?.toLowerCase());
  if (first && first === second) throw new Failure("--public and --private name the same file");
  return paths;
}

/** Where a file would be written, through any links. A device has no such place. */
function placeOf(path: string): string | undefined {
  if (isStandard(path)) return undefined;
  const info = statOf(path);
  if (info) return info.isFile ? Deno.realPathSync(path) : undefined;
  const folder = folderOf(path);
  return statOf(folder) && join(Deno.realPathSync(folder), baseName(path));
}

function refuseExisting(context: Context, publicPath: string, secretPath: string): void {
  const taken = (path: string): boolean => !isStandard(path) && statOf(path)?.isFile === true;
  if (!taken(publicPath) && !taken(secretPath)) return;
  const state = (path: string): string => `${shown(path)} ${taken(path) ? "(exists)" : ""}`;
  if (taken(secretPath)) {
    context.hint("unlike qcrypto's, this --force keeps a private key; move it away first");
  }
  throw new Refusal(
    "Refusing to overwrite existing key(s).",
    `  Public key:  ${state(publicPath)}`,
    `  Private key: ${state(secretPath)}`,
    "Use --force to overwrite, or specify different --public/--private paths.",
  );
}
