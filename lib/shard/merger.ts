import type { Cloud } from '../cloud/ports.ts';
import { overloaded } from '../core/errors.ts';
import { deadDocumentRows, deletionOf, hasLiveDocuments, withDeletion } from './live-rows.ts';
import {
  type ForceMergeGoal,
  forcedMerges,
  MAX_SEGMENTS_PER_MERGE,
  type MergeLane,
  nextCompaction,
  nextMerge,
} from './merge-policy.ts';
import { type PendingSegment, shardName } from './segment-objects.ts';
import type { SegmentOpener } from './segment-opener.ts';
import type { ShardLogs } from './shard-logs.ts';
import type { SegmentState, ShardId } from './shards.ts';

const FORCE_MERGE_ROUNDS = 10;

type MergeOutput = {
  readonly pending: PendingSegment;
  /** By input segment id: the input as the merge saw it, and where each of its rows went. */
  readonly sources: ReadonlyMap<string, { readonly state: SegmentState; readonly rowMap: Int32Array }>;
};

/** Merges take no lock. Of two that share an input, the second to commit finds it gone, and gives up. */
export class Merger {
  readonly #cloud: Cloud;
  readonly #logs: ShardLogs;
  readonly #opener: SegmentOpener;

  constructor(cloud: Cloud, logs: ShardLogs, opener: SegmentOpener) {
    this.#cloud = cloud;
    this.#logs = logs;
    this.#opener = opener;
  }

  /** Runs the lane's next merge. False when there was none: from then on, writers ask for the lane again. */
  async mergeNext(shard: ShardId, lane: MergeLane): Promise<boolean> {
    const inputs = await this.#logs.commit(shard, ({ segments, wakeups }) => {
      const next = nextMerge(segments, lane);
      return { change: next || wakeups[lane] === null ? null : { wakeups: { [lane]: null } }, result: next };
    });
    if (inputs) await this.#merge(shard, inputs, lane);
    return inputs !== undefined;
  }

  /** One merge at most. What it retires brings another collection, and with that the next. */
  async compact(shard: ShardId): Promise<void> {
    const inputs = nextCompaction((await this.#logs.stateOf(shard)).segments);
    if (inputs) await this.#merge(shard, inputs);
  }

  /** Concerns the documents that the shard has now: it does not chase writes that arrive meanwhile. */
  async forceMerge(shard: ShardId, goal: ForceMergeGoal): Promise<void> {
    let lostRace = false;
    for (let round = 0; round < FORCE_MERGE_ROUNDS; round++) {
      const { segments } = await this.#logs.stateOf(shard);
      const merges = forcedMerges(segments, goal);
      lostRace = false;
      for (const inputs of merges) lostRace = !(await this.#merge(shard, inputs)) || lostRace;
      // What did not fit one merge may fit now.
      const wasSplit = merges.length > 1 || merges[0]?.length === MAX_SEGMENTS_PER_MERGE;
      if (!lostRace && (!wasSplit || goal === 'expungeDeletes')) return;
    }
    if (lostRace) throw overloaded(`other merges of [${shardName(shard)}] kept overtaking this one: try again`);
  }

  /** False when another merge took one of the inputs first. */
  async #merge(shard: ShardId, inputs: readonly SegmentState[], lane?: MergeLane): Promise<boolean> {
    const mergedIds = inputs.map(({ id }) => id);
    const isInput = ({ id }: SegmentState): boolean => mergedIds.includes(id);
    const current = (await this.#logs.stateOf(shard)).segments.filter(isInput);
    if (current.length < inputs.length) return false;
    const output = await this.#build(shard, current.filter(hasLiveDocuments));
    const won = await this.#logs.commit(shard, async ({ segments }) => {
      const latest = segments.filter(isInput);
      if (latest.length < inputs.length) return { change: null, result: false };
      const others = segments.filter((segment) => !isInput(segment));
      const added =
        output && withDeletion(await output.pending.placeBeside(others), deletionOf(rowsDeadSince(output, latest)));
      // Showing that the lane is at work keeps writers from taking it for lost.
      const wakeups = lane && { [lane]: this.#cloud.clock.now() };
      return { change: { mergedIds, added, wakeups }, result: true };
    });
    if (!won) await output?.pending.discard();
    return won;
  }

  async #build(shard: ShardId, inputs: readonly SegmentState[]): Promise<MergeOutput | undefined> {
    if (inputs.length === 0) return undefined;
    const opened = await Promise.all(inputs.map((state) => this.#opener.open(state)));
    const { segment: built, rowMaps } = await this.#opener.merge(
      opened.map((segment) => ({ segment, keep: segment.live })),
    );
    const pending = this.#logs.pendingSegment(shard, built);
    if (pending.mustBeUploaded) await pending.upload();
    return { pending, sources: new Map(inputs.map((state, at) => [state.id, { state, rowMap: rowMaps[at] }])) };
  }
}

/** The output's rows of the documents that died while the merge ran. */
function rowsDeadSince({ sources }: MergeOutput, latestInputs: readonly SegmentState[]): number[] {
  return latestInputs.flatMap((latest) => {
    const source = sources.get(latest.id);
    if (!source || source.state.deletesGeneration === latest.deletesGeneration) return [];
    const newlyDead = deadDocumentRows(latest).subtract(deadDocumentRows(source.state));
    return Array.from(newlyDead.toRows(), (row) => source.rowMap[row]);
  });
}
