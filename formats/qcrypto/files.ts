// Signature keys, signatures and the passphrase wrap (docs/qcrypto.md, "Keys and signatures").

import { concat, startsWith, utf8, viewOf } from "../base/bytes.ts";
import { PqsealError } from "../base/error.ts";
import { cutShort } from "../base/reader.ts";
import { type Algorithm, algorithmNamed } from "./algorithms.ts";
import { MAGICS } from "./magic.ts";

export const SALT_SIZE = 16;
const NONCE_SIZE = 12;
const TAG_SIZE = 16;

/** A key or a signature, and the algorithm that its file names. */
export interface Named {
  readonly algorithm: Algorithm;
  readonly bytes: Uint8Array;
}

/** If it is `locked`, the bytes are a whole passphrase wrap. */
export interface NamedSecret extends Named {
  readonly locked: boolean;
}

/** A secret key under a passphrase. */
export interface Wrap {
  readonly salt: Uint8Array;
  readonly nonce: Uint8Array;
  readonly sealed: Uint8Array;
}

type Magic = keyof typeof MAGICS;

const WHAT: Record<Magic, string> = {
  wrap: "protected key",
  public: "public key",
  secret: "secret key",
  signature: "signature",
};

export function encodePublic(key: Named): Uint8Array {
  return concat([magicOf("public"), encodeNamed(key)]);
}

export function decodePublic(file: Uint8Array): Named {
  return decodeNamed(afterMagic(file, "public"));
}

export function encodeSecret(key: NamedSecret): Uint8Array {
  return concat([magicOf("secret"), Uint8Array.of(key.locked ? 1 : 0), encodeNamed(key)]);
}

export function decodeSecret(file: Uint8Array): NamedSecret {
  const rest = afterMagic(file, "secret");
  if (rest[0] > 1) {
    throw new PqsealError("malformed", `its protection flag is ${rest[0]}, and must be 0 or 1`);
  }
  return { ...decodeNamed(rest.subarray(1)), locked: rest[0] === 1 };
}

export function encodeSignature(signature: Named): Uint8Array {
  return concat([magicOf("signature"), encodeNamed(signature)]);
}

export function decodeSignature(file: Uint8Array): Named {
  return decodeNamed(afterMagic(file, "signature"));
}

export function encodeWrap({ salt, nonce, sealed }: Wrap): Uint8Array {
  return concat([magicOf("wrap"), salt, nonce, sealed]);
}

/** `keySize` is the size of the key inside, so that damage is not taken for a wrong passphrase. */
export function decodeWrap(file: Uint8Array, keySize: number, algorithm: string): Wrap {
  const rest = afterMagic(file, "wrap");
  const start = SALT_SIZE + NONCE_SIZE;
  checkSize(rest, start + keySize + TAG_SIZE, `protected ${algorithm} key`);
  return {
    salt: rest.slice(0, SALT_SIZE),
    nonce: rest.slice(SALT_SIZE, start),
    sealed: rest.slice(start),
  };
}

export function checkSize(bytes: Uint8Array, size: number, what: string): void {
  if (bytes.length === size) return;
  throw new PqsealError(
    bytes.length < size ? "truncated" : "malformed",
    `it has ${bytes.length} bytes where a ${what} has ${size}; ` +
      `it was ${bytes.length < size ? "cut short" : "added to"}, or is of another algorithm`,
  );
}

function magicOf(magic: Magic): Uint8Array {
  return utf8(`${MAGICS[magic]}1\n`);
}

function afterMagic(file: Uint8Array, magic: Magic): Uint8Array {
  const stem = MAGICS[magic];
  if (!startsWith(file, stem)) {
    throw new PqsealError("malformed", `it does not start as a qcrypto ${WHAT[magic]} does`);
  }
  const rest = file.subarray(stem.length);
  if (startsWith(rest, "1\n")) return rest.subarray(2);
  if (rest.length < 2) throw cutShort("its first line");
  if (startsWith(rest, "1\r")) {
    throw new PqsealError(
      "malformed",
      "it is a binary file whose line feeds were changed, as a text-mode transfer does; " +
        "copy it again in binary mode",
    );
  }
  const version = /^([2-9]|[1-9]\d)\n/.exec(String.fromCharCode(...rest.subarray(0, 3)))?.[1];
  if (!version) throw new PqsealError("malformed", "its first line is damaged");
  throw new PqsealError(
    "unsupported",
    `it is from a newer qcrypto: it has version ${version}, and only 1 is known`,
  );
}

function encodeNamed({ algorithm: { name }, bytes }: Named): Uint8Array {
  return concat([Uint8Array.of(0, name.length), utf8(name), bytes]);
}

function decodeNamed(rest: Uint8Array): Named {
  if (rest.length < 2) throw cutShort("the name of its algorithm");
  const end = 2 + viewOf(rest).getUint16(0);
  if (rest.length < end) throw cutShort("the name of its algorithm");
  // A damaged length would take key bytes into the name, and so into the message that refuses it.
  const name = String.fromCharCode(...rest.subarray(2, Math.min(end, 2 + 65)));
  const overlong = /^(Dilithium\d|Falcon-(512|1024)|ML-DSA-\d\d|SPHINCS.*-simple)[^-]/.test(name);
  if (overlong || !/^[\w+-]{1,64}$/.test(name)) {
    throw new PqsealError("malformed", "the name of its algorithm is damaged");
  }
  if (rest.length === end) throw cutShort("its content");
  return { algorithm: algorithmNamed(name), bytes: rest.subarray(end) };
}
