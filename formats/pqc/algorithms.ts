/** The three incompatible layouts behind the one magic. `v2` is the current one. */
export type Encoding = "v2" | "v1-bincode" | "v1-go";
export const ENCODINGS: readonly Encoding[] = ["v2", "v1-bincode", "v1-go"];

/** What an envelope's id stands for. It is only a label: nothing checks it against the payload. */
export interface Algorithm {
  /** The number in the file. */
  readonly id: number;
  /** The canonical name, such as `ml-kem-768`. */
  readonly name: string;
  /** The name for people, such as `ML-KEM-768`. */
  readonly displayName: string;
  /** Whether the format's authors call it experimental. */
  readonly experimental: boolean;
}

// `v1-bincode` stores a position in this list, so its order is part of the format.
const ROWS: readonly (readonly [number, string, string])[] = [
  [0x0050, "classical", "Classical"],
  [0x0051, "password-classical", "Password Classical"],
  [0x0100, "hybrid", "Hybrid"],
  [0x0200, "post-quantum", "Post-Quantum"],
  [0x0201, "multi-algorithm", "Multi-Algorithm"],
  [0x0202, "ml-kem-1024", "ML-KEM-1024"],
  [0x0203, "multi-kem", "Multi-KEM Dual Layer"],
  [0x0204, "multi-kem-triple", "Multi-KEM Triple Layer"],
  [0x0205, "quad-layer", "Quad-Layer"],
  [0x0206, "lattice-code-hybrid", "Lattice-Code Hybrid"],
  [0x0207, "pq3-stack", "PQ3-Stack"],
  [0x0300, "max-secure-lightweight", "Max Secure: PQ Lightweight"],
  [0x0301, "max-secure-pure-pq", "Max Secure: Pure PQ"],
  [0x0302, "max-secure-hybrid", "Max Secure: Hybrid"],
  [0x0303, "max-secure-stateless", "Max Secure: Stateless"],
  [0x0304, "max-secure-crypto-agile", "Max Secure: Crypto-Agile"],
  [0x0305, "max-secure-pqc-zk", "Max Secure: PQC + ZK"],
  [0x0306, "max-secure-hybrid-transition", "Max Secure: Hybrid Transition"],
  [0x0400, "fn-dsa-512-compact", "FN-DSA 512: Compact"],
  [0x0401, "fn-dsa-1024-security", "FN-DSA 1024: High-Security"],
  [0x0402, "fn-dsa-fp-hardened", "FN-DSA: Floating-Point Hardened"],
  [0x0403, "fn-dsa-dual-signature", "FN-DSA: Dual Signature"],
  [0x0404, "fn-dsa-transition", "FN-DSA: Transition Stack"],
  [0x0405, "fn-dsa-zk", "FN-DSA + ZK Stack"],
  [0x0406, "fn-dsa-zk-stack", "FN-DSA + ZK Stack Enhanced"],
  [0x0407, "fn-dsa-transition-stack", "FN-DSA: Transition Stack Enhanced"],
  [0x0500, "quantum-lattice-fusion", "Quantum-Inspired Lattice Fusion"],
  [0x0501, "post-zk-homomorphic", "Post-ZK Homomorphic"],
  [0x0502, "quantum-resistant-consensus", "Quantum-Resistant Consensus"],
  [0x0503, "entropy-orchestrated", "Entropy-Orchestrated"],
  [0x0504, "lattice-code-hybrid-fn", "Lattice-Code Hybrid FN"],
  [0x0505, "ai-synthesized-crypto-agile", "AI-Synthesized Crypto-Agile"],
  [0x0506, "experimental", "Experimental Engine"],
  [0x0600, "hqc-128", "HQC-128"],
  [0x0601, "hqc-192", "HQC-192"],
  [0x0602, "hqc-256", "HQC-256"],
  [0x0700, "ml-kem-512", "ML-KEM-512"],
  [0x0701, "ml-kem-768", "ML-KEM-768"],
  [0x0800, "ml-dsa-44", "ML-DSA-44"],
  [0x0801, "ml-dsa-65", "ML-DSA-65"],
  [0x0802, "ml-dsa-87", "ML-DSA-87"],
  [0x0900, "slh-dsa-sha2-128s", "SLH-DSA-SHA2-128s"],
  [0x0901, "slh-dsa-sha2-128f", "SLH-DSA-SHA2-128f"],
  [0x0902, "slh-dsa-sha2-192s", "SLH-DSA-SHA2-192s"],
  [0x0903, "slh-dsa-sha2-192f", "SLH-DSA-SHA2-192f"],
  [0x0904, "slh-dsa-sha2-256s", "SLH-DSA-SHA2-256s"],
  [0x0905, "slh-dsa-sha2-256f", "SLH-DSA-SHA2-256f"],
];

/** The format's 47 algorithms, by ascending id. */
export const ALGORITHMS: readonly Algorithm[] = Object.freeze(
  ROWS.map(([id, name, displayName]) => {
    return Object.freeze({ id, name, displayName, experimental: id >> 8 === 5 });
  }),
);

/** The Go binding of 1.0.14 numbers four algorithms differently, and lacks four. */
const GO_IDS = new Map([[0x0206, 0x0208], [0x0302, 0x0306], [0x0306, 0x0302], [0x0505, 0x0504]]);
const NOT_IN_GO = [0x0406, 0x0407, 0x0504, 0x0506];

const GO_ALGORITHMS: readonly Algorithm[] = ALGORITHMS
  .filter(({ id }) => !NOT_IN_GO.includes(id))
  .map((known) => Object.freeze({ ...known, id: GO_IDS.get(known.id) ?? known.id }));

/**
 * Looks up an id, or a name in any letter case and with any punctuation. Name the encoding if it
 * may be `v1-go`, which has a table of its own.
 */
export function findAlgorithm(
  idOrName: number | string,
  encoding: Encoding = "v2",
): Algorithm | undefined {
  const table = encoding === "v1-go" ? GO_ALGORITHMS : ALGORITHMS;
  if (typeof idOrName === "number") return table.find(({ id }) => id === idOrName);
  const bare = (name: string): string => name.toLowerCase().replace(/[^a-z0-9]/g, "");
  const wanted = bare(idOrName);
  // Without their punctuation, two display names are spelled like other ids' canonical names.
  return table.find(({ displayName }) => displayName === idOrName) ??
    table.find(({ name }) => bare(name) === wanted) ??
    table.find(({ displayName }) => bare(displayName) === wanted);
}

/** An id as the format's documents write it: `0x0701`. */
export function showId(id: number): string {
  return `0x${id.toString(16).padStart(4, "0")}`;
}
