// SSH keys and tagged recipients, against the real age and ssh-keygen.

import assert from "node:assert/strict";
import { p256 } from "@noble/curves/nist.js";
import { bech32 } from "@scure/base";
import * as hpke from "hpke";
import { bytes } from "../helpers.ts";
import { testUnless } from "../ship/shipping.ts";
import { InstalledSession, NO_AGE } from "./installed_session.ts";

const NO_SSH = NO_AGE ||
  (!new Deno.Command("sh", { args: ["-c", "command -v ssh-keygen"] }).outputSync().success &&
    "ssh-keygen is missing");

for (const type of ["ed25519", "rsa"]) {
  testUnless(NO_SSH, `ssh-${type} keys work both ways with age, locked or not`, async () => {
    using s = new InstalledSession();
    await s.works(`ssh-keygen -q -t ${type} -N '' -f id; age -R id.pub -o theirs.age a`);
    await s.works("pqseal encrypt a -r id.pub", new RegExp(`not post-quantum \\(ssh-${type}\\)`));
    await s.opens("age -d -i id a.age");
    await s.works("pqseal encrypt a -cr id.pub --anonymous", /cannot be anonymous/);
    await s.opens(`pqseal encrypt a -cr "$(cat id.pub)" | age -d -i id`);
    await s.opens("pqseal decrypt -c -i id theirs.age");
    for (const cipher of ["aes256-ctr", "aes128-cbc"]) {
      await s.works(`cp id locked; ssh-keygen -q -p -N 'pass wörd' -a 2 -Z ${cipher} -f locked`);
      await s.opens("PQSEAL_PASSPHRASE='pass wörd' pqseal decrypt -c -i locked theirs.age");
    }
    await s.refuses(
      "PQSEAL_PASSPHRASE=other pqseal decrypt -c -i locked theirs.age",
      /the passphrase is not the one for this key/,
    );
    // What the keyring stores is a key that OpenSSH and age read.
    await s.works(`cp id mine; pqseal key import mine; pqseal key export -o back`);
    await s.opens("pqseal decrypt -c theirs.age");
    await s.opens("ssh-keygen -y -f back | cmp -s - id.pub; age -d -i back theirs.age");
  });
}

testUnless(NO_SSH, "a locked SSH key stays locked for someone else's file", async () => {
  using s = new InstalledSession();
  await s.works(
    `ssh-keygen -q -t ed25519 -N secret -a 2 -f id; ssh-keygen -q -t ed25519 -N '' -f bob
    age -R bob.pub -o bob.age a; age -R id.pub -o mine.age a`,
  );
  await s.refuses("pqseal decrypt -i id bob.age -c", /someone else.*an SSH key/);
  await s.refuses("pqseal decrypt -i id mine.age -c", /it needs a passphrase/);
  assert.match((await s.works("pqseal inspect id")).stdout, /post-quantum: no/);
  await s.works("PQSEAL_PASSPHRASE=secret pqseal key import id");
  await s.refuses("pqseal decrypt mine.age -c", /it needs a passphrase/);
  await s.works("PQSEAL_PASSPHRASE=secret pqseal share mine.age -r bob.pub");
  await s.opens("age -d -i bob mine.age");
});

