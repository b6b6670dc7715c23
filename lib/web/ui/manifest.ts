// The screen for a manifest, which is one signature over many files and their names.

import { type App, button, show } from "./app.ts";
import { type Child, h } from "./dom.ts";
import type { Given } from "./given.ts";
import { run } from "./jobs.ts";
import * as parts from "./parts.ts";
import { causeOf, problemBox } from "./problems.ts";
import { verdict } from "./verdict.ts";

const MAX_NAMES = 20;

export async function manifestScreen(app: App, manifest: Given, sources: Given[]): Promise<void> {
  const row = parts.givenRow(manifest, "Signed list of files");
  const screen = (title: string, ...content: Child[]): void =>
    show(parts.startAgain(app), title, row, ...content);
  const choices = (style: string): HTMLElement =>
    parts.actions(
      button(style, () => parts.choose(app, "plain"), "Choose the files"),
      button("link.aside.mouse", () => parts.choose(app, "plain", true), "or their folder"),
      parts.encryptInstead(app),
    );
  const retry = button("button.primary", () => app.next(), "Check it");
  screen("This is a signed list of files", parts.actions(retry, parts.encryptInstead(app)));

  const task = { manifest: manifest.file!, sources, keys: app.keys }, warnings: string[] = [];
  try {
    const checked = await run("Checking the files", "verifyManifest", task, { warnings });
    const { signer, matched, absent } = checked, count = matched.length;
    const title = absent.length > 0
      ? `Checked ${count} of the ${count + absent.length} listed files`
      : count > 1
      ? `All ${count} files are as they were signed`
      : "The file is as it was signed";
    screen(
      signer ? title : "The files cannot be checked yet",
      ...verdict(app, checked),
      ...parts.warningBoxes(warnings),
      count > 0 &&
        parts.box("note", "file", h("strong", "Unchanged since signing"), names(matched)),
      absent.length > 0 &&
        parts.box("caution", "alert", h("strong", "Not given, so not checked"), names(absent)),
      choices("button"),
    );
  } catch (error) {
    if (causeOf(error) === "AbortError") throw error;
    if (causeOf(error) !== "needs-data") {
      const hint = "Each file must have the name, and be in the folder, that it was signed with.";
      return screen("The check failed", problemBox(error), h("p.small", hint), choices("button"));
    }
    screen(
      "This list needs its files",
      h("p", "Add some or all of the files that it came with. None has been checked yet."),
      choices("button.primary"),
    );
  }
}

function names(all: readonly string[]): HTMLElement {
  const shown = all.slice(0, MAX_NAMES).map((name) => h("p", parts.plain(name)));
  const more = all.length > MAX_NAMES && h("p.small", `And ${all.length - MAX_NAMES} more.`);
  return h("div", ...shown, more);
}
