import { combined, combineInPlace, countSharedBits, countWords, listBits, type SetOperation } from './word-kernels.ts';

/**
 * A set of row numbers of one segment, one bit a row: what queries compute with. Roaring bitmaps are the stored
 * form. The `…With`, `subtract` and `invert` methods change the set and return it, so clone a shared one first.
 */
export class RowSet {
  /** Rows are 0 to `capacity - 1`. The bits past that are always clear. */
  readonly capacity: number;
  readonly words: Int32Array;

  constructor(capacity: number, words: Int32Array = new Int32Array((capacity + 31) >>> 5)) {
    this.capacity = capacity;
    this.words = words;
  }

  static full(capacity: number): RowSet {
    const set = new RowSet(capacity);
    set.words.fill(-1);
    return set.dropExcessBits();
  }

  static of(capacity: number, rows: ArrayLike<number>): RowSet {
    const set = new RowSet(capacity);
    for (let at = 0; at < rows.length; at++) set.add(rows[at]);
    return set;
  }

  has(row: number): boolean {
    return (this.words[row >>> 5] & (1 << row)) !== 0;
  }

  add(row: number): void {
    this.words[row >>> 5] |= 1 << row;
  }

  /** `to` is exclusive. */
  addRange(from: number, to: number): void {
    setBitRange(this.words, from, to);
  }

  remove(row: number): void {
    this.words[row >>> 5] &= ~(1 << row);
  }

  clone(): RowSet {
    return new RowSet(this.capacity, this.words.slice());
  }

  /** The rows that are also in `within`. It may be this very set, so change neither afterwards. */
  among(within: RowSet): RowSet {
    return this.#combined('intersect', within);
  }

  /** The rows that are not in `other`. This too may be the very set. */
  without(other: RowSet): RowSet {
    return this.#combined('subtract', other);
  }

  #combined(operation: SetOperation, other: RowSet): RowSet {
    const words = combined(operation, this.words, other.words);
    return words === this.words ? this : new RowSet(this.capacity, words);
  }

  /** A new set of those of `rows` that are in this one. */
  pick(rows: Uint32Array): RowSet {
    const picked = new RowSet(this.capacity);
    for (let at = 0; at < rows.length; at++) {
      const word = rows[at] >>> 5;
      picked.words[word] |= this.words[word] & (1 << rows[at]);
    }
    return picked;
  }

  intersectWith(other: RowSet): this {
    combineInPlace('intersect', this.words, other.words);
    return this;
  }

  uniteWith(other: RowSet): this {
    combineInPlace('unite', this.words, other.words);
    return this;
  }

  subtract(other: RowSet): this {
    combineInPlace('subtract', this.words, other.words);
    return this;
  }

  invert(): this {
    const { words } = this;
    for (let at = 0; at < words.length; at++) words[at] = ~words[at];
    return this.dropExcessBits();
  }

  /** After whole words were written, clears the bits past the last row. */
  dropExcessBits(): this {
    const usedBits = this.capacity & 31;
    if (usedBits !== 0) this.words[this.words.length - 1] &= -1 >>> (32 - usedBits);
    return this;
  }

  isEmpty(): boolean {
    return this.next(0) < 0;
  }

  count(): number {
    return countWords(this.words);
  }

  countAmong(within: RowSet): number {
    return countSharedBits(this.words, within.words);
  }

  /** The first row at or after `from`, or -1. */
  next(from: number): number {
    const { words } = this;
    let at = from >>> 5;
    if (at >= words.length) return -1;
    let word = words[at] & (-1 << from);
    while (word === 0) {
      if (++at === words.length) return -1;
      word = words[at];
    }
    return (at << 5) + lowestBit(word);
  }

  /** In ascending order. */
  toRows(): Uint32Array {
    return this.firstRows(this.count());
  }

  /** The lowest `count` rows, or all if there are fewer. */
  firstRows(count: number): Uint32Array {
    const rows = new Uint32Array(Math.min(count, this.capacity));
    const size = listBits(this.words, rows);
    return size < rows.length ? rows.subarray(0, size) : rows;
  }
}

export function countBits(word: number): number {
  const pairs = (word - ((word >>> 1) & 0x55555555)) | 0;
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

export function lowestBit(word: number): number {
  return 31 - Math.clz32(word & -word);
}

/** `to` is exclusive. */
export function setBitRange(words: Int32Array, from: number, to: number): void {
  if (from >= to) return;
  const firstWord = from >>> 5;
  const lastWord = (to - 1) >>> 5;
  const firstMask = -1 << from;
  const lastMask = -1 >>> (31 - ((to - 1) & 31));
  if (firstWord === lastWord) {
    words[firstWord] |= firstMask & lastMask;
    return;
  }
  words[firstWord] |= firstMask;
  words.fill(-1, firstWord + 1, lastWord);
  words[lastWord] |= lastMask;
}
