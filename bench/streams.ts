// One file through a library's Web Streams, as a user's script would do it. Both libraries get the
// same post-quantum KEM and the same source: LIBRARY encrypt|decrypt INPUT OUTPUT.

type Transform = (source: ReadableStream<Uint8Array>) => Promise<ReadableStream<Uint8Array>>;

const [library, direction, inputPath, outputPath] = Deno.args;
const key = (path: string): string => Deno.readTextFileSync(path).trim().split("\n").at(-1)!;

const ours: Transform = async (source) => {
  const { DecryptStream, EncryptStream, MasterKey, PublicKey } = await import("../mod.ts");
  return source.pipeThrough(
    direction === "encrypt"
      ? new EncryptStream({ to: [await PublicKey.parse(Deno.readFileSync("key.pub"))] })
      : new DecryptStream({ keys: [await MasterKey.parse(Deno.readFileSync("key"))] }),
  );
};

const theirs: Transform = async (source) => {
  const { Decrypter, Encrypter } = await import("age-encryption");
  if (direction === "encrypt") {
    const encrypter = new Encrypter();
    encrypter.addRecipient(key("age.pub"));
    return await encrypter.encrypt(source);
  }
  const decrypter = new Decrypter();
  decrypter.addIdentity(key("age.key"));
  return await decrypter.decrypt(source);
};

const none: Transform = (source) => Promise.resolve(source.pipeThrough(new TransformStream()));

const transform = { "pqseal": ours, "age-encryption": theirs }[library] ?? none;
const result = await transform((await Deno.open(inputPath)).readable);
await result.pipeTo((await Deno.create(outputPath)).writable);
