import { illegalArgument } from '../../../core/errors.ts';
import { DAY } from '../../../core/units.ts';
import { decodeRange } from '../../../mapping/types/range.ts';
import { startOfRow, type UnsignedArray, unsignedArrayFor } from '../../../segment/columns.ts';
import { termAt } from '../../../segment/term-list.ts';
import { LARGEST_YEAR } from '../../../time/calendar.ts';
import type { Rounding } from '../../../time/rounding.ts';
import {
  type CodedPairs,
  type CoderLoader,
  type Codes,
  codeNumbers,
  extentOf,
  numberCoder,
} from '../grouping/key-coder.ts';
import { requirePairsWithinLimit } from '../limits.ts';
import { firstIntegers, gatherNumbers, type Selection } from '../selection.ts';
import type { TermColumn } from '../values/value-origin.ts';
import type { ValueSource } from '../values/value-source.ts';
import { VALUES_PER_ZONE, zonesOf } from '../values/zones.ts';
import type { IntervalSpec } from './intervals.ts';

/** Listing the buckets between the extremes pays while there are at least this many values to a bucket. */
const VALUES_PER_LISTED_BUCKET = 4;
const LATEST_MILLIS = (LARGEST_YEAR - 2000) * 365 * DAY;
/** Beyond this, the starts of neighbouring buckets may round to the same double. */
const LARGEST_BUCKET_NUMBER = 2 ** 50;
const MAX_BUCKETS_OF_RANGE = 65_536;

/** Both ends inclusive. Infinite where there is none. */
export type Extent = { readonly min: number; readonly max: number };

/**
 * A value's key is the start of its bucket. A range has the key of every bucket that it touches within `limits`.
 * `onlyCounts` says that nothing will ask which rows a bucket has.
 */
export function intervalCoder(
  source: ValueSource,
  interval: IntervalSpec,
  rounding: Rounding,
  limits: Extent,
  onlyCounts = false,
): CoderLoader {
  if (source.type === 'range') return async (segment) => rangeCoder(await source.terms(segment), rounding, limits);
  const code = (values: Float64Array): Codes =>
    interval.kind === 'number' ? codeByDivision(values, interval.length, interval.offset) : codeDates(values, rounding);
  return async (segment) => {
    const column = await source.numbers(segment);
    const coder = numberCoder(column, code);
    if (!onlyCounts || interval.kind === 'number' || column.starts !== null) return coder;
    return (selection) => countDates(column.values, selection, rounding) ?? coder(selection);
  };
}

/** One weighted pair stands for all the rows of a bucket, so no row needs a code. */
function countDates(column: Float64Array, selection: Selection, rounding: Rounding): CodedPairs | null {
  if (selection.bucketCount !== 1 || selection.weights !== null) return null;
  const values = gatherNumbers(column, selection.rows);
  const starts = bucketStartsOf(values, rounding);
  if (starts === null) return null;
  const weights = countByZone(values, starts, null);
  const codes = firstIntegers(weights.length);
  const pairs = { rows: codes, buckets: new Uint8Array(codes.length), bucketCount: 1, weights };
  return { pairs, codes, codeCount: codes.length, keysAt: (used) => Array.from(used, (code) => starts[code]) };
}

function codeByDivision(values: Float64Array, length: number, offset: number): Codes {
  const bucketNumbers = new Float64Array(values.length);
  for (let at = 0; at < values.length; at++) bucketNumbers[at] = Math.floor((values[at] - offset) / length);
  const { min, max } = extentOf(bucketNumbers);
  if (Math.max(-min, max) > LARGEST_BUCKET_NUMBER)
    throw illegalArgument('[interval] is too small for the values of the field');
  const coded = codeNumbers(bucketNumbers);
  return { ...coded, keysAt: (used) => coded.keysAt(used).map((number) => number * length + offset) };
}

export function requireDates({ min, max }: Extent): void {
  if (min < -LATEST_MILLIS || max > LATEST_MILLIS)
    throw illegalArgument('A date histogram was given a value that is too far from 1970');
}

/** Rounds once for each bucket and not for each value, which makes time zones and calendars cost nothing. */
export function codeDates(values: Float64Array, rounding: Rounding): Codes {
  const starts = bucketStartsOf(values, rounding);
  if (starts === null) return codeNumbers(values.map(rememberingRounder(rounding)));
  const codeCount = starts.length - 1;
  const codes = unsignedArrayFor(codeCount, values.length);
  const tally = { codes, counts: countByZone(values, starts, codes) };
  return { codes, codeCount, tally, keysAt: (used) => Array.from(used, (code) => starts[code]) };
}

