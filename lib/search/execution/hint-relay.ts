import type { ByteRange } from '../../cloud/ports.ts';
import type { ReadHints } from '../../segment/hints/read-hints.ts';
import type { FetchTask } from './executor.ts';
import { addressKey, type ReplyHints } from './search-messages.ts';

/** Takes hints from the replies of one phase to the calls of the next, which may reach other instances. */
export class HintRelay {
  readonly #ofSegments = new Map<string, readonly ByteRange[]>();
  readonly #ofHits = new Map<string, readonly ByteRange[]>();

  absorb({ ofSegments = new Map(), ofHits = new Map() }: ReplyHints): void {
    for (const [segmentId, ranges] of ofSegments) this.#ofSegments.set(segmentId, ranges);
    for (const [key, ranges] of ofHits) this.#ofHits.set(key, ranges);
  }

  /** For a fetch, those of its hits. Otherwise those of its segments. */
  hintsFor(work: readonly FetchTask[]): ReadHints {
    const hints = work.flatMap(({ task, hits }) => {
      const hitsBySegment = Map.groupBy(hits, (hit) => hit.segmentNumber);
      return task.segments.flatMap(({ state, segmentNumber }) => {
        const ranges =
          hits.length > 0
            ? hitsBySegment.get(segmentNumber)?.flatMap((hit) => this.#ofHits.get(addressKey(hit)) ?? [])
            : this.#ofSegments.get(state.id);
        return ranges ? [[state.id, ranges] as const] : [];
      });
    });
    return new Map(hints);
  }
}
