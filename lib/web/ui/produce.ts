// Encrypts or signs what was given, and shows the result.

import { showSize } from "../../../formats/base/bytes.ts";
import type { Key, Sealing } from "../protocol.ts";
import { type App, button, show } from "./app.ts";
import { type Child, h, icon, set } from "./dom.ts";
import { isArchive, sizeOf, topOf } from "./given.ts";
import { type Listeners, run } from "./jobs.ts";
import { download, goesToDisk, inMemory, onDisk } from "./output.ts";
import * as parts from "./parts.ts";

export async function encrypt(
  app: App,
  terms: Pick<Sealing, "to" | "passphrase" | "signer">,
): Promise<void> {
  const { given, keys } = app, archive = isArchive(given);
  const readers = keys.filter(({ fingerprint }) => terms.to?.includes(fingerprint));
  const armor = !given[0].path && readers.every(({ hasArmor }) => hasArmor);
  const tops = new Set(given.map(topOf)), base = tops.size > 1 ? "files" : [...tops][0];
  const name = (base || "message.txt") + (archive ? ".zip" : "") +
    (readers[0]?.extension ?? ".pqs") + (armor ? ".asc" : "");
  // A folder on its own is the archive's top, as it is for the command.
  const sources = archive && tops.size === 1
    ? given.map(({ path, file }) => ({ path: path.slice(base.length + 1), file })).filter((
      { path },
    ) => path)
    : given;
  const task = { ...terms, sources, archive, armor, keys }, warnings: string[] = [];
  const produce = (write: Listeners["write"]) =>
    run("Encrypting", "encrypt", task, { write, warnings });
  const [saved, blob] = !armor && goesToDisk(sizeOf(given))
    ? [await onDisk(name, produce)]
    : [name, (await inMemory(produce)).blob];

  const names = readers.flatMap((key, i) => [i > 0 && " and ", parts.nameOf(key)]);
  const isOwn = readers.some(({ secretText }) => secretText);
  const who = terms.to
    ? ["Only ", ...names, " can open it", isOwn ? "." : ", so keep your original."]
    : ["Give the passphrase separately, such as by phone."];
  const how = armor
    ? "Paste it into an email or chat"
    : "Attach the file to an email, or send it any other way";
  const advice = h("span", `Nothing has been sent yet. ${how}. `, ...who);
  const title = `Encrypted${terms.signer ? " and signed" : ""}, and ready to send`;
  await finish(app, title, advice, saved, blob, warnings);
}

export async function sign(app: App, signer: Key): Promise<void> {
  const [{ path, file }] = app.given;
  const task = { file: file!, signer, attached: !path };
  const { blob } = await inMemory((write) => run("Signing", "sign", task, { write }));
  const advice = "Anyone with your public key can check it. Nothing was encrypted.";
  if (!path) return finish(app, "Your text is signed", advice, "signed.txt.asc", blob);
  await finish(
    app,
    "The file is signed",
    `Send this with the file. ${advice}`,
    `${path}.sig`,
    blob,
  );
}

/** Without `blob`, the output is on disk already. */
async function finish(
  app: App,
  title: string,
  advice: Child,
  name: string,
  blob?: Blob,
  warnings: readonly string[] = [],
): Promise<void> {
  const status = set(h("span.small"), { role: "status" });
  function save(): void {
    download(name, blob!);
    status.textContent = "Look for it in your downloads.";
  }
  const result = blob && name.endsWith(".asc")
    ? parts.textResult("The text to send", await blob.text(), name, blob)
    : [
      parts.row("lock", parts.plain(name), blob ? showSize(blob.size) : "Saved where you chose"),
      blob && parts.actions(button("button.primary", save, icon("drop"), "Save the file"), status),
    ];
  // The next drop starts afresh, and its readers are chosen afresh.
  app.given = [];
  app.chosen.clear();
  show(
    parts.startAgain(app),
    title,
    h("p.lead", advice),
    ...parts.warningBoxes(warnings),
    ...result,
  );
}
