// Valid files of every kind. Importing this fixes the thread's randomness and clock.

import { armor, findBlocks } from "../../lib/entry/armor.ts";
import { pack, unpack } from "../../lib/entry/pqc.ts";
import { encodeKey } from "../../lib/entry/qcrypto.ts";
import { encryptionPublicKey, signaturePublicKey } from "../../lib/entry/sare.ts";
import { encrypt, type EncryptOptions, MasterKey, parseSecretKeys, sign } from "../../mod.ts";
import { bytes, sample } from "../helpers.ts";
import { makeRepeatable } from "./random.ts";

makeRepeatable();

export const peer = (name: string) =>
  Deno.readFileSync(new URL(`../fixtures/peers/${name}`, import.meta.url));
const peerKey = async (name: string) => (await parseSecretKeys(peer(name)))[0];
const exported = (keys) => keys.map((key) => bytes(key.export()));

export const passphrase = "correct horse";
export const unlock = { passphrase, maxWorkFactor: 4 };
const lock = { passphrase, workFactor: 1 };
export const short = peer("short.txt"), long = sample(70_000);

export const standard = await MasterKey.generate();
export const high = await MasterKey.generate({ suite: "high" });
export const sare = await MasterKey.generate({ suite: "sare" });
export const x25519 = await peerKey("age/x25519.key"), hybrid = await peerKey("age/hybrid.key");
export const kyber = await peerKey("qcrypto/kyber.key");

const owner = { name: "Zoë", email: "zoe@example.org" };
async function keyFiles(key: MasterKey) {
  const certificates = [
    await key.certify({ ...owner, expires: new Date("2040-01-01") }),
    await key.certify(),
    await key.revoke({ ...owner, reason: "compromised" }),
  ];
  return {
    certificates: certificates.map(bytes),
    public: [key.publicKey.export(), key.publicKey.export() + certificates[0] + certificates[2]]
      .map(bytes),
    secret: [await key.export(), await key.export(lock)].map(bytes),
    signatures: [
      await sign(short, { signer: key }),
      await sign(short, { signer: key, attached: true, armor: true }),
    ],
  };
}

async function sealed(...cases: [Uint8Array, EncryptOptions][]) {
  const files = [];
  for (const [data, options] of cases) files.push(await encrypt(data, options));
  return files;
}

const [ours, oursHigh] = [await keyFiles(standard), await keyFiles(high)];
const to = [standard.publicKey], chunks = long.subarray(0, 9000), chunkSize = 4096;

export const pqsealFiles = {
  certificates: [...ours.certificates, ...oursHigh.certificates],
  public: [...ours.public, ...oursHigh.public],
  secret: [...ours.secret, ...oursHigh.secret],
  signatures: [
    ...ours.signatures,
    ...oursHigh.signatures,
    await sign(short, { signer: standard, comment: "a note" }),
  ],
  encrypted: await sealed(
    [short, { to }],
    [short, { to: [high.publicKey, ...to], anonymous: true, comment: "a note", armor: true }],
    [chunks, { ...lock, chunkSize, cipher: "AES-256-GCM" }],
    [long.subarray(0, 8192), { ...lock, chunkSize }],
    [long.subarray(0, 0), lock],
    [chunks, { ...lock, chunkSize, pad: true }],
  ),
  signed: await sealed(
    [chunks, { ...lock, chunkSize, signer: standard }],
    [short, { to, signer: high, comment: "a note" }],
    [short, { ...lock, signer: standard, pad: true }],
  ),
};

const theirs = await keyFiles(sare);
export const sareFiles = {
  ...theirs,
  public: [
    ...theirs.public,
    ...exported([signaturePublicKey(sare.publicKey), encryptionPublicKey(sare.publicKey)]),
  ],
  secret: [...theirs.secret, peer("sare/plain.key")],
  encrypted: await sealed(
    [short, { ...lock, format: "sare" }],
    [chunks, { ...lock, format: "sare" }],
    [short, { to: [sare.publicKey] }],
  ),
  signed: await sealed([chunks, { to: [sare.publicKey], signer: sare }]),
};

export const ageFiles = {
  public: [peer("age/x25519.pub"), peer("age/hybrid.pub")],
  secret: [peer("age/x25519.key"), peer("age/hybrid.key"), bytes(await x25519.export(lock))],
  encrypted: [
    peer("age/x25519.age"),
    peer("age/hybrid.age"),
    ...await sealed([long, { ...lock, format: "age" }], [short, { ...lock, format: "age" }]),
    peer("age/armored.age"),
  ],
};

const each = (names: string, end: string) =>
  names.split(" ").map((n) => peer(`qcrypto/${n}${end}`));
export const qcryptoFiles = {
  public: [
    ...each("kyber protected dilithium3 falcon512 mldsa65 sphincs", ".pub"),
    await encodeKey(kyber.publicKey, { form: "base64" }),
  ],
  secret: [
    ...each("kyber falcon512 mldsa65 sphincs", ".key"),
    await encodeKey(kyber, { form: "base64" }),
    await encodeKey(kyber, { form: "armored" }),
  ],
  locked: each("protected dilithium3", ".key"),
  signatures: each("dilithium3 falcon512 mldsa65 sphincs", ".sig"),
  encrypted: [
    peer("qcrypto/kyber.enc"),
    ...await sealed([short, { to: [kyber.publicKey], armor: true }]),
  ],
};

export const full = await unpack(peer("pqc/full.pqc"));
export const pqcFiles = {
  v2: [peer("pqc/minimal.pqc"), peer("pqc/full.pqc")],
  bincode: [await pack(short, { ...full, algorithm: 0x100, encoding: "v1-bincode" })],
  go: [await pack(short, { ...full, flags: 0, encoding: "v1-go" })],
  encrypted: await sealed([short, { to, format: "pqc" }], [chunks, { ...lock, format: "pqc" }]),
};

export const everyFile: Uint8Array[] = [pqsealFiles, sareFiles, ageFiles, qcryptoFiles, pqcFiles]
  .flatMap((files) => Object.values(files).flat());

export const armored = [0, 1, 47, 48, 200, 5000].map((size) => bytes(armor("A 1", sample(size))));
export const contents = (files: Uint8Array[]) =>
  files.flatMap((file) => {
    const blocks = findBlocks(file);
    return blocks.length > 0 ? blocks.map((block) => block.bytes) : [file];
  });
