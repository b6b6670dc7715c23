// The work that is timed. Every output is checked: `in` must come back as `out`.

import { showSize } from "../formats/base/bytes.ts";
import { type Contender, type Contest, WATCHED } from "./measure.ts";
import { EMPTY_SCRIPT, GPG, PQSEAL, type Programs, script } from "./peers.ts";

const BOTH = ["Encrypt", "Decrypt"];
const FOLDER = ["Encrypt", "Extract"];
const BRIEF = { warm: 0, runs: 41, isBrief: true };
const pq = WATCHED + PQSEAL;

/** A contender whose second step must give `input` back. */
function roundTrip(name: string, steps: string[], input = "in"): Contender {
  return { name, steps, check: `cmp ${input} out` };
}

function toFile(name: string, sealing: string, opening: string, input = "in"): Contender {
  return roundTrip(name, [
    `${pq} encrypt ${input} ${sealing} -o out.sealed`,
    `${pq} decrypt out.sealed ${opening} -o out`,
  ], input);
}

const plain = (name: string, input?: string): Contender =>
  toFile(name, "-r key.pub", "-i key", input);
const signed = (name: string, input?: string): Contender =>
  toFile(name, "-r key.pub --sign -i key", "-i key --from key.pub", input);
const qcrypto = (name: string, input?: string): Contender =>
  toFile(name, "-r q.pub", "-i q.key", input);

function piped(name: string, seal: string, open: string): Contender {
  return roundTrip(name, [
    `cat in | ${seal} | cat > out.sealed`,
    `cat out.sealed | ${open} | cat > out`,
  ]);
}

function streams(name: string, library: string): Contender {
  const line = `${WATCHED}${script("bench/streams.ts")} ${library}`;
  return roundTrip(name, [`${line} encrypt in out.sealed`, `${line} decrypt out.sealed out`]);
}

function withPassphrase(name: string, folder: string): Contender {
  const source = "--passphrase-file passphrase";
  return {
    name,
    steps: [
      `${pq} encrypt ${folder}/* -p ${source} --out-dir out.sealed`,
      `${pq} decrypt out.sealed/* ${source} --out-dir out`,
    ],
    check: `diff -r ${folder} out`,
  };
}

function zipped(folder: string): Contender {
  return {
    name: "",
    steps: [
      `${pq} encrypt ${folder} -r key.pub -o out.sealed`,
      `${pq} decrypt -x out.sealed -i key -o out`,
    ],
    check: `diff -r ${folder} out`,
  };
}

function tarred({ age }: Programs, folder: string): Contender | string {
  if (!age) return "age";
  return {
    name: `tar and ${age.name}`,
    steps: [
      `tar -cf - -C ${folder} . | ${age.command} -R peer.pub -o out.sealed`,
      `mkdir out; ${age.command} -d -i peer.key out.sealed | tar -xf - -C out`,
    ],
    check: `diff -r ${folder} out`,
  };
}

function smallFiles(folder: string, count: number): string {
  return `mkdir ${folder}; head -c ${4096 * count} /dev/urandom | split -b 4096 -a 4 - ${folder}/`;
}

function commits(repository: string, setUp: string, env: string): string {
  return `(git init -q ${repository}; cd ${repository}; ${setUp}
    git config user.name Bench; git config user.email bench@example.org
    for n in $(seq 100); do ${env} git commit -q -S --allow-empty -m $n; done)`;
}

function verifiedLog(name: string, repository: string, env: string): Contender {
  const steps = [`${env} git -C ${repository} log --format=%G? > out`];
  return { name, steps, check: "grep -c G out | grep -qx 100" };
}

