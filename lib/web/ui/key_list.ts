// Takes in key files, and lists the keys that the page holds.

import { printable } from "../../../formats/base/text.ts";
import type { Source } from "../protocol.ts";
import { type App, button, showStep } from "./app.ts";
import { byId, fill, h, icon, set } from "./dom.ts";
import { passphraseField } from "./fields.ts";
import { run } from "./jobs.ts";
import { download } from "./output.ts";
import { actions, back, flagsOf, identityOf, nameOf, plain, row } from "./parts.ts";
import { causeOf, refusal } from "./problems.ts";

/** Gives the fingerprints of the keys in the file, or none if the user would not unlock it. */
export async function addKeyFile(app: App, { path, file }: Source): Promise<string[]> {
  try {
    return await add(app, file!);
  } catch (error) {
    if (causeOf(error) === "AbortError") throw error;
    if (causeOf(error) !== "needs-passphrase") {
      const title = `${path || "Your text"} cannot be used as a key`;
      throw refusal(title, `Details: ${printable((error as Error).message)}.`);
    }
  }
  return await new Promise((resolve) => {
    const { element, input } = passphraseField(
      "Passphrase",
      "The one that you chose for this key.",
    );
    input.autofocus = true;
    const unlock = async () => (input.select(), resolve(await add(app, file!, input.value)));
    showStep(
      back(() => resolve([])),
      "Unlock your secret key",
      row("key", path ? plain(path) : "Your text", "Secret key, locked"),
      element,
      actions(button("button.primary", unlock, "Unlock")),
    );
  });
}

export function addKeyText(app: App, text: string): Promise<string[]> {
  return add(app, new Blob([text]));
}

async function add(app: App, file: Blob, passphrase?: string): Promise<string[]> {
  const task = { file, keys: app.keys, passphrase };
  const { keys, named } = await run("Reading the key", "addKeys", task);
  app.keys = keys;
  return named;
}

export function drawKeyList(app: App): void {
  const rows = app.keys.map((key) => {
    const name = nameOf(key);
    function forget(): Promise<void> {
      app.keys = app.keys.filter((other) => other !== key);
      app.chosen.delete(key.fingerprint);
      return app.next();
    }
    const remove = button("icon", forget, icon("cross"));
    const share = () => download(`${key.fingerprint.slice(0, 16)}.pub`, key.publicText);
    return h(
      "div.row",
      icon("key"),
      h(
        "div",
        h(
          "strong",
          name,
          h("span.tag", key.secretText ? "secret key" : "public key"),
          ...flagsOf(key, app.keys),
        ),
        identityOf(key),
        !!key.secretText && h("span.small", button("link", share, "Save my public key")),
      ),
      set(remove, { ariaLabel: `Remove ${name.textContent}` }),
    );
  });
  const list = set(byId("keys"), { hidden: app.addressed || rows.length === 0 });
  const summary = h("summary", `${rows.length} key${rows.length === 1 ? "" : "s"} in this tab`);
  // Beside a result, the list would compete with it.
  const open = app.given.length === 0;
  fill(list, set(h("details", summary, h("div.rows", ...rows)), { open }));
}
