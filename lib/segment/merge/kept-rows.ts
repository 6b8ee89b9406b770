import type { RowSet } from '../../bitmap/row-set.ts';
import { sumOf } from '../../core/numbers.ts';
import { accumulate, type RowStarts, simplifyStarts, startOfRow } from '../columns.ts';

export const DROPPED = -1;

/** Which rows of one input go into the merged segment, and where. */
export interface KeptRows {
  /** Each input row's new number, or `DROPPED`. */
  readonly rowMap: Int32Array;
  /** Stretches of consecutive kept rows; `to` is exclusive. */
  readonly runs: readonly { readonly from: number; readonly to: number }[];
  readonly count: number;
}

/** One input's share of a field. */
export type FieldPart<Contents> = { readonly kept: KeptRows; readonly contents: Contents };

export function numberKeptRows(keep: RowSet, firstNewRow: number): KeptRows {
  const rowMap = new Int32Array(keep.capacity).fill(DROPPED);
  const dropped = keep.clone().invert();
  const runs: { from: number; to: number }[] = [];
  let count = 0;
  for (let from = keep.next(0); from >= 0; ) {
    const nextDropped = dropped.next(from);
    const to = nextDropped < 0 ? keep.capacity : nextDropped;
    for (let row = from; row < to; row++) rowMap[row] = firstNewRow + count++;
    runs.push({ from, to });
    from = keep.next(to);
  }
  return { rowMap, runs, count };
}

export function mergeStarts(parts: readonly FieldPart<{ readonly starts: RowStarts }>[], rowCount: number): RowStarts {
  const keptCount = sumOf(parts, ({ kept }) => kept.count);
  if (keptCount === rowCount && parts.every(({ contents }) => contents.starts === null)) return null;
  const merged = new Uint32Array(rowCount + 1);
  for (const { kept, contents } of parts) {
    const { rowMap } = kept;
    const { starts } = contents;
    for (let row = 0; row < rowMap.length; row++) {
      if (rowMap[row] !== DROPPED) merged[rowMap[row] + 1] = starts === null ? 1 : starts[row + 1] - starts[row];
    }
  }

  return simplifyStarts(accumulate(merged));
}

/** Copies the kept rows' values into `target` from `offset` on, and returns where they end. */
export function copyKeptValues<Values extends Uint32Array | Float64Array>(
  kept: KeptRows,
  starts: RowStarts,
  values: Values,
  target: Values,
  offset: number,
): number {
  let end = offset;
  for (const { from, to } of kept.runs) {
    const run = values.subarray(startOfRow(starts, from), startOfRow(starts, to));
    target.set(run, end);
    end += run.length;
  }
  return end;
}
