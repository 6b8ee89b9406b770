import { sumOf } from '../../core/numbers.ts';
import type { ShardSnapshot } from '../../shard/shards.ts';
import { isPruned } from '../matching/pruning.ts';
import type { SearchPlan } from '../search-plan.ts';
import { plannedSections } from '../search-sections.ts';
import type { ShardTask, TaskSegment } from '../shard-task.ts';
import type { Execution } from './execution.ts';
import type { IndexSearch } from './index-search.ts';

const DEFAULT_ROWS_PER_CALL = 2_000_000;
/** Opening a segment costs about as much as scanning this share of a call's rows. */
const SEGMENTS_PER_CALL = 512;

export type NumberedShard = Omit<ShardTask, 'segments'>;

/** The tasks of one index's shards, beside which are their snapshots. There are none when its bounds rule out every match. */
export function planIndexTasks(
  shards: readonly NumberedShard[],
  snapshots: readonly ShardSnapshot[],
  search: IndexSearch,
  execution: Execution,
): ShardTask[] {
  const { plan } = execution;
  const mayPrune = !needsEverySegment(plan);
  const segmentsOfShards = snapshots.map((snapshot) =>
    snapshot.segments.map((state, segmentNumber): TaskSegment => {
      return { segmentNumber, state, isPruned: mayPrune && isPruned(state, search.matcher, search.index) };
    }),
  );
  // Scores must not depend on which segment a document is in, so pruned ones still count towards statistics.
  const isScored = execution.sharesStatistics || segmentsOfShards.flat().some((segment) => !segment.isPruned);
  const keepsPruned = isScored && search.index.statistics.areNeeded;
  // `terminate_after` counts by shard, so such a shard stays in one task.
  const budget = plan.terminateAfter === null ? rowsPerCall(execution) : Number.POSITIVE_INFINITY;

  return shards.flatMap((shard, at) => {
    const needed = segmentsOfShards[at].filter((segment) => keepsPruned || !segment.isPruned);
    const groups = pack(needed, (segment) => weightOf([segment], execution), budget);
    return groups.map((segments) => ({ ...shard, segments }));
  });
}

export function needsEverySegment({ sections }: SearchPlan): boolean {
  return plannedSections(sections).some(({ section, plan }) => section.needs(plan).everySegment);
}

/** The tasks of each function call. Null when the whole search is small enough to run in place. */
export function groupIntoCalls(tasks: readonly ShardTask[], execution: Execution): ShardTask[][] | null {
  const budget = rowsPerCall(execution);
  const allSegments = tasks.flatMap((task) => task.segments);
  if (weightOf(allSegments, execution) <= budget) return null;
  return pack(tasks, (task) => weightOf(task.segments, execution), budget);
}

function rowsPerCall({ context }: Execution): number {
  return context.rowsPerCall ?? DEFAULT_ROWS_PER_CALL;
}

function weightOf(segments: readonly TaskSegment[], execution: Execution): number {
  const overhead = rowsPerCall(execution) / SEGMENTS_PER_CALL;
  return sumOf(segments, ({ state }) => state.rowCount + overhead);
}

/** Runs of neighbours, each within the budget unless it is one item. */
function pack<Item>(items: readonly Item[], weigh: (item: Item) => number, budget: number): Item[][] {
  const runs: Item[][] = [];
  let weight = 0;
  for (const item of items) {
    const itemWeight = weigh(item);
    if (runs.length === 0 || weight + itemWeight > budget) {
      runs.push([]);
      weight = 0;
    }
    runs[runs.length - 1].push(item);
    weight += itemWeight;
  }
  return runs;
}
