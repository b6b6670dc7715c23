// Splits a seed into SLIP-39 shares, and puts it together again.

import { PqsealError } from "../../../formats/base/error.ts";
import { findShares, type Share } from "./share_text.ts";
import { combine, makeShares, WORDS } from "./slip39.ts";

/** Each step doubles the work, and the format's highest takes minutes. Trezor writes 1. */
const MAX_EXPONENT = 6;

/** A share with the fields of its first four words. */
interface Member extends Share {
  /** The fields that all the shares of one split have in common. */
  readonly split: string;
  readonly exponent: number;
  readonly group: number;
  readonly groupsNeeded: number;
  readonly index: number;
  readonly needed: number;
}

/** Gives no shares that it has not read back, each of them, and combined to the seed. */
export function splitSeed(seed: Uint8Array, threshold: number, count: number): string[] {
  const lines = makeShares(seed, threshold, count), { shares } = findShares(lines.join("\n"));
  if (shares.length === count && isSame(seedFromShares(shares), seed)) return lines;
  throw new PqsealError("malformed", "the new shares do not give the key back, so none is shown");
}

/** Shares may repeat. Any beyond those that are needed must give the same seed. */
export function seedFromShares(shares: readonly Share[]): Uint8Array {
  const members = distinctMembers(shares);
  if (members[0].exponent > MAX_EXPONENT) {
    throw new PqsealError(
      "limit",
      `the shares' iteration exponent is ${members[0].exponent}, and the limit is ${MAX_EXPONENT}`,
    );
  }
  const first = quorumOf(members);
  const others = members.filter((member) => !first.includes(member))
    .map((spare) => quorumOf([spare, ...members.filter((member) => member !== spare)]));
  const [seed, ...again] = [first, ...others]
    .map((quorum) => combine(quorum.map(({ words }) => words.join(" "))));
  if (seed && again.every((other) => other && isSame(other, seed))) return seed;
  throw new PqsealError(
    "malformed",
    "the shares do not fit together: they are of different keys or splits, or one was altered",
  );
}

/** The layout is that of "Format of the share mnemonic" in SLIP-39, at ten bits a word. */
function memberOf(share: Share): Member {
  const [a, b, c, d] = share.words.slice(0, 4).map((word) => WORDS.indexOf(word));
  return {
    ...share,
    split: [a, b, c & 63, d >> 8, share.words.length].join(),
    exponent: b & 15,
    group: c >> 6,
    groupsNeeded: (c >> 2 & 15) + 1,
    index: d >> 4 & 15,
    needed: (d & 15) + 1,
  };
}

function distinctMembers(shares: readonly Share[]): Member[] {
  const members: Member[] = [];
  for (const next of shares.map(memberOf)) {
    if (members.some(({ words }) => words.join() === next.words.join())) continue;
    const rival = members.find(({ split, group, index, needed }) =>
      split !== next.split ||
      group === next.group && (index === next.index || needed !== next.needed)
    );
    if (rival) {
      throw new PqsealError(
        "malformed",
        `the shares on lines ${rival.line} and ${next.line} are of different keys, or of ` +
          "different splits of one key; shares that belong together start with the same two words",
      );
    }
    members.push(next);
  }
  return members;
}

/** The earliest shares that suffice. pqseal makes one group, but other tools may make several. */
function quorumOf(members: readonly Member[]): Member[] {
  const groups = [...Map.groupBy(members, ({ group }) => group).values()];
  const whole = groups.filter((group) => group.length >= group[0].needed);
  const [{ groupsNeeded, needed }] = members;
  if (whole.length >= groupsNeeded) {
    return whole.slice(0, groupsNeeded).flatMap((group) => group.slice(0, group[0].needed));
  }
  const [wanted, found] = groupsNeeded === 1 && groups.length === 1
    ? [`${needed} different ones`, members.length]
    : [`${groupsNeeded} of their groups in full`, whole.length];
  throw new PqsealError(
    "malformed",
    `there are too few shares: it takes ${wanted}, and there ${
      found === 1 ? "is" : "are"
    } ${found}`,
  );
}

function isSame(a: Uint8Array, b: Uint8Array): boolean {
  return a.length === b.length && a.every((byte, i) => byte === b[i]);
}