/** The contests on a file `in` of `size` bytes, by the name that `--only` takes. */
export function contests({ age, gpg, minisign }: Programs, size: number): Record<string, Contest> {
  const withAge = (make: (seal: string, open: string) => Omit<Contender, "name">) =>
    age
      ? { ...make(`${age.command} -R peer.pub`, `${age.command} -d -i peer.key`), name: age.name }
      : "age";
  const ageToFile = (flags = "") =>
    withAge((seal, open) =>
      roundTrip("", [`${seal} ${flags} -o out.sealed in`, `${open} -o out out.sealed`])
    );
  return {
    copy: {
      name: "",
      steps: ["Copy"],
      ours: [roundTrip("with cp", ["cp in out"])],
    },
    files: {
      name: "file to file",
      steps: BOTH,
      ours: [plain(""), toFile("age's format", "-R age.pub", "-i age.key")],
      peer: ageToFile(),
      targets: [0.8, 0.65],
    },
    aes: {
      name: "AES-256-GCM",
      steps: BOTH,
      ours: [toFile("", "-r key.pub --cipher AES-256-GCM", "-i key")],
      peer: plain("our ChaCha20"),
      targets: [1.5, 1.5],
    },
    pipes: {
      name: "through pipes",
      steps: BOTH,
      ours: [
        piped("", `${pq} encrypt -r key.pub`, `${pq} decrypt -i key`),
        piped("age's format", `${pq} encrypt -R age.pub`, `${pq} decrypt -i age.key`),
      ],
      peer: withAge((seal, open) => piped("", seal, open)),
    },
    armor: {
      name: "armored",
      steps: BOTH,
      ours: [toFile("", "-r key.pub -a", "-i key")],
      peer: ageToFile("-a"),
    },
    signed: {
      name: "",
      steps: ["Sign and encrypt", "Decrypt and verify"],
      ours: [signed("")],
      peer: gpg
        ? roundTrip(gpg, [
          `${GPG} -z 0 -se -r Bench -o out.sealed in`,
          `${GPG} -d -o out out.sealed`,
        ])
        : "gpg",
      targets: [0.5, 0.7],
    },
    detached: {
      name: "detached",
      steps: ["Sign", "Verify"],
      ours: [{
        name: "",
        steps: [`${pq} sign in -i key -o out.sig`, `${pq} verify in --sig out.sig --from key.pub`],
        check: "test -s out.sig",
      }],
      peer: minisign
        ? {
          name: minisign,
          steps: [
            "minisign -Sm in -s minisign.key -x out.sig",
            "minisign -Vm in -p minisign.pub -x out.sig",
          ],
          check: "test -s out.sig",
        }
        : "minisign",
      targets: [0.9, 0.9],
    },
    streams: {
      name: "Web Streams in a script",
      steps: BOTH,
      ours: [streams("", "pqseal")],
      peer: streams("an empty TransformStream", "none"),
      targets: [1.1, 1.1],
    },
    version: {
      name: "",
      steps: ["--version"],
      ours: [{ name: "", steps: ["pqseal --version > out"], check: "grep -q pqseal out" }],
      peer: { name: "an empty script", steps: [EMPTY_SCRIPT], check: "" },
      targets: [1.5],
      ...BRIEF,
    },
    small: {
      name: "1 KiB",
      steps: [...BOTH, "Sign", "Verify"],
      prepare: "head -c 1024 in > small",
      ours: [roundTrip("", [
        ...plain("", "small").steps,
        `${pq} sign small -i key -o out.sig`,
        `${pq} verify small --sig out.sig --from key.pub`,
      ], "small")],
      peer: { name: "an empty script", steps: Array(4).fill(EMPTY_SCRIPT), check: "" },
      targets: [4, 3, 3, 3],
      ...BRIEF,
    },
    many: {
      name: "1,000 files of 4 KiB",
      warm: 0,
      steps: BOTH,
      prepare: "mkdir many; head -c 4096000 /dev/urandom | split -b 4096 -a 3 - many/",
      ours: [{
        name: "",
        steps: [
          `${pq} encrypt many/* -r key.pub --out-dir out.sealed`,
          `${pq} decrypt out.sealed/* -i key --out-dir out`,
        ],
        check: "diff -r many out",
      }],
      peer: withAge((seal, open) => ({
        steps: [
          `mkdir out.sealed; for f in many/*; do ${seal} -o out.sealed/\${f#*/} $f; done`,
          `mkdir out; for f in out.sealed/*; do ${open} -o out/\${f#*/} $f; done`,
        ],
        check: "diff -r many out",
      })),
      targets: [0.25, 0.25],
    },
    folder: {
      name: "a folder of four files",
      steps: FOLDER,
      prepare: `mkdir four; split -b ${Math.ceil(size / 4)} in four/`,
      ours: [zipped("four")],
      peer: tarred({ age }, "four"),
      targets: [1.2, 1.2],
    },
    "folder-many": {
      name: "a folder of 10,000 files of 4 KiB",
      warm: 0,
      steps: FOLDER,
      prepare: smallFiles("10k", 10_000),
      ours: [zipped("10k")],
      peer: tarred({ age }, "10k"),
      targets: [4, 4],
    },
    passphrase: {
      name: "100 files with -p",
      warm: 0,
      steps: BOTH,
      prepare: "mkdir one hundred; head -c 409600 in | split -b 4096 - hundred/; cp hundred/aa one",
      ours: [withPassphrase("", "hundred")],
      peer: withPassphrase("one file", "one"),
      targets: [2, 2],
    },
    manifest: {
      name: "a manifest of 10,000 files of 4 KiB",
      warm: 0,
      steps: ["Sign", "Verify"],
      prepare: smallFiles("listed", 10_000),
      ours: [{
        name: "",
        steps: [
          `${pq} sign --manifest out.sig listed -i key`,
          `${pq} verify --manifest out.sig --from key.pub`,
        ],
        check: "pqseal inspect out.sig | grep -c '4096 bytes' | grep -qx 10000",
      }],
      peer: {
        name: "sha512sum",
        steps: ["sha512sum listed/* > out.sig", "sha512sum --quiet -c out.sig"],
        check: "test -s out.sig",
      },
    },
    git: {
      name: "100 commits",
      warm: 0,
      steps: ["Verify"],
      prepare: [
        `PQSEAL_HOME=$PWD/git-keys ${PQSEAL} key import key`,
        commits(
          "ours",
          `PQSEAL_HOME=$OLDPWD/git-keys ${PQSEAL} git setup`,
          "PQSEAL_HOME=$OLDPWD/git-keys",
        ),
        gpg ? commits("theirs", "git config user.signingKey Bench", "GNUPGHOME=$OLDPWD/gnupg") : "",
      ].join("\n"),
      ours: [verifiedLog("", "ours", "PQSEAL_HOME=$PWD/git-keys")],
      peer: gpg ? verifiedLog(gpg, "theirs", "GNUPGHOME=$PWD/gnupg") : "gpg",
      runs: 3,
    },
    envelope: {
      name: "an envelope of 100 MB",
      steps: ["Pack", "Check and unpack"],
      prepare: "head -c 100000000 /dev/urandom > payload",
      ours: [roundTrip("", [
        `${pq} envelope pack payload -o out.sealed`,
        `${pq} envelope unpack out.sealed -o out`,
      ], "payload")],
      bytes: 1e8,
    },
    qcrypto: { name: "qcrypto's format", steps: BOTH, ours: [qcrypto("")], bytes: size, runs: 1 },
  };
}

