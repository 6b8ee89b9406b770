import type { RowSet } from '../../bitmap/row-set.ts';
import type { SegmentState } from '../../shard/shards.ts';
import type { SegmentScope } from '../segment-scope.ts';
import type { Explanation } from './explanation.ts';

/** A segment, or all those of an index. */
export type Bounded = Pick<SegmentState, 'bounds'>;

/** A query bound to one index. It runs in two steps: `load` does all the reading, and what it returns does none. */
export interface Matcher {
  /** Start every read before awaiting any, children's included, so that they share their round trips. */
  load(segment: SegmentScope): Promise<SegmentMatcher>;
  /** False when the segment's bounds show that nothing in it can match. */
  mayMatch?(segment: Bounded): boolean;
  /**
   * The caller's own set of rows, hidden ones too, that holds every match. Columns wait for it, so it reads only what
   * `load` does, and gives undefined rather than read long postings.
   */
  readonly candidates?: (segment: SegmentScope) => Promise<RowSet | undefined>;
  /** Such a clause goes last, so that it sees only the rows that the others leave. */
  readonly runsScripts?: true;
  /** How many clauses it is made of, if more than one. */
  readonly clauseCount?: number;
  highlights?(): HighlightTarget[];
}

/**
 * Finds the matches among `within`, which it must not change. `within` holds only visible rows of one level
 * (documents, or the children of one nested path), which keeps hidden and nested rows out of every result.
 * It may be called more than once.
 */
export type SegmentMatcher = (within: RowSet) => Matches;

export interface Matches {
  /** A subset of `within`. It may be shared: do not change it. */
  readonly rows: RowSet;
  /** Set when every match has the same score, so that the best are simply the first. */
  readonly constantScore?: number;
  /** No match scores more than this. */
  readonly scoreBound?: number;
  /**
   * A subset of `rows` that holds the `count` with the highest scores, and all that tie with them. Given a `floor`
   * above zero, it need hold only the rows that score at least that.
   */
  contenders?(rows: RowSet, count: number, floor: number): RowSet;
  /** Adds the float32 score of `rows[i]` to `totals[i]`, if it is a match. `rows` ascend. */
  addScores(rows: Uint32Array, totals: Float64Array): void;
  /** Why a row, which must be a match, has its score. */
  explain(row: number): Explanation;
}

/** The terms that may stand at one place of a phrase. */
export type PhraseSlot = { readonly position: number; readonly terms: readonly string[] };

/** What a query would mark in a field. Terms are as stored. */
export type HighlightTarget = { readonly field: string } & (
  | { readonly kind: 'term'; readonly term: string }
  | {
      readonly kind: 'phrase';
      readonly slots: readonly PhraseSlot[];
      readonly slop: number;
      /** The terms of the last slot are then prefixes. */
      readonly endsInPrefix?: true;
    }
  | { readonly kind: 'test'; accepts(term: string): boolean }
);

/** The scores of some ascending rows: zero for one that is no match. */
export function scoresOf(matches: Matches, rows: Uint32Array): Float32Array {
  const totals = new Float64Array(rows.length);
  matches.addScores(rows, totals);
  return new Float32Array(totals);
}

export function scoreOf(matches: Matches, row: number): number {
  return scoresOf(matches, Uint32Array.of(row))[0];
}
