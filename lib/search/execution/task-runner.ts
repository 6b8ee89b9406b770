import type { Clock } from '../../core/clock.ts';
import type { JsonOutputObject } from '../../core/json-output.ts';
import { getOrAdd } from '../../core/maps.ts';
import { checkCostLimit } from '../../usage/cost-limit.ts';
import type { SegmentScope } from '../segment-scope.ts';
import type { ShardResult, ShardTask, TaskSegment } from '../shard-task.ts';
import type { HitAddress } from '../sort/ranked-hit.ts';
import type { Tallies } from '../statistics.ts';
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

  /** Beside `count` in a search function, so that the call which follows has nothing left to read. */
  async readAhead(task: ShardTask): Promise<void> {
    await Promise.all(task.segments.map((segment) => this.#readAhead(task, segment)));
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
      const opening = this.#segments.get(keyOf(task, segment)) ?? index.openFound(segment.state, rows);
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
    return getOrAdd(this.#readsAhead, `${shardNumber}/${segmentNumber}`, () =>
      attempt(async () => {
        const segment = await search.index.openBlind(state);
        const querying = runQueryPhase(search, [{ segment, shardNumber, segmentNumber }], this.#isOutOfTime);
        return Promise.all([querying, search.index.statistics.count([segment])]);
      }),
    );
  }

  /** While a document filter is read, so is the query: they then share their round trips. */
  #open(task: ShardTask, segment: TaskSegment): Promise<SegmentScope> {
    const key = keyOf(task, segment);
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

function keyOf({ shardNumber }: ShardTask, { segmentNumber }: TaskSegment): string {
  return `${shardNumber}/${segmentNumber}`;
}
