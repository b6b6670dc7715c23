// The screen for files or text of the user's own: for whom to encrypt them, or as whom to sign.

import { showSize } from "../../../formats/base/bytes.ts";
import type { Key } from "../protocol.ts";
import { type App, button, show } from "./app.ts";
import { type Child, fill, h, icon, set } from "./dom.ts";
import { field, newPassphrase } from "./fields.ts";
import { type Given, isArchive, isLoose, sizeOf, topOf } from "./given.ts";
import { addressees } from "./home.ts";
import * as parts from "./parts.ts";
import { refusal } from "./problems.ts";
import { encrypt, sign } from "./produce.ts";

const MODES = { key: "Encrypt for a person", passphrase: "Use a passphrase", sign: "Only sign" };
type Mode = keyof typeof MODES;

/** It outlasts the screen, which is drawn again when a key is added. */
let mode: Mode = "key";

export function encryptScreen(app: App): void {
  const { given } = app, count = given.filter(({ file }) => file).length;
  const what = !given[0].path ? "this text" : count === 1 ? "this file" : `these ${count} files`;
  const top = [parts.startAgain(app), `Encrypt ${count === 0 ? "this folder" : what}`] as const;
  if (app.addressed) {
    const go = () => encrypt(app, { to: app.keys.map(({ fingerprint }) => fingerprint) });
    const last = parts.actions(button("button.primary", go, icon("lock"), "Encrypt"));
    return show(...top, fileList(app), addressees(app), last);
  }
  const panel = h("div.stack"), last = parts.actions();
  const modes = (Object.keys(MODES) as Mode[]).filter((one) => one !== "sign" || !isArchive(given));
  if (!modes.includes(mode)) mode = "key";
  function draw(): void {
    const { content, go } = { key: forPeople, passphrase: forPassphrase, sign: forSigning }[mode](
      app,
    );
    fill(panel, ...content);
    const label = mode === "sign" ? [icon("pen"), "Sign"] : [icon("lock"), "Encrypt"];
    fill(last, button("button.primary", go, ...label));
    document.querySelector(".passing")?.remove();
  }
  const choices = modes.map((one) => {
    const radio = set(h("input"), { type: "radio", name: "mode", checked: one === mode });
    radio.onchange = () => (mode = one, draw());
    return h("label", radio, MODES[one]);
  });
  draw();
  const tabs = set(h("div.modes", ...choices), { role: "radiogroup", ariaLabel: "What to do" });
  show(...top, fileList(app), tabs, panel, last);
}

function fileList(app: App): HTMLElement {
  const groups = new Map<string, Given[]>();
  for (const one of app.given) groups.get(topOf(one))?.push(one) ?? groups.set(topOf(one), [one]);
  const rows = [...groups].map(([top, group]) => {
    const rest = () => app.next(app.given.filter((one) => topOf(one) !== top));
    const remove = set(button("icon", rest, icon("cross")), {
      ariaLabel: `Remove ${top || "the text"}`,
    });
    if (!isArchive(group)) return parts.givenRow(group[0], "Not encrypted yet", remove);
    const count = group.filter(({ file }) => file).length;
    const note = `Folder · ${count} file${count === 1 ? "" : "s"} · ${showSize(sizeOf(group))}`;
    return parts.row("folder", parts.plain(top), note, remove);
  });
  const more = !!app.given[0].path && h(
    "p.small",
    isArchive(app.given) && "They become one encrypted ZIP file. ",
    !app.given.every(isLoose) && "Browsers may leave out links and empty folders. ",
    button("link", () => parts.choose(app, "plain"), "Add more files"),
  );
  return h("div.stack.tight", h("div.rows", ...rows), more);
}

interface Panel {
  readonly content: Child[];
  go(): Promise<void>;
}

function forPeople(app: App): Panel {
  const signing = signerChoice(app, true);
  const people = app.keys.map((key) => {
    const { fingerprint } = key, disabled = key.status !== "valid";
    if (disabled) app.chosen.delete(fingerprint);
    const tick = set(h("input"), {
      type: "checkbox",
      checked: app.chosen.has(fingerprint),
      disabled,
    });
    tick.onchange = () => app.chosen[tick.checked ? "add" : "delete"](fingerprint);
    const own = !!key.secretText && !!key.name && h("span.tag", "you");
    const name = h("strong", parts.nameOf(key), own, ...parts.flagsOf(key, app.keys));
    return h("label.row", tick, h("div", name, parts.identityOf(key)));
  });
  const add = () => parts.choose(app, "key");
  const readers = people.length > 0
    ? h(
      "fieldset.stack.tight",
      h("legend", "Who may open it?"),
      h("div.rows", ...people),
      h("p.small", button("link", add, "Add someone's public key")),
    )
    : h(
      "div.ask",
      h("p", "You need their public key: a small file that they send you, often ending in .pub."),
      button("button", add, icon("key"), "Add their public key"),
      h("p.small", "If they have none, use a passphrase."),
    );
  function go(): Promise<void> {
    const to = app.keys.map(({ fingerprint }) => fingerprint).filter((one) => app.chosen.has(one));
    if (to.length > 0) return encrypt(app, { to, signer: signing.value()?.fingerprint });
    throw refusal("Nobody could open it yet", "Add or tick a public key, or use a passphrase.");
  }
  return { content: [readers, signing.element], go };
}

function forPassphrase(app: App): Panel {
  const signing = signerChoice(app, true);
  const typed = newPassphrase("Passphrase", "Without it, nobody can open the file.");
  async function go(): Promise<void> {
    const passphrase = await typed.value();
    if (!passphrase) throw refusal("There is no passphrase yet");
    await encrypt(app, { passphrase, signer: signing.value()?.fingerprint });
  }
  return { content: [typed.element, signing.element], go };
}

function forSigning(app: App): Panel {
  const signing = signerChoice(app, false);
  async function go(): Promise<void> {
    const signer = signing.value();
    if (!signer) {
      throw refusal(
        "Signing needs your secret key",
        "Add it, or make one first. An age or SSH key cannot sign.",
      );
    }
    await sign(app, signer);
  }
  const why = h("p", "A signature shows that it comes from you, unchanged. It hides nothing.");
  const add = button("button", () => parts.choose(app, "key"), icon("key"), "Add my secret key");
  return { content: signing.element ? [why, signing.element] : [h("div.ask", why, add)], go };
}

function signerChoice(app: App, optional: boolean): { element: Child; value(): Key | undefined } {
  const own = app.keys.filter((key) => key.secretText && key.canSign && key.status === "valid");
  const keys = optional ? [undefined, ...own] : own;
  const select = h("select", ...keys.map((key) => h("option", key ? labelOf(key) : "Do not sign")));
  const hint = optional && "A signature lets the reader check that it comes from you.";
  return {
    element: own.length > 0 && field("Sign as", select, hint),
    value: () => keys[select.selectedIndex],
  };
}

function labelOf(key: Key): string {
  return parts.nameOf(key).textContent + (key.name && ` (${key.fingerprint.slice(0, 16)})`);
}
