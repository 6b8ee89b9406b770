import { listContainer, markContainer } from './roaring.ts';
import { BITSET_BYTES, type Container, viewOf } from './roaring-containers.ts';
import { RowSet } from './row-set.ts';
import { readBuckets } from './user-bitmap-parser.ts';

const CHUNK_VALUES = 0x10000;
/** A bitmap is expanded to plain bits, the quickest to test, only while those stay near its own size. */
const MAX_EXPANSION = 32;
const ALWAYS_EXPANDED_BYTES = 256 * 1024;
const MAX_EXPANDED_BYTES = 32 * 1024 * 1024;
/** Up to here, adding a bit's place to the first value is exact. */
const MAX_EXPANDED_VALUE = 2 ** 52;

/** The container of the values from `number * 65536` on. */
type Chunk = { readonly number: number; readonly container: Container };

/**
 * Validates a bitmap in the 32-bit or the 64-bit portable format, whichever it is; a bad one gets a 400.
 * `fieldBits` and `signed` describe the field: a bitmap as wide as a signed field holds negative values in two's
 * complement, as Java's do.
 */
export function parseUserBitmap(bytes: Uint8Array, fieldBits: 32 | 64, signed = true): UserBitmap {
  const view = viewOf(bytes);
  const chunks = readBuckets(view).flatMap(({ highWord, containers }) =>
    containers.map((container): Chunk => {
      const { key } = container;
      if (highWord === null) return { number: signed && fieldBits === 32 ? (key << 16) >> 16 : key, container };
      return { number: (signed ? highWord | 0 : highWord) * CHUNK_VALUES + key, container };
    }),
  );
  return new UserBitmap(view, chunks);
}

/** A set of integers that is tested where it lies, so a run of billions costs no more than its few bytes. */
export class UserBitmap {
  readonly cardinality: number;
  readonly #view: DataView;
  readonly #chunks: readonly Chunk[];
  readonly #containers: ReadonlyMap<number, Container>;
  readonly #firstValue: number;
  /** A bit for each value from `#firstValue` on, or null. */
  readonly #expanded: Int32Array | null;

  constructor(view: DataView, chunks: readonly Chunk[]) {
    this.#view = view;
    this.#chunks = chunks.toSorted((left, right) => left.number - right.number);
    this.#containers = new Map(chunks.map((chunk) => [chunk.number, chunk.container]));
    this.cardinality = chunks.reduce((total, chunk) => total + chunk.container.cardinality, 0);
    this.#firstValue = (this.#chunks[0]?.number ?? 0) * CHUNK_VALUES;
    this.#expanded = this.#expand();
  }

  #expand(): Int32Array | null {
    const firstChunk = this.#firstValue / CHUNK_VALUES;
    const byteLength = ((this.#chunks.at(-1)?.number ?? 0) - firstChunk + 1) * BITSET_BYTES;
    const allowance = Math.min(ALWAYS_EXPANDED_BYTES + MAX_EXPANSION * this.#view.byteLength, MAX_EXPANDED_BYTES);
    if (byteLength > allowance || Math.abs(this.#firstValue) > MAX_EXPANDED_VALUE) return null;
    const words = new Int32Array(byteLength / 4);
    for (const { number, container } of this.#chunks) {
      markContainer(this.#view, container, words, ((number - firstChunk) * BITSET_BYTES) / 4);
    }
    return words;
  }

  has(value: number | bigint): boolean {
    if (typeof value === 'bigint') return this.#chunkHas(Number(value >> 16n), Number(value & 0xffffn));
    if (!Number.isInteger(value)) return false;
    const words = this.#expanded;
    if (words === null) {
      const chunk = Math.floor(value / CHUNK_VALUES);
      return this.#chunkHas(chunk, value - chunk * CHUNK_VALUES);
    }
    const bit = value - this.#firstValue;
    return bit >= 0 && bit < 32 * words.length && ((words[bit >>> 5] >>> bit) & 1) === 1;
  }

  /** The places of the values that are in the set: `has` for a whole column at once. */
  placesIn(values: Float64Array): RowSet {
    const places = new RowSet(values.length);
    if (this.#expanded) markExpandedMembers(this.#expanded, this.#firstValue, values, places.words);
    else for (let at = 0; at < values.length; at++) places.words[at >>> 5] |= +this.has(values[at]) << at;
    return places;
  }

  /** False only when no value lies between the two, inclusive. */
  mayOverlap(min: number, max: number): boolean {
    const chunks = this.#chunks;
    const firstWanted = Math.floor(min / CHUNK_VALUES);
    let low = 0;
    for (let high = chunks.length; low < high; ) {
      const middle = (low + high) >>> 1;
      if (chunks[middle].number < firstWanted) low = middle + 1;
      else high = middle;
    }
    return low < chunks.length && chunks[low].number * CHUNK_VALUES <= max;
  }

  /** Ascending; a bigint only beyond 2^53. Look at `cardinality` first: a few bytes can hold billions. */
  *values(): Generator<number | bigint> {
    for (const { number, container } of this.#chunks) {
      const lowParts = new Uint32Array(container.cardinality);
      listContainer(this.#view, container, 0, lowParts, 0);
      for (const low of lowParts) {
        const value = number * CHUNK_VALUES + low;
        yield Number.isSafeInteger(value) ? value : (BigInt(number) << 16n) + BigInt(low);
      }
    }
  }

  #chunkHas(chunk: number, low: number): boolean {
    const container = this.#containers.get(chunk);
    return container !== undefined && containerHas(this.#view, container, low);
  }
}

function markExpandedMembers(bits: Int32Array, firstValue: number, values: Float64Array, places: Int32Array): void {
  const bitCount = 32 * bits.length;
  const valueCount = values.length;
  for (let first = 0; first < valueCount; first += 32) {
    let word = 0;
    for (let at = first, end = Math.min(first + 32, valueCount); at < end; at++) {
      const offset = values[at] - firstValue;
      const bit = offset | 0;
      if (bit === offset && bit >= 0 && bit < bitCount) word |= ((bits[bit >>> 5] >>> bit) & 1) << at;
    }
    places[first >>> 5] = word;
  }
}

function containerHas(view: DataView, { kind, start, end }: Container, value: number): boolean {
  if (kind === 'bitset') return ((view.getUint8(start + (value >>> 3)) >>> (value & 7)) & 1) === 1;
  // Finds the last value, or the last run, that starts at or before the one sought.
  const stride = kind === 'array' ? 2 : 4;
  let place = start;
  for (let left = kind === 'array' ? (end - start) >>> 1 : (end - start) >>> 2; left > 1; ) {
    const half = left >>> 1;
    place += half * stride * Number(view.getUint16(place + half * stride, true) <= value);
    left -= half;
  }
  const distance = value - view.getUint16(place, true);
  return kind === 'array' ? distance === 0 : distance >= 0 && distance <= view.getUint16(place + 2, true);
}
