// The library's operations, from detection to the verdict.

import assert from "node:assert/strict";
import { encodeDocument } from "../../formats/base/bson.ts";
import { concat, equal, utf8 } from "../../formats/base/bytes.ts";
import { hasCode } from "../../formats/base/error.ts";
import { collect } from "../../formats/base/reader.ts";
import { decodeSigned } from "../../formats/pqseal/claims.ts";
import { SIGNATURE_MAGIC } from "../../formats/pqseal/magic.ts";
import { armor, dearmor, isArmored } from "../../lib/entry/armor.ts";
import { checkUsable } from "../../lib/keys/trust.ts";
import { plaintextOf, startDecryption } from "../../lib/ops/decrypt.ts";
import { findMessage, itemsIn, sniff } from "../../lib/ops/detect.ts";
import { readKeyList, storedSecrets } from "../../lib/ops/key_files.ts";
import { salvage } from "../../lib/ops/salvage.ts";
import { startSharing } from "../../lib/ops/share.ts";
import { holdInMemory } from "../../lib/stream/hold.ts";
import { padded, unpadded } from "../../lib/stream/padding.ts";
import { drain } from "../helpers.ts";
import { digest, inPieces, readerOf, type Target } from "./target.ts";
import * as pqseal from "../../mod.ts";
import * as seeds from "./seeds.ts";

const { ageFiles, pqcFiles, pqsealFiles, qcryptoFiles, sareFiles } = seeds;
const { standard, high, sare, short, unlock } = seeds;

const opening = { ...unlock, keys: [standard, sare, seeds.x25519, seeds.hybrid, seeds.kyber] };
const plaintexts = [short, seeds.long, seeds.peer("long.txt")];
const masters = [standard, high, sare].map((key) => key.publicKey);
const signers = [...masters];
for (const file of qcryptoFiles.public) signers.push(...await pqseal.parsePublicKeys(file));

function isAuthentic(data: Uint8Array, start = 0) {
  return plaintexts.some((plain) => equal(plain.subarray(start, start + data.length), data));
}

function decrypting(name: string, files: Uint8Array[], trust: pqseal.TrustOptions = {}): Target {
  return {
    name,
    seeds: files,
    authenticated: true,
    async run(input, random) {
      const options = { ...opening, ...trust, repairArmor: random.oneIn(2) }, hold = holdInMemory();
      const opened = await startDecryption(readerOf(input, random), options, hold);
      const { data, error } = await drain(plaintextOf(opened, hold));
      assert(isAuthentic(data), "it released bytes that were never encrypted");
      if (error) throw error;
      const { signer, ...rest } = opened.result;
      return [digest(data), signer?.fingerprint, rest];
    },
  };
}

function verifying(name: string, files: Uint8Array[]): Target {
  return {
    name,
    seeds: files,
    authenticated: true,
    async run(input) {
      const { signer, signatures: _, ...rest } = await pqseal.verify(input, {
        data: short,
        known: signers,
      });
      return [signer.fingerprint, rest];
    },
  };
}

function certifying(name: string, files: Uint8Array[], keys: pqseal.PublicKey[]): Target {
  return {
    name,
    seeds: files,
    authenticated: true,
    async run(input) {
      const tries = await Promise.allSettled(keys.map((key) => key.withCertificates(input)));
      const errors = tries.flatMap((tried) => tried.status === "rejected" ? [tried.reason] : []);
      const foreign = errors.find((error) => !(error instanceof pqseal.PqsealError));
      if (foreign || errors.length === keys.length) throw foreign ?? errors[0];
      const { value } = tries.find((tried) => tried.status === "fulfilled")!;
      return [value.fingerprint, value.revocation ?? value.validation];
    },
  };
}

function keyFiles(format: string, files: { public: Uint8Array[]; secret: Uint8Array[] }): Target[] {
  return [{
    name: `${format}-public-key`,
    seeds: files.public,
    async run(input, random) {
      const key = random.pick(await pqseal.parsePublicKeys(input));
      const [again] = await pqseal.parsePublicKeys(key.export());
      assert.equal(again.fingerprint, key.fingerprint);
      // A key may parse and still be no point of its curve. A sound one may be for signing only.
      await pqseal.encrypt(short, { to: [key] }).catch((error) => {
        if (!(error instanceof pqseal.PqsealError)) throw error;
      });
    },
  }, {
    name: `${format}-secret-key`,
    seeds: files.secret,
    run: (input) => pqseal.parseSecretKeys(input, unlock),
  }];
}

/** A key's owner can sign any claim, so what reads a claim after verifying it must be sound too. */
const signedFiles = [pqsealFiles.signatures[0], ...pqsealFiles.certificates.slice(0, 3)];
const labels = new Map(
  signedFiles.slice(1).map((file) => dearmor(file))
    .map(({ label, bytes }) => [decodeSigned(bytes).claim.type, label]),
);
const prefix = signedFiles[0].subarray(0, SIGNATURE_MAGIC.length + 1);
const resigned: Target = {
  name: "pqseal-signed-claim",
  seeds: seeds.contents(signedFiles).map((file) => decodeSigned(file).covered),
  async run(claim) {
    const fileWith = (signature: Uint8Array) =>
      concat([prefix, encodeDocument({ claim, signature })]);
    const label = labels.get(decodeSigned(fileWith(new Uint8Array())).claim.type);
    const file = fileWith(await standard.sign("claim", claim));
    JSON.stringify(await pqseal.inspect(label ? utf8(armor(label, file)) : file));
    if (!label) return await pqseal.verify(file, { data: short, known: masters });
    const key = await standard.publicKey.withCertificates(armor(label, file));
    try {
      checkUsable(key);
    } catch (error) {
      if (!hasCode(error, "revoked", "expired")) throw error;
    }
  },
};

