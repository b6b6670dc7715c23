// `deno run -A bench/audit.ts [FILES] [RUNS]`: audits a tree, beside `grep -rl` for armor and age's
// magic. Of every 100 files, 10 are encrypted or keys, 45 are text and 45 are random bytes.

import { fileURLToPath } from "node:url";
import { HEADING, hold, WATCHED } from "./measure.ts";
import { install, PQSEAL } from "./peers.ts";

const [count = 100_000, runs = 5] = Deno.args.map(Number);
const fixture = (path: string): Uint8Array =>
  Deno.readFileSync(fileURLToPath(new URL(`../tests/fixtures/${path}`, import.meta.url)));
const FOUND = [
  "audit/weak/openpgp-ecdh.gpg",
  "audit/weak/openpgp-hidden.asc",
  "audit/weak/pem-certificate.pem",
  "audit/weak/sops-age.yaml",
  "audit/weak/ssh-ed25519",
  "peers/age/x25519.age",
  "peers/age/hybrid.age",
  "audit/safe/age-armored.txt",
  "audit/safe/openpgp-passphrase.gpg",
  "frozen/0.1.0/sealed/standard.pqs",
].map(fixture);
const TEXT = new TextEncoder().encode("Some words on a line, as in a note or a log.\n".repeat(400));

function contentOf(index: number): Uint8Array {
  const size = 500 + index * 7919 % 15_500;
  if (index % 10 === 0) return FOUND[index / 10 % FOUND.length];
  return index % 20 < 10 ? TEXT.subarray(0, size) : crypto.getRandomValues(new Uint8Array(size));
}

const root = await Deno.makeTempDir({ prefix: "pqseal-bench-" });
try {
  await install(root);
  for (let index = 0; index < count; index++) {
    const folder = `${root}/tree/${Math.floor(index / 100)}`;
    if (index % 100 === 0) Deno.mkdirSync(folder, { recursive: true });
    Deno.writeFileSync(`${folder}/${index}`, contentOf(index));
  }
  const rows = await hold(
    {
      name: `${count} files`,
      steps: ["Audit"],
      ours: [{
        name: "",
        steps: [`${WATCHED}${PQSEAL} audit tree --json > out || test $? = 1`],
        check: `test $(grep -cE '"postQuantum": (true|false)' out) -ge ${Math.ceil(count / 10)}`,
      }],
      peer: {
        name: "grep -rl",
        steps: ["LC_ALL=C grep -rl -e '-----BEGIN ' -e age-encryption.org tree > out"],
        check: "test -s out",
      },
    },
    root,
    runs,
  );
  console.log([HEADING, ...rows].join("\n"));
} finally {
  await Deno.remove(root, { recursive: true });
}
