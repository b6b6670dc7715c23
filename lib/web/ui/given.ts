// What the user has given besides keys, and how more files join it.

import type { Kind, Source } from "../protocol.ts";

/** Something that was dropped, chosen or typed. Typed text is a file without a name. */
export interface Given extends Source {
  readonly kind: Kind;
  /** The one that opened it, kept so that adding the sender's key does not ask for it again. */
  passphrase?: string;
}

/** The file itself, or the dropped folder that it is in. */
export function topOf({ path }: Source): string {
  return path.split("/")[0];
}

/** Whether it is a file that was given on its own. */
export function isLoose({ path, file }: Source): boolean {
  return file !== undefined && !path.includes("/");
}

export function isArchive(given: readonly Given[]): boolean {
  return given.length > 1 || !isLoose(given[0]);
}

export function sizeOf(given: readonly Given[]): number {
  return given.reduce((sum, { file }) => sum + (file?.size ?? 0), 0);
}

/** Whether these are a signature alone, or one with a file. */
function isPair(given: readonly Given[]): boolean {
  return given.length <= 2 && given.every(isLoose) &&
    given.filter(({ kind }) => kind === "signature").length === 1;
}

/** Which screen these call for. */
export function purposeOf(given: readonly Given[]): Kind | undefined {
  if (given.length === 0) return undefined;
  if (given.filter(({ kind }) => kind === "manifest").length === 1) return "manifest";
  if (isPair(given)) return "signature";
  if (given.every(({ kind }) => kind === "encrypted")) return "encrypted";
  // The second may be the file that an OpenPGP signature is for.
  const foreign = given.length <= 2 && given.find(({ kind }) => /^(openpgp|sops)$/.test(kind));
  return foreign ? foreign.kind : "plain";
}

/** New files complete a signature, or join the files to encrypt. Otherwise they start afresh. */
export function joined(old: readonly Given[], fresh: readonly Given[]): readonly Given[] {
  const purpose = purposeOf(old), isCheck = purpose === "signature" || purpose === "manifest";
  const both = [...isCheck ? old.filter(({ kind }) => kind === purpose) : old, ...fresh];
  const mayJoin = purpose === "manifest" || (purpose === "plain" && fresh.length === 1);
  if (purposeOf(both) === "signature" || (mayJoin && purposeOf(both) === "manifest")) return both;
  const areOwn = (given: readonly Given[]): boolean =>
    purposeOf(given) === "plain" && given.every(({ path }) => path);
  return areOwn(old) && areOwn(fresh) ? [...old, ...renamed(fresh, old)] : renamed(fresh, []);
}

/** An archive holds a name only once, so a second `scan.pdf` becomes `scan (2).pdf`. */
function renamed(fresh: readonly Given[], old: readonly Given[]): Given[] {
  const taken = new Set(old.map(topOf)), folders = new Map<string, string>();
  return fresh.map((one) => {
    const top = topOf(one);
    let name = isLoose(one) ? undefined : folders.get(top);
    if (name === undefined) {
      name = top;
      for (let n = 2; taken.has(name); n++) name = top.replace(/(\.[^.]*)?$/, ` (${n})$1`);
      taken.add(name);
      if (!isLoose(one)) folders.set(top, name);
    }
    return { ...one, path: name + one.path.slice(top.length) };
  });
}