/** What syncing adds, and whether memory stays flat. These run once, on a disk. */
export function diskContests(size: number): Record<string, Contest> {
  return {
    disk: {
      name: "to a disk, synced",
      steps: BOTH,
      prepare: `head -c ${size} /dev/urandom > in`,
      ours: [plain("")],
      runs: 3,
    },
    "folder-100k": {
      name: "a folder of 100,000 files of 4 KiB, synced",
      steps: FOLDER,
      prepare: `${smallFiles("100k", 100_000)}; ${smallFiles("tenth", 10_000)}`,
      ours: [zipped("100k")],
      peer: { ...zipped("tenth"), name: "10,000 files" },
      targets: [10, 10],
      runs: 1,
    },
    "folder-one": {
      name: `a backup of ${showSize(10 * size)}`,
      steps: ["List", "Extract one file"],
      prepare: `mkdir backup; truncate -s ${5 * size} backup/a backup/z
        head -c 4096 /dev/urandom > backup/one
        ${PQSEAL} encrypt backup -r key.pub --sign -i key -o backup.sealed`,
      ours: [{
        name: "signed",
        steps: [
          `${pq} list backup.sealed -i key --from key.pub > out.list`,
          `${pq} decrypt -x backup.sealed --only one -i key --from key.pub -o out`,
        ],
        check: "grep -q one out.list; cmp backup/one out/one",
      }],
    },
    large: {
      name: "10 GiB on a disk",
      steps: BOTH,
      // A sparse file: the ciphers take as long over zeros.
      prepare: "truncate -s 10G large",
      ours: [plain("", "large"), signed("signed", "large")],
      peer: roundTrip("dd", [
        "dd if=large of=out.sealed bs=1M conv=fsync",
        "dd if=out.sealed of=out bs=1M conv=fsync",
      ], "large"),
      runs: 1,
    },
  };
}
