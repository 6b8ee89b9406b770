import type { ByteRange } from '../../cloud/ports.ts';
import { accumulate, type RowStarts, type UnsignedArray, unsignedArrayFor } from '../columns.ts';
import type { RowCounts } from '../segment-contents.ts';
import { packIntegers, unpackArray, unpackNarrow } from './bit-packing.ts';
import { ByteReader } from './byte-reader.ts';
import type { ByteWriter } from './byte-writer.ts';
import { type FieldEntry, NO_RANGE } from './footer.ts';
import { readRowList, writeRowList } from './row-lists.ts';

export type RowCountsEntry = Pick<FieldEntry, 'rowsWithValue' | 'presence' | 'counts'>;

/** Stores nothing for a set of all rows. */
export function writeRowSubset(body: ByteWriter, rows: Uint32Array, rowCount: number): ByteRange {
  const offset = body.length;
  if (rows.length < rowCount) writeRowList(body, rows, 0, rows.length);
  return body.rangeSince(offset);
}

export function writeRowCounts(body: ByteWriter, { rows, counts }: RowCounts, rowCount: number): RowCountsEntry {
  const presence = writeRowSubset(body, rows, rowCount);
  const offset = body.length;
  if (counts.some((count) => count !== 1)) packIntegers(body, counts, 0, counts.length);
  return { rowsWithValue: rows.length, presence, counts: body.rangeSince(offset) };
}

export function writeRowStarts(body: ByteWriter, starts: RowStarts, rowCount: number): RowCountsEntry {
  if (starts === null) return { rowsWithValue: rowCount, presence: NO_RANGE, counts: NO_RANGE };
  const rows = new Uint32Array(Math.min(rowCount, starts[rowCount]));
  const counts = new Uint32Array(rows.length);
  let size = 0;
  for (let row = 0; row < rowCount; row++) {
    if (starts[row + 1] === starts[row]) continue;
    rows[size] = row;
    counts[size++] = starts[row + 1] - starts[row];
  }
  return writeRowCounts(body, { rows: rows.subarray(0, size), counts: counts.subarray(0, size) }, rowCount);
}

export function readRowCounts(field: RowCountsEntry, presence: Uint8Array, counts: Uint8Array): RowCounts {
  const size = field.rowsWithValue;
  return {
    rows: presence.length > 0 ? readRowList(presence, size) : allRows(size),
    counts: counts.length > 0 ? unpackArray(new ByteReader(counts), size) : new Uint32Array(size).fill(1),
  };
}

export function allRows(rowCount: number): Uint32Array {
  const rows = new Uint32Array(rowCount);
  for (let row = 0; row < rowCount; row++) rows[row] = row;
  return rows;
}

export function hasOneValuePerRow(field: RowCountsEntry): boolean {
  return field.presence.length === 0 && field.counts.length === 0;
}

/** Every row's count, with zeros for the rows that lack the field. */
export function readCountsByRow(
  field: RowCountsEntry,
  presence: Uint8Array,
  stored: Uint8Array,
  rowCount: number,
): UnsignedArray {
  const size = field.rowsWithValue;
  const counts = stored.length > 0 ? unpackNarrow(new ByteReader(stored), size) : new Uint8Array(size).fill(1);
  if (size === rowCount) return counts;
  const rows = readRowList(presence, size);
  const byRow = unsignedArrayFor(256 ** counts.BYTES_PER_ELEMENT - 1, rowCount);
  for (let at = 0; at < rows.length; at++) byRow[rows[at]] = counts[at];
  return byRow;
}

export function startsOfCounts(countsByRow: UnsignedArray): Uint32Array {
  const starts = new Uint32Array(countsByRow.length + 1);
  starts.set(countsByRow, 1);
  return accumulate(starts);
}
