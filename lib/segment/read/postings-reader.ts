import { narrowed } from '../columns.ts';
import { readFrequencies, readPositions, readTermRows } from '../format/postings.ts';
import { indexByteLength } from '../indexed-postings.ts';
import type { Postings, PostingsDetail } from '../segment-reader.ts';
import { blockOf, loadTermBlocks, slotOf } from './dictionary-reader.ts';
import type { FieldAccess } from './field-access.ts';

export function loadPostings(access: FieldAccess, ordinal: number, wanted: PostingsDetail): Promise<Postings> {
  const detail = storedDetail(access, wanted);
  const key = access.keyOf(detail, ordinal);
  const weigh = (postings: Postings): number => byteLengthOf(postings) + indexByteLength(postings, access.rowCount);
  return access.cache.load(key, () => readPostings(access, ordinal, detail), weigh);
}

export function cachedPostings(access: FieldAccess, ordinal: number, wanted: PostingsDetail): Postings | undefined {
  return access.cache.get(access.keyOf(storedDetail(access, wanted), ordinal));
}

function storedDetail({ field }: FieldAccess, wanted: PostingsDetail): PostingsDetail {
  return field.storage === 'text' ? wanted : 'rows';
}

export async function loadRowCount(access: FieldAccess, ordinal: number): Promise<number> {
  const blocks = await loadTermBlocks(access, [blockOf(ordinal)]);
  return blocks[blockOf(ordinal)].rowCounts[slotOf(ordinal)];
}

async function readPostings(access: FieldAccess, ordinal: number, detail: PostingsDetail): Promise<Postings> {
  const block = (await loadTermBlocks(access, [blockOf(ordinal)]))[blockOf(ordinal)];
  const slot = slotOf(ordinal);
  const [bytes] = await access.file.read([block.postingsRange(slot, detail)]);
  const rows = readTermRows(block, slot, bytes);
  if (detail === 'rows') return { rows, frequencies: null, positions: null };
  const frequencies = readFrequencies(block, slot, bytes);
  const positions = detail === 'positions' ? narrowed(readPositions(block, slot, bytes, frequencies)) : null;
  return { rows, frequencies: narrowed(frequencies), positions };
}

function byteLengthOf({ rows, frequencies, positions }: Postings): number {
  return rows.byteLength + (frequencies?.byteLength ?? 0) + (positions?.byteLength ?? 0);
}
