import assert from "node:assert/strict";
import { decryptFile, encryptFile } from "../../lib/fs/mod.ts";
import { CLAIMED, FIRST_WORKER } from "../../lib/fs/threads/batches.ts";
import { BYTES_PER_THREAD } from "../../lib/fs/threads/parallel.ts";
import { decrypt } from "../../mod.ts";
import { Session } from "../cli/session.ts";
import { assertBytes, refuses, sample } from "../helpers.ts";
import {
  AGE,
  alice,
  blockUntil,
  flipped,
  KIB,
  MIB,
  once,
  PQS,
  SARE,
  stagedSize,
  until,
} from "./cases.ts";

const DATA = sample(BYTES_PER_THREAD + 100);
const SEALED = await PQS.sealed(DATA);
const RealWorker = Worker;

function sessionOf(input: Uint8Array) {
  const s = new Session();
  s.write("in", input);
  return s;
}

/** Options under which this thread does one batch, then stands still while a worker does more. */
function shared(s: Session, more = 4 * MIB) {
  const onProgress = once(() => {
    const own = stagedSize(s);
    blockUntil(() => stagedSize(s) > Math.max(own, more));
  });
  return { jobs: 2, onProgress };
}

/** A worker needs this thread for signatures, so here it is the first signature that stands still. */
function sharedSigning(s: Session, key) {
  let calls = 0;
  async function sign(purpose, body) {
    if (calls++ === 0) await until(() => stagedSize(s) > 4 * MIB);
    return await key.sign(purpose, body);
  }
  return { jobs: 2, signer: { publicKey: key.publicKey, sign } };
}

async function withWorker(replacement, work: () => Promise<unknown>) {
  globalThis.Worker = replacement;
  try {
    await work();
  } finally {
    globalThis.Worker = RealWorker;
  }
}

/** A worker class that runs `code` in place of ours. */
const running = (code: string) =>
  class extends RealWorker {
    constructor() {
      super(`data:text/javascript,${encodeURIComponent(code)}`, { type: "module" });
    }
  };

const KINDS = [
  ["pqseal", PQS, {}, DATA],
  ["pqseal, ending on a batch", PQS, {}, DATA.subarray(0, BYTES_PER_THREAD)],
  ["pqseal, signed", PQS, { signer: alice }, DATA],
  ["age", AGE, {}, DATA],
  ["age, ending on a batch", AGE, {}, DATA.subarray(0, BYTES_PER_THREAD)],
  ["sare", SARE, {}, DATA],
];

for (const [name, { seal, open }, more, data] of KINDS) {
  Deno.test(`${name}: what threads seal together, a stream and threads open`, async () => {
    using s = sessionOf(data);
    const opening = { ...open, from: more.signer && [alice.publicKey] };
    await encryptFile(s.path("in"), s.path("sealed"), {
      ...seal,
      ...more.signer ? sharedSigning(s, more.signer) : shared(s),
    });
    assertBytes((await decrypt(s.read("sealed"), opening)).data, data);
    const result = await decryptFile(s.path("sealed"), s.path("out"), { ...opening, ...shared(s) });
    assertBytes(s.read("out"), data);
    assert.equal(result.signer?.fingerprint, more.signer?.publicKey.fingerprint);
  });
}

Deno.test("the first damage is reported as a stream reports it, whoever meets it", async () => {
  const damaged = flipped(flipped(SEALED, 12 * MIB), 6 * MIB);
  const whole = SEALED.subarray(0, -116);
  for (const file of [damaged, whole, SEALED.subarray(0, -1), flipped(SEALED, -1)]) {
    using s = sessionOf(file);
    const { code, message } = await decrypt(file, PQS.open).catch((error) => error);
    const work = () => decryptFile(s.path("in"), s.path("out"), { ...PQS.open, ...shared(s) });
    assert.equal((await refuses(work, code)).message, message);
    assert.deepEqual(s.list(), ["in"]);
  }
});

