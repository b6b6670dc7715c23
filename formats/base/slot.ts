/** What a field of a slot can hold. A number is a 32-bit integer, and a bigint a 64-bit one. */
export type SlotValue =
  | string
  | number
  | bigint
  | Uint8Array
  | null
  | undefined
  | readonly SlotValue[]
  | { readonly [field: string]: SlotValue };

/**
 * One reader's copy of the file key, as the header stores it. In pqseal's format it may have any
 * fields. In age's, where it is called a stanza, it has exactly `args`, a list of printable ASCII
 * words, and `body`, which is bytes. So a slot with those two fields suits both.
 */
export interface Slot {
  /** Names the kind of key. For a kind of your own, use a name such as `example.org/kms`. */
  readonly type: string;
  /** The other fields, which are kept whether or not pqseal knows the type. */
  readonly [field: string]: SlotValue;
}
