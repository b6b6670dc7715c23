// One signature over many files and their names.

import { PqsealError } from "../../formats/base/error.ts";
import { type Data, reading } from "../../formats/base/reader.ts";
import { quote } from "../../formats/base/text.ts";
import {
  checkCount,
  checkListedName,
  difference,
  type ListedFile,
} from "../../formats/pqseal/manifest.ts";
import type { SignOptions } from "../schemes/options.ts";
import { digestPieces } from "../stream/digest.ts";
import { checkSigningOptions, checkTrustOptions } from "./misplaced_options.ts";
import { checkType, readSignatures, wholeSignatureFile } from "./signature_file.ts";
import { type SignerOptions, type VerifiedSigners, verifySigners } from "./signers.ts";
import { type AppendOptions, signDetached } from "./statement.ts";

/** Names with their data, as a `Map` or a generator gives them. Each is read before the next. */
export type NamedFiles =
  | Iterable<readonly [name: string, data: Data | string | Blob]>
  | AsyncIterable<readonly [name: string, data: Data | string | Blob]>;

/** What to verify a manifest against. Give `from`, `known` or both. */
export interface ManifestOptions extends SignerOptions {
  /** Each must be listed under this name, with this content. */
  readonly files: NamedFiles;
  /** Lets the manifest list other files too, which are then not checked. */
  readonly partial?: boolean;
}

/**
 * Signs many files together with their names, which are relative and have `/` between their parts.
 *
 * ```ts
 * import assert from "node:assert/strict";
 * import { MasterKey, signManifest, verifyManifest } from "@pqseal/pqseal";
 *
 * const ann = await MasterKey.generate(), bob = await MasterKey.generate();
 * const files = new Map([["app-1.0.tar", "the program"], ["docs/notes.txt", "the notes"]]);
 * const first = await signManifest(files, { signer: ann });
 * const both = await signManifest(files, { signer: bob, appendTo: first });
 * const from = [ann.publicKey, bob.publicKey];
 * const { signatures } = await verifyManifest(both, { files, from, require: "all" });
 * assert.equal(signatures.length, 2);
 * ```
 */
export function signManifest(
  files: NamedFiles,
  options: Omit<SignOptions, "attached"> & AppendOptions,
): Promise<Uint8Array> {
  return signFileList(async () => {
    const listed: ListedFile[] = [];
    for await (const [name, data] of files) {
      checkCount(listed.length + 1);
      listed.push({ name: checkListedName(name), ...await reading(data, digestPieces) });
    }
    return listed;
  }, options);
}

/**
 * Verifies a manifest and its files. It throws unless the signatures are good and enough, every
 * file is listed and unchanged, and no listed file is missing.
 *
 * ```ts
 * import assert from "node:assert/strict";
 * import { MasterKey, signManifest, verifyManifest } from "@pqseal/pqseal";
 *
 * const signer = await MasterKey.generate(), from = [signer.publicKey];
 * const manifest = await signManifest([["1.0.tar", "old"], ["2.0.tar", "new"]], { signer });
 * await verifyManifest(manifest, { from, files: [["2.0.tar", "new"]], partial: true });
 * await assert.rejects(verifyManifest(manifest, { from, files: [["2.0.tar", "old"]], partial: true }));
 * ```
 */
export async function verifyManifest(
  manifest: Data | string | Blob,
  options: ManifestOptions,
): Promise<VerifiedSigners> {
  if (!options.files) throw new TypeError("give the files to check as `files`");
  const { listed, verified } = await verifyFileList(await wholeSignatureFile(manifest), options);
  const unseen = new Set(listed.keys());
  for await (const [name, data] of options.files) {
    const signed = listed.get(name);
    const how = await reading(
      data,
      async (input) => signed ? difference(await digestPieces(input), signed) : NOT_LISTED,
    );
    if (how) throw new PqsealError("bad-signature", `${quote(name)} ${how}`);
    unseen.delete(name);
  }
  // Checking no file at all must not pass, even in part.
  if (unseen.size === 0 || (options.partial && unseen.size < listed.size)) return verified;
  throw new PqsealError("bad-signature", `${quote([...unseen][0])} is listed, and was not given`);
}

export const NOT_LISTED = "is not listed in the manifest";

export async function signFileList(
  list: () => Promise<readonly ListedFile[]>,
  options: SignOptions & AppendOptions,
): Promise<Uint8Array> {
  checkSigningOptions(options);
  return await signDetached("files", async () => {
    const files = await list();
    if (files.length === 0) throw new PqsealError("malformed", "there is no file to list");
    return { type: "files", files };
  }, options);
}

/** Verifies the signatures alone. The caller must compare the files with `listed`. */
export async function verifyFileList(
  manifest: Uint8Array | string,
  options: SignerOptions,
): Promise<{ listed: Map<string, ListedFile>; verified: VerifiedSigners }> {
  checkTrustOptions(options);
  const signatures = await readSignatures(manifest), [{ statement }] = signatures;
  checkType(signatures[0], "files");
  const files = statement?.type === "files" ? statement.files : [];
  if (files.length === 0) throw new PqsealError("malformed", "the manifest lists no file");
  const verified = await verifySigners(signatures, options, () => {});
  return { listed: new Map(files.map((file) => [file.name, file])), verified };
}
