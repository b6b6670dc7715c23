import assert from "node:assert/strict";
import { decrypt } from "../../mod.ts";
import { PQSEAL } from "../cli/session.ts";
import { assertBytes, sample, text } from "../helpers.ts";
import { MIB, PQS, sessionWith, stagedSize, UNIX, until } from "./cases.ts";

const DATA = sample(40 * MIB + 3), ignore = !UNIX;

/** Copies standard input. It stands still while a worker starts, and says what it read itself. */
const copier = (worker: string) => `
  import { standardReader } from "${new URL("../../lib/fs/threads/pump.ts", import.meta.url)}";
  let starting, own = 0;
  globalThis.Worker = class extends Worker {
    constructor(url, options) {
      super(${worker}, options);
      starting = new Promise((go) => ["message", "error"].map((e) => this.addEventListener(e, go)));
    }
  };
  const direct = Deno.stdin.read.bind(Deno.stdin);
  Deno.stdin.read = (into) => direct(into).then((count) => (own += count, count));
  const read = standardReader(), buffer = new Uint8Array(300_001), out = Deno.createSync("out");
  for (let count; (count = await read(buffer)) !== null; await starting) {
    out.writeSync(buffer.subarray(0, count));
  }
  console.log(String(own));
  Deno.exit(0);`;

async function copied(worker: string) {
  using s = sessionWith();
  const config = PQSEAL.find((word) => word.startsWith("--config"));
  const child = new Deno.Command(Deno.execPath(), {
    args: ["eval", config, copier(worker)],
    cwd: s.folder,
    stdin: "piped",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  const fed = new Blob([DATA]).stream().pipeTo(child.stdin).catch(() => {});
  const [{ code, stdout, stderr }] = await Promise.all([child.output(), fed]);
  return { code, own: Number(text(stdout)), stderr: text(stderr), data: s.read("out") };
}

const running = (code: string) =>
  JSON.stringify(`data:text/javascript,${encodeURIComponent(code)}`);

Deno.test("a worker takes over a long pipe, and no byte is lost", { ignore }, async () => {
  const { own, data } = await copied("url");
  assertBytes(data, DATA);
  assert.ok(own >= 8 * MIB && own < 9 * MIB, `this thread read ${own} bytes`);
});

Deno.test("without a worker the pipe is only read more slowly", { ignore }, async () => {
  const { own, data } = await copied(running(`throw new Error("cannot load")`));
  assertBytes(data, DATA);
  assert.equal(own, DATA.length);
});

Deno.test("a worker that dies is an error, and not the input's end", { ignore }, async () => {
  const dying = `onmessage = () => { postMessage("ready"); throw new Error("it broke"); }`;
  const { code, stderr } = await copied(running(dying));
  assert.equal(code, 1);
  assert.match(stderr, /worker thread died/);
});

Deno.test("the command encrypts a long pipe whole", { ignore }, async () => {
  using s = sessionWith({ a: DATA });
  const { data } = await s.shell("cat a | pqseal encrypt -r keys/bob.pub");
  assertBytes((await decrypt(data, PQS.open)).data, DATA);
});

Deno.test(
  "a long pipe that stalls is passed on, and a signal still stops it",
  { ignore },
  async () => {
    using s = sessionWith();
    const child = s.spawn("decrypt -i keys/bob.key -o out"), pipe = child.stdin.getWriter();
    await pipe.write((await PQS.sealed(DATA)).subarray(0, -1));
    await until(() => stagedSize(s) === 40 * MIB);
    child.kill("SIGTERM");
    assert.deepEqual([(await child.output()).code, s.list()], [130, ["keys"]]);
    await pipe.close().catch(() => {});
  },
);
