// The page's entry point. It keeps what the user has given, and picks the screen for that.

import type { Kind, Source } from "../protocol.ts";
import { type App, button, type Meant, showStep } from "./app.ts";
import { choiceScreen, decryptScreen, foreignScreen } from "./decrypt.ts";
import { byId, h, icon, set } from "./dom.ts";
import { listenForDrops } from "./drop.ts";
import { encryptScreen } from "./encrypt.ts";
import { type Given, isLoose, joined, purposeOf } from "./given.ts";
import { addressedScreen, homeScreen } from "./home.ts";
import { run } from "./jobs.ts";
import { addKeyFile, addKeyText, drawKeyList } from "./key_list.ts";
import { manifestScreen } from "./manifest.ts";
import { box, plain } from "./parts.ts";
import { attempt, causeOf, problemBox } from "./problems.ts";
import { verifyScreen } from "./verify.ts";

const recipients: string[] = JSON.parse(byId("to").textContent);

const app: App = {
  addressed: recipients.length > 0,
  keys: [],
  chosen: new Set(),
  given: [],
  take,
  next,
};

async function next(given = app.given): Promise<void> {
  const purpose = purposeOf(given), lead = given.find(({ kind }) => kind === purpose)!;
  const rest = given.filter((one) => one !== lead);
  // A key that was given to check a stranger's file must not turn up ticked as a reader.
  if (purpose ? purpose !== "plain" : app.given.length > 0) app.chosen.clear();
  app.given = given;
  drawKeyList(app);
  if (purpose === "signature") return await verifyScreen(app, lead, rest[0]);
  if (purpose === "manifest") return await manifestScreen(app, lead, rest);
  if (purpose === "encrypted") return rest[0] ? choiceScreen(app) : await decryptScreen(app, lead);
  if (purpose === "openpgp" || purpose === "sops") return foreignScreen(app, lead);
  if (purpose) return encryptScreen(app);
  return app.addressed ? addressedScreen(app) : homeScreen(app);
}

async function take(sources: readonly Source[], as?: Meant): Promise<void> {
  const all = await identified(sources, as === "data" ? undefined : as);
  // A key that comes with its own signature is the data to check.
  const isSigned = (key: Given): boolean =>
    [...all, ...app.given].some(({ path }) => path === `${key.path}.sig`);
  const isKey = (one: Given): boolean =>
    as ? as === "key" : (one.kind === "key" || one.kind === "certificate") && !isSigned(one);
  const files = all.filter((one) => !isKey(one)), added: Given[] = [];
  // A certificate can only be added to a key that is already there.
  const keys = all.filter(isKey).sort((a, b) =>
    Number(a.kind !== "key") - Number(b.kind !== "key")
  );
  const given = files.length > 0 ? joined(app.given, files) : app.given, failures: unknown[] = [];
  for (const one of keys) {
    const named = await addKeyFile(app, one).catch(async (error) => {
      // One file that only looks like a key must not cost the user the others.
      if (purposeOf(given) === "plain" && causeOf(error) !== "AbortError") {
        failures.push(error);
        return [] as string[];
      }
      // Nothing is opened or checked, since the file might have been a revocation.
      await next();
      throw error;
    });
    if (named.length > 0) added.push(one);
    // The user's own key may have been given to sign with, so it is no reader unless ticked.
    for (const { fingerprint, secretText } of app.keys) {
      if (named.includes(fingerprint) && !secretText) app.chosen.add(fingerprint);
    }
  }
  await next(given);
  if (!as) {
    sayTakenAsKeys("note", "Added as a key: ", added);
    const unused = purposeOf(given) ? keys.filter((one) => !added.includes(one)) : [];
    sayTakenAsKeys("caution", "Left out, and not added as a key: ", unused);
  }
  if (failures.length > 0) throw failures[0];
}

/** A key must never be left out of a set of files unnoticed, nor vanish without an answer. */
function sayTakenAsKeys(style: string, title: string, keys: readonly Given[]): void {
  const view = byId("view"), isHome = app.given.length === 0;
  if (keys.length === 0 || (!isHome && !view.querySelector(".modes"))) return;
  const names = keys.flatMap(({ path }, i) => [i > 0 && ", ", path ? plain(path) : "your text"]);
  const asFiles = () => next(joined(app.given, keys.map((key) => ({ ...key, kind: "plain" }))));
  const then = h(
    "p.small",
    isHome
      ? "Now add the file to encrypt, open or check. "
      : "Keys are not among the files below. ",
    button(
      "link",
      asFiles,
      `Encrypt the key ${keys.length > 1 ? "files themselves" : "file itself"}`,
    ),
  );
  const note = box(style, "key", h("strong", title, ...names), then);
  view.querySelector(".drop, .stack")!.before(set(note, { role: "status" }));
}

async function identified(sources: readonly Source[], forced?: Kind): Promise<Given[]> {
  // What is inside a folder, or dropped on an addressed page, is only ever encrypted.
  const loose = forced || app.addressed ? [] : sources.filter(isLoose);
  const files = loose.map(({ file }) => file!);
  const kinds = files.length > 0 ? await run("Looking at the files", "identify", { files }) : [];
  const found = new Map(loose.map((source, i) => [source, kinds[i]]));
  return sources.map((source) => ({ ...source, kind: forced ?? found.get(source) ?? "plain" }));
}

byId("brand").prepend(icon("lock"));
attempt(async () => {
  try {
    if (app.addressed) showStep(undefined, "One moment");
    for (const text of recipients) await addKeyText(app, text);
  } catch (error) {
    return showStep(undefined, "This page could not start", problemBox(error));
  }
  listenForDrops(app);
  await next();
});
