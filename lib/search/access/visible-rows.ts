import { RowSet } from '../../bitmap/row-set.ts';
import { LruCache } from '../../core/lru-cache.ts';
import { withChildRows } from '../../segment/nested-rows.ts';
import type { OpenSegment } from '../../shard/shards.ts';
import type { SegmentScope } from '../segment-scope.ts';
import type { FieldView } from './field-view.ts';

const VISIBLE_ROWS_BUDGET_BYTES = 64 * 1024 * 1024;
const ENTRY_OVERHEAD_BYTES = 512;
const REMEMBERED_VALUES = 50_000;

type VisibleRows = Pick<SegmentScope, 'visible' | 'documents'>;

/** The documents of a segment that a caller may see. `key` must say all that they depend on. */
type RowFilter = { readonly key: string; documentsOf(unfiltered: SegmentScope): Promise<RowSet> };

// A segment's id is never reused, so these can outlive any one store.
const visibleRowsCache = new LruCache<string, VisibleRows>(VISIBLE_ROWS_BUDGET_BYTES);
const rememberedValues = new LruCache<string, Promise<unknown>>(REMEMBERED_VALUES);

export async function scopeSegment(open: OpenSegment, view: FieldView, onReading?: () => void): Promise<SegmentScope> {
  const key = generationKey(open);
  const rows = await cachedRows(key, async () => {
    if (open.reader.rowCount === open.reader.documentCount) return { visible: open.live, documents: open.live };
    onReading?.();
    return { visible: open.live, documents: (await open.reader.documentRows()).intersectWith(open.live) };
  });
  return scopeOf(open, view, key, rows);
}

/** `unfiltered` shows the filter every live document and every field. */
export async function scopeFilteredSegment(
  open: OpenSegment,
  view: FieldView,
  unfiltered: SegmentScope,
  filter: RowFilter,
): Promise<SegmentScope> {
  const key = `${generationKey(open)}/${filter.key}`;
  const rows = await cachedRows(key, async () => rowsOfDocuments(open, await filter.documentsOf(unfiltered)));
  return scopeOf(open, view, key, rows);
}

export function scopeBlindSegment(open: OpenSegment, view: FieldView): SegmentScope {
  const none = new RowSet(open.reader.rowCount);
  return uncachedScope(open, view, { visible: none, documents: none });
}

export async function scopeFoundRows(
  open: OpenSegment,
  view: FieldView,
  rows: readonly number[],
): Promise<SegmentScope> {
  return uncachedScope(open, view, await rowsOfDocuments(open, RowSet.of(open.reader.rowCount, rows)));
}

async function rowsOfDocuments({ reader }: OpenSegment, documents: RowSet): Promise<VisibleRows> {
  if (reader.rowCount === reader.documentCount) return { visible: documents, documents };
  return { visible: withChildRows(documents, await reader.documentRows()), documents };
}

function uncachedScope(open: OpenSegment, view: FieldView, rows: VisibleRows): SegmentScope {
  return { ...scopeOf(open, view, '', rows), remember: (_key, compute) => compute() };
}

function generationKey({ state }: OpenSegment): string {
  return `${state.id}/${state.deletesGeneration}`;
}

async function cachedRows(key: string, compute: () => Promise<VisibleRows>): Promise<VisibleRows> {
  const cached = visibleRowsCache.get(key);
  if (cached) return cached;
  const rows = await compute();
  visibleRowsCache.set(key, rows, 2 * rows.visible.words.byteLength + ENTRY_OVERHEAD_BYTES);
  return rows;
}

function scopeOf(open: OpenSegment, view: FieldView, rowsKey: string, rows: VisibleRows): SegmentScope {
  return {
    ...rows,
    state: open.state,
    reader: view.reader(open.reader),
    versions: (wanted) => open.versions(wanted),
    remember<Value>(name: string, compute: () => Promise<Value>): Promise<Value> {
      const key = `${rowsKey}\0${view.key}\0${name}`;
      return (rememberedValues.get(key) as Promise<Value> | undefined) ?? computeAndRemember(key, compute);
    },
  };
}

async function computeAndRemember<Value>(key: string, compute: () => Promise<Value>): Promise<Value> {
  const value = await compute();
  rememberedValues.set(key, Promise.resolve(value), 1 + Math.floor(key.length / ENTRY_OVERHEAD_BYTES));
  return value;
}
