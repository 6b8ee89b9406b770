import type { RowSet } from '../../bitmap/row-set.ts';
import { sumOf } from '../../core/numbers.ts';
import {
  type NumberColumn,
  type OrdinalColumn,
  type RowStarts,
  type UnsignedArray,
  unsignedArrayFor,
} from '../columns.ts';
import { unpackIntegers } from '../format/bit-packing.ts';
import { ByteReader } from '../format/byte-reader.ts';
import { type ColumnBlock, readColumnIndex, valueCountOf } from '../format/column-blocks.ts';
import { readNumberBlock, zeroedNumberColumn } from '../format/number-blocks.ts';
import { hasOneValuePerRow, readCountsByRow, startsOfCounts } from '../format/row-counts.ts';
import { readRowSet } from '../format/row-lists.ts';
import type { NeededRows } from '../segment-reader.ts';
import type { FieldAccess } from './field-access.ts';

const BLOCK_OBJECT_BYTES = 128;
const SLIGHT_COLUMN_SHARE = 1 / 400;

type BlockFilter = (block: ColumnBlock) => boolean;

/** A column at its full size, filled in a block at a time as queries need it. */
type CachedColumn<Column> = { readonly column: Column; readonly undecoded: Set<number> };

interface ColumnCodec<Column> {
  zeroed(valueCount: number): Column;
  byteLengthOf(column: Column): number;
  decode(bytes: Uint8Array, block: ColumnBlock, column: Column): void;
}

export function columnBlocks({ cache, field, rowCount, keyOf }: FieldAccess): readonly ColumnBlock[] {
  let blocks = cache.get<ColumnBlock[]>(keyOf('blocks'));
  if (!blocks) {
    blocks = readColumnIndex(field.columnIndex, rowCount);
    cache.set(keyOf('blocks'), blocks, BLOCK_OBJECT_BYTES * blocks.length);
  }
  return blocks;
}

/** Waiting to learn which of its blocks are needed would cost a request: read at once, it shares its dictionary's. */
export function isSlightColumn(access: FieldAccess): boolean {
  return sumOf(columnBlocks(access), ({ length }) => length) <= access.file.sizeInBytes * SLIGHT_COLUMN_SHARE;
}

export async function blocksWithRows({ cache, keyOf }: FieldAccess, needed?: NeededRows): Promise<BlockFilter> {
  if (cache.get<CachedColumn<unknown>>(keyOf('column'))?.undecoded.size === 0) return () => true;
  const rows = typeof needed === 'function' ? await needed() : needed;
  if (!rows) return () => true;
  return ({ firstRow, endRow }) => rows.words.subarray(firstRow >>> 5, (endRow + 31) >>> 5).some(Boolean);
}

export function loadNumbers(access: FieldAccess, isWanted: BlockFilter): Promise<NumberColumn> {
  return loadColumn<NumberColumn>(access, isWanted, {
    zeroed: (valueCount) => zeroedNumberColumn(null, valueCount, access.field.exactness),
    byteLengthOf: ({ values, exact }) => values.byteLength + (exact?.byteLength ?? 0),
    decode: readNumberBlock,
  });
}

export function loadOrdinals(access: FieldAccess, isWanted: BlockFilter): Promise<OrdinalColumn> {
  return loadColumn<OrdinalColumn>(access, isWanted, {
    zeroed: (valueCount) => ({ starts: null, values: unsignedArrayFor(access.field.termCount - 1, valueCount) }),
    byteLengthOf: ({ values }) => values.byteLength,
    decode: (bytes, { from, to }, { values }) => unpackIntegers(new ByteReader(bytes), values, from, to),
  });
}

async function loadColumn<Column extends { starts: RowStarts }>(
  access: FieldAccess,
  isWanted: BlockFilter,
  codec: ColumnCodec<Column>,
): Promise<Column> {
  const blocks = columnBlocks(access);
  let cached = access.cache.get<CachedColumn<Column>>(access.keyOf('column'));
  if (!cached) {
    cached = { column: codec.zeroed(valueCountOf(blocks)), undecoded: new Set(blocks.keys()) };
    access.cache.set(access.keyOf('column'), cached, codec.byteLengthOf(cached.column));
  }
  const { column, undecoded } = cached;
  const missing = [...undecoded].filter((block) => isWanted(blocks[block]));
  const [starts, stored] = await Promise.all([
    loadStarts(access),
    access.file.read(missing.map((block) => blocks[block])),
  ]);
  for (const [at, block] of missing.entries()) {
    if (undecoded.delete(block)) codec.decode(stored[at], blocks[block], column);
  }
  return { ...column, starts };
}

async function loadCountsByRow({ field, file, rowCount }: FieldAccess): Promise<UnsignedArray> {
  const [presence, counts] = await file.read([field.presence, field.counts]);
  return readCountsByRow(field, presence, counts, rowCount);
}

async function loadStarts(access: FieldAccess): Promise<RowStarts> {
  if (hasOneValuePerRow(access.field)) return null;
  const read = async (): Promise<Uint32Array> => startsOfCounts(await loadCountsByRow(access));
  const weighWithOwners = (starts: Uint32Array): number =>
    starts.BYTES_PER_ELEMENT * (starts.length + starts[access.rowCount]);
  return access.cache.load(access.keyOf('starts'), read, weighWithOwners);
}

export function loadLengths(access: FieldAccess): Promise<UnsignedArray> {
  const read = (): Promise<UnsignedArray> => loadCountsByRow(access);
  return access.cache.load(access.keyOf('lengths'), read, (lengths) => lengths.byteLength);
}

/** Shared: do not change it. */
export function loadPresence({ cache, field, file, rowCount, keyOf }: FieldAccess): Promise<RowSet> {
  const read = async (): Promise<RowSet> => {
    const [bytes] = await file.read([field.presence]);
    return readRowSet(bytes, field.rowsWithValue, rowCount);
  };
  return cache.load(keyOf('presence'), read, (rows) => rows.words.byteLength);
}
