import type { RowSet } from '../../bitmap/row-set.ts';
import { accumulate, ownerRows, type RowStarts, type UnsignedArray } from '../../segment/columns.ts';
import { derivedArray } from './lasting-arrays.ts';
import { requirePairsWithinLimit } from './limits.ts';

/**
 * The rows that an aggregation sees, as (row, bucket) pairs. No pair repeats, and the rows of a bucket ascend.
 * The arrays are shared: never change one.
 */
export type Selection = {
  readonly rows: Uint32Array;
  readonly buckets: UnsignedArray;
  readonly bucketCount: number;
  /** By row, how many documents it stands for. Null when the segment has no `_doc_count`. */
  readonly weights: Float64Array | null;
};

/** A pair for each value of each selected row, with the value's place in its column. */
export type ValuePairs = Selection & { readonly places: Uint32Array };

/** Places `order[starts[b] .. starts[b + 1]]` are those of bucket `b`, ascending. */
type BucketRuns = { readonly starts: Uint32Array; readonly order: Uint32Array };

/** Counts are kept only where they are small beside what was counted. */
const PAIRS_PER_KEPT_COUNT = 64;

/** Where the buckets are a whole cached column, these are its terms' document frequencies, and are found once. */
const pairCounts = new WeakMap<UnsignedArray, Int32Array>();
let countingRows = new Uint32Array();
let zeros = new Uint8Array();

/** All the rows in one bucket. */
export function selectionOf(set: RowSet, weights: Selection['weights']): Selection {
  const count = set.count();
  const rows = count === set.capacity ? firstIntegers(count) : derivedArray('rows', set, set, () => set.toRows());
  return { rows, buckets: allInFirstBucket(count), bucketCount: 1, weights };
}

function allInFirstBucket(count: number): Uint8Array {
  if (zeros.length < count) zeros = new Uint8Array(count);
  return zeros.subarray(0, count);
}

/** 0, 1, 2 and so on, in memory that is shared. */
export function firstIntegers(count: number): Uint32Array {
  if (countingRows.length < count) {
    countingRows = new Uint32Array(count);
    for (let at = 0; at < count; at++) countingRows[at] = at;
  }
  return countingRows.subarray(0, count);
}

/** True when indexing by `places` changes nothing, so that a column can be used as it is. */
function isIdentity(places: Uint32Array): boolean {
  return places.buffer === countingRows.buffer && places.byteOffset === 0;
}

export function valuePairs(selection: Selection, starts: RowStarts): ValuePairs {
  const { rows, buckets } = selection;
  if (starts === null) return { ...selection, places: rows };
  if (selection.bucketCount === 1 && rows.length === starts.length - 1) return everyValue(selection, starts);
  const places = derivedArray('places', rows, starts, () => placesOfRows(rows, starts));
  const pairRows = derivedArray('owners', rows, starts, () => besideEachValue(rows, rows, starts, places.length));
  const pairBuckets =
    selection.bucketCount === 1
      ? allInFirstBucket(places.length)
      : besideEachValue(buckets, rows, starts, places.length);
  return { ...selection, rows: pairRows, buckets: pairBuckets, places };
}

function placesOfRows(rows: Uint32Array, starts: Uint32Array): Uint32Array {
  let count = 0;
  for (let at = 0; at < rows.length; at++) count += starts[rows[at] + 1] - starts[rows[at]];
  requirePairsWithinLimit(count);
  const places = new Uint32Array(count);
  for (let at = 0, size = 0; at < rows.length; at++) {
    const end = starts[rows[at] + 1];
    for (let place = starts[rows[at]]; place < end; place++) places[size++] = place;
  }
  return places;
}

/** Repeats what lies beside each row once for each of the row's values, of which there are `count` in all. */
function besideEachValue(ofRows: UnsignedArray, rows: Uint32Array, starts: Uint32Array, count: number): Uint32Array {
  const repeated = new Uint32Array(count);
  for (let at = 0, size = 0; at < rows.length; at++) {
    const end = size + starts[rows[at] + 1] - starts[rows[at]];
    while (size < end) repeated[size++] = ofRows[at];
  }
  return repeated;
}

/** When all the rows are in one bucket, the pairs are the column's own values, and nothing need be copied. */
function everyValue(selection: Selection, starts: Uint32Array): ValuePairs {
  const count = starts[starts.length - 1];
  requirePairsWithinLimit(count);
  return { ...selection, rows: ownerRows(starts), buckets: allInFirstBucket(count), places: firstIntegers(count) };
}

