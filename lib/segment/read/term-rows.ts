import { RowSet } from '../../bitmap/row-set.ts';
import type { OrdinalColumn } from '../columns.ts';
import { valueCountOf } from '../format/column-blocks.ts';
import type { TermBlock } from '../format/dictionary.ts';
import { readRowList, readRowSet } from '../format/row-lists.ts';
import { isDenseTerm } from '../indexed-postings.ts';
import { ENTRY_OVERHEAD_BYTES } from '../segment-cache.ts';
import { columnBlocks, loadOrdinals } from './column-reader.ts';
import { blockOf, blocksOf, loadTermBlocks, slotOf, soleRowsOf, uncachedBlockBytes } from './dictionary-reader.ts';
import type { FieldAccess } from './field-access.ts';

/** Visiting one term's postings costs about as much as scanning this many of a column's values. */
const VALUES_SCANNED_PER_TERM = 16;
/** About what arrives in the time of one more round trip to the object store. */
const ROUND_TRIP_BYTES = 256 * 1024;

type TermRows = Uint32Array | RowSet;
type CachedTermRows = { readonly byOrdinal: Map<number, TermRows>; byteLength: number };

/** The rows that hold any of these ordinals, from their postings or from a scan of the column. */
export async function rowsOfTerms(access: FieldAccess, ordinals: ArrayLike<number>): Promise<RowSet> {
  const rows = new RowSet(access.rowCount);
  const soleRows = soleRowsOf(access);
  const others = soleRows ? addSoleRows(soleRows, ordinals, rows) : ordinals;
  const wantedBlocks = blocksOf(others);
  if (access.field.storage === 'terms' && isScanCheaper(access, others, wantedBlocks)) {
    await scanColumn(access, others, rows);
  } else {
    await unitePostings(access, others, wantedBlocks, rows);
  }
  return rows;
}

/** Shared: do not change it. Undefined unless the term's rows are cached as a set. */
export function cachedRowSet({ cache, keyOf }: FieldAccess, ordinal: number): RowSet | undefined {
  const rows = cache.get<CachedTermRows>(keyOf('term-rows'))?.byOrdinal.get(ordinal);
  return rows instanceof RowSet ? rows : undefined;
}

/** Returns the ordinals whose rows are still to be found. */
function addSoleRows(soleRows: Int32Array, ordinals: ArrayLike<number>, { words }: RowSet): number[] {
  const others: number[] = [];
  for (let at = 0; at < ordinals.length; at++) {
    if (ordinals[at] < 0) continue;
    const row = soleRows[ordinals[at]] - 1;
    if (row < 0) others.push(ordinals[at]);
    else words[row >>> 5] |= 1 << row;
  }
  return others;
}

function isScanCheaper(access: FieldAccess, ordinals: ArrayLike<number>, wantedBlocks: readonly number[]): boolean {
  const blocks = columnBlocks(access);
  let termCount = 0;
  for (let at = 0; at < ordinals.length; at++) termCount += Number(ordinals[at] >= 0);
  if (termCount * VALUES_SCANNED_PER_TERM > valueCountOf(blocks)) return true;
  // Postings are found through the dictionary, so its missing blocks would cost a round before them.
  const dictionaryBytes = uncachedBlockBytes(access, wantedBlocks);
  if (dictionaryBytes === 0) return false;
  return blocks.reduce((total, block) => total + block.length, 0) < dictionaryBytes + ROUND_TRIP_BYTES;
}

async function scanColumn(access: FieldAccess, ordinals: ArrayLike<number>, rows: RowSet): Promise<void> {
  const chosen = new RowSet(access.field.termCount);
  for (let at = 0; at < ordinals.length; at++) if (ordinals[at] >= 0) chosen.add(ordinals[at]);
  markRows(await loadOrdinals(access, () => true), chosen.words, rows);
}

function markRows({ starts, values }: OrdinalColumn, chosen: Int32Array, { words, capacity }: RowSet): void {
  for (let row = 0, at = 0; row < capacity; row++) {
    let matches = 0;
    for (const end = starts === null ? row + 1 : starts[row + 1]; at < end; at++) {
      matches |= chosen[values[at] >>> 5] >>> values[at];
    }
    words[row >>> 5] |= (matches & 1) << row;
  }
}

async function unitePostings(
  access: FieldAccess,
  ordinals: ArrayLike<number>,
  wantedBlocks: readonly number[],
  rows: RowSet,
): Promise<void> {
  const blocks = await loadTermBlocks(access, wantedBlocks);
  const stored: number[] = [];
  for (let at = 0; at < ordinals.length; at++) {
    const ordinal = ordinals[at];
    if (ordinal < 0) continue;
    const block = blocks[blockOf(ordinal)];
    const slot = slotOf(ordinal);
    if (block.isInline(slot)) addRows(rows, block.inlineRows, block.inlineStarts[slot], block.inlineStarts[slot + 1]);
    else stored.push(ordinal);
  }
  if (stored.length === 0) return;
  const rowsByOrdinal = await loadTermRows(access, blocks, stored);
  for (const ordinal of stored) {
    const termRows = rowsByOrdinal.get(ordinal) as TermRows;
    if (termRows instanceof RowSet) rows.uniteWith(termRows);
    else addRows(rows, termRows, 0, termRows.length);
  }
}

function addRows({ words }: RowSet, rows: Uint32Array, from: number, to: number): void {
  for (let at = from; at < to; at++) words[rows[at] >>> 5] |= 1 << rows[at];
}

async function loadTermRows(
  { cache, file, rowCount, keyOf }: FieldAccess,
  blocks: readonly TermBlock[],
  ordinals: readonly number[],
): Promise<ReadonlyMap<number, TermRows>> {
  const key = keyOf('term-rows');
  const cached = cache.get<CachedTermRows>(key) ?? { byOrdinal: new Map(), byteLength: 0 };
  const missing = ordinals.filter((ordinal) => !cached.byOrdinal.has(ordinal));
  if (missing.length === 0) return cached.byOrdinal;
  // Set before reading, so that the other clauses of a query add to the same entry.
  cache.set(key, cached, cached.byteLength);
  const stored = await file.read(
    missing.map((ordinal) => blocks[blockOf(ordinal)].postingsRange(slotOf(ordinal), 'rows')),
  );
  for (const [at, ordinal] of missing.entries()) {
    if (cached.byOrdinal.has(ordinal)) continue;
    const count = blocks[blockOf(ordinal)].rowCounts[slotOf(ordinal)];
    const isDense = isDenseTerm(count, rowCount);
    cached.byOrdinal.set(ordinal, isDense ? readRowSet(stored[at], count, rowCount) : readRowList(stored[at], count));
    cached.byteLength += (isDense ? rowCount / 8 : 4 * count) + ENTRY_OVERHEAD_BYTES / 2;
  }
  cache.set(key, cached, cached.byteLength);
  return cached.byOrdinal;
}
