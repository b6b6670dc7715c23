// Runs a job in a worker of its own, behind a dialog with its progress and a Cancel button.

import type { FromWorker, Job, ResultOf, TaskOf } from "../protocol.ts";
import { h, set } from "./dom.ts";
import { Problem } from "./problems.ts";

/** scripts/page.ts wraps the worker's code in this function. */
declare function pqsealWorker(): void;
declare const trustedTypes: {
  createPolicy(name: string, rules: object): { createScriptURL(url: string): string };
};

export interface Listeners {
  write?(bytes: Uint8Array<ArrayBuffer>): unknown;
  warnings?: string[];
}

const url = URL.createObjectURL(new Blob([`(${pqsealWorker})()`], { type: "text/javascript" }));
// The page's policy lets only this one address be run.
const script = typeof trustedTypes === "undefined"
  ? url
  : trustedTypes.createPolicy("worker", { createScriptURL: () => url }).createScriptURL("");

export function isBusy(): boolean {
  return document.querySelector("dialog") !== null;
}

/** Cancelling rejects with an `AbortError`. */
export function run<Name extends Job>(
  label: string,
  job: Name,
  task: TaskOf<Name>,
  { write, warnings }: Listeners = {},
): Promise<ResultOf<Name>> {
  return whileBusy(label, (bar, signal) =>
    new Promise((resolve, reject) => {
      const worker = new Worker(script);
      signal.addEventListener("abort", () => worker.terminate());
      worker.onerror = ({ message = "the worker did not start" }) => reject(new Error(message));
      worker.onmessage = async ({ data }: MessageEvent<FromWorker>) => {
        if ("progress" in data) bar.value = data.progress;
        else if ("warning" in data) warnings?.push(data.warning);
        else if ("fault" in data) reject(new Problem(data.fault));
        else if ("result" in data) resolve(data.result as ResultOf<Name>);
        else {
          try {
            await write!(data.bytes);
            worker.postMessage("taken");
          } catch (error) {
            reject(error);
          }
        }
      };
      worker.postMessage({ job, task });
    }));
}

/** `signal` is aborted when the wait is over, for whatever reason. */
export async function whileBusy<T>(
  label: string,
  work: (bar: HTMLProgressElement, signal: AbortSignal) => Promise<T>,
  mayCancel = true,
): Promise<T> {
  const bar = set(h("progress"), { ariaLabel: label }), over = new AbortController();
  const cancel = mayCancel && set(h("button.button", "Cancel"), { onclick: () => over.abort() });
  const dialog = set(h("dialog", h("strong", `${label}…`), bar, cancel), { ariaLabel: label });
  dialog.oncancel = (event) => mayCancel ? over.abort() : event.preventDefault();
  document.body.append(dialog);
  dialog.showModal();
  try {
    return await new Promise((resolve, reject) => {
      over.signal.addEventListener("abort", () => reject(over.signal.reason));
      work(bar, over.signal).then(resolve, reject);
    });
  } finally {
    over.abort();
    dialog.close();
    dialog.remove();
  }
}
