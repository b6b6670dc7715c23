// Refuses options that can only be a slip, and that would silently leave out a signature or a check.
// Callers share one object between calls and keep fields of their own in it, so a field is refused
// only if its name and its value both point to the slip, and the right option is absent.

import { isPublicKey } from "../keys/key.ts";

type Fields = Readonly<Record<string, unknown>>;

const FOR_SIGNER = /^(sign|signers?|singer|sign(with|as|by)|signedby|sign(ing|er)?keys?|form)$/i;
const FOR_FROM =
  /^(from(keys?)?|form|(expected|required)?signers?|singer|signedby|senders?|verif(y(with|by|from|keys?|ingkeys?)?|iers?|icationkeys?))$/i;
const FOR_KNOWN = /^(known?|known?(keys|signers)|trusted(keys|signers)?)$/i;

/** Checks the options of a call that may sign. */
export function checkSigningOptions(options: object): void {
  const fields = options as Fields, { signer, from } = fields;
  if (signer) {
    if (!isSecretKey(signer)) throw new TypeError("`signer` must be one secret key");
  } else {
    // A list of public keys in `from` is for `decrypt`.
    if (isPublicKey(from) || holds(from, isSecretKey)) throw misplaced("from", "signer: secretKey");
    const name = fields.sign === true ? "sign" : nameAmong(fields, FOR_SIGNER, isKey) ??
      nameAmong(fields, /^sender$/i, isSecretKey);
    if (name) throw misplaced(name, "signer: secretKey");
  }
  checkKnown(fields);
}

/** Checks the options of a call that may verify a signature. */
export function checkTrustOptions(options: object): void {
  const fields = options as Fields, { from, known } = fields;
  if (from) {
    if (isKey(from) || holds(from, isSecretKey)) {
      throw new TypeError("`from` must be a list of public keys; write `from: [key.publicKey]`");
    }
  } else if (from === "") {
    throw new TypeError("`from` must be a list of public keys, and is an empty string");
  } else {
    // A secret key in `signer` is for `encrypt`. Anything else there was meant to name the signer.
    if (fields.signer && !isSecretKey(fields.signer)) {
      throw misplaced("signer", "from: [publicKey]");
    }
    const meant = isSecretKey(fields.signer) ? { ...fields, signer: undefined } : fields;
    const name = fields.verify === true && !known ? "verify" : nameAmong(meant, FOR_FROM, isKey);
    if (name) throw misplaced(name, "from: [publicKey]");
  }
  checkKnown(fields);
}

/**
 * Refuses `message` in place of `data`, which would skip the comparison with an attached message.
 */
export function checkDataOption(options: object): void {
  const { data, message } = options as Fields;
  const isData = typeof message === "string" || message instanceof Uint8Array ||
    message instanceof Blob;
  if (data === undefined && isData) {
    throw misplaced("message", "data");
  }
}

/** Refuses `requirePq: true`, which would let a classical reader through. */
export function checkPostQuantumOption(options: object): void {
  const fields = options as Fields;
  const name = fields.requirePostQuantum === undefined &&
    nameAmong(fields, /^require-?(pq|post-?quantum)$/i, (value) => value === true);
  if (name) throw misplaced(name, "requirePostQuantum: true");
}

function checkKnown(fields: Fields): void {
  if (isKey(fields.known)) {
    throw new TypeError("`known` must be a list or a keyring; write `known: [publicKey]`");
  }
  const isSource = (value: unknown): boolean => isPublicKey(value) || "lookUp" in Object(value);
  const name = !fields.known && nameAmong(fields, FOR_KNOWN, isSource);
  if (name) throw misplaced(name, "known");
}

function nameAmong(
  fields: Fields,
  names: RegExp,
  fits: (value: unknown) => boolean,
): string | undefined {
  return Object.keys(fields).find((name) =>
    names.test(name.replaceAll("_", "")) && holds(fields[name], fits)
  );
}

function holds(value: unknown, fits: (value: unknown) => boolean): boolean {
  return Array.isArray(value) ? value.some(fits) : fits(value);
}

function isSecretKey(value: unknown): boolean {
  const key = Object(value) as Fields;
  return isPublicKey(key.publicKey) && typeof (key.export ?? key.sign) === "function";
}

function isKey(value: unknown): boolean {
  return isPublicKey(value) || isSecretKey(value);
}

function misplaced(name: string, instead: string): TypeError {
  return new TypeError(`the option \`${name}\` would be ignored here; write \`${instead}\``);
}