testUnless(NO_SSH, "authorized_keys gives a reader for each key, or names the line", async () => {
  using s = new InstalledSession();
  await s.works(`for k in ann bob; do ssh-keygen -q -t ed25519 -N '' -f $k; done
    ssh-keygen -q -t rsa -b 4096 -N '' -f cy; ssh-keygen -q -t ecdsa -N '' -f ec`);
  const [ann, bob, cy] = ["ann", "bob", "cy"].map((name) => s.text(`${name}.pub`).trim());
  s.write("team", `# team\r\nno-pty,command="echo \\"#\\" ${bob}" ${ann}\r\n\r\n${cy} # 2\r\n`);
  const { stderr } = await s.works("pqseal encrypt a -R team", /for 2 recipients/);
  assert.doesNotMatch(stderr, /adds no reader/);
  for (const name of ["ann", "cy"]) await s.opens(`age -d -i ${name} a.age`);
  await s.refuses("age -d -i bob a.age", /no identity matched/);
  await s.refuses("cat ann.pub ec.pub | pqseal encrypt a -cR -", /line 2 .*ecdsa-sha2-nistp256/);
  await s.refuses("pqseal decrypt a.age -ci ec", /ssh-ed25519 and ssh-rsa/);
  await s.works("ssh-keygen -q -p -m PEM -N '' -f cy");
  await s.refuses("pqseal decrypt a.age -ci cy", /ssh-keygen -p -f FILE/);
  await s.opens("ssh-keygen -q -p -N '' -f cy >&2; pqseal decrypt a.age -ci cy");
});

/** age-plugin-tagtest derives its two keys from its own name. */
async function tagRecipient(prefix: string, kem: hpke.KEMFactory) {
  const { publicKey } = await kem().DeriveKeyPair(bytes("age-plugin-tagtest"), true);
  const key = await kem().SerializePublicKey(publicKey);
  const stored = prefix === "age1tag" ? p256.Point.fromBytes(key).toBytes(true) : key;
  return bech32.encode(prefix, bech32.toWords(stored), false);
}

testUnless(NO_AGE, "tagged recipients need no plugin, and open through one", async () => {
  using s = new InstalledSession();
  const tag = await tagRecipient("age1tag", hpke.KEM_DHKEM_P256_HKDF_SHA256);
  const tagpq = await tagRecipient("age1tagpq", hpke.KEM_MLKEM768_P256);
  s.write("token", bech32.encode("age-plugin-tagtest-", []).toUpperCase());
  // These two have no permission to run a plugin.
  await s.ok(`encrypt a -r ${tag} -o tag.age`, /not post-quantum \(p256tag\)/);
  assert.equal((await s.ok(`encrypt a -qr ${tagpq} -o tagpq.age --require-pq`)).stderr, "");
  await s.fails(`encrypt a -r ${tag} -r ${tagpq}`, /classical \(p256tag\).*cannot be mixed/);
  for (const [name, recipient] of Object.entries({ tag, tagpq })) {
    await s.opens(`age -d -i token ${name}.age`);
    await s.opens(`age -r ${recipient} a | pqseal decrypt -i token`);
  }

  // No real plugin at hand has a recipient that is not also age's own, so these two are renamed.
  for (const [name, recipient] of Object.entries({ tag, tagpq })) {
    s.program(
      `age-plugin-my${name}`,
      `read _; { echo '-> add-recipient ${recipient}'; cat; } | age-plugin-${name} "$1"`,
    );
    const renamed = bech32.encode(`age1my${name}`, [1, 2, 3]);
    await s.opens(`pqseal encrypt a -cr ${renamed} | age -d -i token`);
    const strict = `pqseal encrypt a --require-pq -r ${renamed}`;
    if (name === "tag") await s.refuses(strict, /age-plugin-mytag does not say/);
    else await s.opens(`${strict} -r ${tagpq} -c | age -d -i token`);
  }
});

testUnless(NO_SSH, "the examples in docs/age.md work", async () => {
  using s = new InstalledSession();
  const page = Deno.readTextFileSync(new URL("../../docs/age.md", import.meta.url));
  const blocks = [...page.slice(page.indexOf("## SSH keys")).matchAll(/```console\n(.*?)```/gs)];
  assert.equal(blocks.length, 2);
  s.write("report.pdf", "hello\n");
  await s.works(`mkdir ~/.ssh; ssh-keygen -q -t ed25519 -N '' -f ~/.ssh/id_ed25519
    cp ~/.ssh/id_ed25519.pub ~/.ssh/authorized_keys`);
  for (const [, block] of blocks) {
    await s.opens(`rm -f report.pdf.age\n${block.replace(/^\$ /gm, "")}`);
  }
});
