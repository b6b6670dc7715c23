// Signs what only pqseal's format can say: a manifest, or a signature beside others.

import type { Data } from "../../formats/base/reader.ts";
import type { DataStatement } from "../../formats/pqseal/claims.ts";
import { checkComment } from "../../formats/pqseal/header.ts";
import { checkedSigner } from "../keys/signer.ts";
import { checkUsable } from "../keys/trust.ts";
import type { SignOptions } from "../schemes/options.ts";
import { signStatement } from "../schemes/pqseal/signature.ts";
import {
  checkSameContent,
  signatureFile,
  signaturesToJoin,
  wholeSignatureFile,
} from "./signature_file.ts";

/** How to sign beside others. */
export interface AppendOptions {
  /**
   * A signature file over the same content. The result is that file, as text, with this signature
   * added. Those that are there are not verified.
   */
  readonly appendTo?: Data | string | Blob;
}

/** `state` reads the data, and is called only once all else has been checked. */
export async function signDetached<Type extends "file" | "files">(
  type: Type,
  state: () => Promise<DataStatement & { type: Type }>,
  options: SignOptions & AppendOptions,
): Promise<Uint8Array> {
  if (options.attached) {
    throw new TypeError("`attached` goes with neither `appendTo` nor a manifest");
  }
  if (!options.signer) throw new TypeError("give the secret key to sign with as `signer`");
  checkUsable(options.signer.publicKey);
  const signer = checkedSigner(options.signer), comment = checkComment(options.comment);
  const earlier = options.appendTo === undefined
    ? undefined
    : await wholeSignatureFile(options.appendTo);
  const [beside] = earlier === undefined ? [] : await signaturesToJoin(earlier, type);
  const statement = { ...await state(), comment };
  if (beside) checkSameContent(statement, beside);
  return signatureFile(await signStatement(statement, signer), options.armor === true, earlier);
}
