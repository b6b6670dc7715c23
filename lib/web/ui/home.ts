// The first screen, of the full page and of an addressed copy, and the screen for typing text.

import { type App, button, show, showStep } from "./app.ts";
import { type Child, h, type Icon, icon, set } from "./dom.ts";
import { field, unrecorded } from "./fields.ts";
import { newKeyScreen } from "./new_key.ts";
import { sizeLimit } from "./output.ts";
import { actions, back, box, choose, flagsOf, identityOf, nameOf } from "./parts.ts";
import { refusal } from "./problems.ts";

export function homeScreen(app: App): void {
  show(
    undefined,
    "Encrypt a file, or open one",
    h("p.lead", "Give the page a file. It tells you what that is, and what you can do next."),
    dropArea(app, "Your own files, or an encrypted file, key or signature that you were sent"),
    h(
      "div.tiles",
      tile(
        "text",
        "Write or paste text",
        "For a message in an email or chat",
        () => textScreen(app),
      ),
      tile("key", "Make my key", "So that others can encrypt for you", () => newKeyScreen(app)),
    ),
  );
}

export function addressedScreen(app: App): void {
  if (app.keys.some(({ status }) => status !== "valid")) {
    const why = h("p", "Its key has expired or was revoked. Ask for a new copy of the page.");
    const problem = box("problem", "alert", h("strong", "Nothing can be encrypted with it"), why);
    return showStep(undefined, "This page is out of date", addressees(app), problem);
  }
  show(
    undefined,
    "Encrypt files before you send them",
    addressees(app),
    dropArea(app, "You get one encrypted file back, to send by email or any other way"),
    h("div.tiles", tile("text", "Write a message", "Encrypt text instead", () => textScreen(app))),
  );
}

export function addressees({ keys }: App): HTMLElement {
  return box(
    "addressee",
    "lock",
    h("p.small", "Can be opened only by"),
    ...keys.map((key) =>
      h(
        "div.stack.tight",
        h("h2", nameOf(key), ...flagsOf(key, keys)),
        identityOf(key),
      )
    ),
    h(
      "p.small",
      "Anyone can put any name on a key. To be sure, check this fingerprint with its owner, " +
        "by phone or in person.",
    ),
  );
}

function dropArea(app: App, hint: string): HTMLElement {
  const limit = sizeLimit();
  const area = h(
    "div.drop",
    icon("drop"),
    h("strong.mouse", "Drop files here"),
    h("p", hint),
    button("button.primary", () => choose(app), "Choose files"),
    button("link.mouse", () => choose(app, undefined, true), "or a whole folder"),
    limit && h("p.small", limit),
  );
  area.onclick = ({ target }) => (target as Element).closest("button") || choose(app);
  return area;
}

function tile(symbol: Icon, title: string, hint: string, action: () => void): Child {
  return button("tile", action, icon(symbol), h("span", h("strong", title), h("span.small", hint)));
}

function textScreen(app: App): void {
  const area = unrecorded(set(h("textarea"), { rows: 9, autofocus: true }));
  function go(): Promise<void> {
    if (!area.value.trim()) throw refusal("There is no text yet");
    return app.take([{ path: "", file: new File([area.value], "") }]);
  }
  const hint = !app.addressed &&
    "Or paste an encrypted message, a signed message or a key, with its BEGIN and END lines.";
  showStep(
    back(() => app.next()),
    app.addressed ? "Write a message" : "Write or paste text",
    field("Your text", area, hint),
    actions(button("button.primary", go, "Continue")),
  );
}
