// Inputs. None has a name or a form, so nothing typed reaches the address or the browser's history.

import { button } from "./app.ts";
import { type Child, fill, h, set } from "./dom.ts";
import { run } from "./jobs.ts";
import { refusal } from "./problems.ts";

type Input = HTMLInputElement | HTMLTextAreaElement;

let count = 0;

/** Some browsers send text to a server to check its spelling, and keep it to restore a session. */
export function unrecorded<E extends Input>(input: E): E {
  input.setAttribute("autocorrect", "off");
  return Object.assign(input, { autocomplete: "off", spellcheck: false, autocapitalize: "off" });
}

export function field(label: string, input: HTMLElement, hint?: Child, end?: Child): HTMLElement {
  const id = input.id = `field${++count}`;
  const note = hint && set(h("p.small", hint), { id: `${id}-hint` });
  if (note) input.setAttribute("aria-describedby", note.id);
  // Enter does what the main button does, as it would in a form.
  input.addEventListener("keydown", ({ key, isComposing }) => {
    if (key !== "Enter" || isComposing || !(input instanceof HTMLInputElement)) return;
    // Otherwise the same key press would reach Cancel, which takes the focus.
    setTimeout(() => document.querySelector<HTMLElement>("main .actions .primary")?.click());
  });
  return h("div.field", set(h("label", label), { htmlFor: id }), h("div.line", input, end), note);
}

export interface PassphraseField {
  readonly element: HTMLElement;
  readonly input: HTMLInputElement;
  reveal(visible: boolean): void;
}

export function passphraseField(label: string, hint?: Child): PassphraseField {
  const input = unrecorded(set(h("input"), { type: "password" }));
  const toggle = button("button", () => reveal(input.type === "password"), "Show");
  function reveal(visible: boolean): void {
    input.type = visible ? "text" : "password";
    toggle.textContent = visible ? "Hide" : "Show";
  }
  return { element: field(label, input, hint, toggle), input, reveal };
}

/** A passphrase that is being chosen. `value` gives it once it is confirmed, or "" for none. */
export function newPassphrase(
  label: string,
  hint: string,
): { element: HTMLElement; value(): Promise<string> } {
  const again = unrecorded(set(h("input"), { type: "password" }));
  const suggest = button("link", async () => {
    const { suggestion } = await run("Choosing words", "advise", { passphrase: "" });
    first.input.value = again.value = suggestion;
    first.reveal(true);
    // The field is too narrow to show all the words at once.
    fill(suggested, h("span.small", "Write it down now. The page keeps no copy."), suggestion);
  }, "Suggest one");
  const first = passphraseField(label, h("span", `${hint} `, suggest));
  const suggested = set(h("p.suggested"), { role: "status" });
  first.input.oninput = () => suggested.textContent = "";
  let warnedOf: string | undefined;

  async function value(): Promise<string> {
    const passphrase = first.input.value;
    if (passphrase !== again.value) throw refusal("The two passphrases differ", "Type both again.");
    if (!passphrase || passphrase === warnedOf) return passphrase;
    if (!(await run("Checking", "advise", { passphrase })).weak) return passphrase;
    warnedOf = passphrase;
    throw refusal(
      "That passphrase is easy to guess",
      "Use four or more unrelated words. To keep it anyway, press the button again.",
    );
  }
  return {
    element: h("div.stack", first.element, suggested, field("Type it again", again)),
    value,
  };
}
