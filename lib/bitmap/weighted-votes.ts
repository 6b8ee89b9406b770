import { invariant } from '../core/errors.ts';
import {
  copyIn,
  copyOut,
  kernels,
  memoryWords,
  WINDOW_BYTES,
  WINDOW_ROWS,
  WINDOW_WORDS,
  windowSize,
} from './kernel-memory.ts';
import { RowSet } from './row-set.ts';

/** A set, or ascending rows, each of which gets a whole number of votes. */
export type Voter = { readonly rows: RowSet | Uint32Array; readonly weight: number };

/** A number for each row, sliced by bit: set `p` holds the rows whose number has bit `p`. */
export type BitPlanes = readonly RowSet[];

const MOST_PLANES = 24;
const MEMBERS = 0;
const CARRIES = WINDOW_BYTES;
const PLANES = 2 * WINDOW_BYTES;

/**
 * The rows that get at least the votes that they need. Totals are kept as bit planes, so one instruction adds or
 * compares a bit of 128 rows.
 */
export function rowsWithVotes(voters: readonly Voter[], needed: number | BitPlanes, capacity: number): RowSet {
  const allVotes = voters.reduce((total, { weight }) => total + weight, 0);
  const planeCount = Math.max(bitLength(allVotes), typeof needed === 'number' ? 0 : needed.length);
  invariant(planeCount <= MOST_PLANES, 'there are too many votes to count');
  const sets = [...voters.map(({ rows }) => rows), ...(typeof needed === 'number' ? [] : needed)];
  invariant(
    sets.every((rows) => rows instanceof Uint32Array || rows.capacity === capacity),
    'sets of different sizes were combined',
  );
  const elected = new RowSet(capacity);
  if (typeof needed === 'number' && needed > allVotes) return elected;
  const cursors = new Array<number>(voters.length).fill(0);
  for (let from = 0; from < elected.words.length; from += WINDOW_WORDS) {
    const size = windowSize(elected.words.length, from);
    for (let plane = 0; plane < planeCount; plane++) fillWindow(planeAt(plane), size, 0);
    let votesSoFar = 0;
    for (const [at, { rows, weight }] of voters.entries()) {
      votesSoFar += weight;
      if (rows instanceof RowSet) addSet(rows, weight, bitLength(votesSoFar), from);
      else cursors[at] = addRows(rows, cursors[at], weight, 32 * from);
    }
    compareWindow(needed, planeCount, from, size);
    copyOut(CARRIES, elected.words, from);
  }
  return elected.dropExcessBits();
}

/** Of whole numbers from 1 to `most`, into which each value is rounded down and clamped. NaN is `most`. */
export function bitPlanesOf(values: ArrayLike<number>, most: number): BitPlanes {
  const planes: RowSet[] = [];
  for (let row = 0; row < values.length; row++) {
    const value = values[row] < most ? Math.max(1, values[row]) | 0 : most;
    while (value >>> planes.length !== 0) planes.push(new RowSet(values.length));
    for (let plane = 0; plane < planes.length; plane++)
      planes[plane].words[row >>> 5] |= ((value >>> plane) & 1) << row;
  }
  return planes;
}

function addSet({ words }: RowSet, weight: number, planesInUse: number, from: number): void {
  const size = windowSize(words.length, from);
  copyIn(words, from, MEMBERS);
  fillWindow(CARRIES, size, 0);
  for (let plane = 0; plane < planesInUse; plane++) {
    kernels.addToPlane(planeAt(plane), MEMBERS, (weight >>> plane) & 1, CARRIES, size);
  }
}

/** Adds the rows of one window, from place `cursor` on, and returns the place of the next window's first. */
function addRows(rows: Uint32Array, cursor: number, weight: number, firstRow: number): number {
  let at = cursor;
  for (; at < rows.length && rows[at] < firstRow + WINDOW_ROWS; at++) {
    const row = rows[at] - firstRow;
    for (let word = PLANES / 4 + (row >>> 5), carry = weight; carry !== 0; word += WINDOW_WORDS) {
      const before = memoryWords[word];
      memoryWords[word] = before ^ ((carry & 1) << row);
      carry = (carry + ((before >>> row) & 1)) >>> 1;
    }
  }
  return at;
}

/** Leaves its answer where the carries were. */
function compareWindow(needed: number | BitPlanes, planeCount: number, from: number, size: number): void {
  fillWindow(CARRIES, size, -1);
  for (let plane = 0; plane < planeCount; plane++) {
    if (typeof needed === 'number') fillWindow(MEMBERS, size, -((needed >>> plane) & 1));
    else if (plane < needed.length) copyIn(needed[plane].words, from, MEMBERS);
    else fillWindow(MEMBERS, size, 0);
    kernels.comparePlane(planeAt(plane), MEMBERS, CARRIES, size);
  }
}

function planeAt(plane: number): number {
  return PLANES + plane * WINDOW_BYTES;
}

function fillWindow(address: number, size: number, word: number): void {
  memoryWords.fill(word, address / 4, (address + size) / 4);
}

function bitLength(value: number): number {
  return 32 - Math.clz32(value);
}
