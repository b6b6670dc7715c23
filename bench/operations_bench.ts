// `deno bench`: operations in memory, without the start of a process.

import { MIB } from "../formats/base/bytes.ts";
import { hash } from "../lib/crypto/hash.ts";
import { armor, dearmor } from "../lib/entry/armor.ts";
import { pack, unpack } from "../lib/entry/pqc.ts";
import { decrypt, encrypt, MasterKey, sign, verify } from "../mod.ts";

const data = new Uint8Array(64);

for (const suite of ["standard", "high"] as const) {
  const key = await MasterKey.generate({ suite }), to = [key.publicKey];
  const sealed = await encrypt(data, { to }), signature = await sign(data, { signer: key });
  const operations = {
    "generate a key": () => MasterKey.generate({ suite }),
    "encapsulate (encrypt 64 bytes)": () => encrypt(data, { to }),
    "decapsulate (decrypt 64 bytes)": () => decrypt(sealed, { keys: [key] }),
    "sign": () => sign(data, { signer: key }),
    "verify": () => verify(signature, { data, from: to }),
  };
  for (const [name, run] of Object.entries(operations)) {
    Deno.bench(`${name}, ${suite}`, async () => void await run());
  }
}

const bytes = new Uint8Array(MIB), text = armor("BENCH", bytes);
Deno.bench("SHA-512 of 1 MiB", () => void hash("sha512", bytes));
Deno.bench("armor 1 MiB", () => void armor("BENCH", bytes));
Deno.bench("dearmor 1 MiB", () => void dearmor(text));

const payload = new Uint8Array(1e8).fill(1);
const fields = { algorithm: "hybrid", metadata: { encryption: { iv: data, tag: data } } };
const envelope = await pack(payload, fields);
Deno.bench("pack an envelope of 100 MB", async () => void await pack(payload, fields));
Deno.bench("check and unpack it", async () => void await unpack(envelope));
