// Parses a command line. node:util's parser would load all of Deno's Node layer at every start.

import { KIB } from "../../../formats/base/bytes.ts";
import { quote } from "../../../formats/base/text.ts";
import { expandHome, statOf, throughLinks } from "../../fs/paths.ts";
import { UsageError } from "../ui/failure.ts";
import { type Flag, type FlagName, FLAGS } from "./flags.ts";

const MAY_BE_PATH = /^(FILE|OUT|SIG|DIR|WHO|KEY)$/;

/** A parsed command line. */
export class Args<Name extends string = FlagName> {
  readonly operands: readonly string[];
  readonly #values: ReadonlyMap<Name, readonly string[]>;
  readonly #following: ReadonlyMap<Name, readonly string[]>;

  constructor(
    operands: readonly string[],
    values: ReadonlyMap<Name, readonly string[]> = new Map(),
    following: ReadonlyMap<Name, readonly string[]> = new Map(),
  ) {
    this.#following = following;
    this.operands = operands;
    this.#values = values;
  }

  has(name: Name): boolean {
    return this.#values.has(name);
  }

  all(name: Name): readonly string[] {
    return this.#values.get(name) ?? [];
  }

  /** The operands right after the flag's value, such as the other matches of `-r *.pub`. */
  following(name: Name): readonly string[] {
    return this.#following.get(name) ?? [];
  }

  one(name: Name): string | undefined {
    const values = this.all(name);
    if (values.length > 1) throw new UsageError(`--${name} can be given only once here`);
    return values[0];
  }

  required(name: Name): string {
    const value = this.one(name);
    if (value === undefined) throw new UsageError(`--${name} is required`);
    return value;
  }

  integer(name: Name, least: number, most: number): number | undefined {
    const text = this.one(name);
    if (text === undefined) return undefined;
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new UsageError(`--${name} must be a whole number from ${least} to ${most}`);
  }

  /** Refuses `name` together with any of `others`. */
  exclude(name: Name, ...others: Name[]): void {
    const other = others.find((other) => this.has(other));
    if (other && this.has(name)) throw new UsageError(`--${name} cannot go with --${other}`);
  }
}

/** Takes `--name value`, `--name=value`, `-n value`, `-nvalue`, joined short flags, and `--`. */
export function parseFlags<Name extends string>(
  words: readonly string[],
  flags: ReadonlyMap<Name, Flag>,
): Args<Name> {
  const operands: string[] = [], values = new Map<Name, string[]>();
  const queue = words.toReversed(), following = new Map<Name, string[]>();
  let afterFlag: string[] = [];

  function take(written: string, attached?: string): void {
    const [name, flag] = lookUp(written, flags);
    if (!flag.value && attached !== undefined) throw new UsageError(`${written} takes no value`);
    let value = flag.value ? attached ?? queue.pop() : "";
    if (value === undefined) throw new UsageError(`${written} needs a value: ${flag.value}`);
    checkText(written, value);
    if (MAY_BE_PATH.test(flag.value ?? "")) {
      // An unset shell variable gives an empty path, and `$DIR/name` would then be in the root
      // folder.
      if (value === "") throw new UsageError(`${written} needs a value, and got an empty one`);
      value = pathOf(value, flag.value === "DIR");
    }
    following.set(name, afterFlag = following.get(name) ?? []);
    const earlier = values.get(name) ?? [];
    if (flag.value && !flag.repeats && earlier.length > 0) {
      throw new UsageError(`${written} was given twice`);
    }
    values.set(name, [...earlier, flag.choices ? choose(written, value, flag.choices) : value]);
  }

  for (let word; (word = queue.pop()) !== undefined;) {
    if (word === "--") break;
    if (word.startsWith("--")) {
      const [, written, attached] = /^([^=]*)(?:=(.*))?$/s.exec(word)!;
      take(written, attached);
    } else if (word.startsWith("-") && word !== "-") {
      for (let at = 1; at < word.length; at++) {
        const takesValue = lookUp(`-${word[at]}`, flags)[1].value;
        take(`-${word[at]}`, takesValue && word.slice(at + 1) || undefined);
        if (takesValue) break;
      }
    } else {
      operands.push(word);
      afterFlag.push(word);
    }
  }
  return new Args(operands.concat(queue.reverse()).map(operandOf), values, following);
}

