// A passphrase comes from a file, else from the environment, else from the terminal.

import { KIB } from "../../../formats/base/bytes.ts";
import { PqsealError } from "../../../formats/base/error.ts";
import { tooLarge } from "../../../formats/base/reader.ts";
import { encodingOf } from "../../../formats/base/text.ts";
import { statOf } from "../../fs/paths.ts";
import type { UnlockOptions } from "../../slots/passphrase.ts";
import type { Args } from "../args/args.ts";
import { inputName, type Io, isStandard, withInput } from "../files/io.ts";
import { Failure, prefixErrors } from "../ui/failure.ts";
import { generatePassphrase, invisibleFault, isWeak } from "../../keys/passphrase_advice.ts";

const MAX_PASSPHRASE = 64 * KIB;
const TRIES = 3;
const ROLE = "the passphrase file";

export class Passphrases {
  readonly maxWorkFactor?: number;
  readonly #io: Io;
  readonly #file?: string;
  readonly #newFile?: string;
  readonly #read = new Map<string, Promise<string>>();
  /** The passphrases that unlocked keys, and the output's, so that reuse can be noticed. */
  readonly #ofKeys = new Set<string>();
  #ofOutput?: string;
  /** The last one that was typed for an encrypted file, which the next file may have too. */
  #ofInput?: string;
  #variableUsed = false;
  #advice = "";
  #variableCounts = false;

