// Tells a key, certificate or container in DER by its shape, and gives the algorithms that it names.

import { toHex } from "../base/bytes.ts";

export interface DerOutline {
  readonly kind: "public key" | "secret key" | "certificate";
  /** Each algorithm's object identifier, in hex. Absent if they are under a passphrase. */
  readonly algorithms?: readonly string[];
}

interface Value {
  readonly tag: number;
  readonly body: Uint8Array;
}

/** No structure that is told here has more fields, or a longer identifier. */
const MAX_FIELDS = 16, MAX_OID = 32;
const SEQUENCE = 0x30, OID = 0x06;
const TYPES: Readonly<Record<number, string>> = { 2: "int", 3: "bits", 4: "bytes", 0x30: "seq" };
const RSA = "2A864886F70D010101", EC = "2A8648CE3D0201";
/** The arcs of the passphrase schemes of PKCS #5 and #12, and PKCS #7's plain data. */
const UNDER_PASSPHRASE = /^2A864886F70D01(05|0C01|0701$)/;

export function outlineOfDer(bytes: Uint8Array): DerOutline | undefined {
  const fields = fieldsOf(valuesIn(bytes)[0]), shape = shapeOf(fields);
  const [first, second] = fields.map(algorithmOf);
  // RFC 5280, sections 4.1 and 4.1.2.7. A request (RFC 2986) has the shape of a certificate.
  if (shape === "seq bits" && first) return { kind: "public key", algorithms: [first] };
  if (shape === "seq seq bits" && second) {
    const key = fieldsOf(fields[0]).map(fieldsOf).find((inner) => shapeOf(inner) === "seq bits");
    const algorithm = algorithmOf(key?.[0]);
    return algorithm ? { kind: "certificate", algorithms: [algorithm, second] } : undefined;
  }
  // PKCS #8, then its encrypted form and PKCS #12.
  if (/^int seq bytes/.test(shape) && second) return { kind: "secret key", algorithms: [second] };
  const scheme = shape === "seq bytes" ? first : /^int seq( seq)?$/.test(shape) ? second : "";
  if (UNDER_PASSPHRASE.test(scheme ?? "")) return { kind: "secret key" };
  // PKCS #1 and SEC 1, which name no algorithm.
  if (/^int( int){8}$/.test(shape)) return { kind: "secret key", algorithms: [RSA] };
  if (/^int bytes A0( A1)?$/.test(shape)) return { kind: "secret key", algorithms: [EC] };
}

function shapeOf(fields: readonly Value[]): string {
  return fields.map(({ tag }) => TYPES[tag] ?? tag.toString(16).toUpperCase()).join(" ");
}

function algorithmOf(identifier?: Value): string | undefined {
  const oid = fieldsOf(identifier).at(0);
  return oid?.tag === OID && oid.body.length <= MAX_OID ? toHex(oid.body) : undefined;
}

function fieldsOf(value?: Value): Value[] {
  return value?.tag === SEQUENCE ? valuesIn(value.body) : [];
}

/** The values at the start of `bytes`, up to the first that does not fit. */
function valuesIn(bytes: Uint8Array): Value[] {
  const values: Value[] = [];
  for (let at = 0; at + 2 <= bytes.length && values.length < MAX_FIELDS;) {
    const tag = bytes[at], first = bytes[at + 1], size = first < 0x80 ? 0 : first - 0x80;
    const start = at + 2 + size;
    const length = first < 0x80
      ? first
      : bytes.subarray(at + 2, start).reduce((sum, byte) => sum * 256 + byte, 0);
    if (first === 0x80 || size > 4 || (at = start + length) > bytes.length) break;
    values.push({ tag, body: bytes.subarray(start, at) });
  }
  return values;
}
