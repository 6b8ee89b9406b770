import type { ByteRange } from '../../cloud/ports.ts';
import { sumOf } from '../../core/numbers.ts';
import { PAGE_BYTES } from '../format/pages.ts';

/** By segment id, the ranges of its body that a call is likely to read. No result depends on them. Plain data. */
export type ReadHints = ReadonlyMap<string, readonly ByteRange[]>;

/** Each range is charged a page more than its length, so this also limits a call to 8,192 ranges. */
const HINTED_BYTES_PER_CALL = 64 * 1024 * 1024;

/** Limits the hints that one call gives or follows. */
export class HintBudget {
  #bytesLeft = HINTED_BYTES_PER_CALL;

  /** One segment's ranges, ascending and apart. None unless all fit: a part of them would save no round. */
  admit(ranges: readonly ByteRange[]): ByteRange[] {
    const joined = joinNeighbours(ranges);
    const charge = sumOf(joined, ({ length }) => length + PAGE_BYTES);
    if (charge > this.#bytesLeft) return [];
    this.#bytesLeft -= charge;
    return joined;
  }
}

/** Whole pages are read, so a gap of less than one adds nothing. */
function joinNeighbours(ranges: readonly ByteRange[]): ByteRange[] {
  const joined: { offset: number; length: number }[] = [];
  for (const { offset, length } of ranges.toSorted((left, right) => left.offset - right.offset)) {
    if (length <= 0) continue;
    const last = joined.at(-1);
    const isNear = last && offset < last.offset + last.length + PAGE_BYTES;
    if (isNear) last.length = Math.max(last.length, offset + length - last.offset);
    else joined.push({ offset, length });
  }
  return joined;
}
