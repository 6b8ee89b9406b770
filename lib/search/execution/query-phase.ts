import { RowSet } from '../../bitmap/row-set.ts';
import { sumOf } from '../../core/numbers.ts';
import { constantMatches } from '../matching/constant-matcher.ts';
import { type Matches, type SegmentMatcher, scoresOf } from '../matching/matcher.ts';
import { narrowedToRows } from '../scripting/runtime-fields.ts';
import type { SearchPlan } from '../search-plan.ts';
import type { SearchedSegment } from '../search-section.ts';
import type { ShardResult } from '../shard-task.ts';
import type { SegmentHits, SegmentRanker } from '../sort/ranking.ts';
import { ScoreFloor } from '../sort/score-floor.ts';
import { bestHits, candidateCount } from './best-hits.ts';
import { withCandidateRows } from './candidate-rows.ts';
import type { IndexSearch } from './index-search.ts';

type PlacedSegment = Omit<SearchedSegment, 'matches'>;

type LoadedSegment = { readonly match: SegmentMatcher; readonly documents: RowSet };
type TaskMatches = Pick<ShardResult, 'timedOut' | 'terminatedEarly'> & { readonly ofSegments: Matches[] };

/** Matches, counts and ranks the segments of one task. The query, the sort and the sections all read at once. */
export async function runQueryPhase(
  search: IndexSearch,
  segments: readonly PlacedSegment[],
  isOutOfTime: () => boolean,
): Promise<ShardResult> {
  const { plan } = search;
  const matching = loadSegments(search, segments).then((loaded) => matchSegments(loaded, plan, isOutOfTime));
  const searched = segments.map((placed, at) => ({
    ...placed,
    segment: withCandidateRows(placed.segment, search),
    matches: matching.then(({ ofSegments }) => ofSegments[at]),
  }));
  // A segment's best hits may all be of groups that another segment has too.
  const floor = search.collapser || segments.length < 2 ? undefined : new ScoreFloor();
  const [{ timedOut, terminatedEarly }, ranked, sections] = await Promise.all([
    matching,
    Promise.all(searched.map((segment) => rankSegment(search, segment, floor))),
    Promise.all([...search.collectors].map(async ([name, collect]) => [name, await collect(searched)] as const)),
  ]);
  const hits = ranked.flatMap((segment) => segment.hits);
  return {
    total: sumOf(ranked, (segment) => segment.total),
    hits: bestHits(hits, plan),
    maxScore: maxScoreOf(ranked),
    timedOut,
    terminatedEarly,
    sections: new Map(sections),
    profile: profileOf(search, segments),
  };
}

function profileOf({ profile }: IndexSearch, placed: readonly PlacedSegment[]): ShardResult['profile'] {
  if (!profile) return undefined;
  const segments = placed.map(({ segment }) => segment);
  return {
    queries: profile.queries.timingsOfChildren(segments),
    aggregations: profile.sections.timingsOfChildren(segments),
  };
}

export function maxScoreOf(parts: readonly { readonly maxScore: number | null }[]): number | null {
  const scores = parts.flatMap((part) => part.maxScore ?? []);
  return scores.length > 0 ? scores.reduce((left, right) => Math.max(left, right)) : null;
}

function loadSegments(
  { matcher, index, slice }: IndexSearch,
  segments: readonly PlacedSegment[],
): Promise<LoadedSegment[]> {
  return Promise.all(
    segments.map(async ({ segment, shardNumber }) => {
      const [match, documents, inSlice] = await Promise.all([
        matcher.load(segment),
        index.aliasedDocuments(segment),
        slice?.(segment.reader, shardNumber),
      ]);
      return { match, documents: inSlice?.intersectWith(documents) ?? documents };
    }),
  );
}

function matchSegments(loaded: readonly LoadedSegment[], plan: SearchPlan, isOutOfTime: () => boolean): TaskMatches {
  let timedOut = false;
  let terminatedEarly = false;
  let room = plan.terminateAfter;
  const ofSegments = loaded.map(({ match, documents }) => {
    timedOut ||= isOutOfTime();
    if (timedOut || terminatedEarly) return constantMatches(new RowSet(documents.capacity), 0, 'not searched');
    const matches = plan.minScore === null ? match(documents) : scoringAtLeast(plan.minScore, match(documents));
    if (room === null) return matches;
    const kept = matches.rows.firstRows(room);
    terminatedEarly = matches.rows.count() > room;
    room -= kept.length;
    return narrowedTo(RowSet.of(documents.capacity, kept), matches);
  });
  return { ofSegments, timedOut, terminatedEarly };
}

function scoringAtLeast(minScore: number, matches: Matches): Matches {
  const rows = matches.rows.toRows();
  const scores = scoresOf(matches, rows);
  const threshold = Math.fround(minScore);
  const kept = rows.filter((_, at) => scores[at] >= threshold);
  return narrowedTo(RowSet.of(matches.rows.capacity, kept), matches);
}

function narrowedTo(kept: RowSet, matches: Matches): Matches {
  return {
    rows: kept,
    constantScore: matches.constantScore,
    explain: (row) => matches.explain(row),
    addScores(rows, totals) {
      const scores = scoresOf(matches, rows);
      for (let at = 0; at < rows.length; at++) {
        if (kept.has(rows[at])) totals[at] += scores[at];
      }
    },
  };
}

async function rankSegment(
  search: IndexSearch,
  searched: SearchedSegment,
  floor: ScoreFloor | undefined,
): Promise<SegmentHits & { total: number }> {
  const count = candidateCount(search.plan);
  const [matches, postFilter, rank, addSecondScores] = await Promise.all([
    searched.matches,
    search.postFilter?.load(searched.segment),
    count > 0 ? loadRanker(search, searched, floor) : undefined,
    count > 0 ? search.secondScorer?.(searched.segment) : undefined,
  ]);
  const rows = postFilter ? postFilter(matches.rows).rows : matches.rows;
  const total = rows.count();
  if (!rank || total === 0) return { total, hits: [], maxScore: null };
  const { hits, maxScore } = await rank(matches, rows, count);
  return { total, maxScore, hits: addSecondScores?.(hits) ?? hits };
}

function loadRanker(
  { ranking, pageStart, collapser }: IndexSearch,
  searched: SearchedSegment,
  floor: ScoreFloor | undefined,
): Promise<SegmentRanker> {
  const segment = narrowedToRows(searched.segment, async () => (await searched.matches).rows);
  const ranker = ranking.load({ ...searched, segment }, pageStart, floor);
  return collapser?.(segment.reader, ranker) ?? ranker;
}
