// Judges a decryption by gpg's status lines (GnuPG's doc/DETAILS). Its exit status alone would not
// do: it is 0 for a file that was never encrypted, and 2 for a signature by an unknown key.

import { PqsealError } from "../../../formats/base/error.ts";
import { quote } from "../../../formats/base/text.ts";

const PREFIX = "[GNUPG:] ";
/** The steps of one message, with its one plaintext inside the encryption. */
const STEPS = ["BEGIN_DECRYPTION", "PLAINTEXT", "DECRYPTION_OKAY", "END_DECRYPTION"];
const DAMAGE = ["BADMDC", "BADARMOR", "NODATA", "UNEXPECTED"];
const SIGNATURES = new Map([
  ["GOODSIG", "gpg found it good"],
  ["EXPSIG", "gpg found it good but expired"],
  ["EXPKEYSIG", "gpg found it good, and the key expired"],
  ["REVKEYSIG", "the key is revoked"],
  ["ERRSIG", "gpg could not check it"],
]);

const ASK_GPG = "see what gpg --decrypt FILE >/dev/null says";

/** The low 16 bits of libgpg-error's codes. */
const BAD_PASSPHRASE = 11, BAD_KEY = 19, NO_SECRET_KEY = 17;

/**
 * Throws unless `report`, which is all that gpg wrote to its status channel, tells of one good,
 * integrity-checked decryption. Describes each signature that the message had.
 */
export function judge(report: string, exitCode: number, ignoreSigner = false): string[] {
  const lines = report.split(/\r?\n/).filter(Boolean);
  const stray = lines.find((line) => !line.startsWith(PREFIX));
  if (stray !== undefined) {
    throw new PqsealError("unsupported", `gpg said ${quote(stray)}; it takes GnuPG 2.2 or later`);
  }
  const statuses = lines.map((line) => line.slice(PREFIX.length).split(" "));
  const all = (...words: string[]): string[][] => statuses.filter(([word]) => words.includes(word));
  const has = (...words: string[]): boolean => all(...words).length > 0;
  const steps = all(...STEPS).map(([word]) => word), [info] = all("DECRYPTION_INFO");

  if (!info) throw whyNotOpened(all, exitCode);
  const [, mdc, , aead = "0"] = info;
  if (mdc === "0" && aead === "0") {
    throw new PqsealError(
      "unsupported",
      "it has no integrity check (MDC), so anyone may have changed it; if you trust this copy, " +
        "use gpg --ignore-mdc-error --decrypt FILE | pqseal encrypt",
    );
  }
  // An earlier error is about a key that did not fit. gpg goes on to DECRYPTION_OKAY after these too.
  const errors = statuses.slice(statuses.indexOf(info)).filter(([word]) => word === "ERROR");
  if (isWrongPassphrase(errors)) throw wrongPassphrase();
  if (errors.some(([, where]) => where?.endsWith("plaintext"))) throw notOneMessage();
  if (has("DECRYPTION_FAILED", ...DAMAGE)) throw damaged();
  if (has("BADSIG")) throw new PqsealError("bad-signature", "gpg finds its signature bad");
  if (errors.length > 0 || !has("DECRYPTION_OKAY")) throw damaged();
  if (steps.join() !== STEPS.join()) throw notOneMessage();
  if (has("REVKEYSIG") && !ignoreSigner) {
    throw new PqsealError("revoked", "the OpenPGP key that signed it is revoked", {
      reason: "signer-status",
    });
  }
  const signatures = all(...SIGNATURES.keys());
  const excused = exitCode <= 2 && signatures.some(([word]) => word !== "GOODSIG");
  if (exitCode !== 0 && !excused) throw failed(exitCode);
  return signatures.map((status) =>
    `by OpenPGP key ${keyIn(status)}; ${SIGNATURES.get(status[0])}`
  );
}

function whyNotOpened(all: (...words: string[]) => string[][], exitCode: number): PqsealError {
  const readers = all("ENC_TO");
  const isForPassphrase = all("NEED_PASSPHRASE_SYM").length > 0;
  if (readers.length === 0 && !isForPassphrase && all("PLAINTEXT", "NEWSIG").length > 0) {
    return new PqsealError(
      "malformed",
      "it is OpenPGP data that is only signed or stored, and not encrypted",
      {
        reason: "wrong-kind",
      },
    );
  }
  if (all(...DAMAGE).length > 0) return damaged();
  if (all("BEGIN_DECRYPTION").length === 0) return exitCode > 2 ? failed(exitCode) : damaged();
  // Releases differ in what else they report when nobody answered, or a key could not be used.
  const errors = all("ERROR"), gotNone = errors.some(([, where]) => where === "get_passphrase");
  if (!gotNone && isWrongPassphrase(errors)) return wrongPassphrase();
  if (isForPassphrase || errors.some((status) => codeOf(status) !== NO_SECRET_KEY)) {
    return new PqsealError(
      "no-key",
      readers.length === 0
        ? "gpg got no passphrase for it; use --passphrase-file"
        : `gpg got no passphrase or PIN for its key, or could not use the key; ${ASK_GPG}`,
    );
  }
  const ids = readers.slice(0, 4).map(keyIn);
  return new PqsealError("no-key", `gpg has no secret key for it; it is for ${ids.join(", ")}`);
}

function keyIn([, id = ""]: readonly string[]): string {
  return id.replace(/[^0-9A-F]/g, "").slice(0, 64);
}

/** A code is a number that may have a name after it, and the part of GnuPG in its high bits. */
function codeOf([, , code]: readonly string[]): number {
  return parseInt(code) & 0xffff;
}

function isWrongPassphrase(errors: readonly string[][]): boolean {
  return errors.some((status) => [BAD_PASSPHRASE, BAD_KEY].includes(codeOf(status)));
}

function wrongPassphrase(): PqsealError {
  return new PqsealError("wrong-passphrase", "gpg says that the passphrase is wrong");
}

function damaged(): PqsealError {
  return new PqsealError("tampered", "gpg finds it damaged, changed or cut short");
}

function notOneMessage(): PqsealError {
  return new PqsealError("malformed", "it is not one encrypted OpenPGP message and nothing else");
}

function failed(exitCode: number): PqsealError {
  return new PqsealError(
    "malformed",
    `gpg ended with status ${exitCode}; ${ASK_GPG}`,
  );
}
