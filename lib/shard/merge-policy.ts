import { sumOf } from '../core/numbers.ts';
import type { SegmentState } from './shards.ts';

/** A merge holds its inputs and its output in memory, in a function of 2 GB. */
const MAX_MERGED_BYTES = 128 * 1024 * 1024;
const MAX_MERGED_ROWS = 2_000_000;
/** Repetitive text takes under a byte a token on disk, and 16 in a merge. */
const MAX_MERGED_VALUES = 32_000_000;
export const MAX_SEGMENTS_PER_MERGE = 100;
/** A tier merges when it has this many segments, and each tier's are this many times the size of those below. */
const TIER_WIDTH = 10;
const LOWEST_TIER_BYTES = 64 * 1024;
const FIRST_LARGE_TIER = 2;
const WASTEFUL_DELETED_SHARE = 1 / 3;
/** A compaction rewrites no segment that is over this many times its other inputs, so a trickle of writes stays cheap. */
const MAX_COMPACTION_SKEW = 4;

/** Small and large segments merge apart, so that small writes do not pile up behind a long merge. */
export type MergeLane = 'mergeSmall' | 'mergeLarge';
export const MERGE_LANES: readonly MergeLane[] = ['mergeSmall', 'mergeLarge'];

export type ForceMergeGoal = { readonly maxSegmentCount: number } | 'expungeDeletes' | 'dueMerges';

/** The segments to merge next, if any: a full tier, or else those that are mostly dead weight. */
export function nextMerge(segments: readonly SegmentState[], lane: MergeLane): SegmentState[] | undefined {
  const inLane = segments.filter((segment) => laneOf(segment) === lane);
  const growable = inLane.filter(isGrowable);
  const tiers = [...Map.groupBy(growable, tierOf)].sort(([left], [right]) => left - right).map(([, tier]) => tier);
  const fullTier = tiers.find((tier) => tier.length >= TIER_WIDTH || loadOf(tier) >= 1);
  return packIntoMerges(fullTier ?? inLane.filter(isWasteful)).at(0);
}

/**
 * The segments worth merging although no tier is full. A load can leave nine in each tier, and every cold search pays
 * for its requests to each.
 */
export function nextCompaction(segments: readonly SegmentState[]): SegmentState[] | undefined {
  const [inputs = []] = packIntoMerges(smallestFirst(segments.filter(isGrowable)));
  while (inputs.length > 1 && loadOf(inputs.slice(-1)) > MAX_COMPACTION_SKEW * loadOf(inputs.slice(0, -1)))
    inputs.pop();
  const savesRequests = inputs.filter(({ location }) => location.kind === 'object').length > 1;
  return savesRequests ? inputs : undefined;
}

/** Merges that share no segment. The bound on a merge's size wins over `maxSegmentCount`. */
export function forcedMerges(segments: readonly SegmentState[], goal: ForceMergeGoal): SegmentState[][] {
  if (goal === 'dueMerges') return MERGE_LANES.map((lane) => nextMerge(segments, lane)).filter((merge) => !!merge);
  if (goal === 'expungeDeletes') return packIntoMerges(segments.filter(hasDeletes));
  const merges = packIntoMerges(smallestFirst(segments), segments.length - goal.maxSegmentCount);
  return merges.filter((merge) => merge.length > 1 || hasDeletes(merge[0]));
}

/** Groups neighbours for as long as they fit one merge, until there are `reduction` fewer groups than segments. */
function packIntoMerges(segments: readonly SegmentState[], reduction = segments.length): SegmentState[][] {
  const merges: SegmentState[][] = [];
  let joined = 0;
  for (const segment of segments) {
    const merge = merges.at(-1);
    if (merge && joined < reduction && merge.length < MAX_SEGMENTS_PER_MERGE && loadOf([...merge, segment]) <= 1) {
      merge.push(segment);
      joined++;
    } else {
      merges.push([segment]);
    }
  }
  return merges;
}

function smallestFirst(segments: readonly SegmentState[]): SegmentState[] {
  return segments.toSorted((left, right) => loadOf([left]) - loadOf([right]));
}

function isGrowable(segment: SegmentState): boolean {
  return loadOf([segment]) <= 0.5;
}

function laneOf(segment: SegmentState): MergeLane {
  return tierOf(segment) < FIRST_LARGE_TIER ? 'mergeSmall' : 'mergeLarge';
}

function tierOf({ sizeInBytes }: SegmentState): number {
  return Math.max(0, Math.ceil(Math.log(sizeInBytes / LOWEST_TIER_BYTES) / Math.log(TIER_WIDTH)));
}

/** The share of one merge's capacity that these segments take. Dead rows count: they are read too. */
function loadOf(segments: readonly SegmentState[]): number {
  const total = (property: 'sizeInBytes' | 'rowCount' | 'peakValueCount'): number =>
    sumOf(segments, (segment) => segment[property]);
  return Math.max(
    total('sizeInBytes') / MAX_MERGED_BYTES,
    total('rowCount') / MAX_MERGED_ROWS,
    total('peakValueCount') / MAX_MERGED_VALUES,
  );
}

function hasDeletes({ deletedDocumentCount }: SegmentState): boolean {
  return deletedDocumentCount > 0;
}

function isWasteful(segment: SegmentState): boolean {
  return tierOf(segment) > 0 && segment.deletedDocumentCount >= segment.documentCount * WASTEFUL_DELETED_SHARE;
}
