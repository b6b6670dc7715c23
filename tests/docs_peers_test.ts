// Runs the manual's example that starts from another tool's files.

import assert from "node:assert/strict";
import { InstalledSession, NO_SH } from "./cli/installed_session.ts";
import { peerFile } from "./fs/cases.ts";
import { text } from "./helpers.ts";
import { testUnless } from "./ship/shipping.ts";

testUnless(NO_SH, "the first example of docs/sare.md moves SARE's own files", async () => {
  using s = new InstalledSession();
  const page = Deno.readTextFileSync(new URL("../docs/sare.md", import.meta.url));
  const [, block] = /```console\n(.*?)```/s.exec(page)!;
  s.write("sare/private_keys/MASTER.pem", peerFile("sare/plain.key"));
  s.write("sare/public_keys/PUB.pem", peerFile("sare/plain.pub"));
  s.write("old.sare", peerFile("sare/short.sare"));
  s.env.PQSEAL_PASSPHRASE = "correct horse";
  await s.works(`mv sare ~/.sare\n${block.replace(/^\$ /gm, "")}`, /imported the key .*Test Key/);
  const plain = text(peerFile("short.txt"));
  assert.equal(s.text("old"), plain);
  assert.equal((await s.works("pqseal decrypt old.pqs -i new.key -c")).stdout, plain);
});