/** The result may be `values` itself: do not change it. */
export function gatherNumbers(values: Float64Array, places: Uint32Array): Float64Array {
  if (isIdentity(places)) return places.length === values.length ? values : values.subarray(0, places.length);
  return derivedArray('numbers', places, values, () => pickNumbers(values, places));
}

export function pickNumbers(values: Float64Array, places: Uint32Array): Float64Array {
  const picked = new Float64Array(places.length);
  for (let at = 0; at < places.length; at++) picked[at] = values[places[at]];
  return picked;
}

export function gatherIntegers(values: UnsignedArray, places: Uint32Array): UnsignedArray {
  if (isIdentity(places)) return places.length === values.length ? values : values.subarray(0, places.length);
  return derivedArray('integers', places, values, () => pickIntegers(values, places));
}

export function pickIntegers(values: UnsignedArray, places: Uint32Array): Uint32Array {
  const picked = new Uint32Array(places.length);
  for (let at = 0; at < places.length; at++) picked[at] = values[places[at]];
  return picked;
}

/** The pairs at these ascending places. */
export function pickPairs(selection: Selection, places: Uint32Array): Selection {
  if (places.length === selection.rows.length) return selection;
  return { ...selection, rows: pickIntegers(selection.rows, places), buckets: pickIntegers(selection.buckets, places) };
}

export function keepRows(selection: Selection, kept: RowSet): Selection {
  const { rows } = selection;
  const places = new Uint32Array(rows.length);
  let size = 0;
  for (let at = 0; at < rows.length; at++) {
    if (kept.has(rows[at])) places[size++] = at;
  }
  return pickPairs(selection, places.subarray(0, size));
}

/** Adds each bucket's number of documents to `counts`. */
export function countDocuments({ rows, buckets, weights }: Selection, counts: Float64Array): Float64Array {
  if (weights === null) return countPairs(buckets, counts);
  for (let at = 0; at < rows.length; at++) counts[buckets[at]] += weights[rows[at]];
  return counts;
}

export function countPairs(buckets: UnsignedArray, counts: Float64Array): Float64Array {
  if (counts.length === 1) {
    counts[0] += buckets.length;
    return counts;
  }
  const integers = pairCountsOf(buckets, counts.length);
  for (let bucket = 0; bucket < counts.length; bucket++) counts[bucket] += integers[bucket];
  return counts;
}

function pairCountsOf(buckets: UnsignedArray, bucketCount: number): Int32Array {
  const known = pairCounts.get(buckets);
  if (known?.length === bucketCount) return known;
  // Each step waits for the last one to the same bucket, and an integer's is the shorter wait.
  const counts = new Int32Array(bucketCount);
  for (let at = 0, end = buckets.length; at < end; at++) counts[buckets[at]]++;
  if (bucketCount * PAIRS_PER_KEPT_COUNT <= buckets.length) pairCounts.set(buckets, counts);
  return counts;
}

export function runsByBucket(buckets: UnsignedArray, bucketCount: number): BucketRuns {
  if (bucketCount === 1) return { starts: Uint32Array.of(0, buckets.length), order: firstIntegers(buckets.length) };
  const starts = new Uint32Array(bucketCount + 1);
  for (let at = 0; at < buckets.length; at++) starts[buckets[at] + 1]++;
  const next = accumulate(starts).slice();
  const order = new Uint32Array(buckets.length);
  for (let at = 0; at < buckets.length; at++) order[next[buckets[at]]++] = at;
  return { starts, order };
}

export function runOf({ starts, order }: BucketRuns, bucket: number): Uint32Array {
  return order.subarray(starts[bucket], starts[bucket + 1]);
}

export function pairsWithoutValue(selection: Selection, starts: RowStarts): Selection {
  const { rows } = selection;
  const lacksValue = (at: number): boolean => starts !== null && starts[rows[at]] === starts[rows[at] + 1];
  return pickPairs(selection, firstIntegers(rows.length).filter(lacksValue));
}

/** The places whose count is at least `least`: a plain loop, because a typed array's `filter` is slow. */
export function placesWithAtLeast(least: number, counts: Float64Array, places: Uint32Array): Uint32Array {
  const kept = new Uint32Array(places.length);
  let size = 0;
  for (let at = 0; at < places.length; at++) {
    if (counts[places[at]] >= least) kept[size++] = places[at];
  }
  return kept.subarray(0, size);
}
