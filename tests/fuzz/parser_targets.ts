// Parsers called directly, which reaches those that lie behind a MAC or a signature.

import assert from "node:assert/strict";
import { readHeader as ageHeader } from "../../formats/age/header.ts";
import { decodeBlocks, decodeStream } from "../../formats/armor/decode.ts";
import { decodeDocument, encodeDocument } from "../../formats/base/bson.ts";
import { concat, equal } from "../../formats/base/bytes.ts";
import { ByteReader, collect } from "../../formats/base/reader.ts";
import { decodeText } from "../../formats/base/text.ts";
import { readHead } from "../../formats/pqc/head.ts";
import { parseJson } from "../../formats/pqc/json.ts";
import { metadataFromJson, metadataToJson } from "../../formats/pqc/v2.ts";
import { decodeSigned } from "../../formats/pqseal/claims.ts";
import { decodeDetails, encodeDetails, readHeader } from "../../formats/pqseal/header.ts";
import { readHeader as qcryptoHeader } from "../../formats/qcrypto/header.ts";
import { decodeStatement } from "../../formats/sare/certificate.ts";
import { readHeader as sareHeader } from "../../formats/sare/header.ts";
import { decodeSignature } from "../../formats/sare/signature.ts";
import { hash } from "../../lib/crypto/hash.ts";
import { isArmored } from "../../lib/entry/armor.ts";
import { pack, unpack } from "../../lib/entry/pqc.ts";
import { notesBeside, seedFromWords } from "../../lib/keys/mnemonic.ts";
import { inspect } from "../../mod.ts";
import { bytes, text } from "../helpers.ts";
import { digest, inPieces, readerOf, type Target } from "./target.ts";
import * as seeds from "./seeds.ts";

const { ageFiles, contents, pqcFiles, pqsealFiles, qcryptoFiles, sareFiles } = seeds;

const signer = { fingerprint: new Uint8Array(32), suite: "high" as const, created: new Date() };
const words = await seeds.standard.toMnemonic();
const numbered = words.split(" ").map((word, i) => `${i + 1}. ${word}\n`).join("");

function header(name: string, files: Uint8Array[], read: (input: ByteReader) => unknown): Target {
  return {
    name,
    seeds: contents(files),
    run: (input, random) => read(readerOf(input, random)),
  };
}

/** The checksum has no key, so anyone can make it fit a changed envelope. */
function envelope(name: string, files: Uint8Array[]): Target {
  return {
    name,
    seeds: files,
    async run(input, random) {
      const reader = readerOf(input, random), { covered, payloadSize } = await readHead(reader);
      const end = reader.position + payloadSize;
      const checksum = hash("sha256", covered, input.subarray(reader.position, end));
      const file = concat([input.subarray(0, end), checksum]);
      JSON.stringify(await inspect(file));
      const found = await unpack(file);
      const again = await unpack(await pack(found.payload, found)).catch((error) => {
        assert.fail(`what was read cannot be written and read again: ${error}`);
      });
      assert.deepEqual(again, found);
    },
  };
}

export const parserTargets: Target[] = [
  {
    name: "bson",
    seeds: [
      encodeDocument({ a: "é", b: [1, 2n, null, { c: seeds.short }], d: { e: [] } }),
      ...contents([...pqsealFiles.secret, pqsealFiles.public[0]]),
    ],
    run: (input) => decodeDocument(input, "it"),
  },
  {
    name: "armor",
    seeds: [...seeds.armored, concat(seeds.armored.slice(0, 4))],
    run: (input) => [isArmored(input), decodeBlocks(input)],
  },
  ...[undefined, "A 1"].map((strict): Target => ({
    name: strict ? "armor-strict" : "armor-stream",
    seeds: seeds.armored,
    async run(input, random) {
      const found = await decodeStream(new ByteReader(inPieces(input, random)), () => true, strict);
      if (found.label === undefined) return;
      const content = await collect(found.content);
      let whole;
      assert.doesNotThrow(() => whole = decodeBlocks(input), "only the stream accepts it");
      assert(whole.length === 1 && equal(whole[0].bytes, content), "the stream gives other bytes");
    },
  })),
  header("pqseal-header", pqsealFiles.encrypted, readHeader),
  header("age-header", ageFiles.encrypted, ageHeader),
  header("sare-header", [...sareFiles.encrypted, ...sareFiles.signed], sareHeader),
  header("qcrypto-header", qcryptoFiles.encrypted, qcryptoHeader),
  {
    name: "pqseal-details",
    seeds: [{}, { signer }, { signer, comment: "a note" }].map(encodeDetails),
    run: (input) => decodeDetails(input).signer?.created.toISOString(),
  },
  {
    name: "pqseal-claim",
    seeds: contents([...pqsealFiles.signatures, ...pqsealFiles.certificates]),
    run: (input) => decodeSigned(input).claim.created.toISOString(),
  },
  {
    name: "sare-statement",
    seeds: contents(sareFiles.certificates).map((file) => decodeSignature(file).message!),
    run: decodeStatement,
  },
  {
    name: "mnemonic",
    seeds: [
      bytes(words),
      bytes(`suite: standard\nfingerprint: ${seeds.standard.publicKey.fingerprint}\n${numbered}`),
      seeds.peer("sare/plain.mnemonic"),
    ],
    run: (input) => [notesBeside(decodeText(input)), seedFromWords(decodeText(input))],
  },
  {
    name: "pqc-json",
    seeds: [metadataToJson(seeds.full.metadata)],
    run(input) {
      parseJson(input);
      assert.doesNotThrow(() => JSON.parse(text(input)), "it is accepted, and is not JSON");
      metadataFromJson(input);
    },
  },
  envelope("pqc-v2", [...pqcFiles.v2, pqcFiles.encrypted[0]]),
  envelope("pqc-bincode", pqcFiles.bincode),
  envelope("pqc-go", pqcFiles.go),
  {
    name: "pqc-checksum",
    seeds: [...pqcFiles.v2, ...pqcFiles.bincode, ...pqcFiles.go],
    authenticated: true,
    run: async (input) => digest((await unpack(input)).payload),
  },
];
