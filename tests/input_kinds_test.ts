import assert from "node:assert/strict";
import { pack, unpack } from "../lib/entry/pqc.ts";
import { decrypt, encrypt, MasterKey, sign, verify } from "../mod.ts";
import { assertBytes, bytes, refuses } from "./helpers.ts";

const key = await MasterKey.generate(), to = [key.publicKey];

Deno.test("a string or a Blob stands for its bytes", async () => {
  for (const content of ["", "grüße 🙂", "long ".repeat(40_000)]) {
    const plain = bytes(content);
    for (const data of [content, new Blob([content])]) {
      for (const format of ["pqseal", "age", "pqc"]) {
        assertBytes(
          (await decrypt(await encrypt(data, { to, format }), { keys: [key] })).data,
          plain,
        );
      }
      await verify(await sign(data, { signer: key }), { data: plain, from: to });
      await verify(new Blob([await sign(plain, { signer: key })]), { data, from: to });
      const packed = await pack(data, { encoding: "v1-go", algorithm: 1, metadata: bytes("{}") });
      assertBytes((await unpack(packed)).payload, plain);
    }
  }
});

Deno.test("an empty string is compared with an attached message", async () => {
  const signature = await sign("x", { signer: key, attached: true });
  await refuses(() => verify(signature, { data: "", from: to }), "bad-signature");
  await assert.rejects(encrypt(5, { to }), TypeError);
});
