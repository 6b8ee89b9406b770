import type { ByteRange } from '../../cloud/ports.ts';
import type { Clock } from '../../core/clock.ts';
import type { JsonOutputObject } from '../../core/json-output.ts';
import { getOrAdd } from '../../core/maps.ts';
import type { Scout } from '../../segment/hints/scout.ts';
import { checkCostLimit } from '../../usage/cost-limit.ts';
import type { SegmentScope } from '../segment-scope.ts';
import type { ShardResult, ShardTask, TaskSegment } from '../shard-task.ts';
import type { HitAddress } from '../sort/ranked-hit.ts';
import { sumTallies, type Tallies } from '../statistics.ts';
import type { IndexSearch } from './index-search.ts';
import { attempt } from './outcome.ts';
import { runQueryPhase } from './query-phase.ts';

/** Does the phases of shard tasks, the same in a coordinator and in a search function. It lasts for one request. */
export class TaskRunner {
  readonly #searchOf: (indexNumber: number) => IndexSearch;
  readonly #isOutOfTime: () => boolean;
  readonly #segments = new Map<string, Promise<SegmentScope>>();
  readonly #readsAhead = new Map<string, Promise<unknown>>();

  constructor(searchOf: (indexNumber: number) => IndexSearch, clock: Clock, deadline: number) {
    this.#searchOf = searchOf;
    this.#isOutOfTime = () => {
      checkCostLimit();
      return clock.now() > deadline;
    };
  }

  async count(task: ShardTask): Promise<Tallies> {
    const { statistics } = this.#searchOf(task.indexNumber).index;
    if (!statistics.areNeeded) return new Map();
    return statistics.count(await Promise.all(task.segments.map((segment) => this.#open(task, segment))));
  }

  /** It may start before the statistics are settled: it reads meanwhile, and waits for them. */
  async query(task: ShardTask): Promise<ShardResult> {
    const opening = task.segments
      .filter((segment) => !segment.isPruned)
      .map(async (segment) => ({
        segment: await this.#open(task, segment),
        shardNumber: task.shardNumber,
        segmentNumber: segment.segmentNumber,
      }));
    // No error may come from a segment of which the caller sees nothing.
    const occupied = (await Promise.all(opening)).filter(({ segment }) => !segment.documents.isEmpty());
    return runQueryPhase(this.#searchOf(task.indexNumber), occupied, this.#isOutOfTime);
  }

  /** `count` in a search function. The query reads beside it, so that the scout learns what the next call needs. */
  async countAndScout(task: ShardTask, scout: Scout): Promise<Tallies> {
    const { isRestricted } = this.#searchOf(task.indexNumber).index;
    const counts = task.segments.map(async (segment) => {
      const readingAhead = this.#readAhead(task, segment);
      const tallies = await scout.needing(segment.state.id, async () => {
        // Restricted fields are rebuilt once for the whole thread: other work may be waiting for those reads.
        const [counted] = await Promise.all([
          this.count({ ...task, segments: [segment] }),
          isRestricted && readingAhead,
        ]);
        return counted;
      });
      await readingAhead;
      return tallies;
    });
    return sumTallies(await Promise.all(counts));
  }

  /** What fetching a hit of `query` will read. */
  async rangesOfHit(hit: HitAddress): Promise<ByteRange[]> {
    const segment = await this.#segments.get(keyOf(hit.shardNumber, hit.segmentNumber));
    return segment?.reader.rangesOfDocument(hit.row) ?? [];
  }

  /** In the order of `hits`. */
  async fetch(task: ShardTask, hits: readonly HitAddress[]): Promise<JsonOutputObject[]> {
    checkCostLimit();
    const { fetch, index } = this.#searchOf(task.indexNumber);
    const placesBySegment = Map.groupBy(hits.keys(), (at) => hits[at].segmentNumber);
    const outputs = new Array<JsonOutputObject>(hits.length);
    const fetches = task.segments.map(async (segment) => {
      const places = placesBySegment.get(segment.segmentNumber);
      if (!places) return;
      const rows = places.map((at) => hits[at].row);
      const opening =
        this.#segments.get(keyOf(task.shardNumber, segment.segmentNumber)) ?? index.openFound(segment.state, rows);
      const fetched = await fetch(await opening, rows);
      for (const [at, place] of places.entries()) outputs[place] = fetched[at];
    });
    await Promise.all(fetches);
    return outputs;
  }

  /** It never fails: the search itself meets the same fault, if that matters to it. */
  #readAhead(
    { indexNumber, shardNumber }: ShardTask,
    { segmentNumber, state, isPruned }: TaskSegment,
  ): Promise<unknown> {
    const search = this.#searchOf(indexNumber);
    // Scripts read only for the rows that they run on.
    if (isPruned || search.index.scripts.areBound) return Promise.resolve();
    return getOrAdd(this.#readsAhead, keyOf(shardNumber, segmentNumber), () =>
      attempt(async () => {
        const segment = await search.index.openBlind(state);
        const querying = runQueryPhase(search, [{ segment, shardNumber, segmentNumber }], this.#isOutOfTime);
        // Under a document filter the real count starts too late to share these rounds.
        return Promise.all([querying, search.index.isRestricted && search.index.statistics.count([segment])]);
      }),
    );
  }

  /** While the visible rows are read, so is the query: they then share their round trips. */
  #open(task: ShardTask, segment: TaskSegment): Promise<SegmentScope> {
    const key = keyOf(task.shardNumber, segment.segmentNumber);
    return getOrAdd(this.#segments, key, () =>
      this.#searchOf(task.indexNumber)
        .index.openSegment(segment.state, () => this.#readAhead(task, segment))
        .catch((error) => {
          this.#segments.delete(key);
          throw error;
        }),
    );
  }
}

function keyOf(shardNumber: number, segmentNumber: number): string {
  return `${shardNumber}/${segmentNumber}`;
}
