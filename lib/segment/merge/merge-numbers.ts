import { NumberBuffer } from '../build/number-buffer.ts';
import { startOfRow } from '../columns.ts';
import { allRows } from '../format/row-counts.ts';
import type { NumberContents } from '../segment-contents.ts';
import { copyKeptValues, DROPPED, type FieldPart, mergeStarts } from './kept-rows.ts';

export function mergeNumbers(parts: readonly FieldPart<NumberContents>[], rowCount: number): NumberContents {
  if (parts.some((part) => part.contents.exact)) return mergeExactIntegers(parts, rowCount);
  const starts = mergeStarts(parts, rowCount);
  const values = new Float64Array(startOfRow(starts, rowCount));
  let size = 0;
  for (const { kept, contents } of parts) size = copyKeptValues(kept, contents.starts, contents.values, values, size);
  return { storage: parts[0].contents.storage, starts, values, exact: null };
}

/** The values that are kept decide whether the column is still exact, and whether signed, so it is built anew. */
function mergeExactIntegers(parts: readonly FieldPart<NumberContents>[], rowCount: number): NumberContents {
  const buffer = new NumberBuffer('integer');
  for (const { kept, contents } of parts) {
    const values = contents.exact ?? contents.values;
    for (let row = 0; row < kept.rowMap.length; row++) {
      if (kept.rowMap[row] === DROPPED) continue;
      const end = startOfRow(contents.starts, row + 1);
      for (let at = startOfRow(contents.starts, row); at < end; at++) buffer.add(kept.rowMap[row], values[at]);
    }
  }
  return buffer.toContents(allRows(rowCount));
}

/** A column of one integer for each document, taken from values by row. Doubles must be safe integers. */
export function documentIntegers(valuesByRow: ArrayLike<number | bigint>, documentRows: Uint32Array): NumberContents {
  if (valuesByRow instanceof Float64Array && valuesByRow.length === documentRows.length) {
    return { storage: 'integer', starts: null, values: valuesByRow, exact: null };
  }
  const buffer = new NumberBuffer('integer');
  for (let at = 0; at < documentRows.length; at++) buffer.add(documentRows[at], valuesByRow[documentRows[at]]);
  return buffer.toContents(allRows(valuesByRow.length));
}
