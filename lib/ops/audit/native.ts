// The formats that pqseal reads itself. Each one's scheme already judges its headers.

import { PqsealError } from "../../../formats/base/error.ts";
import type { Format } from "../../../formats/base/magic.ts";
import { ByteReader } from "../../../formats/base/reader.ts";
import type { Scheme } from "../../schemes/scheme.ts";
import { formatNamed, schemeOf } from "../../schemes/table.ts";
import type { Match } from "../detect.ts";
import { type Finding, findingOf, unknown } from "./finding.ts";

/** Each `import()` takes longer than judging a file, even of a module that is loaded. */
const loaded: Partial<Record<Format, Scheme>> = {};

/** `input` must know its size, or all of it would be read to count it. */
export async function auditNative(
  { row, kind }: Match,
  input: ByteReader,
): Promise<Finding | undefined> {
  if (kind === "signature" || kind === "certificate") return undefined;
  if (kind === "public key" || kind === "secret key") {
    return findingOf(row.name, kind, [["post-quantum, as all of this format are", true]]);
  }
  try {
    const inner = kind === "envelope" ? formatNamed("pqseal") : row;
    const scheme = loaded[inner.name] ??= await schemeOf(inner);
    const { postQuantum = null, readers = [] } = await scheme.inspect(
      kind === "envelope" ? await payloadOf(input) : input,
      {},
    );
    const types = readers.map(({ type }) => type === "passphrase" ? "a passphrase" : type);
    return findingOf(row.name, "encrypted file", types.map((type) => [type, postQuantum]));
  } catch (error) {
    if (!(error instanceof PqsealError)) throw error;
    // qcrypto has no magic, and other data can begin much like its header.
    if (row.name === "qcrypto" && error.code !== "unsupported") return undefined;
    return unknown(row.name, "encrypted file", error.message);
  }
}

/** An envelope's algorithm id proves nothing, so only a pqseal file inside it can be judged. */
async function payloadOf(input: ByteReader): Promise<ByteReader> {
  const { unframeFile } = await import("../../schemes/pqc/mod.ts");
  const { provisional, payloadSize } = await unframeFile(input);
  return new ByteReader(provisional, payloadSize);
}
