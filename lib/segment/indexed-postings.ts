import { countBits, RowSet } from '../bitmap/row-set.ts';
import { getOrAdd } from '../core/maps.ts';
import { accumulate, type UnsignedArray } from './columns.ts';
import { gallop } from './gallop.ts';
import type { Postings } from './segment-reader.ts';

/** A term in more than one row in this many is kept as a set, which is then quicker to work with than a list. */
const DENSE_TERM_RATIO = 64;
/** Higher frequencies share one peak. */
const SEPARATE_FREQUENCIES = 8;
/** A word has a bit for each of so many positions, and its sign. */
export const FOLDED_POSITIONS = 31;
const INEXACT_MASK = 1 << FOLDED_POSITIONS;

/** How often a term occurs in a field, and how long the field is. */
type Peak = { readonly frequency: number; readonly length: number };

/** `ranks[w]` counts the rows in the words before `w`. */
type RankedSet = { readonly set: RowSet; readonly ranks: Uint32Array };

const indexes = new WeakMap<Postings, IndexedPostings>();

export function isDenseTerm(termRowCount: number, rowCount: number): boolean {
  return termRowCount * DENSE_TERM_RATIO > rowCount;
}

/** The index lives as long as the postings do, so cached postings are indexed once. */
export function indexPostings(postings: Postings, rowCount: number): IndexedPostings {
  return getOrAdd(indexes, postings, () => new IndexedPostings(postings, rowCount));
}

/** The most that indexing can add, for a cache to count beforehand. */
export function indexByteLength({ rows, positions }: Postings, rowCount: number): number {
  return (isDenseTerm(rows.length, rowCount) ? rowCount / 4 : 0) + (positions ? 2 * rows.byteLength : 0);
}

/** One term's postings, with what it takes to go straight to a row. */
export class IndexedPostings {
  readonly rows: Uint32Array;
  readonly frequencies: UnsignedArray | null;
  readonly positions: UnsignedArray | null;
  readonly #dense: RankedSet | null;
  #positionStarts: Uint32Array | undefined;
  #positionMasks: Int32Array | undefined;
  #peaks: Peak[] | undefined;

  constructor({ rows, frequencies, positions }: Postings, rowCount: number) {
    this.rows = rows;
    this.frequencies = frequencies;
    this.positions = positions;
    this.#dense = isDenseTerm(rows.length, rowCount) ? ranked(RowSet.of(rowCount, rows)) : null;
  }

  /** The rows, in whichever form is quicker to work with. Do not change them. */
  get members(): RowSet | Uint32Array {
    return this.#dense?.set ?? this.rows;
  }

  /** The result may be shared: do not change it. */
  rowsAmong(within: RowSet): RowSet {
    return this.#dense ? this.#dense.set.among(within) : within.pick(this.rows);
  }

  /** Where in `rows` a row that holds the term is, known not to be before `from`. */
  placeOf(row: number, from: number): number {
    if (this.#dense === null) return gallop(this.rows, from, row);
    const { set, ranks } = this.#dense;
    return ranks[row >>> 5] + countBits(set.words[row >>> 5] & ~(-1 << row));
  }

  /** The row at place `p` has the positions from `starts[p]` up to `starts[p + 1]`. */
  positionStarts(): Uint32Array {
    if (this.#positionStarts) return this.#positionStarts;
    const counts = new Uint32Array(this.rows.length + 1);
    counts.set(this.frequencies ?? [], 1);
    this.#positionStarts = accumulate(counts);
    return this.#positionStarts;
  }

  /** By place, a bit for each position modulo `FOLDED_POSITIONS`. It is negative if one was folded, or repeats. */
  positionMasks(): Int32Array {
    this.#positionMasks ??= maskPositions(this.frequencies ?? new Uint8Array(), this.positions ?? new Uint8Array());
    return this.#positionMasks;
  }

  /** For every row, some peak is at least as frequent and at most as long. `lengths` are those of the term's field. */
  peaks(lengths: UnsignedArray): readonly Peak[] {
    this.#peaks ??= findPeaks(this.rows, this.frequencies, lengths);
    return this.#peaks;
  }
}

function ranked(set: RowSet): RankedSet {
  const ranks = new Uint32Array(set.words.length);
  for (let at = 1; at < ranks.length; at++) ranks[at] = ranks[at - 1] + countBits(set.words[at - 1]);
  return { set, ranks };
}

function maskPositions(frequencies: UnsignedArray, positions: UnsignedArray): Int32Array {
  const masks = new Int32Array(frequencies.length);
  for (let place = 0, at = 0; place < masks.length; place++) {
    let mask = 0;
    for (const end = at + frequencies[place]; at < end; at++) {
      const bit = 1 << (positions[at] % FOLDED_POSITIONS);
      mask |= positions[at] >= FOLDED_POSITIONS || (mask & bit) !== 0 ? bit | INEXACT_MASK : bit;
    }
    masks[place] = mask;
  }
  return masks;
}

function findPeaks(rows: Uint32Array, frequencies: UnsignedArray | null, lengths: UnsignedArray): Peak[] {
  const peaks = Array.from({ length: SEPARATE_FREQUENCIES }, () => ({ frequency: 0, length: 0 }));
  for (let at = 0; at < rows.length; at++) {
    const frequency = frequencies ? frequencies[at] : 1;
    const length = lengths[rows[at]];
    const peak = peaks[Math.min(frequency, SEPARATE_FREQUENCIES) - 1];
    if (peak.frequency === 0 || length < peak.length) peak.length = length;
    if (frequency > peak.frequency) peak.frequency = frequency;
  }
  return peaks.filter(({ frequency }) => frequency > 0);
}
