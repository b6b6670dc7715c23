// The page of the browser test. It opens the command's letter, and sends back an answer.

import * as library from "../../mod.ts";
import * as archive from "../../lib/entry/archive.ts";
import * as pqc from "../../lib/entry/pqc.ts";
import * as qcrypto from "../../lib/entry/qcrypto.ts";
import { archives, peersFiles, roundTrips } from "./exercise.js";

const read = async (path) => new Uint8Array(await (await fetch(path)).arrayBuffer());

try {
  await roundTrips(library, qcrypto);
  await archives(library, archive);
  await peersFiles(library, pqc, (name) => read(`/peers/${name}`));

  const keys = await library.parseSecretKeys(await read("/browser.key"));
  const other = await library.parsePublicKeys(await read("/command.key.pub"));
  const answer = (await fetch("/letter.pqs")).body
    .pipeThrough(new library.DecryptStream({ keys, from: other }))
    .pipeThrough(new library.EncryptStream({ to: other, signer: keys[0] }));
  const parts = [];
  for await (const part of answer) parts.push(part);
  await fetch("/answer", { method: "POST", body: new Blob(parts) });
} catch (error) {
  await fetch("/error", { method: "POST", body: error.stack ?? String(error) });
}
