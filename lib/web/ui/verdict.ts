// Says what a signature proves. The outcomes differ in words, symbol, colour and border alike.

import { showDate } from "../../../formats/base/text.ts";
import type { Checked } from "../protocol.ts";
import { type App, button } from "./app.ts";
import { type Child, h, set } from "./dom.ts";
import { box, choose, counted, fingerprintOf, flagsOf, nameOf, plainLines } from "./parts.ts";

export function verdict(app: App, checked: Checked): Child[] {
  const { others = [] } = checked;
  const unknown = others.flatMap(({ unverifiedSigner }) => unverifiedSigner ?? []);
  return [
    ...[checked, ...others.filter(({ signer }) => signer)].flatMap((one) => oneVerdict(app, one)),
    unknown.length > 0 && box(
      "unverified",
      "question",
      h("strong", `It names ${counted(unknown.length, "more signer")}, not checked`),
      h("p.small", "You have not given the key with this fingerprint:"),
      h("div.stack.tight", ...unknown.map(fingerprintOf)),
      !!checked.signer && button("button", () => choose(app, "key"), "Add their public key"),
    ),
  ];
}

function oneVerdict(app: App, checked: Checked): Child[] {
  const { signer, comment } = checked;
  const label = signer ? "Signed note" : "Note from the sender, not verified";
  return [
    verdictBox(app, checked),
    !!comment &&
    h(
      "div.comment",
      h("span.small", label),
      set(h("p", h("bdi", plainLines(comment))), { tabIndex: 0, role: "region", ariaLabel: label }),
    ),
  ];
}

function verdictBox(app: App, checked: Checked): HTMLElement {
  const { signedAt, unverifiedSigner, hasUnsignedContent } = checked;
  const { secretText } = app.keys.find((key) => key.fingerprint === checked.signer?.fingerprint) ??
    {};
  const signer = checked.signer && { ...checked.signer, secretText };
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
    app.keys.some((key) => !key.secretText) && h("p.small", "It is none of the keys in this tab."),
    button("button", () => choose(app, "key"), "Add their public key"),
  );
}
