// Encrypts and decrypts files and folders.

import { ByteReader } from "../../../formats/base/reader.ts";
import { type Packable, zipBytes } from "../../archive/pack.ts";
import { ArchiveReader } from "../../archive/reader.ts";
import { plaintextOf, startDecryption } from "../../ops/decrypt.ts";
import { encryptedBytes, startEncryption } from "../../ops/encrypt.ts";
import { RangeReader } from "../../ops/range.ts";
import type { DecryptOptions } from "../../schemes/options.ts";
import { holdInMemory } from "../../stream/hold.ts";
import type { Authorship, Entry, Locked, Sealing, TaskOf } from "../protocol.ts";
import { type Io, reader, write } from "./io.ts";
import { cardOf, orAsk, publicKeys, secretKeys } from "./keys.ts";

export async function encrypt(task: Sealing, io: Io): Promise<void> {
  const { sources, keys, armor, passphrase } = task;
  const read = reader(io, sources.reduce((sum, { file }) => sum + (file?.size ?? 0), 0));
  function* entries(): Generator<Packable> {
    for (const { path, file } of sources) {
      yield file
        ? { path, data: read(file), most: file.size, modified: new Date(file.lastModified) }
        : { path, type: "folder" };
    }
  }
  const input = task.archive ? new ByteReader(zipBytes(entries(), {})) : read(sources[0].file!);
  const known = await publicKeys(keys);
  const to = task.to && await publicKeys(keys.filter((key) => task.to!.includes(key.fingerprint)));
  const [signer] = await secretKeys(keys.filter(({ fingerprint }) => fingerprint === task.signer));
  const options = { to, passphrase, signer, known, armor, onWarning: io.warn };
  await write(io, encryptedBytes(input, await startEncryption(input, options, holdInMemory())));
}

export async function decrypt(task: TaskOf<"decrypt">, io: Io): Promise<Authorship> {
  const input = reader(io, task.file.size)(task.file);
  const opened = await startDecryption(input, await optionsFor(task, io), holdInMemory());
  // No hold is needed, since the page uses no output of a job that fails.
  const plaintext = plaintextOf(opened);
  await (task.dry ? new ByteReader(plaintext).remaining() : write(io, plaintext));
  const { signer, signedAt, unverifiedSigner, comment } = opened.result;
  return { signer: signer && cardOf(signer), signedAt, unverifiedSigner, comment };
}

export async function list(task: TaskOf<"list">, io: Io): Promise<Entry[]> {
  return (await openArchive(task, io)).entries.filter(({ type }) => type !== "folder")
    .map(({ path, size, type }) => ({ path, size, isLink: type === "link" }));
}

export async function extract(task: TaskOf<"extract">, io: Io): Promise<void> {
  const archive = await openArchive(task, io);
  const size = archive.entries.find(({ path }) => path === task.path)?.size || 1;
  const content = new ByteReader(archive.stream(task.path));
  await write(
    io,
    (async function* () {
      for await (const piece of content) {
        yield piece;
        io.progress(content.position / size);
      }
    })(),
  );
}

async function openArchive(task: TaskOf<"list">, io: Io): Promise<ArchiveReader> {
  const { file, keys } = task;
  return await ArchiveReader.open(
    keys ? await RangeReader.open(file, await optionsFor({ ...task, keys }, io)) : file,
  );
}

async function optionsFor({ keys, passphrase, from }: Locked, io: Io): Promise<DecryptOptions> {
  return {
    keys: await secretKeys(keys),
    known: await publicKeys(keys),
    from: from ? await publicKeys(keys.filter((key) => key.fingerprint === from)) : undefined,
    passphrase: orAsk(passphrase),
    // Pasted text has often been through a mail program.
    repairArmor: true,
    onWarning: io.warn,
  };
}
