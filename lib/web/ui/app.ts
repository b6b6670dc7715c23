// What a screen may know and do. main.ts provides it.

import type { Key, Source } from "../protocol.ts";
import { byId, type Child, fill, h, set } from "./dom.ts";
import type { Given } from "./given.ts";
import { attempt } from "./problems.ts";

/** A key, the file that a signature is for, or files to take as they are. */
export type Meant = "key" | "data" | "plain";

export interface App {
  /** Whether this copy of the page only encrypts, to `keys`. */
  readonly addressed: boolean;
  keys: readonly Key[];
  /** The fingerprints of the keys to encrypt to. */
  readonly chosen: Set<string>;
  given: readonly Given[];
  /** Takes in files. `as` says what they are, where the user has said so. */
  take(sources: readonly Source[], as?: Meant): Promise<void>;
  /** Shows the screen for what was given, or for `given` in its place. */
  next(given?: readonly Given[]): Promise<void>;
}

/** Replaces the screen. A screen reader starts again at its title, or at the field to fill in. */
export function show(top: Child, title: string, ...content: Child[]): void {
  const view = byId("view"), heading = set(h("h1", title), { tabIndex: -1 });
  fill(view, top, heading, ...content);
  view.className = "";
  scrollTo(0, 0);
  (view.querySelector<HTMLElement>("[autofocus]") ?? heading).focus({ preventScroll: true });
}

/** Shows a step that must be finished or left first, and takes no drops meanwhile. */
export function showStep(top: Child, title: string, ...content: Child[]): void {
  show(top, title, ...content);
  byId("view").className = "step";
}

export function isInStep(): boolean {
  return byId("view").className === "step";
}

export function button(style: string, action: () => unknown, ...label: Child[]): HTMLButtonElement {
  return set(h(`button.${style}`, ...label), { onclick: () => attempt(action) });
}
