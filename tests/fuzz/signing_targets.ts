// Manifests, files with several signatures, and git's signatures.

import { concat, utf8 } from "../../formats/base/bytes.ts";
import { ByteReader } from "../../formats/base/reader.ts";
import { readGitSignature, signObject, verifyObject } from "../../lib/services/git/signature.ts";
import { inspect, sign, signManifest, verify, verifyManifest } from "../../mod.ts";
import { high, short, standard } from "./seeds.ts";
import type { Target } from "./target.ts";

const from = [standard.publicKey, high.publicKey];
const files = new Map([["a", short], ["b/é", concat([short, short])]]);
const manifest = await signManifest(files, { signer: standard, comment: "1.0" });
const signers = ({ signatures }) =>
  signatures.map(({ signer, ...rest }) => JSON.stringify([signer.fingerprint, rest])).sort();

export const signingTargets: Target[] = [{
  name: "manifest",
  seeds: [manifest, await signManifest(files, { signer: high, appendTo: manifest })],
  authenticated: true,
  async run(input) {
    await inspect(input);
    return signers(await verifyManifest(input, { files, from: from.slice(0, 1) }));
  },
}, {
  name: "two signers",
  seeds: [await sign(short, { signer: high, appendTo: await sign(short, { signer: standard }) })],
  authenticated: true,
  run: async (input) => signers(await verify(input, { data: short, from, require: 2 })),
}, {
  name: "git signature",
  seeds: [utf8(await signObject(new ByteReader(short), standard))],
  authenticated: true,
  run: async (input) =>
    signers(await verifyObject(new ByteReader(short), readGitSignature(input), { from })),
}];
