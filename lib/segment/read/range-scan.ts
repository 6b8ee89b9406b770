import { RowSet } from '../../bitmap/row-set.ts';
import { markBetween } from '../../bitmap/word-kernels.ts';
import type { NumberColumn } from '../columns.ts';
import type { ColumnBlock } from '../format/column-blocks.ts';
import { hasOneValuePerRow } from '../format/row-counts.ts';
import { columnBlocks, loadNumbers, loadPresence } from './column-reader.ts';
import type { FieldAccess } from './field-access.ts';
import { ValueBins } from './value-bins.ts';

/** Bins need the whole column, so they serve only ranges that would scan more than this share of it. */
const BINNED_SHARE = 0.5;
const FEWEST_BINNED_ROWS = 16_384;
const SCANS_BEFORE_BINS = 8;

type Bound = number | bigint;

export async function rowsInRange(access: FieldAccess, min: Bound, max: Bound): Promise<RowSet> {
  const overlaps = (block: ColumnBlock): boolean => block.max >= min && block.min <= max;
  const isInside = (block: ColumnBlock): boolean => block.min >= min && block.max <= max;
  const needsScan = (block: ColumnBlock): boolean => overlaps(block) && !isInside(block);
  const blocks = columnBlocks(access);
  const inside = blocks.filter(isInside);
  const toScan = blocks.filter(needsScan);
  const bins = toScan.length > blocks.length * BINNED_SHARE ? await loadBins(access) : null;
  if (bins) return bins.rowsBetween(Number(min), Number(max));
  const [presence, column] = await Promise.all([
    inside.length > 0 ? loadPresence(access) : null,
    toScan.length > 0 ? loadNumbers(access, needsScan) : null,
  ]);

  const rows = new RowSet(access.rowCount);
  for (const block of inside) rows.addRange(block.firstRow, block.endRow);
  if (presence) rows.intersectWith(presence);
  if (column) for (const block of toScan) scanBlock(column, block, min, max, rows);
  return rows;
}

/** Null until scans have cost about what building the bins does, and for a column that they cannot serve. */
function loadBins(access: FieldAccess): Promise<ValueBins | null> | null {
  const { cache, field, rowCount, keyOf } = access;
  if (rowCount < FEWEST_BINNED_ROWS || !hasOneValuePerRow(field)) return null;
  const scanCount = cache.get<number>(keyOf('scans')) ?? 0;
  if (scanCount < SCANS_BEFORE_BINS) {
    cache.set(keyOf('scans'), scanCount + 1, 0);
    return null;
  }
  const build = async (): Promise<ValueBins | null> => {
    const { values, exact } = await loadNumbers(access, () => true);
    return exact ? null : new ValueBins(values);
  };
  return cache.load(keyOf('bins'), build, (bins) => bins?.byteLength ?? 0);
}

function scanBlock(column: NumberColumn, block: ColumnBlock, min: Bound, max: Bound, rows: RowSet): void {
  const { starts, values, exact } = column;
  if (exact) markRowsWhere(column, block, rows, (at) => exact[at] >= min && exact[at] <= max);
  else if (starts) scanManyValued(starts, values, block, Number(min), Number(max), rows.words);
  else scanSingleValued(values, block, Number(min), Number(max), rows.words);
}

function scanSingleValued(values: Float64Array, block: ColumnBlock, min: number, max: number, words: Int32Array): void {
  markBetween(values.subarray(block.firstRow, block.endRow), min, max, words.subarray(block.firstRow >>> 5));
}

function scanManyValued(
  starts: Uint32Array,
  values: Float64Array,
  { firstRow, endRow, from }: ColumnBlock,
  min: number,
  max: number,
  words: Int32Array,
): void {
  for (let row = firstRow, at = from; row < endRow; row++) {
    let matches = 0;
    for (const end = starts[row + 1]; at < end; at++) matches |= +(values[at] >= min) & +(values[at] <= max);
    words[row >>> 5] |= matches << row;
  }
}

/** Adds each of a block's rows that has a matching value. The test is given the value's place in the column. */
function markRowsWhere(
  { starts }: NumberColumn,
  { firstRow, endRow, from }: ColumnBlock,
  rows: RowSet,
  matches: (at: number) => boolean,
): void {
  for (let row = firstRow, at = from; row < endRow; row++) {
    for (const end = starts === null ? row + 1 : starts[row + 1]; at < end; at++) if (matches(at)) rows.add(row);
  }
}
