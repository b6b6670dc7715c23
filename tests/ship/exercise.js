// Plain JavaScript with no import, so that Node, a browser and Deno all run the same checks on
// whichever build of the library they are given.

const passphrase = "correct horse";

export function same(actual, expected, what) {
  if (actual.length !== expected.length || actual.some((byte, i) => byte !== expected[i])) {
    throw new Error(`${what}: the bytes differ`);
  }
}

/** Writes and reads each format, and gives their names. */
export async function roundTrips(library, qcrypto) {
  const { decrypt, DecryptStream, encrypt, EncryptStream, MasterKey, sign, verify } = library;
  // Large enough that native ciphers are used where there are some.
  const data = Uint8Array.from({ length: 300_000 }, (_, i) => i % 251);
  const key = await MasterKey.generate();
  const keys = {
    pqseal: key,
    age: key,
    pqc: key,
    sare: await MasterKey.generate({ suite: "sare" }),
    qcrypto: await qcrypto.generateKey("Kyber768"),
  };
  const formats = [];
  for (const [format, key] of Object.entries(keys)) {
    const signer = format === "sare" ? key : undefined;
    const sealed = await encrypt(data, { to: [key.publicKey], format, signer });
    const opened = await decrypt(sealed, { keys: [key] });
    same(opened.data, data, format);
    formats.push(opened.format);
  }

  const from = [key.publicKey];
  const stream = new Blob([data]).stream()
    .pipeThrough(new EncryptStream({ to: from, signer: key, armor: true, cipher: "AES-256-GCM" }))
    .pipeThrough(new DecryptStream({ keys: [key], from }));
  same(new Uint8Array(await new Response(stream).arrayBuffer()), data, "the streams");
  const locked = await encrypt(data, { passphrase, workFactor: 10 });
  same((await decrypt(locked, { passphrase })).data, data, "a passphrase");
  await verify(await sign(data, { signer: key }), { data, from });

  locked[locked.length - 1] ^= 1;
  const error = await decrypt(locked, { passphrase }).catch((error) => error);
  if (error.code !== "tampered") throw new Error("a changed file was not refused as tampered");
  return formats;
}

/** Opens and verifies what the other tools made. `read` gives a file of tests/fixtures/peers. */
export async function peersFiles(library, pqc, read) {
  const { decrypt, parsePublicKeys, parseSecretKeys, verify } = library;
  const [short, long] = [await read("short.txt"), await read("long.txt")];
  const files = [
    ["age/hybrid.age", long, "age/hybrid.key"],
    ["age/armored.age", short, "age/x25519.key"],
    ["age/passphrase.age", short],
    ["sare/long.sare", long],
    ["qcrypto/kyber.enc", long, "qcrypto/kyber.key"],
    ["qcrypto/protected.enc", short, "qcrypto/protected.key"],
  ];
  for (const [name, plain, key] of files) {
    const keys = key && await parseSecretKeys(await read(key), { passphrase });
    same((await decrypt(await read(name), { keys, passphrase })).data, plain, name);
  }
  same((await pqc.unpack(await read("pqc/full.pqc"))).payload, short, "pqc/full.pqc");

  const signatures = ["dilithium3", "falcon512", "mldsa65", "sphincs"]
    .map((name) => [`qcrypto/${name}.sig`, `qcrypto/${name}.pub`]);
  for (const [name, key] of [...signatures, ["sare/short.sig", "sare/plain.pub"]]) {
    await verify(await read(name), { data: short, from: await parsePublicKeys(await read(key)) });
  }
}

/** Packs a small and a streamed file with compression, and reads them out of the encrypted archive. */
export async function archives(library, { ArchiveReader, packArchive }) {
  const key = await library.MasterKey.generate();
  const files = [100, 1_500_000].map((length) => ({
    path: `folder/${length}`,
    data: Uint8Array.from({ length }, (_, i) => i % 7),
  }));
  const sealed = packArchive(files, { compress: true })
    .pipeThrough(new library.EncryptStream({ to: [key.publicKey] }));
  const file = await new Response(sealed).blob();
  const archive = await ArchiveReader.open(await library.RangeReader.open(file, { keys: [key] }));
  for (const { path, data } of files) same(await archive.read(path), data, path);
}
