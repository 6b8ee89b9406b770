import { RowSet } from '../../bitmap/row-set.ts';
import type { SegmentScope } from '../segment-scope.ts';
import { explanation } from './explanation.ts';
import type { Matcher, Matches } from './matcher.ts';

export function constantMatches(matching: RowSet, score: number, description: string): Matches {
  return {
    rows: matching,
    constantScore: score,
    addScores(rows, totals) {
      for (let at = 0; at < rows.length; at++) {
        if (matching.has(rows[at])) totals[at] += score;
      }
    },
    explain: () => explanation(score, description),
  };
}

/** Gives one score to the rows that `findRows` reads. Those may include rows that are hidden or nested, and be shared. */
export function constantMatcher(
  score: number,
  description: string,
  findRows: (segment: SegmentScope) => RowSet | Promise<RowSet>,
): Matcher {
  return {
    async load(segment) {
      const found = await findRows(segment);
      const rowsAmong = segment.packedRows?.keep(found.among(segment.visible)) ?? found.among.bind(found);
      return (within) => constantMatches(rowsAmong(within), score, description);
    },
  };
}

/** Matches what `matcher` does, with one score. */
export function withConstantScore(matcher: Matcher, score: number, description: string): Matcher {
  return {
    ...matcher,
    async load(segment) {
      const match = await matcher.load(segment);
      return (within) => constantMatches(match(within).rows, score, description);
    },
  };
}

export function matchAll(score: number): Matcher {
  return { load: async () => (within) => constantMatches(within, score, '*:*') };
}

export const MATCH_NONE: Matcher = {
  load: async () => (within) => constantMatches(new RowSet(within.capacity), 0, 'no match'),
  mayMatch: () => false,
};
