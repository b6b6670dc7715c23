// The worker's entry point. It does the one job that it is sent.

import "./tweetnacl.ts";
import { PqsealError } from "../../../formats/base/error.ts";
import { deferred } from "../../stream/web.ts";
import type { Fault, FromWorker, Job, ResultOf, TaskOf, ToWorker } from "../protocol.ts";
import { decrypt, encrypt, extract, list } from "./files.ts";
import { identify } from "./identify.ts";
import type { Io } from "./io.ts";
import { addKeys, advise, makeKey } from "./keys.ts";
import { sign, verify, verifyManifest } from "./signatures.ts";

const JOBS: { [Name in Job]: (task: TaskOf<Name>, io: Io) => Promise<ResultOf<Name>> } = {
  identify,
  addKeys,
  makeKey,
  advise,
  encrypt,
  decrypt,
  list,
  extract,
  sign,
  verify,
  verifyManifest,
};

const scope = globalThis as unknown as {
  postMessage(message: FromWorker, transfer?: ArrayBuffer[]): void;
  onmessage(event: { data: ToWorker }): void;
};

let room = deferred(), shown = 0;
room.resolve();

const io: Io = {
  progress(part) {
    if (part - shown >= 0.005) scope.postMessage({ progress: shown = part });
  },
  warn: (warning) => scope.postMessage({ warning }),
  async send(bytes) {
    await room.promise;
    room = deferred();
    scope.postMessage({ bytes }, [bytes.buffer]);
  },
};

scope.onmessage = async ({ data }) => {
  if (data === "taken") return room.resolve();
  try {
    const result = await JOBS[data.job](data.task as never, io);
    await room.promise;
    scope.postMessage({ result });
  } catch (error) {
    scope.postMessage({ fault: faultOf(error) });
  }
};

function faultOf(error: unknown): Fault {
  const { name = "Error", message = "" } = Object(error);
  return error instanceof PqsealError
    ? { code: error.code, reason: error.reason, message }
    : { code: name, message };
}
