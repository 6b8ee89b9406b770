import type { RowSet } from '../../../bitmap/row-set.ts';
import type { Field } from '../../../mapping/field.ts';
import type { TermBound } from '../../../segment/segment-reader.ts';
import type { SegmentScope } from '../../segment-scope.ts';
import { constantMatcher, MATCH_NONE } from '../constant-matcher.ts';
import type { Bounded, Matcher } from '../matcher.ts';
import { readOrdinalRangeRows } from '../term-postings.ts';

/** Stored numbers, both inclusive. */
export type NumberInterval = { readonly min: number | bigint; readonly max: number | bigint };
type TermInterval = { readonly lower: TermBound | null; readonly upper: TermBound | null };

export function numberRangeMatcher(field: Field, { min, max }: NumberInterval, score: number): Matcher {
  if (min > max) return MATCH_NONE;
  const findRows = ({ reader }: SegmentScope): Promise<RowSet> => reader.rowsInRange(field.name, min, max);
  return {
    ...constantMatcher(score, `${field.name}:[${min} TO ${max}]`, findRows),
    candidates: findRows,
    mayMatch: (segment) => mayHold(segment, field, { min, max }),
  };
}

export function mayHold(segment: Bounded, field: Field, { min, max }: NumberInterval): boolean {
  // A runtime field may shadow the stored one that the bounds are of.
  const bounds = field.runtime ? undefined : segment.bounds.get(field.name);
  return !bounds || (min <= bounds.max && max >= bounds.min);
}

export function termRangeMatcher(field: Field, { lower, upper }: TermInterval, score: number): Matcher {
  const description = `${field.name}:[${lower?.term ?? '*'} TO ${upper?.term ?? '*'}]`;
  return constantMatcher(score, description, async ({ reader }) => {
    const { from, to } = await reader.ordinalsBetween(field.name, lower, upper);
    return readOrdinalRangeRows(reader, field.name, from, to);
  });
}
