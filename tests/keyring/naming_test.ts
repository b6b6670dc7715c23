import assert from "node:assert/strict";
import { findEntry } from "../../lib/keyring/naming.ts";
import { refuses } from "../helpers.ts";
import { person } from "../keys/people.ts";
import { scratch } from "./scratch.ts";

const first = await person(), second = await person();

Deno.test("names that differ only in case are one, in any script", async () => {
  for (
    const [name, twin] of [
      ["Straße", "STRASSE"],
      ["STRAẞE", "strasse"],
      ["Οδυσσευς", "οδυσσευσ"],
      ["İpek", "ipek"],
      ["Yıldız", "YILDIZ"],
      ["Émile", "e\u0301MILE"],
    ]
  ) {
    using keyring = scratch();
    await keyring.addRecipient(
      await first.secret.publicKey.withCertificates(await first.secret.certify({ name })),
    );
    const claimant = await second.secret.publicKey.withCertificates(
      await second.secret.certify({ name: twin }),
    );
    assert.deepEqual((await keyring.addRecipient(claimant)).answersTo, [], twin);
    assert.equal(await keyring.who(twin), first.fingerprint, twin);
    await refuses(() => keyring.addRecipient(claimant, { alias: twin }), "unsupported", /belongs/);
  }
});

Deno.test("two such names that an older release listed keep their keys", () => {
  const entries = ["Straße", "STRASSE"].map((name) => ({ fingerprint: "0", answersTo: [name] }));
  assert.equal(findEntry(entries, "straße"), entries[0]);
  assert.equal(findEntry(entries, "strasse"), entries[1]);
});
