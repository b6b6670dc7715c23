// One file through Web Streams, as a user's script would do it:
// pqseal|none encrypt|decrypt INPUT OUTPUT.

type Transform = (source: ReadableStream<Uint8Array>) => Promise<ReadableStream<Uint8Array>>;

const [library, direction, inputPath, outputPath] = Deno.args;

const ours: Transform = async (source) => {
  const { DecryptStream, EncryptStream, MasterKey, PublicKey } = await import("../mod.ts");
  return source.pipeThrough(
    direction === "encrypt"
      ? new EncryptStream({ to: [await PublicKey.parse(Deno.readFileSync("key.pub"))] })
      : new DecryptStream({ keys: [await MasterKey.parse(Deno.readFileSync("key"))] }),
  );
};

const none: Transform = (source) => Promise.resolve(source.pipeThrough(new TransformStream()));

const transform = library === "pqseal" ? ours : none;
const result = await transform((await Deno.open(inputPath)).readable);
await result.pipeTo((await Deno.create(outputPath)).writable);
