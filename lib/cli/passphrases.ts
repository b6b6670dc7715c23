// A passphrase comes from a file, else from the environment, else from the terminal.

import { KIB } from "../../formats/bytes.ts";
import { hasCode, PqsealError } from "../../formats/error.ts";
import { tooLarge } from "../../formats/reader.ts";
import { encodingOf } from "../../formats/text.ts";
import type { UnlockOptions } from "../identity/key.ts";
import type { Args } from "./args.ts";
import { doing, Failure } from "./failure.ts";
import { claimStandardInput, inputName, isStandard, withInput } from "./io.ts";
import { warn } from "./messages.ts";
import { askSecret, canAsk } from "./terminal.ts";

const MAX_PASSPHRASE = 64 * KIB;
const TRIES = 3;
const ROLE = "the passphrase file";

export class Passphrases {
  readonly maxWorkFactor?: number;
  readonly #file?: string;
  readonly #newFile?: string;
  readonly #read = new Map<string, Promise<string>>();

  constructor(args: Args) {
    this.maxWorkFactor = args.integer("max-work-factor", 1, 30);
    this.#file = args.one("passphrase-file");
    this.#newFile = args.one("new-passphrase-file");
    for (const path of [this.#file, this.#newFile]) {
      if (path !== undefined && isStandard(path)) claimStandardInput(ROLE);
    }
  }

  /** The passphrase that was supplied without a prompt, if any. */
  async supplied(): Promise<string | undefined> {
    return await this.#from(this.#file, "PQSEAL_PASSPHRASE");
  }

  /** An existing passphrase. `what` has it, as in "the key Alice". */
  async existing(what: string): Promise<string> {
    const supplied = await this.supplied();
    if (supplied !== undefined) return supplied;
    if (canAsk()) return await askSecret(`Passphrase for ${what}: `);
    throw new PqsealError(
      "wrong-passphrase",
      "it needs a passphrase and there is no terminal to ask on; " +
        "use --passphrase-file or PQSEAL_PASSPHRASE",
    );
  }

  /** Runs `unlock`, again if a passphrase that was typed turns out wrong. */
  async unlocking<T>(
    what: string,
    unlock: (options: UnlockOptions & { passphrase(): Promise<string> }) => Promise<T>,
  ): Promise<T> {
    const options = { passphrase: () => this.existing(what), maxWorkFactor: this.maxWorkFactor };
    for (let tries = 1;; tries++) {
      try {
        return await unlock(options);
      } catch (error) {
        const typed = await this.supplied() === undefined && canAsk();
        if (!hasCode(error, "wrong-passphrase") || !typed || tries === TRIES) throw error;
        warn("that is not the passphrase; try again");
      }
    }
  }

  /**
   * A passphrase that is being set; on a terminal it is asked twice. With `distinct`, the ordinary
   * sources do not count, since they hold the old one. `orElse` ends the advice for a script.
   */
  async fresh(what: string, { distinct = false, orElse = "" } = {}): Promise<string> {
    let passphrase = await this.#from(this.#newFile, "PQSEAL_NEW_PASSPHRASE") ??
      (distinct ? undefined : await this.supplied());
    if (passphrase === undefined && !canAsk()) {
      const ways = distinct
        ? "--new-passphrase-file or PQSEAL_NEW_PASSPHRASE"
        : "--passphrase-file or PQSEAL_PASSPHRASE";
      throw new Failure(`there is no terminal to ask for a passphrase on; use ${ways}${orElse}`);
    }
    if (passphrase === undefined) {
      passphrase = await askSecret(`New passphrase for ${what}: `);
      if (passphrase && passphrase !== await askSecret("Repeat the passphrase: ")) {
        throw new Failure("the two passphrases do not match");
      }
    }
    if (!passphrase) throw new Failure(`the passphrase is empty, which protects nothing${orElse}`);
    return passphrase;
  }

  /** A file is read only once, since it may be a pipe. */
  #from(path: string | undefined, variable: string): Promise<string> | string | undefined {
    if (path === undefined) return Deno.env.get(variable) || undefined;
    if (!this.#read.has(path)) {
      this.#read.set(
        path,
        doing(`cannot read a passphrase from ${inputName(path)}`, () => firstLine(path)),
      );
    }
    return this.#read.get(path);
  }
}

/** Only the byte-order mark and the line end are taken off. */
function firstLine(path: string): Promise<string> {
  return withInput(path, async ({ reader }) => {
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