Deno.test("a worker that cannot start only makes it slower", async () => {
  const refused = class {
    constructor() {
      throw new Deno.errors.NotCapable("no workers");
    }
  };
  for (const worker of [refused, running(`throw new Error("cannot load")`), running("")]) {
    using s = sessionOf(SEALED);
    await withWorker(
      worker,
      () => decryptFile(s.path("in"), s.path("out"), { ...PQS.open, jobs: 2 }),
    );
    assertBytes(s.read("out"), DATA);
  }
});

Deno.test("a worker that dies with a batch fails the run, and nobody seals it again", async () => {
  let counters;
  class Dying extends running(`onmessage = ({ data: { job, number } }) => {
    Atomics.store(job.counters, ${FIRST_WORKER} + number, 1);
    Atomics.add(job.counters, ${CLAIMED}, 1);
    throw new Error("out of memory");
  }`) {
    override postMessage(message) {
      counters = message.job.counters;
      super.postMessage(message);
    }
  }
  using s = sessionOf(DATA);
  s.write("out", "old");
  const onProgress = once(() => blockUntil(() => Atomics.load(counters, CLAIMED) > 1));
  const options = { ...PQS.seal, jobs: 2, force: true, onProgress };
  await withWorker(Dying, () => {
    return assert.rejects(encryptFile(s.path("in"), s.path("out"), options), /worker thread died/);
  });
  assert.deepEqual([s.list(), s.text("out")], [["in", "out"], "old"]);
});

Deno.test("jobs bounds the threads, and so does the default on a large machine", async () => {
  using s = sessionOf(new Uint8Array());
  Deno.truncateSync(s.path("in"), 100 * BYTES_PER_THREAD);
  Object.defineProperty(navigator, "hardwareConcurrency", { value: 64, configurable: true });
  try {
    for (const [jobs, threads] of [[1, 1], [7, 7], [undefined, 4]]) {
      let workers = 0;
      const counted = class {
        postMessage = () => workers++;
        terminate() {}
      };
      const stop = new AbortController();
      const options = { ...PQS.seal, jobs, signal: stop.signal, onProgress: () => stop.abort() };
      await withWorker(counted, () => {
        return assert.rejects(encryptFile(s.path("in"), s.path("out"), options), /abort/);
      });
      assert.deepEqual([workers + 1, s.list()], [threads, ["in"]]);
    }
  } finally {
    delete navigator.hardwareConcurrency;
  }
});

const CHANGES = {
  grows: (path) => Deno.writeFileSync(path, sample(64 * KIB), { append: true }),
  shrinks: (path) => Deno.truncateSync(path, 9 * MIB),
  "is overwritten in place": (path) => {
    using file = Deno.openSync(path, { write: true });
    file.writeSync(sample(100, 2));
  },
};

for (const [name, change] of Object.entries(CHANGES)) {
  Deno.test(`an input that ${name} under the threads is an error`, async () => {
    const ways = [[encryptFile, DATA, PQS.seal], [encryptFile, DATA, AGE.seal]];
    for (const [transfer, input, options] of [...ways, [decryptFile, SEALED, PQS.open]]) {
      using s = sessionOf(input);
      Deno.utimeSync(s.path("in"), 0, 0);
      const onProgress = once(() => change(s.path("in")));
      const work = () => transfer(s.path("in"), s.path("out"), { ...options, jobs: 2, onProgress });
      await refuses(work, "tampered", /changed while it was being read/);
      assert.deepEqual(s.list(), ["in"]);
    }
  });
}

Deno.test("progress only rises, and ends at the input's size", async () => {
  using s = sessionOf(SEALED);
  const seen = [];
  await decryptFile(s.path("in"), s.path("out"), { ...PQS.open, onProgress: (n) => seen.push(n) });
  assert.deepEqual(seen, seen.toSorted((a, b) => a - b));
  assert.equal(seen.at(-1), SEALED.length);
});
