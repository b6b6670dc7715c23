// The PQC Binary Format encrypts nothing, so encrypting to it means a pqseal file in an envelope
// (docs/pqc.md, "Encrypted envelopes").

import { EMPTY, equal, toHex, utf8 } from "../../../formats/base/bytes.ts";
import { PqsealError } from "../../../formats/base/error.ts";
import { ByteReader } from "../../../formats/base/reader.ts";
import { type Envelope, FLAGS } from "../../../formats/pqc/envelope.ts";
import { readHeader } from "../../../formats/pqseal/header.ts";
import { openChunks, sealChunks } from "../../stream/chunks.ts";
import type { Hold } from "../../stream/hold.ts";
import { paddedSize } from "../../stream/padding.ts";
import { sealedSize } from "../../stream/plan.ts";
import type { DecryptOptions, EncryptOptions, InspectOptions } from "../options.ts";
import type { Decryption, Encryption, Findings, Scheme } from "../scheme.ts";
import { describe } from "./describe.ts";
import { frame, unframe, type Unframing } from "./frame.ts";
import * as pqseal from "../pqseal/file.ts";

const CONTENT = utf8("pqseal/1");
const PASSWORD = 0x0051, ML_KEM_768 = 0x0701, ML_KEM_1024 = 0x0202;

export const scheme: Scheme = { seal, open, inspect };

async function seal(input: ByteReader, options: EncryptOptions, hold: Hold): Promise<Encryption> {
  const { header, plan } = await pqseal.seal(input, options);
  const { salt } = (await readHeader(new ByteReader(header))).header;
  const envelope: Envelope = {
    encoding: "v2",
    algorithm: algorithmFor(options),
    flags: FLAGS.streaming,
    metadata: { encryption: { iv: salt, tag: EMPTY }, custom: new Map([["content", CONTENT]]) },
  };
  const length = input.size === undefined ? undefined : input.size - input.position;
  const size = length === undefined
    ? undefined
    : header.length + sealedSize(plan, plan.padded ? paddedSize(length) : length);

  async function* payload(): AsyncGenerator<Uint8Array> {
    yield header;
    yield* sealChunks(input, plan);
  }
  // If the input is itself being decrypted, a failure to open it comes before any output.
  await input.front();
  return { file: frame(envelope, payload(), size, hold) };
}

/** The id names the weakest recipient's algorithm, since the file is no stronger than that. */
function algorithmFor({ to }: EncryptOptions): number {
  if (!to) return PASSWORD;
  return to.every((reader) => "suite" in reader && reader.suite === "high")
    ? ML_KEM_1024
    : ML_KEM_768;
}

/** The envelope of a file that has gained the readers `to`, who may be weaker than the others. */
export function withReaders(envelope: Envelope, to: EncryptOptions["to"]): Envelope {
  return envelope.algorithm === ML_KEM_1024
    ? { ...envelope, algorithm: algorithmFor({ to }) }
    : envelope;
}

/** Reads the head of an envelope that must hold a pqseal file. */
export async function unframeFile(input: ByteReader): Promise<Unframing> {
  const unframing = await unframe(input);
  if (holdsPqsealFile(unframing.envelope)) return unframing;
  throw new PqsealError(
    "unsupported",
    "it is a PQC Binary Format envelope that holds no pqseal file, and that format defines no " +
      "encryption of its own; take the payload out with `pqseal envelope unpack`",
  );
}

async function open(input: ByteReader, options: DecryptOptions): Promise<Decryption> {
  const { payloadSize, provisional } = await unframeFile(input);
  const payload = new ByteReader(provisional, payloadSize);
  const { plan, result } = await pqseal.open(payload, options);
  return { result, provisional: openChunks(payload, plan) };
}

/** Damage past the head is reported and not thrown, since the fields may help to explain it. */
async function inspect(input: ByteReader, options: InspectOptions): Promise<Findings> {
  const { envelope, payloadSize, provisional, checksum } = await unframe(input);
  let damage: PqsealError | undefined, unreadable: PqsealError | undefined;
  let inner: Findings | undefined;

  async function* untilDamage(): AsyncGenerator<Uint8Array> {
    try {
      yield* provisional;
    } catch (error) {
      damage = pqsealErrorOrThrow(error);
    }
  }
  const payload = new ByteReader(untilDamage(), payloadSize);
  try {
    if (holdsPqsealFile(envelope)) inner = await pqseal.inspect(payload, options);
  } catch (error) {
    unreadable = pqsealErrorOrThrow(error);
  }
  while ((await payload.next()).length > 0);

  const found = checksum();
  return {
    // Only a pqseal file's own header says how it is encrypted. The envelope's id proves nothing.
    ...inner,
    plaintextSize: damage ? undefined : inner?.plaintextSize,
    details: {
      ...describe(envelope),
      payloadSize,
      checksum: found && toHex(found.stored),
      checksumHolds: found?.holds ?? false,
      problem: (damage ?? unreadable)?.message,
      pqsealFile: inner?.details,
    },
  };
}

function holdsPqsealFile(envelope: Envelope): boolean {
  const content = envelope.encoding !== "v1-go" && envelope.metadata.custom?.get("content");
  return content ? equal(content, CONTENT) : false;
}

function pqsealErrorOrThrow(error: unknown): PqsealError {
  if (error instanceof PqsealError) return error;
  throw error;
}
