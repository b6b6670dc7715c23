/** Repeatable choices. The same words give the same sequence (sfc32). */
export class Random {
  #a = 0x9e3779b9;
  #b = 0x243f6a88;
  #c = 0xb7e15162;
  #d = 1;

  constructor(...words: (string | number)[]) {
    for (const character of words.join(" ")) {
      this.#a ^= character.charCodeAt(0);
      this.#next();
    }
    for (let i = 0; i < 16; i++) this.#next();
  }

  #next() {
    const sum = (this.#a + this.#b | 0) + this.#d++ | 0;
    this.#a = this.#b ^ this.#b >>> 9;
    this.#b = this.#c + (this.#c << 3) | 0;
    this.#c = (this.#c << 21 | this.#c >>> 11) + sum | 0;
    return sum >>> 0;
  }

  below(bound: number) {
    return Math.floor(this.#next() / 2 ** 32 * bound);
  }

  oneIn(count: number) {
    return this.below(count) === 0;
  }

  pick<T>(choices: readonly T[]) {
    return choices[this.below(choices.length)];
  }

  /** From 1 to `most`, with every order of magnitude as likely as the next. */
  size(most: number) {
    return Math.floor((most + 1) ** (this.#next() / 2 ** 32));
  }

  /** An offset. Most of the structure of a file is near its ends. */
  place(length: number) {
    if (length === 0 || this.oneIn(2)) return this.below(length);
    return this.oneIn(4) ? length - this.size(length) : this.size(length) - 1;
  }

  bytes(length: number) {
    return new Uint8Array(length).map(() => this.#next());
  }
}

/** Fixes this thread's randomness and clock, so that every run starts from the same files. */
export function makeRepeatable() {
  const random = new Random("entropy"), now = Date.UTC(2030, 0);
  crypto.getRandomValues = (array) => {
    new Uint8Array(array.buffer, array.byteOffset).set(random.bytes(array.byteLength));
    return array;
  };
  Date.now = () => now;
  globalThis.Date = new Proxy(Date, {
    construct: (Real, given) => Reflect.construct(Real, given.length > 0 ? given : [now]),
  });
}
