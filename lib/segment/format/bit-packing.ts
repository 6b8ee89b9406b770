import { kernels, memoryBytes, memoryDoubles } from '../../bitmap/kernel-memory.ts';
import { type UnsignedArray, unsignedArrayFor } from '../columns.ts';
import { ByteReader } from './byte-reader.ts';
import type { ByteWriter } from './byte-writer.ts';

/** Each run has its own minimum and width, so an outlier widens few values. */
const RUN_LENGTH = 128;
/** The most bits that fit a 32-bit accumulator beside a partial byte. Wider values are stored as two halves. */
const MAX_PLANE_BITS = 24;
const HALF_BITS = 16;
/** A run's minimum and its width. */
const MOST_HEADER_BYTES = 6;
const VALUES_PER_STEP = 32 * RUN_LENGTH;

// In the kernels' memory, a step's values come first, and its packed bytes after them.
const unpacked = new Uint32Array(memoryBytes.buffer, 0, VALUES_PER_STEP);
const PACKED = unpacked.byteLength;

/** Writes `values[from .. to]`. The reader must know how many there are. */
export function packIntegers(out: ByteWriter, values: Uint32Array, from: number, to: number): void {
  for (let start = from; start < to; start += RUN_LENGTH) {
    const end = Math.min(start + RUN_LENGTH, to);
    let min = values[start];
    let max = min;
    for (let at = start + 1; at < end; at++) {
      const value = values[at];
      if (value < min) min = value;
      if (value > max) max = value;
    }
    out.varint(min);
    if (end - start === 1) continue;
    const width = 32 - Math.clz32(max - min);
    out.byte(width);
    const lowBits = width > MAX_PLANE_BITS ? HALF_BITS : width;
    if (lowBits > 0) packPlane(out, values, start, end, min | 0, 0, lowBits);
    if (lowBits < width) packPlane(out, values, start, end, min | 0, lowBits, width - lowBits);
  }
}

function packPlane(
  out: ByteWriter,
  values: Uint32Array,
  from: number,
  to: number,
  min: number,
  shift: number,
  width: number,
): void {
  const bytes = out.reserve(3 * (to - from));
  const mask = (1 << width) - 1;
  let size = out.length;
  let held = 0;
  let heldBits = 0;
  for (let at = from; at < to; at++) {
    held |= (((values[at] - min) >>> shift) & mask) << heldBits;
    for (heldBits += width; heldBits >= 8; heldBits -= 8) {
      bytes[size++] = held;
      held >>>= 8;
    }
  }
  if (heldBits > 0) bytes[size++] = held;
  out.length = size;
}

/** Fills `target[from .. to]`, which must be wide enough for the values. */
export function unpackIntegers(input: ByteReader, target: UnsignedArray, from: number, to: number): void {
  for (let start = from; start < to; start += VALUES_PER_STEP) {
    const count = Math.min(VALUES_PER_STEP, to - start);
    unpackIntoMemory(input, count);
    target.set(unpacked.subarray(0, count), start);
  }
}

/** Fills `target` with `base + factor * value`. */
export function unpackScaled(input: ByteReader, base: number, factor: number, target: Float64Array): void {
  for (let start = 0; start < target.length; start += VALUES_PER_STEP) {
    const count = Math.min(VALUES_PER_STEP, target.length - start);
    unpackIntoMemory(input, count);
    kernels.scale(0, 4 * count, base, factor, PACKED);
    target.set(memoryDoubles.subarray(PACKED / 8, PACKED / 8 + count), start);
  }
}

/** In an array as narrow as the runs' minimums and widths show that it can be. */
export function unpackNarrow(input: ByteReader, count: number): UnsignedArray {
  const headers = new ByteReader(input.bytes, input.at);
  let largest = 0;
  for (let start = 0; start < count; start += RUN_LENGTH) {
    const size = Math.min(RUN_LENGTH, count - start);
    const min = headers.varint();
    const width = size === 1 ? 0 : headers.byte();
    largest = Math.max(largest, min + 2 ** width - 1);
    // Of two planes, the first has whole bytes.
    headers.at += (size * width + 7) >>> 3;
  }
  const values = unsignedArrayFor(largest, count);
  unpackIntegers(input, values, 0, count);
  return values;
}

function unpackIntoMemory(input: ByteReader, count: number): void {
  const address = PACKED - input.at;
  const mostBytes = 4 * count + MOST_HEADER_BYTES * Math.ceil(count / RUN_LENGTH);
  memoryBytes.set(input.bytes.subarray(input.at, input.at + mostBytes), PACKED);
  for (let start = 0; start < count; start += RUN_LENGTH) {
    const size = Math.min(RUN_LENGTH, count - start);
    const min = input.varint();
    const width = size === 1 ? 0 : input.byte();
    const lowBits = width > MAX_PLANE_BITS ? HALF_BITS : width;
    kernels.unpack(address + input.at, size, lowBits, min, 4 * start);
    input.at += (size * lowBits + 7) >>> 3;
    if (lowBits === width) continue;
    kernels.unpackOnto(address + input.at, size, width - lowBits, lowBits, 4 * start);
    input.at += (size * (width - lowBits) + 7) >>> 3;
  }
}

export function unpackArray(input: ByteReader, count: number): Uint32Array {
  const values = new Uint32Array(count);
  // Most terms of a text occur once.
  if (count === 1) values[0] = input.varint();
  else unpackIntegers(input, values, 0, count);
  return values;
}
