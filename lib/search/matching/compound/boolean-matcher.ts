import { lowestBit, RowSet } from '../../../bitmap/row-set.ts';
import { rowsWithVotes } from '../../../bitmap/weighted-votes.ts';
import { candidatesOfClauses } from '../candidates.ts';
import { constantMatches } from '../constant-matcher.ts';
import { contendersOfSum, sumOfBounds } from '../contenders.ts';
import { explanation } from '../explanation.ts';
import { type Matcher, type Matches, scoreOf } from '../matcher.ts';
import { areMany, clauseCountOf, loadAll, matchInTurn, sumByRematching } from './many-clauses.ts';

interface BooleanClauses {
  readonly must?: readonly Matcher[];
  readonly filter?: readonly Matcher[];
  readonly should?: readonly Matcher[];
  readonly mustNot?: readonly Matcher[];
  /** By default 1 if there are `should` clauses and no `must` or `filter`, otherwise 0; and never less. */
  readonly minimumShouldMatch?: number;
}

/** The score is the sum of the `must` and `should` clauses that match. */
export function booleanMatcher(clauses: BooleanClauses): Matcher {
  const { must = [], filter = [], should = [], mustNot = [] } = clauses;
  const required = [...must, ...filter];
  const minimum = Math.max(clauses.minimumShouldMatch ?? 0, required.length === 0 && should.length > 0 ? 1 : 0);
  const isAlone = required.length + should.length + mustNot.length === 1;
  if (isAlone && must.length === 1 && minimum === 0) return must[0];
  if (isAlone && should.length === 1 && minimum === 1) return should[0];
  const everyClause = [...required, ...should, ...mustNot];
  const keepsMatches = !areMany([...must, ...should]);

  return {
    clauseCount: clauseCountOf(everyClause),
    highlights: () => [...required, ...should].flatMap((clause) => clause.highlights?.() ?? []),
    candidates: candidatesOfClauses(required, minimum > 0 ? should : []),
    mayMatch(segment) {
      const mayMatch = (clause: Matcher): boolean => clause.mayMatch?.(segment) ?? true;
      return required.every(mayMatch) && should.filter(mayMatch).length >= minimum;
    },
    async load(segment) {
      const loaded = await loadAll(everyClause, segment);
      const [musts, filters, shoulds, exclusions] = [must, filter, should, mustNot].map(({ length }) =>
        loaded.splice(0, length),
      );
      return (within) => {
        let rows = within;
        const mustMatches: Matches[] = [];
        let shouldMatches: Matches[] = [];
        // Each clause sees only what those before it left, which spares phrases and scripts most of their work.
        for (const isScriptsTurn of [false, true]) {
          const inTurn = (matchers: readonly Matcher[]): number[] =>
            [...matchers.keys()].filter((at) => Boolean(matchers[at].runsScripts) === isScriptsTurn);
          for (const at of inTurn(filter)) rows = filters[at](rows).rows;
          for (const at of inTurn(mustNot)) rows = rows.without(exclusions[at](rows).rows);
          for (const at of inTurn(must)) {
            const matches = musts[at](rows);
            if (keepsMatches) mustMatches[at] = matches;
            rows = matches.rows;
          }
          if (should.some((clause) => clause.runsScripts) !== isScriptsTurn) continue;
          if (keepsMatches) shouldMatches = shoulds.map((match) => match(rows));
          const parts = keepsMatches ? shouldMatches : matchInTurn(shoulds, rows);
          if (minimum > 0) rows = rowsInAtLeast(minimum, parts, rows.capacity);
        }
        return keepsMatches
          ? sumOfMatches(rows, mustMatches, shouldMatches)
          : sumByRematching(rows, [...musts, ...shoulds]);
      };
    },
  };
}

/** Every row of `matching` is in all of `required`, and scores for whichever of `optional` it is in. */
export function sumOfMatches(matching: RowSet, required: readonly Matches[], optional: readonly Matches[]): Matches {
  const parts = [...required, ...optional];
  const sum: Matches = {
    rows: matching,
    scoreBound: sumOfBounds(parts),
    contenders: (rows, count, floor) => contendersOfSum(sum, { required, optional }, rows, count, floor),
    addScores(rows, totals) {
      const sums = new Float64Array(rows.length);
      for (const part of parts) part.addScores(rows, sums);
      for (let at = 0; at < rows.length; at++) {
        if (matching.has(rows[at])) totals[at] += Math.fround(sums[at]);
      }
    },
    explain(row) {
      const details = parts.filter((part) => part.rows.has(row)).map((part) => part.explain(row));
      return explanation(scoreOf(sum, row), 'sum of:', details);
    },
  };
  if (optional.length > 0 || required.some((part) => part.constantScore === undefined)) return sum;
  const score = Math.fround(required.reduce((total, part) => total + (part.constantScore ?? 0), 0));
  return { ...constantMatches(matching, score, 'sum of:'), explain: sum.explain };
}

function rowsInAtLeast(minimum: number, parts: Iterable<Matches>, capacity: number): RowSet {
  const rows = new RowSet(capacity);
  if (minimum === 1) return Iterator.from(parts).reduce((union, part) => union.uniteWith(part.rows), rows);
  if (Array.isArray(parts)) {
    const voters = parts.map((part: Matches) => ({ rows: part.rows, weight: 1 }));
    return rowsWithVotes(voters, minimum, capacity);
  }
  // Very many clauses come one at a time.
  const counts = new Uint16Array(capacity);
  for (const part of parts) {
    const { words } = part.rows;
    for (let at = 0; at < words.length; at++) {
      for (let word = words[at]; word !== 0; word &= word - 1) {
        const row = (at << 5) + lowestBit(word);
        if (++counts[row] === minimum) rows.add(row);
      }
    }
  }
  return rows;
}
