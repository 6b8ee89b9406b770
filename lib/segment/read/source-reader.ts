import type { ByteRange } from '../../cloud/ports.ts';
import { invariant } from '../../core/errors.ts';
import { lastAtOrBefore } from '../../core/numbers.ts';
import { OpenSourceBlock, readSourceIndex, type SourceIndex } from '../format/source-blocks.ts';
import type { SegmentCache } from '../segment-cache.ts';
import type { StoredDocument } from '../segment-reader.ts';
import type { SegmentFile } from './segment-file.ts';

export interface SourceAccess {
  readonly segmentId: string;
  readonly sourceIndex: Uint8Array;
  readonly file: SegmentFile;
  readonly cache: SegmentCache;
}

export async function loadDocuments(access: SourceAccess, rows: ArrayLike<number>): Promise<StoredDocument[]> {
  const index = cachedIndex(access);
  const blockOfEach = Array.from(rows, (row) => lastAtOrBefore(index.firstRows, row));
  const wanted = [...new Set(blockOfEach)];
  invariant(!wanted.includes(index.firstRows.length - 1), 'a row is outside the segment');
  const loaded = await Promise.all(wanted.map((block) => loadBlock(access, index, block)));
  const blocks = new Map(wanted.map((block, at) => [block, loaded[at]]));
  return blockOfEach.map((number, at) => {
    const block = blocks.get(number);
    const row = rows[at] - index.firstRows[number];
    invariant(block?.isDocument(row), 'a row that is not a document has no source');
    return (block as OpenSourceBlock).documentAt(row);
  });
}

export function sourceRangeOf(access: SourceAccess, row: number): ByteRange {
  const index = cachedIndex(access);
  return blockRange(index, lastAtOrBefore(index.firstRows, row));
}

function blockRange({ offsets }: SourceIndex, block: number): ByteRange {
  return { offset: offsets[block], length: offsets[block + 1] - offsets[block] };
}

function cachedIndex({ segmentId, sourceIndex, cache }: SourceAccess): SourceIndex {
  const key = `${segmentId}\0sources`;
  let index = cache.get<SourceIndex>(key);
  if (!index) {
    index = readSourceIndex(sourceIndex);
    cache.set(key, index, 16 * index.offsets.length);
  }
  return index;
}

function loadBlock(access: SourceAccess, index: SourceIndex, block: number): Promise<OpenSourceBlock> {
  const { firstRows } = index;
  const read = async (): Promise<OpenSourceBlock> => {
    const [bytes] = await access.file.read([blockRange(index, block)]);
    return new OpenSourceBlock({ bytes, rowCount: firstRows[block + 1] - firstRows[block] });
  };
  return access.cache.load(`${access.segmentId}\0source-${block}`, read, (open) => open.byteLength);
}
