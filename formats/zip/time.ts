// ZIP's own times are MS-DOS's: local, in steps of two seconds, from 1980 to 2107. Extra fields
// hold better ones.

/** Milliseconds from 1601, where NTFS starts counting in steps of 100 ns, to 1970. */
const NTFS_EPOCH = 11_644_473_600_000;

/** The date in the high 16 bits, and the time in the low. */
export function toDosTime(time: number): number {
  const date = new Date(time), year = date.getFullYear() - 1980;
  if (year < 0) return 0x00210000;
  if (year > 127) return 0xff9fbf7d;
  return (year << 25 | date.getMonth() + 1 << 21 | date.getDate() << 16 | date.getHours() << 11 |
    date.getMinutes() << 5 | date.getSeconds() >> 1) >>> 0;
}

export function fromDosTime(bits: number): number {
  const [year, month, day] = [1980 + (bits >>> 25), bits >> 21 & 15 || 1, bits >> 16 & 31 || 1];
  return new Date(year, month - 1, day, bits >> 11 & 31, bits >> 5 & 63, 2 * (bits & 31)).getTime();
}

export function toNtfsTime(time: number): bigint {
  return BigInt(Math.min(Math.max(time + NTFS_EPOCH, 1), 9e14)) * 10_000n;
}

export function fromNtfsTime(ticks: bigint): number {
  return Number(ticks / 10_000n) - NTFS_EPOCH;
}