function bucketStartsOf(values: Float64Array, rounding: Rounding): Float64Array | null {
  const zones = zonesOf(values);
  requireDates(zones);
  return values.length > 0 ? listStarts(zones, rounding, values.length / VALUES_PER_LISTED_BUCKET) : null;
}

/**
 * Counts each bucket's values, and fills `codes` if given. Times mostly ascend with rows, so most zones lie in one
 * bucket, and their values are never looked at.
 */
function countByZone(values: Float64Array, starts: Float64Array, codes: UnsignedArray | null): Float64Array {
  const { lows, highs } = zonesOf(values);
  const counts = new Float64Array(starts.length - 1);
  const codesPerMilli = counts.length / (starts[counts.length] - starts[0]);
  for (let zone = 0, from = 0; zone < lows.length; ) {
    const code = bucketOf(lows[zone], starts, codesPerMilli);
    const firstZone = zone;
    while (zone < lows.length && lows[zone] >= starts[code] && highs[zone] < starts[code + 1]) zone++;
    const isUniform = zone > firstZone;
    if (!isUniform) zone++;
    const to = Math.min(zone * VALUES_PER_ZONE, values.length);
    if (isUniform) {
      codes?.fill(code, from, to);
      counts[code] += to - from;
    } else {
      for (let at = from; at < to; at++) {
        const own = bucketOf(values[at], starts, codesPerMilli);
        if (codes) codes[at] = own;
        counts[own]++;
      }
    }
    from = to;
  }
  return counts;
}

/** Buckets are all about as long, so the guess is right or next to it. */
function bucketOf(value: number, starts: Float64Array, bucketsPerMilli: number): number {
  let bucket = ((value - starts[0]) * bucketsPerMilli) | 0;
  while (value < starts[bucket]) bucket--;
  while (value >= starts[bucket + 1]) bucket++;
  return bucket;
}

/** The starts of the buckets that cover the extent, and of one more. Null if they would be more than `most`. */
function listStarts({ min, max }: Extent, rounding: Rounding, most: number): Float64Array | null {
  const starts = [rounding.round(Math.floor(min))];
  starts.push(rounding.next(starts[0]));
  if ((max - min) / (starts[1] - starts[0]) > most) return null;
  while (starts[starts.length - 1] <= max) starts.push(rounding.next(starts[starts.length - 1]));
  return Float64Array.from(starts);
}

/** Skips the rounding when a value falls in the bucket of the one before. */
export function rememberingRounder(rounding: Rounding): (value: number) => number {
  let start = 0;
  let end = 0;
  return (value) => {
    if (value < start || value >= end) {
      start = rounding.round(Math.floor(value));
      end = rounding.next(start);
    }
    return start;
  };
}

async function rangeCoder(column: TermColumn, rounding: Rounding, limits: Extent): ReturnType<CoderLoader> {
  const terms = await column.termsAt(firstIntegers(column.termCount));
  const keysOfRow = (row: number): Set<number> => {
    const ordinals = column.values.subarray(startOfRow(column.starts, row), startOfRow(column.starts, row + 1));
    return new Set(Array.from(ordinals).flatMap((ordinal) => keysOfRange(termAt(terms, ordinal), rounding, limits)));
  };
  return (selection: Selection) => {
    const rows: number[] = [];
    const buckets: number[] = [];
    const keys: number[] = [];
    for (const [at, row] of selection.rows.entries()) {
      for (const key of keysOfRow(row)) {
        rows.push(row);
        buckets.push(selection.buckets[at]);
        requirePairsWithinLimit(keys.push(key));
      }
    }
    const pairs = { ...selection, rows: Uint32Array.from(rows), buckets: Uint32Array.from(buckets) };
    return { ...codeNumbers(Float64Array.from(keys)), pairs };
  };
}

function keysOfRange(term: string, rounding: Rounding, limits: Extent): number[] {
  const { lower, upper } = decodeRange(term);
  const from = Math.max(Number(lower), limits.min);
  const to = Math.min(Number(upper), limits.max);
  if (from > to) return [];
  const keys: number[] = [];
  const isClosed = Number.isFinite(to - from);
  for (let key = isClosed ? rounding.round(from) : from; key <= to; key = rounding.next(key)) {
    if (!isClosed || keys.push(key) > MAX_BUCKETS_OF_RANGE) {
      throw illegalArgument(`A range may span at most [${MAX_BUCKETS_OF_RANGE}] buckets: set [hard_bounds]`);
    }
  }
  return keys;
}
