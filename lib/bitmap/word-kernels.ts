import { invariant } from '../core/errors.ts';
import {
  copyIn,
  copyOut,
  kernels,
  memoryBytes,
  memoryDoubles,
  memoryWords,
  WINDOW_BYTES,
  WINDOW_WORDS,
  windowSize,
} from './kernel-memory.ts';

export type SetOperation = 'intersect' | 'unite' | 'subtract';

const FIRST = 0;
const SECOND = WINDOW_BYTES;
const LIST = 2 * WINDOW_BYTES;
const VECTOR_BYTES = 16;
const VALUES_PER_STEP = 4096;

export function countWords(words: Int32Array): number {
  let count = 0;
  for (let from = 0; from < words.length; from += WINDOW_WORDS) {
    copyIn(words, from, FIRST);
    count += kernels.countBits(FIRST, windowSize(words.length, from));
  }
  return count;
}

export function countSharedBits(left: Int32Array, right: Int32Array): number {
  let count = 0;
  for (let from = 0; from < left.length; from += WINDOW_WORDS) {
    combineWindow('intersect', left, right, from);
    count += kernels.countBits(FIRST, windowSize(left.length, from));
  }
  return count;
}

export function combineInPlace(operation: SetOperation, target: Int32Array, other: Int32Array): void {
  for (let from = 0; from < target.length; from += WINDOW_WORDS) {
    if (combineWindow(operation, target, other, from)) copyOut(FIRST, target, from);
  }
}

/** New words, or `left` itself if the operation changes nothing. */
export function combined(operation: SetOperation, left: Int32Array, right: Int32Array): Int32Array {
  let result = left;
  for (let from = 0; from < left.length; from += WINDOW_WORDS) {
    if (!combineWindow(operation, left, right, from)) continue;
    if (result === left) result = left.slice();
    copyOut(FIRST, result, from);
  }
  return result;
}

function combineWindow(operation: SetOperation, left: Int32Array, right: Int32Array, from: number): boolean {
  // Otherwise an earlier call's words would stand in for the missing ones.
  invariant(left.length === right.length, 'sets of different sizes were combined');
  copyIn(left, from, FIRST);
  copyIn(right, from, SECOND);
  return kernels[operation](FIRST, SECOND, windowSize(left.length, from)) !== 0;
}

/** Fills `list` with the numbers of the lowest set bits, and returns how many there were. */
export function listBits(words: Int32Array, list: Uint32Array): number {
  let filled = 0;
  for (let from = 0; from < words.length && filled < list.length; from += WINDOW_WORDS) {
    copyIn(words, from, FIRST);
    const found = kernels.listBits(FIRST, windowSize(words.length, from), 32 * from, LIST);
    const taken = Math.min(found, list.length - filled);
    list.set(memoryWords.subarray(LIST / 4, LIST / 4 + taken), filled);
    filled += taken;
  }
  return filled;
}

/** Overwrites `words` with a bit for each value: whether it is from `min` to `max`. */
export function markBetween(values: Float64Array, min: number, max: number, words: Int32Array): void {
  for (let first = 0; first < values.length; first += VALUES_PER_STEP) {
    const step = values.subarray(first, first + VALUES_PER_STEP);
    const wordCount = (step.length + 31) >>> 5;
    memoryDoubles.set(step, LIST / 8);
    memoryDoubles.fill(Number.NaN, LIST / 8 + step.length, LIST / 8 + 32 * wordCount);
    kernels.markBetween(LIST, 8 * 32 * wordCount, min, max, FIRST);
    words.set(memoryWords.subarray(FIRST / 4, FIRST / 4 + wordCount), first >>> 5);
  }
}

export function tallyBytes(bytes: Uint8Array): { sum: number; nonZeroCount: number } {
  const tally = { sum: 0, nonZeroCount: 0 };
  for (let from = 0; from < bytes.length; from += WINDOW_BYTES) {
    const window = bytes.subarray(from, from + WINDOW_BYTES);
    memoryBytes.set(window, FIRST);
    memoryBytes.fill(0, FIRST + window.length, FIRST + window.length + VECTOR_BYTES);
    tally.sum += kernels.sumBytes(FIRST, window.length);
    tally.nonZeroCount += kernels.countNonZeroBytes(FIRST, window.length);
  }
  return tally;
}
