import type { ByteRange, ObjectStore } from '../cloud/ports.ts';
import { LruCache } from '../core/lru-cache.ts';
import { getOrAdd } from '../core/maps.ts';
import { type MergedSegment, mergeSegments } from '../segment/merge.ts';
import { openSegment } from '../segment/open-segment.ts';
import { SegmentCache } from '../segment/segment-cache.ts';
import type { SegmentReader } from '../segment/segment-reader.ts';
import { liveRows } from './live-rows.ts';
import { decodeVersionRuns } from './row-versions.ts';
import { readSegmentBytes } from './segment-objects.ts';
import type { OpenSegment, RowSelection, SegmentState } from './shards.ts';
import { readVersions, withVersionColumns } from './versioned-reader.ts';

/** The part of the budget that goes to live rows and version columns. The rest holds what is read from segments. */
const OPEN_SEGMENT_SHARE = 0.1;
/** A reader keeps its footer, and all of a segment up to this size. */
const RESIDENT_BYTES = 64 * 1024;
const VERSION_COLUMN_BYTES_PER_ROW = 16;

/** Opens segments as of a commit, and keeps them open. */
export class SegmentOpener {
  readonly #objects: ObjectStore;
  readonly #cache: SegmentCache;
  /** By segment id, in the generation that was last asked for. */
  readonly #open: LruCache<string, OpenSegment>;
  readonly #opening = new Map<string, Promise<SegmentReader>>();

  constructor(objects: ObjectStore, cacheBytes: number) {
    this.#objects = objects;
    this.#cache = new SegmentCache(cacheBytes * (1 - OPEN_SEGMENT_SHARE));
    this.#open = new LruCache(cacheBytes * OPEN_SEGMENT_SHARE);
  }

  async open(state: SegmentState): Promise<OpenSegment> {
    const cached = this.#open.get(state.id);
    if (cached?.state.deletesGeneration === state.deletesGeneration) return cached;
    const reader = cached?.reader ?? (await this.#sharedReader(state));
    const live = await liveRows(state, reader);
    const segment: OpenSegment = { state, reader, live, versions: (rows) => readVersions(reader, rows) };
    this.#open.set(state.id, segment, memoryOf(segment));
    return segment;
  }

  /** Also for a segment that is not committed yet. */
  async openReader(state: SegmentState): Promise<SegmentReader> {
    const { id, sizeInBytes, location, versionRuns } = state;
    const read = (range: ByteRange): Promise<Uint8Array> => readSegmentBytes(this.#objects, state, range);
    const stored = await openSegment({ id, sizeInBytes, footerOffset: location.footerOffset, read }, this.#cache);
    return versionRuns ? withVersionColumns(stored, versionRuns) : stored;
  }

  /** One segment of the chosen rows, with their versions and sequence numbers as columns. */
  async merge(selections: readonly RowSelection[]): Promise<MergedSegment> {
    const inputs = selections.map(async ({ segment: { state, reader }, keep }) => {
      if (!state.versionRuns) return { reader, keep };
      const documentRows = (await reader.documentRows()).toRows();
      return { reader, keep, extraIntegers: decodeVersionRuns(state.versionRuns, documentRows, state.rowCount) };
    });
    return mergeSegments(await Promise.all(inputs));
  }

  /** Only the reads of one reader are joined, so callers that open a segment at the same time get the same. */
  #sharedReader(state: SegmentState): Promise<SegmentReader> {
    return getOrAdd(this.#opening, state.id, () =>
      this.openReader(state).finally(() => this.#opening.delete(state.id)),
    );
  }
}

function memoryOf({ state, live }: OpenSegment): number {
  const versionBytes = state.versionRuns ? state.rowCount * VERSION_COLUMN_BYTES_PER_ROW : 0;
  const footerBytes = state.sizeInBytes - state.location.footerOffset;
  return footerBytes + Math.min(state.sizeInBytes, RESIDENT_BYTES) + live.words.byteLength + versionBytes;
}
