// The screen for a signature, with or without the file that it is for.

import { showSize } from "../../../formats/base/bytes.ts";
import { type App, button, show } from "./app.ts";
import { asMessage } from "./decrypt.ts";
import { type Child, h } from "./dom.ts";
import type { Given } from "./given.ts";
import { run } from "./jobs.ts";
import { download } from "./output.ts";
import * as parts from "./parts.ts";
import { causeOf, problemBox } from "./problems.ts";
import { verdict } from "./verdict.ts";

export async function verifyScreen(app: App, signature: Given, data?: Given): Promise<void> {
  const rows = h(
    "div.rows",
    data && parts.givenRow(data, "The file to check"),
    parts.givenRow(signature, "Signature"),
  );
  const screen = (title: string, ...content: Child[]): void =>
    show(parts.startAgain(app), title, rows, ...content);
  const retry = button("button.primary", () => app.next(), "Check it");
  screen("This is a signature", parts.actions(retry, parts.encryptInstead(app)));

  const task = { signature: signature.file!, data: data?.file, keys: app.keys };
  const warnings: string[] = [];
  try {
    const checked = await run("Checking the signature", "verify", task, { warnings });
    const { signer, message } = checked;
    const open = signer && data?.kind === "encrypted" &&
      button("button.primary", () => app.next([data]), "Open the file");
    screen(
      !signer
        ? "The signature cannot be checked yet"
        : message
        ? "The message inside is as it was signed"
        : "The file is as it was signed",
      ...verdict(app, checked),
      ...parts.warningBoxes(warnings),
      ...message ? await messageParts(message) : [parts.actions(open, parts.encryptInstead(app))],
    );
  } catch (error) {
    if (causeOf(error) === "AbortError") throw error;
    if (causeOf(error) !== "needs-data") {
      const last = parts.actions(parts.encryptInstead(app));
      return screen("The check failed", problemBox(error), last);
    }
    const add = button("button.primary", () => parts.choose(app, "data"), "Add the signed file");
    screen(
      "This signature needs its file",
      h("p", "To check it, add the file that it came with. Nothing has been checked yet."),
      parts.actions(add, parts.encryptInstead(app)),
    );
  }
}

async function messageParts(message: Blob): Promise<Child[]> {
  return await asMessage("message.txt", message) ?? [
    parts.row("file", "The signed message", showSize(message.size)),
    parts.actions(button("button.primary", () => download("message", message), "Save the file")),
  ];
}
