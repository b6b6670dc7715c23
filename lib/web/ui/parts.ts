// The pieces that several screens share. Text from a file always passes through `plain`.

import { showSize } from "../../../formats/base/bytes.ts";
import { printable } from "../../../formats/base/text.ts";
import type { Card, Key, Source } from "../protocol.ts";
import { type App, button, type Meant } from "./app.ts";
import { type Child, h, type Icon, icon, set } from "./dom.ts";
import type { Given } from "./given.ts";
import { download } from "./output.ts";
import { attempt, refusal } from "./problems.ts";

const MAX_NAME = 80;

/** Someone else's text, kept from hiding or reordering itself or its neighbours. */
export function plain(text: string, most = 300): HTMLElement {
  // The end of a file's name says what it is, so a long one loses its middle.
  const short = text.length > most ? `${text.slice(0, most - 20)}…${text.slice(-19)}` : text;
  return h("bdi", printable(short));
}

/** The same for text of several lines. */
export function plainLines(text: string): string {
  return text.replaceAll("\r\n", "\n").replace(/[^\t\n]+/g, printable);
}

/** A key's name, in quotation marks since it is only the key's own claim. */
export function nameOf({ name, fingerprint, secretText }: Card & Partial<Key>): HTMLElement {
  const tight = name.replace(/\s+/g, " ").trim();
  if (tight) return h("span", "“", plain(tight, MAX_NAME), "”");
  return h("span", `${secretText ? "your" : "the"} key ${fingerprint.slice(0, 4)}…`);
}

/** In groups of four for reading aloud, and in runs that wrap into even lines. */
export function fingerprintOf(fingerprint: string): HTMLElement {
  const runs = fingerprint.match(/.{1,16}/g) ?? [];
  return h("code.fingerprint", ...runs.map((run) => h("span", run.replace(/.{4}/g, "$& "))));
}

/** The fingerprint that the key's owner can read back. */
export function identityOf({ fingerprint, knownAs }: Card): HTMLElement {
  const ours = fingerprintOf(fingerprint);
  if (!knownAs) return ours;
  const label = knownAs.startsWith("age1") ? "In age: " : "In SSH: ";
  return h("div", ours, h("p.small", label, h("code", knownAs)));
}

export function counted(count: number, thing: string): string {
  return `${count} ${thing}${count === 1 ? "" : "s"}`;
}

/** What speaks against a key. */
export function flagsOf(key: Card, others: readonly Card[]): HTMLElement[] {
  const spelling = ({ name }: Card): string =>
    name.normalize("NFKC").replace(/\s/g, "").toLowerCase();
  const hasTwin = key.name &&
    others.some((other) =>
      other.fingerprint !== key.fingerprint && spelling(other) === spelling(key)
    );
  return [
    key.status !== "valid" && key.status,
    !key.postQuantum && "not post-quantum",
    hasTwin && "another key has this name",
  ].flatMap((flag) => flag ? [h("span.flag", flag)] : []);
}

export function row(symbol: Icon, name: Child, note: Child, ...end: Child[]): HTMLElement {
  return h("div.row", icon(symbol), h("div", h("strong", name), h("span.small", note)), ...end);
}

export function givenRow({ path, file }: Given, what: string, ...end: Child[]): HTMLElement {
  const note = `${what} · ${showSize(file!.size)}`;
  return row(path ? "file" : "text", path ? plain(path) : "Your text", note, ...end);
}

export function box(style: string, symbol: Icon, ...content: Child[]): HTMLElement {
  return h(`div.box.${style}`, icon(symbol), h("div", ...content));
}

export function warningBoxes(warnings: readonly string[]): HTMLElement[] {
  // A last clause that names a command is of no use to someone who has only the page.
  return [...new Set(warnings)].map((text) => text.replace(/; [^;"]*`[^;"]*$/, ""))
    .map((text) => box("caution", "alert", `Note: ${printable(text)}.`));
}

export function actions(...buttons: Child[]): HTMLElement {
  return h("div.actions", ...buttons);
}

export function back(action: () => unknown, label = "Back"): HTMLElement {
  return button("link.back", action, icon("back"), label);
}

export function startAgain(app: App): HTMLElement {
  return back(() => app.next([]), "Start again");
}

/** For a file that the user did not mean as what the page took it for. */
export function encryptInstead(app: App): HTMLElement {
  const asPlain = app.given.map((given): Given => ({ ...given, kind: "plain" }));
  const label = `Encrypt ${asPlain.length > 1 ? "these" : "this"} instead`;
  return button("link.aside", () => app.next(asPlain), label);
}

/** Opens the browser's own dialog for choosing files. */
export function choose(app: App, as?: Meant, folder = false): void {
  const input = set(h("input"), { type: "file", multiple: as !== "data", webkitdirectory: folder });
  input.onchange = () => {
    const sources = [...input.files!]
      .map((file): Source => ({ path: file.webkitRelativePath || file.name, file }));
    attempt(() => app.take(sources, as));
  };
  input.click();
}

/** Text to read or pass on, with buttons to copy and to save it. */
export function textResult(label: string, text: string, name: string, file: Blob): Child[] {
  const shown = plainLines(text), status = set(h("span.small"), { role: "status" });
  const area = set(h("pre.text", shown), { tabIndex: 0, role: "region", ariaLabel: label });
  area.classList.toggle("armor", text.startsWith("-----BEGIN "));
  async function copy(): Promise<void> {
    getSelection()!.selectAllChildren(area);
    try {
      await navigator.clipboard.writeText(shown);
    } catch {
      throw refusal(
        "The browser did not allow copying",
        "The text is selected, so copy it yourself.",
      );
    }
    status.textContent = "Copied.";
  }
  const save = button("button", () => download(name, file), "Save as a file");
  return [area, actions(button("button.primary", copy, "Copy the text"), save, status)];
}