/** Refuses a value that `markUndecodable` marked. It is not repeated: it may be a passphrase. */
export function checkText(flag: string, value: string): void {
  if (value.isWellFormed()) return;
  throw new UsageError(
    `the value of ${flag} is not UTF-8, and Deno would change it; ` +
      "give one that is, or reach such a file with < or >",
  );
}

/** The path that a flag's value means. A bare `~` is the home folder only where a folder is wanted. */
export function pathOf(value: string, isFolder = false): string {
  return throughLinks(value === "~" && !isFolder ? value : expandHome(value));
}

/** A glob can give a path inside a folder that really is called `~`. */
function operandOf(word: string): string {
  return word.startsWith("~") && statOf(word, false) ? throughLinks(word) : pathOf(word);
}

/** `choices` has the flags whose choices are not the usual ones in this command. */
export function parseOwnFlags(
  words: readonly string[],
  names: readonly FlagName[],
  choices: Partial<Record<FlagName, readonly string[]>> = {},
): Args {
  const flagOf = (name: FlagName): Flag =>
    choices[name] ? { ...FLAGS[name], choices: choices[name] } : FLAGS[name];
  return parseFlags(words, new Map(names.map((name) => [name, flagOf(name)])));
}

/** `4096`, `64K`, `4MiB`, `1g`. */
export function parseSize(text: string, flag: string): number {
  const match = /^(\d+)\s*(?:([kmgt])i?)?b?$/i.exec(text.trim());
  const size = match && Number(match[1]) * KIB ** " kmgt".indexOf(match[2]?.toLowerCase() ?? " ");
  if (size !== null && Number.isSafeInteger(size)) return size;
  throw new UsageError(`${flag} takes sizes such as 4096, 64K or 4M, not ${quote(text)}`);
}

/** "; did you mean ...?", if one of `known` is close to `word`. */
export function suggestion(word: string, known: readonly string[]): string {
  const near = known.map((name) => ({
    name,
    far: name.startsWith(word) ? 1 : distance(word, name),
  }))
    .filter(({ far }) => far <= 2 && far < word.length).sort((a, b) => a.far - b.far);
  return near.length > 0 ? `; did you mean ${near[0].name}?` : "";
}

function lookUp<Name extends string>(
  written: string,
  flags: ReadonlyMap<Name, Flag>,
): [Name, Flag] {
  for (const [name, flag] of flags) {
    if (written === `--${name}` || written === `-${flag.short}`) return [name, flag];
  }
  if (/^-{3}|\s/.test(written)) {
    throw new UsageError("text was given in place of an option or a name; put it in a file");
  }
  const hint = written.startsWith("--")
    ? suggestion(written, [...flags.keys()].map((name) => `--${name}`))
    : "; a file name that starts with a dash goes after --";
  throw new UsageError(`there is no option ${written} here${hint}`);
}

/** Letter case and punctuation do not matter. */
function choose(written: string, value: string, choices: readonly string[]): string {
  const plain = (text: string): string => text.toLowerCase().replace(/[^a-z0-9]/g, "");
  const choice = choices.find((choice) => plain(choice) === plain(value));
  if (choice) return choice;
  throw new UsageError(`${written} must be one of ${choices.join(", ")}, not ${quote(value)}`);
}

/** The Levenshtein edit distance. */
function distance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) {
      next.push(Math.min(next[j] + 1, row[j + 1] + 1, row[j] + (a[i] === b[j] ? 0 : 1)));
    }
    row = next;
  }
  return row[b.length];
}
