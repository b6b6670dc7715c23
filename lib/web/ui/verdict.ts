// Says what a signature proves. The outcomes differ in words, symbol, colour and border alike.

import { showDate } from "../../../formats/base/text.ts";
import type { Checked } from "../protocol.ts";
import { type App, button } from "./app.ts";
import { type Child, h } from "./dom.ts";
import { box, choose, fingerprintOf, flagsOf, nameOf, plainLines } from "./parts.ts";

export function verdict(app: App, checked: Checked): Child[] {
  const { signer, comment } = checked;
  const label = signer ? "Signed note" : "Note from the sender, not verified";
  return [
    verdictBox(app, checked),
    !!comment && h("div.comment", h("span.small", label), h("p", h("bdi", plainLines(comment)))),
  ];
}

function verdictBox(app: App, checked: Checked): HTMLElement {
  const { signer, signedAt, unverifiedSigner, hasUnsignedContent } = checked;
  if (signer) {
    const flags = flagsOf(signer, app.keys);
    const proof = [
      flags.length > 0 && h("p", ...flags),
      fingerprintOf(signer.fingerprint),
      h(
        "p.small",
        signedAt && `Dated ${showDate(signedAt)}. `,
        "Anyone can put any name on a key, so check this fingerprint with its owner once.",
      ),
    ];
    if (!hasUnsignedContent) {
      return box("verdict.signed", "shield", h("h2", "Signed by ", nameOf(signer)), ...proof);
    }
    return box(
      "verdict.unverified",
      "alert",
      h("h2", "Only part of this is signed"),
      h("p", "Trust only the message below. The text around it could be anyone's."),
      h("p", "The message's signer is ", nameOf(signer), "."),
      ...proof,
    );
  }
  if (unverifiedSigner === undefined) {
    return box(
      "verdict.unsigned",
      "blank",
      h("h2", "Not signed"),
      h("p", "Nothing shows who made this. If that matters, ask the sender."),
    );
  }
  return box(
    "verdict.unverified",
    "question",
    h("h2", "Signed by a key that you have not given"),
    h("p", "The signature was not checked, so this could be from anyone."),
    !!unverifiedSigner && h("p.small", "It claims to be from the key with this fingerprint:"),
    !!unverifiedSigner && fingerprintOf(unverifiedSigner),
    button("button", () => choose(app, "key"), "Add the sender's public key"),
  );
}
