// The screen for an encrypted file. Nothing is shown or offered until all of it is authenticated.

import { KIB, showSize } from "../../../formats/base/bytes.ts";
import { decodeUtf8 } from "../../../formats/base/text.ts";
import type { Locked } from "../protocol.ts";
import { type App, button, show } from "./app.ts";
import { type Child, h, icon, set } from "./dom.ts";
import { passphraseField } from "./fields.ts";
import { folderList } from "./folder.ts";
import type { Given } from "./given.ts";
import { run } from "./jobs.ts";
import { restoreScreen } from "./new_key.ts";
import { download, goesToDisk, inMemory, onDisk } from "./output.ts";
import * as parts from "./parts.ts";
import { causeOf, problemBox } from "./problems.ts";
import { verdict } from "./verdict.ts";

const MAX_SHOWN = 256 * KIB;
/** A browser that downloads `a.pdf.pqs` twice calls the second `a.pdf (1).pqs`. */
const ENCRYPTED = /( ?\(\d+\))?(\.(pqs|age|sare|pqc|qcrypto|enc)( ?\(\d+\))?(\.asc)?|\.asc)$/i;

export async function decryptScreen(app: App, given: Given): Promise<void> {
  const screen = (title: string, ...content: Child[]): void =>
    show(parts.startAgain(app), title, parts.givenRow(given, "Encrypted"), ...content);
  const retry = button("button.primary", () => app.next(), "Open it");
  screen("This is encrypted", parts.actions(retry, parts.encryptInstead(app)));

  async function tryOpening(passphrase?: string): Promise<void> {
    try {
      await open(app, given, passphrase);
    } catch (error) {
      const cause = causeOf(error);
      if (cause === "AbortError" || cause === "wrong-passphrase") throw error;
      if (cause === "needs-passphrase") return askForPassphrase();
      if (cause === "no-key") return askForKey();
      const wayOut = cause === "signer-status" &&
        h("p.small", "To read it without relying on the signature, remove that key from this tab.");
      // A document that only quotes an encrypted message ends up here too.
      const instead = !ENCRYPTED.test(given.path) && parts.actions(parts.encryptInstead(app));
      screen("It was not opened", problemBox(error), wayOut, instead);
    }
  }

  function askForPassphrase(): void {
    const { element, input } = passphraseField("Passphrase", "The sender should have told you it.");
    input.autofocus = true;
    const go = button("button.primary", () => (input.select(), tryOpening(input.value)), "Open it");
    screen("This needs its passphrase", element, parts.actions(go));
  }

  function askForKey(): void {
    const hasOwn = app.keys.some(({ secretText }) => secretText);
    screen(
      hasOwn ? "This is for another key" : "This needs your secret key",
      h(
        "p",
        hasOwn
          ? "Your secret key does not open it. Add another, or send the sender your public key " +
            "and ask them to encrypt it again."
          : "That is the file that you saved when you made your key. Its name often ends in .key.",
      ),
      !hasOwn && app.keys.length > 0 &&
        h("p", "A public key, such as a .pub file, cannot open it."),
      parts.actions(
        button("button.primary", () => parts.choose(app, "key"), icon("key"), "Add my secret key"),
        button("link", () => restoreScreen(app), "Use my 24 words"),
      ),
    );
  }

  await tryOpening(given.passphrase);
}

async function open(app: App, given: Given, passphrase?: string): Promise<void> {
  const task: Locked = { file: given.file!, keys: app.keys, passphrase }, warnings: string[] = [];
  // A large file is read twice, so that no plaintext reaches the disk before its end has passed.
  const { result, blob } = goesToDisk(task.file.size)
    ? {
      result: await run("Checking the whole file", "decrypt", { ...task, dry: true }, { warnings }),
    }
    : await inMemory((write) => run("Decrypting", "decrypt", task, { write, warnings }));
  given.passphrase = passphrase;
  // The file on the disk may be another by the next reading, and the verdict must hold for that too.
  const again = { ...task, from: result.signer?.fingerprint };

  const name = plainName(given.path), status = set(h("span.small"), { role: "status" });
  async function save(): Promise<void> {
    if (blob) download(name, blob);
    else await onDisk(name, (write) => run("Saving", "decrypt", again, { write }));
    status.textContent = blob ? "Look for it in your downloads." : "Saved.";
  }
  const isFolder = /\.zip$/i.test(name);
  const label = isFolder ? "Save all as a ZIP file" : "Save the file";
  const content = blob && /\.txt$/i.test(name) && await asMessage(name, blob) || [
    parts.row(
      isFolder ? "folder" : "file",
      parts.plain(name),
      blob ? showSize(blob.size) : "Intact",
    ),
    parts.actions(button("button.primary", save, icon("drop"), label), status),
    isFolder && await folderList(blob ? { file: blob } : again),
  ];
  const notes = [...verdict(app, result), ...parts.warningBoxes(warnings)];
  show(parts.startAgain(app), "Decrypted", ...notes, ...content);
}

/** The text to read on the spot, if `blob` is short and is text. */
export async function asMessage(name: string, blob: Blob): Promise<Child[] | undefined> {
  if (blob.size === 0 || blob.size > MAX_SHOWN) return undefined;
  const text = decodeUtf8(new Uint8Array(await blob.arrayBuffer()))?.replace(/^\ufeff/, "");
  return text && !text.includes("\0")
    ? parts.textResult("The message", text, name, blob)
    : undefined;
}

function plainName(path: string): string {
  if (!path) return "message.txt";
  const name = path.replace(ENCRYPTED, "");
  return name && name !== path ? name : `decrypted-${path}`;
}

/** Several encrypted files were given at once. */
export function choiceScreen(app: App): void {
  const rows = app.given.map((one) => {
    const go = button("button", () => app.next([one]), "Open");
    return parts.givenRow(one, "Encrypted", set(go, { ariaLabel: `Open ${one.path}` }));
  });
  show(
    parts.startAgain(app),
    "Which one do you want to open?",
    h("div.rows", ...rows),
    parts.actions(parts.encryptInstead(app)),
  );
}

/** Another tool's file, which would otherwise pass for one that is not encrypted yet. */
export function foreignScreen(app: App, given: Given): void {
  const [name, tool] = given.kind === "sops"
    ? ["a sops", "sops"]
    : ["an OpenPGP", "an OpenPGP program, such as GnuPG"];
  show(
    parts.startAgain(app),
    `This is ${name} file`,
    parts.givenRow(given, "Made by another tool"),
    h("p", `This page cannot open, check or use it. That takes ${tool}.`),
    parts.actions(parts.encryptInstead(app)),
  );
}
