import type { UnsignedArray } from '../../../segment/columns.ts';
import type { Merge } from '../aggregation.ts';
import { forEachMerged } from '../merging.ts';

/**
 * A sum for each bucket, and after it all that rounding has lost from it. That is about twice a double's precision,
 * so the order in which rows and segments are added hardly ever shows.
 */
export type Sums = Float64Array;

export const DOUBLES_PER_SUM = 2;

/** Looking through a column pays only when at least this share of it is being summed. */
const SHARE_WORTH_A_LOOK = 0.25;
const integerMagnitudes = new WeakMap<Float64Array, number>();

/** Adds `values[places[i]]` to `buckets[i]`, in sums that start at zero. */
export function addToSums(sums: Sums, buckets: UnsignedArray, places: Uint32Array, values: Float64Array): Sums {
  const isWorthALook = places.length >= values.length * SHARE_WORTH_A_LOOK;
  if (isWorthALook && integerMagnitudeOf(values) * places.length <= Number.MAX_SAFE_INTEGER) {
    addExactly(sums, buckets, places, values);
  } else {
    for (let at = 0; at < places.length; at++) addToSum(sums, buckets[at], values[places[at]]);
  }
  return sums;
}

/**
 * Where no sum can be rounded, there is nothing to compensate. That place then takes every other value, so that an
 * addition seldom waits for the one before.
 */
function addExactly(sums: Sums, buckets: UnsignedArray, places: Uint32Array, values: Float64Array): void {
  const count = places.length | 0;
  let at = 0;
  for (; at < count % 4; at++) sums[buckets[at] << 1] += values[places[at]];
  for (; at < count; at += 4) {
    sums[buckets[at] << 1] += values[places[at]];
    sums[(buckets[at + 1] << 1) | 1] += values[places[at + 1]];
    sums[buckets[at + 2] << 1] += values[places[at + 2]];
    sums[(buckets[at + 3] << 1) | 1] += values[places[at + 3]];
  }
  for (let place = 0; place < sums.length; place += DOUBLES_PER_SUM) {
    sums[place] += sums[place + 1];
    sums[place + 1] = 0;
  }
}

/** The largest magnitude among a column's values, or infinity if one has a fraction. */
function integerMagnitudeOf(values: Float64Array): number {
  let magnitude = integerMagnitudes.get(values);
  if (magnitude !== undefined) return magnitude;
  magnitude = 0;
  for (let at = 0; at < values.length && magnitude < Number.POSITIVE_INFINITY; at++) {
    magnitude = Number.isInteger(values[at]) ? Math.max(magnitude, Math.abs(values[at])) : Number.POSITIVE_INFINITY;
  }
  integerMagnitudes.set(values, magnitude);
  return magnitude;
}

export function mergeSums(merge: Merge<Sums>): Float64Array {
  const sums = new Float64Array(DOUBLES_PER_SUM * merge.bucketCount);
  forEachMerged(merge, (part, bucket, target) => {
    addToSum(sums, target, part[2 * bucket]);
    sums[2 * target + 1] += part[2 * bucket + 1];
  });
  return new Float64Array(merge.bucketCount).map((_, bucket) => totalOf(sums, bucket));
}

export function compensatedSum(values: readonly number[]): number {
  const sums = new Float64Array(DOUBLES_PER_SUM);
  for (const value of values) addToSum(sums, 0, value);
  return totalOf(sums, 0);
}

/** Knuth's two-sum, which needs no branch. */
function addToSum(sums: Sums, bucket: number, value: number): void {
  const before = sums[2 * bucket];
  const after = before + value;
  const added = after - before;
  sums[2 * bucket] = after;
  sums[2 * bucket + 1] += before - (after - added) + (value - added);
}

function totalOf(sums: Sums, bucket: number): number {
  const sum = sums[2 * bucket];
  return Number.isFinite(sum) ? sum + sums[2 * bucket + 1] : sum;
}
