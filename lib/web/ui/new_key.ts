// Making a key, or restoring one from its words, and saving its files.

import type { NewKey } from "../protocol.ts";
import { type App, button, showStep } from "./app.ts";
import { type Child, h, icon, set } from "./dom.ts";
import { field, newPassphrase, unrecorded } from "./fields.ts";
import { run } from "./jobs.ts";
import { addKeyText } from "./key_list.ts";
import { download } from "./output.ts";
import { actions, back, fingerprintOf } from "./parts.ts";
import { causeOf, refusal } from "./problems.ts";

export function newKeyScreen(app: App): void {
  const [name, email] = ["text", "email"].map((type) => unrecorded(set(h("input"), { type })));
  const typed = newPassphrase(
    "Passphrase (recommended)",
    "It protects your key file if someone else gets hold of it.",
  );
  async function make(): Promise<void> {
    const passphrase = await typed.value() || undefined;
    const terms = { name: name.value.trim(), email: email.value.trim(), passphrase };
    saveScreen(app, await run("Making your key", "makeKey", terms), terms.name);
  }
  showStep(
    back(() => app.next()),
    "Make my key",
    h(
      "p.lead",
      "A key has two parts. You hand out the public key, and people encrypt files with it. " +
        "Only your secret key opens them.",
    ),
    field("Your name", name, "People who have your public key will see it."),
    field("Email address (optional)", email),
    typed.element,
    actions(
      button("button.primary", make, "Make my key"),
      button("link", () => restoreScreen(app), "Restore a key from its words"),
    ),
  );
}

function saveScreen(app: App, made: NewKey, owner: string): void {
  const base = owner.toLowerCase().match(/[\p{L}\p{N}]+/gu)?.join("-").slice(0, 40) ?? "my";
  // With only the public key handed out, people would encrypt files that nobody can open.
  let isSaved = false;
  onbeforeunload = (event) => event.preventDefault();
  const onceSaved = (action: () => unknown) => () => {
    if (!isSaved) throw refusal("Save your secret key first", "The page keeps no copy of it.");
    return action();
  };
  function saveSecret(): void {
    download(`${base}-secret.key`, made.secretFile);
    isSaved = true;
    onbeforeunload = null;
    secret.classList.remove("primary");
    done.classList.add("primary");
  }
  const secret = button("button.primary", saveSecret, icon("drop"), "Save my secret key");
  const savePublic = onceSaved(() => download(`${base}.pub`, made.key.publicText));
  const saveRevocation = () => download(`${base}.revocation`, made.revocation);
  const finish = onceSaved(async () => {
    app.keys = [...app.keys, made.key];
    await app.next();
  });
  const done = button("button", finish, "Done");
  const step = (title: string, text: string, ...content: Child[]): HTMLElement =>
    h("li", h("div.stack.tight", h("h2", title), h("p", text), ...content));
  const words = h("ol.words", ...made.words.split(" ").map((word) => h("li", word)));
  showStep(
    undefined,
    "Three steps, and your key is ready",
    h(
      "ol.steps",
      step(
        "Save your secret key",
        "Never send it to anyone. You give it to this page whenever you open a file.",
        actions(secret),
      ),
      step(
        "Write down its 24 words",
        "They bring the key back if you lose the file or its passphrase. Nothing else can. " +
          "Whoever reads them has your key, so keep the paper safe.",
        h("details", h("summary", "Show the words"), words),
      ),
      step(
        "Send people your public key",
        "It is safe to share. They can check it by reading this fingerprint back to you.",
        fingerprintOf(made.key.fingerprint),
        actions(button("button", savePublic, icon("drop"), "Save my public key")),
      ),
    ),
    h(
      "details",
      h("summary", "In case your key is ever stolen"),
      h("p", "Keep this file private. Sending it to people tells them to stop using your key."),
      actions(button("button", saveRevocation, "Save the revocation file")),
    ),
    actions(done),
  );
}

export function restoreScreen(app: App): void {
  const words = unrecorded(set(h("textarea"), { rows: 4, autofocus: true }));
  const suite = h("select", ...["standard", "high", "sare"].map((name) => h("option", name)));
  const typed = newPassphrase(
    "New passphrase (optional)",
    "It protects the new key file, if you save one.",
  );
  async function restore(): Promise<void> {
    const passphrase = await typed.value() || undefined;
    const terms = { words: words.value, suite: suite.value, passphrase };
    const made = await run("Restoring your key", "makeKey", terms).catch((error) => {
      if (causeOf(error) !== "malformed") throw error;
      throw refusal("These words do not give a key", `Details: ${error.message}.`);
    });
    const save = () => download("my-secret.key", made.secretFile);
    const use = () => addKeyText(app, made.key.secretText!).then(() => app.next());
    showStep(
      undefined,
      "Your key is restored",
      h("p.lead", "This is its fingerprint. If it is not yours, the kind of key was another."),
      fingerprintOf(made.key.fingerprint),
      actions(
        button("button.primary", use, "Continue"),
        button("button", save, "Save my secret key"),
      ),
    );
  }
  showStep(
    back(() => app.next()),
    "Restore my key",
    field("Your words", words, "Type them in order. Numbers and capitals do not matter."),
    field("Kind of key", suite, "Leave this as it is unless your backup names another suite."),
    typed.element,
    actions(button("button.primary", restore, "Restore my key")),
  );
}
