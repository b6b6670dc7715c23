// Says what went wrong in a layperson's words. The library's own message follows, for whoever helps.

import { printable } from "../../../formats/base/text.ts";
import type { Fault } from "../protocol.ts";
import { type Child, h, icon, set } from "./dom.ts";

/** A job's failure, or one of the page's own, whose code is `said` and which is already worded. */
export class Problem extends Error {
  constructor(readonly fault: Fault, readonly advice?: Child) {
    super(fault.message);
  }
}

export function refusal(message: string, advice?: Child): Problem {
  return new Problem({ code: "said", message }, advice);
}

/** The reason where there are words for it, and else the code. */
export function causeOf(error: unknown): string {
  if (!(error instanceof Problem)) return Object(error).name;
  const { code, reason = "" } = error.fault;
  return reason in WORDS ? reason : code;
}

const AGAIN = "Ask the sender to send it again.";
const WORDS: Record<string, readonly [string, string]> = {
  "tampered": [
    "This file is damaged, incomplete or altered",
    `None of it can be trusted. ${AGAIN}`,
  ],
  "truncated": [
    "This file is incomplete",
    `Its end is missing. Download it again, or ${AGAIN.toLowerCase()}`,
  ],
  "malformed": ["This cannot be read", "It is damaged, or is not the kind of file that is needed."],
  "wrong-kind": ["That is another kind of file", "Check that you chose the right one."],
  "wrong-passphrase": ["That is not the right passphrase", "Capitals and spaces count."],
  "bad-signature": [
    "The signature does not match",
    "The file or its signature was changed, or the two do not belong together. Do not trust it.",
  ],
  "wrong-signer": [
    "The file has changed since it was checked",
    "Nothing was saved. Do not trust it.",
  ],
  "signer-status": [
    "The signer's key is no longer valid",
    "It was revoked or had expired, so the signature proves nothing. Ask the sender about it.",
  ],
  "expired": ["That key has expired", "Ask its owner for a newer copy."],
  "revoked": ["That key was revoked", "Its owner has withdrawn it. Ask them for their new one."],
  "mixed-formats": ["These keys cannot share one file", "Encrypt it for each of them in turn."],
  "work-factor": ["This needs too much memory", "Use the pqseal command for it."],
  "limit": ["This is too large for the page", "The pqseal command may be able to handle it."],
  "unsupported": ["The page cannot do that", ""],
  "NotReadableError": ["The file cannot be read", "It may have changed. Choose it again."],
  "NotFoundError": ["The file cannot be read", "It may have been moved. Choose it again."],
  "QuotaExceededError": ["There is no room to save it", "Free some space, and try again."],
  "SecurityError": ["The browser did not allow that", "Press the button once more."],
  "RangeError": ["The device ran out of memory", "Close other tabs, or use a computer."],
};

export function problemBox(error: unknown): HTMLElement {
  const message = printable(String(Object(error).message ?? error)), cause = causeOf(error);
  const [title, advice] = cause === "said"
    ? [message, (error as Problem).advice]
    : WORDS[cause] ?? ["Something went wrong", "Try again, or try a newer browser."];
  const detail = cause !== "said" && cause !== "wrong-passphrase" && `Details: ${message}.`;
  const text = h(
    "div",
    h("strong", title),
    !!advice && h("p", advice),
    detail && h("p.small", detail),
  );
  return set(h("div.box.problem", icon("alert"), text), { role: "alert" });
}

/** Runs what the user asked for, and shows a failure beside the buttons of the screen. */
export async function attempt(action: () => unknown): Promise<void> {
  document.querySelector(".passing")?.remove();
  try {
    await action();
  } catch (error) {
    if (causeOf(error) === "AbortError") return;
    const box = problemBox(error), view = document.querySelector("main")!;
    box.classList.add("passing");
    view.insertBefore(box, view.querySelector(":scope > :is(.actions, .drop)"));
    box.scrollIntoView({ block: "nearest" });
  }
}
