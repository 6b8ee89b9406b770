import type { ByteRange } from '../../cloud/ports.ts';
import { lastAtOrBefore } from '../../core/numbers.ts';
import { HintBudget, type ReadHints } from './read-hints.ts';
import { type ReadRanges, type ReadRoute, withReadRoute } from './routed-file.ts';

/** Verified parts of a segment's body, and where each starts, ascending. */
type Prefetched = { readonly offsets: readonly number[]; readonly parts: readonly Uint8Array[] };

/** While `work` runs, a segment that is not cached gets its hinted ranges in the same round as its footer. */
export async function withPrefetching<Result>(hints: ReadHints, work: () => Promise<Result>): Promise<Result> {
  const prefetcher = new Prefetcher(hints);
  try {
    return await withReadRoute(prefetcher, work);
  } finally {
    // A connection that the call opened keeps its route alive.
    prefetcher.release();
  }
}

class Prefetcher implements ReadRoute {
  readonly #hints: ReadHints;
  readonly #budget = new HintBudget();
  readonly #prefetched = new Map<string, Prefetched>();
  #isReleased = false;

  constructor(hints: ReadHints) {
    this.#hints = hints;
  }

  async prefetch(segmentId: string, readStored: ReadRanges): Promise<void> {
    const ranges = this.#budget.admit(this.#hints.get(segmentId) ?? []);
    // The search itself meets the same fault, if it needs those bytes.
    const views = await readStored(ranges).catch(() => []);
    if (views.length === 0 || this.#isReleased) return;
    // Copies, so that the gaps which were read between the ranges are not kept.
    const parts = views.map((view) => view.slice());
    this.#prefetched.set(segmentId, { offsets: ranges.map(({ offset }) => offset), parts });
  }

  async read(segmentId: string, ranges: readonly ByteRange[], readStored: ReadRanges): Promise<Uint8Array[]> {
    const prefetched = this.#prefetched.get(segmentId);
    if (!prefetched) return readStored(ranges);
    const found = ranges.map((range) => bytesAmong(prefetched, range));
    const missing = await readStored(ranges.filter((_, at) => !found[at]));
    let next = 0;
    return found.map((bytes) => bytes ?? missing[next++]);
  }

  release(): void {
    this.#isReleased = true;
    this.#prefetched.clear();
  }
}

function bytesAmong({ offsets, parts }: Prefetched, { offset, length }: ByteRange): Uint8Array | undefined {
  const at = lastAtOrBefore(offsets, offset);
  const start = offset - offsets[at];
  return start >= 0 && start + length <= parts[at].length ? parts[at].subarray(start, start + length) : undefined;
}