  constructor(io: Io, args: Args) {
    this.#io = io;
    this.maxWorkFactor = args.integer("max-work-factor", 1, 30);
    this.#file = args.one("passphrase-file");
    this.#newFile = args.one("new-passphrase-file");
    for (const path of [this.#file, this.#newFile]) {
      if (path !== undefined && isStandard(path)) this.#io.guard.claimStandardInput(ROLE);
    }
  }

  /** The passphrase that was supplied without a prompt, if any. */
  async supplied(): Promise<string | undefined> {
    return await this.#from(this.#file, "PQSEAL_PASSPHRASE");
  }

  /** How to open the encrypted file `name`. A typed passphrase is tried on the next files too. */
  forInput(name: string): UnlockOptions {
    return this.#asking(name, () => this.#ofInput, (given) => this.#ofInput = given);
  }

  /** Runs `unlock` with the options for the key `label`, and gives the passphrase that it took. */
  async unlockKey<T>(
    label: string,
    unlock: (options: UnlockOptions) => Promise<T>,
  ): Promise<{ unlocked: T; passphrase?: string }> {
    let passphrase: string | undefined;
    const unlocked = await unlock(
      this.#asking(label, () => undefined, (given) => passphrase = given),
    );
    if (passphrase !== undefined) this.#ofKeys.add(passphrase.normalize());
    return { unlocked, passphrase };
  }

  /** The passphrase that files are encrypted to. */
  async forOutput(): Promise<string> {
    return this.#ofOutput = await this.fresh("the encrypted file");
  }

  /**
   * Gets a new passphrase; on a terminal it is asked twice. `distinct` ignores --passphrase-file
   * and PQSEAL_PASSPHRASE, since they hold the old one. `orElse` is appended to error messages.
   */
  async fresh(what: string, { distinct = false, orElse = "" } = {}): Promise<string> {
    const passphrase = await this.#from(this.#newFile, "PQSEAL_NEW_PASSPHRASE") ??
      (distinct ? undefined : await this.supplied());
    if (passphrase) return passphrase;
    if (passphrase === "") {
      throw new Failure(`the passphrase is empty, which protects nothing${orElse}`);
    }
    if (this.#io.canAsk()) return await askForNew(this.#io, what, orElse);
    const ways = distinct
      ? "--new-passphrase-file or PQSEAL_NEW_PASSPHRASE"
      : "--passphrase-file or PQSEAL_PASSPHRASE";
    throw new Failure(`there is no terminal to ask for a passphrase on; use ${ways}${orElse}`);
  }

  /**
   * Has {@link review} suggest -p. Scripts often set PQSEAL_PASSPHRASE for all their commands, so an
   * unused variable draws a warning only if `variableCounts`.
   */
  suggestPassphraseFlag({ variableCounts = false } = {}): void {
    this.#advice = "; -p encrypts to a passphrase";
    this.#variableCounts = variableCounts;
  }

  /** After a command has succeeded, warns of a passphrase that was unused, or used for two things. */
  review(): void {
    if (this.#ofOutput !== undefined && this.#ofKeys.has(this.#ofOutput.normalize())) {
      this.#io.warn(
        "the file has the same passphrase as your key, so whoever is told it can unlock a copy " +
          "of the key too; --new-passphrase-file or PQSEAL_NEW_PASSPHRASE gives the file its own",
      );
    }
    const unread = (path?: string): boolean => path !== undefined && !this.#read.has(path);
    const source = unread(this.#file)
      ? "--passphrase-file"
      : unread(this.#newFile)
      ? "--new-passphrase-file"
      : this.#variableCounts && !this.#variableUsed && isSet(this.#io, "PQSEAL_PASSPHRASE") &&
        "PQSEAL_PASSPHRASE";
    if (source) this.#io.warn(`nothing used the passphrase from ${source}${this.#advice}`);
  }

  /** Options that try `earlier` or the supplied passphrase, and else ask up to three times. */
  #asking(
    what: string,
    earlier: () => string | undefined,
    keep: (given: string) => void,
  ): UnlockOptions {
    let last = "", typed = 0, mayAsk = false;
    return {
      maxWorkFactor: this.maxWorkFactor,
      passphrase: async () => {
        const supplied = await this.supplied();
        mayAsk = supplied === undefined && this.#io.canAsk();
        if (supplied === undefined && !mayAsk) throw nobodyToAsk();
        last = supplied ?? earlier() ??
          (typed++, await this.#io.askSecret(`Passphrase for ${what}: `));
        earlier = () => undefined;
        keep(last);
        return last;
      },
      retryPassphrase: () => {
        const again = mayAsk && typed < TRIES, fault = invisibleFault(last);
        if (again && typed > 0) this.#io.warn("that is not the passphrase; try again");
        if (fault) this.#io.hint(`the passphrase that failed ${fault}, which counts as part of it`);
        return again;
      },
    };
  }

  /** A file is read only once, since it may be a pipe. */
  #from(path: string | undefined, variable: string): Promise<string> | string | undefined {
    if (path === undefined) {
      this.#variableUsed ||= variable === "PQSEAL_PASSPHRASE";
      return fromVariable(this.#io, variable);
    }
    if (!this.#read.has(path)) this.#read.set(path, fromFile(this.#io, path));
    return this.#read.get(path);
  }
}

async function askForNew(io: Io, what: string, orElse: string): Promise<string> {
  const passphrase = await io.askSecret(`New passphrase for ${what} (empty to generate one): `);
  if (passphrase === "") {
    const generated = await generatePassphrase();
    const answer = await io.ask(`Generated: ${generated}  Write it down. Use it? [Y/n] `);
    if (/^(y|yes|)$/i.test(answer)) return generated;
    throw new Failure(`no passphrase was chosen${orElse}`);
  }
  if (isWeak(passphrase)) {
    io.warn("that passphrase is weak, and could be guessed; four or more random words are better");
  }
  if (passphrase === await io.askSecret("Repeat the passphrase: ")) return passphrase;
  throw new Failure("the two passphrases do not match");
}

function nobodyToAsk(): PqsealError {
  return new PqsealError(
    "wrong-passphrase",
    "it needs a passphrase and there is no terminal to ask on; " +
      "use --passphrase-file or PQSEAL_PASSPHRASE",
  );
}

function fromVariable(io: Io, name: string): string | undefined {
  try {
    return io.env(name) || undefined;
  } catch (error) {
    if (!(error instanceof Deno.errors.InvalidData)) throw error;
    throw new Failure(`${name} is not UTF-8; convert it, as \`iconv -t UTF-8\` does`);
  }
}

function isSet(io: Io, name: string): boolean {
  try {
    return fromVariable(io, name) !== undefined;
  } catch {
    return true;
  }
}

async function fromFile(io: Io, path: string): Promise<string> {
  // The name is not repeated, since it may be the passphrase itself, given by mistake.
  const missing = !isStandard(path) &&
    await Promise.try(statOf, path).then((info) => !info, () => false);
  if (missing) {
    throw new Failure("cannot read a passphrase: there is no such file as the option names");
  }
  return await prefixErrors(
    `cannot read a passphrase from ${inputName(path)}`,
    () => firstLine(io, path),
  );
}

/** Only the byte-order mark and the line end are taken off. */
function firstLine(io: Io, path: string): Promise<string> {
  return withInput(io, path, async ({ reader }) => {
    // Replacing bad bytes would make different passphrases equal.
    const decoder = new TextDecoder(encodingOf(await reader.peek(4)), { fatal: true });
    for (let line = ""; reader.position <= MAX_PASSPHRASE;) {
      const byte = await reader.next(1);
      let text;
      try {
        text = decoder.decode(byte, { stream: byte.length > 0 });
      } catch {
        throw new Failure("it is not UTF-8 or UTF-16 text");
      }
      if (byte.length === 0 || text === "\r" || text === "\n") return line;
      line += text;
    }
    throw tooLarge("the passphrase", MAX_PASSPHRASE);
  }, { role: ROLE });
}
