import { RowSet } from '../../bitmap/row-set.ts';
import type { Field } from '../../mapping/field.ts';
import type { TermList } from '../../segment/segment-reader.ts';
import { termAt, termCountOf } from '../../segment/term-list.ts';
import { sumOfMatches } from '../matching/compound/boolean-matcher.ts';
import { areMany, loadAll, sumByRematching } from '../matching/compound/many-clauses.ts';
import { constantMatches, MATCH_NONE } from '../matching/constant-matcher.ts';
import { type SegmentOverlap, setOverlap } from '../matching/exact/set-overlap.ts';
import {
  bindRequirement,
  type RequiredCounts,
  type Requirement,
  readRequirement,
} from '../matching/exact/set-requirement.ts';
import { requireWithinTermsLimit, termListHighlights } from '../matching/exact/value-list-matcher.ts';
import { explanation } from '../matching/explanation.ts';
import type { Matcher, Matches } from '../matching/matcher.ts';
import { termMatcher } from '../matching/text/term-matcher.ts';
import type { Binding, QueryCommon, QueryType } from '../query.ts';
import type { LookedUp } from '../values/terms-lookup.ts';
import type { ValueList } from '../values/value-list.ts';
import { parseFieldQuery } from './query-options.ts';
import { searchableField } from './searchable-field.ts';
import { parseValues } from './terms.ts';

/** With a longer list, each shared value scores its boost: BM25 would need statistics for every one. */
const MOST_TERMS_SCORED_BY_BM25 = 1024;

type TermsSetQuery = QueryCommon & {
  readonly field: string;
  readonly list: LookedUp;
  readonly requirement: Requirement;
};

export const termsSetQuery: QueryType<TermsSetQuery> = {
  parse: (body, parser) =>
    parseFieldQuery(body, null, (options) => ({
      list: parseValues(options.json('terms') ?? options.missing('terms'), 'terms_set', parser),
      requirement: readRequirement(options, parser),
    })),

  bind({ field: name, list: { values }, requirement }, binding) {
    requireWithinTermsLimit(values, binding);
    const field = searchableField(name, binding);
    return field ? termsSetMatcher(field, values, requirement, binding) : MATCH_NONE;
  },
};

export function termsSetMatcher(field: Field, values: ValueList, requirement: Requirement, binding: Binding): Matcher {
  const set = setOverlap(field, values, binding.index.now);
  const loadRequired = bindRequirement(requirement, field, set.listSize, binding);
  const isConstant = requirement.kind === 'relation' || !binding.scoring;
  const scorers = isConstant ? null : bm25Scorers(field, set.terms, binding);
  const description = `${field.name}:(set of ${set.listSize} values)`;

  return {
    highlights: () => (set.terms ? termListHighlights(field, set.terms) : []),
    async load(segment) {
      const [overlap, requiredCounts, scoring] = await Promise.all([
        set.load(segment.reader),
        loadRequired(segment),
        scorers && loadAll(scorers, segment),
      ]);
      return (within) => {
        const matching = rowsSharingEnough(overlap, requiredCounts, within);
        if (isConstant) return constantMatches(matching, binding.boost, description);
        if (!scoring) return scoredByCount(matching, overlap, binding.boost);
        if (scorers && areMany(scorers)) return sumByRematching(matching, scoring);
        const ofTerms = scoring.map((match) => match(matching));
        return sumOfMatches(matching, [], ofTerms);
      };
    },
  };
}

/** Only rows that share a value are candidates, so a requirement of 0 acts as 1. */
function rowsSharingEnough(overlap: SegmentOverlap, requiredCounts: RequiredCounts, within: RowSet): RowSet {
  const { byRow } = requiredCounts;
  if (overlap.rowsSharing && byRow !== undefined) return overlap.rowsSharing(byRow).intersectWith(within);
  const candidates = overlap.sharingRows().among(within).toRows();
  const shared = overlap.sharedCounts(candidates);
  const required = requiredCounts(candidates, overlap);
  const matching = new RowSet(within.capacity);
  const { words } = matching;
  // Without branches: which rows share enough is not predictable.
  for (let at = 0; at < candidates.length; at++) {
    words[candidates[at] >>> 5] |= +(shared[at] >= required[at]) << candidates[at];
  }
  return matching;
}

function bm25Scorers(field: Field, terms: TermList | null, binding: Binding): Matcher[] | null {
  if (field.family !== 'terms' && field.family !== 'text') return null;
  if (!terms || termCountOf(terms) > MOST_TERMS_SCORED_BY_BM25) return null;
  return Array.from({ length: termCountOf(terms) }, (_, at) => termMatcher(field, [termAt(terms, at)], binding));
}

function scoredByCount(matching: RowSet, overlap: SegmentOverlap, boost: number): Matches {
  return {
    rows: matching,
    addScores(rows, totals) {
      const counts = overlap.sharedCounts(rows);
      for (let at = 0; at < rows.length; at++) {
        if (matching.has(rows[at])) totals[at] += Math.fround(counts[at] * boost);
      }
    },
    explain(row) {
      const [count] = overlap.sharedCounts(Uint32Array.of(row));
      return explanation(count * boost, `boost times ${count} shared values`);
    },
  };
}