async function* pieces(length: number) {
  yield seeds.long.subarray(0, length);
}

export const operationTargets: Target[] = [
  decrypting("pqseal-file", pqsealFiles.encrypted),
  decrypting("pqseal-signed-file", pqsealFiles.signed, { from: masters }),
  decrypting("age-file", ageFiles.encrypted),
  decrypting("sare-file", sareFiles.encrypted),
  decrypting("sare-signed-file", sareFiles.signed, { from: masters }),
  decrypting("qcrypto-file", qcryptoFiles.encrypted),
  decrypting("pqc-file", pqcFiles.encrypted),
  verifying("pqseal-signature", pqsealFiles.signatures),
  verifying("sare-signature", sareFiles.signatures),
  verifying("qcrypto-signature", qcryptoFiles.signatures),
  certifying("pqseal-certificate", pqsealFiles.certificates, masters.slice(0, 2)),
  certifying("sare-certificate", sareFiles.certificates, masters.slice(2)),
  resigned,
  ...keyFiles("pqseal", pqsealFiles),
  ...keyFiles("sare", sareFiles),
  ...keyFiles("age", ageFiles),
  ...keyFiles("qcrypto", qcryptoFiles),
  {
    name: "qcrypto-protected-key",
    seeds: qcryptoFiles.locked,
    async run(input, random) {
      const [stored] = await storedSecrets(input);
      // The cost of PBKDF2 is fixed, and is that of a thousand other cases.
      if (random.oneIn(200)) await stored.unlock(unlock);
    },
  },
  {
    name: "key-list",
    seeds: [
      new TextEncoder().encode("# team\nAnn\nbob@example.org\n"),
      ...[pqsealFiles, ageFiles].map((files) =>
        new Uint8Array([...files.public[0], 10, 65, 110, 110])
      ),
    ],
    run: (input) => readKeyList(input),
  },
  {
    name: "detect",
    seeds: seeds.everyFile,
    async run(input, random) {
      sniff(input);
      const tries = await Promise.allSettled([findMessage(readerOf(input, random))]);
      const [{ reason }] = tries as PromiseRejectedResult[];
      if (reason && !(reason instanceof pqseal.PqsealError)) throw reason;
      if (reason) itemsIn(input, "a file");
    },
  },
  {
    name: "inspect",
    seeds: seeds.everyFile,
    run: async (input, random) =>
      JSON.stringify(
        await pqseal.inspect(random.oneIn(2) ? input : inPieces(input, random), { known: masters }),
      ),
  },
  {
    name: "padding",
    seeds: await Promise.all([0, 1, 1016, 1017].map((n) => collect(padded(pieces(n))))),
    async run(input, random) {
      const data = await collect(unpadded(readerOf(input, random)));
      const length = new DataView(input.slice(-8).buffer).getBigUint64(0);
      assert(equal(data, input.subarray(0, Number(length))), "it gave other than the data");
      assert(input.subarray(data.length, -8).every((byte) => byte === 0), "it took other filler");
    },
  },
  {
    name: "share",
    seeds: [...pqsealFiles.encrypted.slice(0, 2), ageFiles.encrypted[1], pqcFiles.encrypted[0]],
    async run(input, random) {
      const message = await findMessage(readerOf(input, random));
      const reader = message.row.name === "age" ? standard : high;
      const { file } = await startSharing(message, { ...opening, to: [reader.publicKey] });
      const { data } = await pqseal.decrypt(await collect(file), { keys: [reader] });
      assert(isAuthentic(data), "it released bytes that were never encrypted");
    },
  },
  {
    name: "salvage",
    seeds: pqsealFiles.encrypted.slice(2),
    async run(input, random) {
      let data = new Uint8Array();
      // A header that is past repair is searched for longer than a case may take.
      const signal = AbortSignal.timeout(300), options = { ...unlock, signal };
      const outcome = await salvage(readerOf(input, random), options, async (source) => {
        data = await collect(source);
      }).catch((error) => error === signal.reason ? undefined : Promise.reject(error));
      if (!outcome) return;
      assert.equal(data.length, outcome.size);
      // Where the end is lost, padding may follow the data.
      const checked = data.subarray(0, outcome.ended ? undefined : 8192);
      const expected = seeds.long.slice(0, checked.length);
      for (const { start, end } of outcome.lost) expected.fill(0, start, end);
      assert(equal(checked, expected), "it released bytes that were never encrypted");
    },
  },
  {
    name: "range",
    seeds: [...pqsealFiles.encrypted, ...pqsealFiles.signed, ...ageFiles.encrypted]
      .filter((file) => !isArmored(file)),
    authenticated: true,
    async run(input, random) {
      const read = (offset: number, length: number) => {
        assert(offset >= 0 && offset + length <= input.length, "it reads outside the file");
        return Promise.resolve(input.slice(offset, offset + length));
      };
      const options = { ...opening, known: masters };
      const reader = await pqseal.RangeReader.open({ size: input.length, read }, options);
      const start = random.below(reader.size + 1), end = start + random.size(reader.size);
      const data = await reader.read(start, end);
      assert.equal(data.length, Math.min(end, reader.size) - start);
      assert(isAuthentic(data, start), "it released bytes that were never encrypted");
      return reader.size;
    },
  },
];
