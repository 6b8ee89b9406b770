import { illegalArgument, parsingError } from '../../../core/errors.ts';
import type { Options } from '../../../core/options.ts';
import type { Field } from '../../../mapping/field.ts';
import type { Binding, QueryParser } from '../../query.ts';
import { requiredByScript } from '../../scripting/required-by-script.ts';
import { parseSearchScript, type SearchScript } from '../../scripting/search-script.ts';
import type { SegmentScope } from '../../segment-scope.ts';
import {
  type MinimumShouldMatch,
  readMinimumShouldMatch,
  requiredClauseCount,
} from '../compound/minimum-should-match.ts';
import type { NeededByRow, SegmentOverlap } from './set-overlap.ts';

type Relation = 'equals' | 'subset' | 'superset';

/** How many of the list's values a document must hold. */
export type Requirement =
  | { readonly kind: 'fixed'; readonly rules: MinimumShouldMatch }
  | { readonly kind: 'field'; readonly field: string }
  | { readonly kind: 'script'; readonly script: SearchScript }
  | { readonly kind: 'relation'; readonly relation: Relation };

/** Gives, beside some rows, how many values each must share with the list. */
export interface RequiredCounts {
  (rows: Uint32Array, overlap: SegmentOverlap): Uint32Array | Float64Array;
  /** The same for every row, where they need no computing. */
  readonly byRow?: NeededByRow;
}

export function readRequirement(options: Options, parser: QueryParser): Requirement {
  const rules = readMinimumShouldMatch(options);
  const field = options.string('minimum_should_match_field');
  const script = options.json('minimum_should_match_script');
  const relation = options.choice('relation', ['equals', 'subset', 'superset']);
  const given: Requirement[] = [];
  if (rules) given.push({ kind: 'fixed', rules });
  if (field !== undefined) given.push({ kind: 'field', field });
  if (script !== undefined) given.push({ kind: 'script', script: parseSearchScript(script, 'terms_set', parser) });
  if (relation) given.push({ kind: 'relation', relation });
  if (given.length === 1) return given[0];
  options.acceptWithoutEffect('boost', '_name');
  options.done();
  throw parsingError(
    '[terms_set] takes exactly one of [minimum_should_match], [minimum_should_match_field], [minimum_should_match_script] and [relation]',
  );
}

export function bindRequirement(
  requirement: Requirement,
  field: Field,
  listSize: number,
  binding: Binding,
): (segment: SegmentScope) => Promise<RequiredCounts> {
  if (requirement.kind === 'field') return requiredByField(requirement.field, binding);
  if (requirement.kind === 'script') return requiredByScript(requirement.script, listSize, binding.index);
  if (requirement.kind === 'fixed') return async () => always(requiredClauseCount(requirement.rules, listSize));
  if (requirement.relation === 'superset') return async () => always(listSize);
  if (field.family === 'text') {
    throw illegalArgument(
      `[relation] of [${requirement.relation}] needs a keyword or a number, but [${field.name}] is text`,
    );
  }
  if (requirement.relation === 'subset') {
    const ownCounts: RequiredCounts = (rows, overlap) => overlap.ownCounts(rows);
    if (field.family !== 'terms') return async () => ownCounts;
    return async ({ reader }) => withByRow(ownCounts, await reader.lengths(field.name));
  }
  return async () => (rows, overlap) => overlap.ownCounts(rows).map((count) => Math.max(count, listSize));
}

function withByRow(counts: RequiredCounts, byRow: NeededByRow): RequiredCounts {
  const copy: RequiredCounts = (rows, overlap) => counts(rows, overlap);
  return Object.assign(copy, { byRow });
}

function always(count: number): RequiredCounts {
  return withByRow((rows) => new Float64Array(rows.length).fill(count), count);
}

/** A document with no number there matches nothing. Of several, the smallest counts. */
function requiredByField(name: string, { index }: Binding): (segment: SegmentScope) => Promise<RequiredCounts> {
  const field = index.mapping.field(name);
  if (field?.family !== 'number')
    throw illegalArgument(`failed to find minimum_should_match field [${name}] of a number type`);
  return async ({ reader }) => {
    const { starts, values } = await reader.numbers(field.name);
    const countsOf: RequiredCounts = (rows) => {
      const counts = new Float64Array(rows.length);
      for (let at = 0; at < rows.length; at++) {
        const row = rows[at];
        const isMissing = starts !== null && starts[row] === starts[row + 1];
        counts[at] = isMissing ? Number.POSITIVE_INFINITY : Math.trunc(values[starts ? starts[row] : row]);
      }
      return counts;
    };
    return starts === null ? withByRow(countsOf, values) : countsOf;
  };
}
