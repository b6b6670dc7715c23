import assert from "node:assert/strict";
import { ByteReader } from "../../formats/base/reader.ts";
import { withSpool } from "../../lib/fs/spool.ts";
import { assertBytes, readAll, sample, streamOf } from "../helpers.ts";
import { MIB, UNIX } from "./cases.ts";

Deno.test("what is held can be read again and again, in memory or on disk", async () => {
  for (const size of [0, 1000, 8 * MIB - 1, 8 * MIB, 9 * MIB + 5]) {
    const data = sample(size);
    await withSpool(async (hold) => {
      const held = await hold(new ByteReader(streamOf(data, 700_001)));
      assert.equal(held.size, size);
      for (const _ of [1, 2]) assertBytes(await readAll(held.read()), data);
    });
  }
});

Deno.test("on disk it has no name and no plaintext", { ignore: !UNIX }, async () => {
  const { makeTempFileSync } = Deno;
  let path, spy;
  Deno.makeTempFileSync = (
    options,
  ) => (spy = Deno.openSync(path = makeTempFileSync(options)), path);
  try {
    await withSpool(async (hold) => {
      await hold(new ByteReader(new Uint8Array(9 * MIB).fill(0x41)));
      assert.throws(() => Deno.statSync(path), Deno.errors.NotFound);
      const onDisk = await readAll(spy.readable);
      assert.ok(onDisk.length > 9 * MIB);
      assert.ok(!new TextDecoder("latin1").decode(onDisk).includes("AAAAAAAA"));
    });
  } finally {
    Deno.makeTempFileSync = makeTempFileSync;
  }
});

Deno.test("a source that fails at its end gives nothing to read", async () => {
  async function* failing() {
    yield new Uint8Array(9 * MIB);
    throw new Error("not authentic");
  }
  await assert.rejects(withSpool((hold) => hold(failing())), /not authentic/);
});
