import type { NumberColumn, RowStarts } from '../columns.ts';
import { packIntegers, unpackArray, unpackScaled } from './bit-packing.ts';
import { ByteReader } from './byte-reader.ts';
import type { ByteWriter } from './byte-writer.ts';
import { type Bounds, boundsOf, type ColumnBlock } from './column-blocks.ts';
import type { Exactness } from './footer.ts';

// A block's first byte. A scaled value is `(base + divisor * step) / 10^decimals`, and only its step is stored.
const SCALED_32 = 0;
const SCALED_64 = 1;
const FLOAT_32 = 2;
const RAW_64 = 3;

const POWERS_OF_TEN = [1, 10, 100, 1000, 10_000, 100_000, 1_000_000];
/** Keeps the difference of any two scaled values exact. */
const MAX_SCALED = 2 ** 52;
const WORD = 2 ** 32;

export function exactnessOf({ exact }: NumberColumn): Exactness {
  if (exact === null) return 'double';
  return exact instanceof BigInt64Array ? 'signed' : 'unsigned';
}

export function zeroedNumberColumn(starts: RowStarts, valueCount: number, exactness: Exactness): NumberColumn {
  const values = new Float64Array(valueCount);
  if (exactness === 'double') return { starts, values, exact: null };
  return { starts, values, exact: new (exactness === 'signed' ? BigInt64Array : BigUint64Array)(valueCount) };
}

/** Writes the column's values `from` up to `to` in the smallest encoding that keeps them exact. */
export function writeNumberBlock(out: ByteWriter, column: NumberColumn, from: number, to: number): Bounds {
  if (column.exact) {
    const exact = column.exact.subarray(from, to);
    writeRaw(out, exact);
    return outwardBounds(exact);
  }
  const values = column.values.subarray(from, to);
  const bounds = boundsOf(values, 0, values.length);
  const decimals = POWERS_OF_TEN.findIndex((scale) => scalesExactly(values, scale));
  if (decimals >= 0) writeScaled(out, values, decimals, bounds);
  else if (values.every((value) => Math.fround(value) === value)) writeFloats(out, values);
  else writeRaw(out, values);
  return bounds;
}

function outwardBounds(exact: BigInt64Array | BigUint64Array): Bounds {
  let least = exact[0];
  let greatest = least;
  for (const value of exact) {
    if (value < least) least = value;
    if (value > greatest) greatest = value;
  }
  const min = Number(least);
  const max = Number(greatest);
  return {
    min: min > least ? min - Math.abs(min) * Number.EPSILON : min,
    max: max < greatest ? max + Math.abs(max) * Number.EPSILON : max,
  };
}

function scalesExactly(values: Float64Array, scale: number): boolean {
  for (let at = 0; at < values.length; at++) {
    const value = values[at];
    const scaled = Math.round(value * scale);
    if (scaled / scale !== value || Math.abs(scaled) >= MAX_SCALED || Object.is(value, -0)) return false;
  }
  return true;
}

function writeScaled(out: ByteWriter, values: Float64Array, decimals: number, { min, max }: Bounds): void {
  const scale = POWERS_OF_TEN[decimals];
  const base = Math.round(min * scale);
  let divisor = 0;
  for (let at = 0; at < values.length && divisor !== 1; at++) {
    divisor = greatestCommonDivisor(Math.round(values[at] * scale) - base, divisor);
  }
  divisor ||= 1;
  const isWide = (Math.round(max * scale) - base) / divisor >= WORD;
  const low = new Uint32Array(values.length);
  const high = new Uint32Array(isWide ? values.length : 0);
  for (let at = 0; at < values.length; at++) {
    const step = (Math.round(values[at] * scale) - base) / divisor;
    low[at] = step;
    if (isWide) high[at] = step / WORD;
  }
  out.byte((isWide ? SCALED_64 : SCALED_32) | (decimals << 4));
  out.number(base);
  out.varint(divisor);
  packIntegers(out, low, 0, low.length);
  packIntegers(out, high, 0, high.length);
}

function greatestCommonDivisor(left: number, right: number): number {
  return right === 0 ? left : greatestCommonDivisor(right, left % right);
}

function writeFloats(out: ByteWriter, values: Float64Array): void {
  out.byte(FLOAT_32);
  packIntegers(out, new Uint32Array(new Float32Array(values).buffer), 0, values.length);
}

type Array64 = Float64Array | BigInt64Array | BigUint64Array;

function wordsOf(values: Array64): Uint32Array {
  return new Uint32Array(values.buffer, values.byteOffset, 2 * values.length);
}

/** All the low words, then all the high words, which tend to be alike. */
function writeRaw(out: ByteWriter, values: Array64): void {
  const words = wordsOf(values);
  const halves = new Uint32Array(values.length);
  out.byte(RAW_64);
  for (let half = 0; half < 2; half++) {
    for (let at = 0; at < halves.length; at++) halves[at] = words[2 * at + half];
    packIntegers(out, halves, 0, halves.length);
  }
}

/** Decodes a block into its place in the column. */
export function readNumberBlock(bytes: Uint8Array, { from, to }: ColumnBlock, column: NumberColumn): void {
  const input = new ByteReader(bytes);
  const header = input.byte();
  const values = column.values.subarray(from, to);
  const exact = column.exact?.subarray(from, to);
  if (header === FLOAT_32) values.set(new Float32Array(unpackArray(input, values.length).buffer));
  else if (header === RAW_64) readRaw(input, exact ?? values);
  else readScaled(input, header, values);
  if (exact) for (let at = 0; at < exact.length; at++) values[at] = Number(exact[at]);
}

function readScaled(input: ByteReader, header: number, values: Float64Array): void {
  const scale = POWERS_OF_TEN[header >>> 4];
  const base = input.number();
  const divisor = input.varint();
  unpackScaled(input, base, divisor, values);
  if ((header & 0xf) === SCALED_64) {
    const high = unpackArray(input, values.length);
    for (let at = 0; at < values.length; at++) values[at] += divisor * WORD * high[at];
  }
  if (scale !== 1) for (let at = 0; at < values.length; at++) values[at] /= scale;
}

function readRaw(input: ByteReader, values: Array64): void {
  const words = wordsOf(values);
  for (let half = 0; half < 2; half++) {
    const halves = unpackArray(input, values.length);
    for (let at = 0; at < halves.length; at++) words[2 * at + half] = halves[at];
  }
}
