// Drives the page in the real Chromium as a person would: by labels, drops and downloads.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import type { Browser, BrowserContext, BrowserContextOptions, Page } from "playwright-core";

export function onPath(program: string) {
  return (Deno.env.get("PATH") ?? "").split(delimiter).map((folder) => join(folder, program))
    .find((path) => existsSync(path));
}

const CHROMIUM = Deno.env.get("CHROMIUM") || onPath("chromium");

export const NO_CHROMIUM = !CHROMIUM && "there is no chromium on the PATH, and CHROMIUM is not set";

/** Playwright adds --disable-background-networking and its like. */
const LAUNCH = { executablePath: CHROMIUM, args: ["--disable-gpu", "--disable-quic"] };

export async function launch(): Promise<Browser> {
  return await (await import("playwright-core")).chromium.launch(LAUNCH);
}

/** With a profile, the files that a page saves are on the disk and not in memory. */
export async function launchIn(profile: string): Promise<BrowserContext> {
  return await (await import("playwright-core")).chromium.launchPersistentContext(profile, LAUNCH);
}

export class Tab {
  /** Requests to anywhere, errors, and complaints of the policy. There must never be any. */
  readonly incidents: string[] = [];
  downloads = 0;

  private constructor(readonly page: Page) {}

  static async open(browser: Browser, place: string, options: BrowserContextOptions = {}) {
    return await Tab.in(await browser.newContext(options), place);
  }

  /** `place` is the page's path or address. */
  static async in(context: BrowserContext, place: string) {
    const url = place.startsWith("http:") ? place : pathToFileURL(place).href;
    const tab = new Tab(await context.newPage()), { page, incidents } = tab;
    page.setDefaultTimeout(60_000);
    context.on("request", (request) => {
      if (request.url() !== url && !/^(blob|data):/.test(request.url())) {
        incidents.push(request.url());
      }
    });
    page.on("pageerror", (error) => incidents.push(error.message));
    page.on("console", (line) => line.type() === "error" && incidents.push(line.text()));
    page.on("download", () => tab.downloads++);
    await page.goto(url);
    await page.locator(".drop, .problem").waitFor();
    return tab;
  }

  async [Symbol.asyncDispose]() {
    await this.page.context().close();
    assert.deepEqual(this.incidents, []);
  }

  /** Drops files or folders from the disk, through the browser's own dragging. */
  async drop(...files: string[]) {
    await this.idle();
    const devtools = await this.page.context().newCDPSession(this.page);
    for (const type of ["dragEnter", "dragOver", "drop"] as const) {
      const data = { items: [], files, dragOperationsMask: 1 };
      await devtools.send("Input.dispatchDragEvent", { type, x: 100, y: 200, data });
    }
    await devtools.detach();
  }

  button(name: string) {
    return this.page.getByRole("button", { name, exact: true });
  }

  async press(name: string) {
    await this.button(name).click();
  }

  async type(label: string, text: string) {
    await this.page.getByLabel(label, { exact: true }).fill(text);
  }

  /** Presses a button that asks for files. */
  async choose(name: string, ...files: string[]) {
    const [chooser] = await Promise.all([this.page.waitForEvent("filechooser"), this.press(name)]);
    await chooser.setFiles(files);
  }

  /** Presses a button that saves a file, puts that in `folder`, and gives its name. */
  async save(name: string, folder: string) {
    const [download] = await Promise.all([this.page.waitForEvent("download"), this.press(name)]);
    await download.saveAs(join(folder, download.suggestedFilename()));
    return download.suggestedFilename();
  }

  async idle() {
    await this.page.locator("dialog").waitFor({ state: "detached" });
  }

  /** Waits until the screen says `text` and no job runs, and gives all that it says. */
  async says(text: string | RegExp) {
    const view = this.page.locator("main");
    await view.filter({ hasText: text }).waitFor().catch(async () => {
      assert.fail(`the page does not say ${text}, but:\n${await view.innerText()}`);
    });
    await this.idle();
    return await view.innerText();
  }
}

/** Serves `page` on this machine, as a web host would. */
export function host(page: string) {
  const headers = { "content-type": "text/html" };
  const server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    () => new Response(page, { headers }),
  );
  return {
    url: `http://127.0.0.1:${server.addr.port}/`,
    [Symbol.asyncDispose]: () => server.shutdown(),
  };
}

/**
 * No script can answer the system's Save dialog, so this answers it with a file in the browser's own
 * folder for the site. All that follows the dialog is real. It needs a page from a host.
 */
export async function answerSaveDialogs({ page }: Tab) {
  await page.evaluate(`void (showSaveFilePicker = async ({ suggestedName }) =>
    (await navigator.storage.getDirectory()).getFileHandle(suggestedName, { create: true }))`);
}

/** The name and SHA-256 of each file in that folder. */
export function savedFiles({ page }: Tab): Promise<Record<string, string>> {
  return page.evaluate(`(async () => {
    const files = {};
    for await (const [name, handle] of await navigator.storage.getDirectory()) {
      const digest = await crypto.subtle.digest("SHA-256", await (await handle.getFile()).bytes());
      files[name] = [...new Uint8Array(digest)].map((n) => n.toString(16).padStart(2, "0")).join("");
    }
    return files;
  })()`);
}

/** Copies a file out of that folder. */
export async function fetchSaved({ page }: Tab, name: string, path: string) {
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.evaluate(`(async () => {
      const handle = await (await navigator.storage.getDirectory()).getFileHandle(${
      JSON.stringify(name)
    });
      const href = URL.createObjectURL(await handle.getFile());
      Object.assign(document.createElement("a"), { href, download: "copy" }).click();
    })()`),
  ]);
  await download.saveAs(path);
}
