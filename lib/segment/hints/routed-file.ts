import { AsyncLocalStorage } from 'node:async_hooks';
import type { ByteRange } from '../../cloud/ports.ts';
import { SegmentFile, type SegmentSource } from '../read/segment-file.ts';

export type ReadRanges = (ranges: readonly ByteRange[]) => Promise<Uint8Array[]>;

/** Stands between one call and the segments that it must read from the object store. */
export interface ReadRoute {
  /** Runs beside the read of a footer, so only for a segment that is not cached. It never fails. */
  prefetch?(segmentId: string, readStored: ReadRanges): Promise<void>;
  read(segmentId: string, ranges: readonly ByteRange[], readStored: ReadRanges): Promise<Uint8Array[]>;
}

// Readers outlive calls and are shared by them, so the route follows the work instead.
const routes = new AsyncLocalStorage<ReadRoute>();

export function withReadRoute<Result>(route: ReadRoute, work: () => Result): Result {
  return routes.run(route, work);
}

/** A file whose reads take the route of the running call, if it has one. */
export class RoutedFile extends SegmentFile {
  readonly #segmentId: string;
  readonly #readStored: ReadRanges = (ranges) => super.read(ranges);

  constructor(source: SegmentSource) {
    super(source, null);
    this.#segmentId = source.id;
  }

  prefetch(): Promise<void> | undefined {
    return routes.getStore()?.prefetch?.(this.#segmentId, this.#readStored);
  }

  override read(ranges: readonly ByteRange[]): Promise<Uint8Array[]> {
    const route = ranges.some(({ length }) => length > 0) ? routes.getStore() : undefined;
    return route ? route.read(this.#segmentId, ranges, this.#readStored) : super.read(ranges);
  }
}
