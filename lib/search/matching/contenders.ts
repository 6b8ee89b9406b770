import { RowSet } from '../../bitmap/row-set.ts';
import { rowsWithVotes } from '../../bitmap/weighted-votes.ts';
import { type Matches, scoresOf } from './matcher.ts';

/** Covers the rounding of a float32 sum, so that no row which ties for the last place is dropped. */
const ROUNDING_ALLOWANCE = 1.000001;
/** So many rows are scored to find a threshold, for each place on the page. */
const SAMPLED_ROWS_PER_HIT = 40;
/** Bounds are rounded up to whole votes, of which a row needs this many. More are more exact, and slower to add. */
const FEWEST_VOTES_NEEDED = 31;
const VOTES_NEEDED_PER_CLAUSE = 4;

/**
 * The MaxScore idea, by sets. Some rows of the strongest clauses are scored first, which shows a score that the best
 * `count` must reach. A row whose clauses cannot reach it together is never scored.
 */
export function contendersOfSum(
  sum: Matches,
  clauses: { readonly required: readonly Matches[]; readonly optional: readonly Matches[] },
  rows: RowSet,
  count: number,
  floor: number,
): RowSet {
  const strongestFirst = clauses.optional.toSorted((left, right) => scoreBoundOf(right) - scoreBoundOf(left));
  const threshold = (floor || sampledThreshold(sum, strongestFirst, rows, count)) / ROUNDING_ALLOWANCE;
  const shortfall = threshold - sumOfBounds(clauses.required);
  return shortfall > 0 ? rowsThatMayReach(shortfall, strongestFirst, rows.capacity).intersectWith(rows) : rows;
}

function rowsThatMayReach(score: number, clauses: readonly Matches[], capacity: number): RowSet {
  const needed = Math.max(FEWEST_VOTES_NEEDED, VOTES_NEEDED_PER_CLAUSE * clauses.length);
  const weak = clauses.filter((clause) => scoreBoundOf(clause) < score);
  const voters = weak.map((clause) => ({
    rows: clause.rows,
    weight: Math.ceil((scoreBoundOf(clause) / score) * needed),
  }));
  const reaching = sumOfBounds(weak) < score ? new RowSet(capacity) : rowsWithVotes(voters.reverse(), needed, capacity);
  for (const clause of clauses) {
    if (!weak.includes(clause)) reaching.uniteWith(clause.rows);
  }
  return reaching;
}

export function sumOfBounds(clauses: readonly Matches[]): number {
  return clauses.reduce((total, clause) => total + scoreBoundOf(clause), 0);
}

/** Finite, so that two unknown bounds still compare. */
function scoreBoundOf(matches: Matches): number {
  return Math.min(matches.constantScore ?? matches.scoreBound ?? Number.MAX_VALUE, Number.MAX_VALUE);
}

function sampledThreshold(sum: Matches, strongestFirst: readonly Matches[], rows: RowSet, count: number): number {
  let sample: RowSet | undefined;
  for (const clause of strongestFirst) {
    sample = sample?.clone().uniteWith(clause.rows) ?? clause.rows;
    const threshold = thresholdOf(sum, sample.among(rows), count);
    if (threshold > 0) return threshold;
  }
  return 0;
}

/** Fewer rows are all scored sooner than a sample of them and then the best. */
export function outnumbersSample(rowCount: number, count: number): boolean {
  return rowCount > 2 * count * SAMPLED_ROWS_PER_HIT;
}

/** A score that at least `count` of the rows have, judged by the first of them. Zero if there are too few. */
export function thresholdOf(matches: Matches, rows: RowSet, count: number): number {
  const sampled = rows.firstRows(count * SAMPLED_ROWS_PER_HIT);
  return sampled.length < count ? 0 : scoresOf(matches, sampled).sort()[sampled.length - count];
}
