import assert from "node:assert/strict";
import { decryptFile, encryptFile } from "../lib/fs/mod.ts";
import {
  decrypt,
  DecryptStream,
  encrypt,
  EncryptStream,
  RangeReader,
  sign,
  verify,
} from "../mod.ts";
import { inTemporaryFolder } from "../scripts/project.ts";
import { bytes, readAll, streamOf } from "./helpers.ts";
import { person } from "./keys/people.ts";

const { secret, key } = await person("Ann"), to = [key], keys = [secret];
const unsigned = await encrypt("x", { to });
const signature = await sign("x", { signer: secret, attached: true });

async function allRefuse(slips, calls) {
  for (const slip of slips) {
    const message = new RegExp(`\`${Object.keys(slip)[0]}\``);
    for (const call of calls) await assert.rejects(call(slip), { name: "TypeError", message });
  }
}

Deno.test("a slip that would verify nothing is refused", () =>
  inTemporaryFolder(async (folder) => {
    Deno.writeFileSync(`${folder}/in`, unsigned);
    await allRefuse([
      { signer: key },
      { signer: [key] },
      { signers: [key] },
      { signedBy: key },
      { form: [key] },
      { From: [key] },
      { verify: key },
      { verify: true },
      { from: key },
      { from: [secret] },
      { known: key },
      { knownKeys: [key] },
    ], [
      (slip) => decrypt(unsigned, { keys, ...slip }),
      (slip) => readAll(streamOf(unsigned).pipeThrough(new DecryptStream({ keys, ...slip }))),
      (slip) => RangeReader.open(new Blob([unsigned]), { keys, ...slip }),
      (slip) => decryptFile(`${folder}/in`, `${folder}/out`, { keys, ...slip }),
      (slip) => verify(signature, slip),
    ]);
    await allRefuse([{ message: bytes("y") }], [
      (slip) => verify(signature, { from: to, ...slip }),
    ]);
  }));

Deno.test("a slip that would sign nothing is refused", () =>
  inTemporaryFolder(async (folder) => {
    Deno.writeTextFileSync(`${folder}/in`, "x");
    await allRefuse([
      { from: secret },
      { from: [secret] },
      { from: key },
      { signers: [secret] },
      { sign: secret },
      { sign: true },
      { signWith: secret },
      { signingKey: secret },
      { signer: key },
      { signer: [secret] },
    ], [
      (slip) => encrypt("x", { to, ...slip }),
      (slip) => readAll(streamOf(bytes("x")).pipeThrough(new EncryptStream({ to, ...slip }))),
      (slip) => encryptFile(`${folder}/in`, `${folder}/out`, { to, ...slip }),
      (slip) => sign("x", slip),
    ]);
  }));

Deno.test("shared options and fields of the caller's own are left alone", async () => {
  const own = { owner: key, sender: "ann", form: { id: 1 }, verify: false, signers: 2 };
  for (const more of [{ signer: secret, from: to }, { signer: secret, known: to }]) {
    const options = { to, keys, ...own, ...more };
    for (
      const result of [
        await decrypt(await encrypt("x", options), options),
        await verify(await sign("x", options), { ...options, data: "x" }),
      ]
    ) {
      assert.equal(result.signer.fingerprint, key.fingerprint);
    }
  }
  const sealed = await encrypt("x", { to, from: to, ...own });
  assert.equal((await decrypt(sealed, { keys, signer: secret, ...own })).signer, undefined);
});
