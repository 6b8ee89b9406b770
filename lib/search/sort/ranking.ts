import type { RowSet } from '../../bitmap/row-set.ts';
import { illegalArgument } from '../../core/errors.ts';
import type { JsonOutput } from '../../core/json-output.ts';
import type { IndexScope } from '../index-scope.ts';
import { type Matches, scoresOf } from '../matching/matcher.ts';
import type { SearchedSegment } from '../search-section.ts';
import type { QueryValue } from '../values/query-value.ts';
import { bindSortField } from './bind-sort.ts';
import { compareAddresses, type HitAddress, hitComparator, type RankedHit, type SortValue } from './ranked-hit.ts';
import type { ScoreFloor } from './score-floor.ts';
import { BY_SCORE, type SortField } from './sort-field.ts';
import type { Candidates, SegmentSortKey, SortKey } from './sort-key.ts';
import { candidatesAfter, type DirectedLevel, topCandidates } from './top-candidates.ts';
import { isInWriteOrder, writeOrderSortKey } from './write-order-sort.ts';

/** Where a page starts. Hits that tie with `values` are left out, unless they come after `address`. */
export type PageStart = { readonly values: readonly SortValue[]; readonly address: HitAddress | null };

export type SegmentHits = { readonly hits: RankedHit[]; readonly maxScore: number | null };

/** The best `count` of `rows`, which are among `matches.rows`. It reads only the winners' terms. */
export type SegmentRanker = (matches: Matches, rows: RowSet, count: number) => Promise<SegmentHits>;

/** `keys` give a hit its values, and `levels` compare the rows of one segment. */
type SegmentKeys = { readonly keys: SegmentSortKey[]; readonly levels: DirectedLevel[]; readonly tiesByRow: boolean };

type SegmentPlace = Omit<SearchedSegment, 'matches'>;

/** The order that a `sort` stands for: by score when it is empty. */
export function orderOf(sort: readonly SortField[]): readonly SortField[] {
  return sort.length > 0 ? sort : [BY_SCORE];
}

export function sortsByScore(sort: readonly SortField[]): boolean {
  return orderOf(sort).some(({ field, script }) => field === '_score' || script?.readsScore);
}

/** The best `count` of hits from several segments or shards, in order. */
export function mergeHits(hits: readonly RankedHit[], sort: readonly SortField[], count: number): RankedHit[] {
  return hits.toSorted(hitComparator(orderOf(sort))).slice(0, count);
}

/** A sort bound to one index. */
export class Ranking {
  readonly keys: readonly SortKey[];
  readonly #order: readonly SortField[];
  readonly #needsScores: boolean;
  /** Where a row lies depends on merges, and those on hidden documents, so a restricted index breaks ties by this. */
  readonly #writeOrder: SortKey | null;

  constructor(sort: readonly SortField[], tracksScores: boolean, index: IndexScope, nestedPath: string | null = null) {
    this.#order = orderOf(sort);
    this.#needsScores = tracksScores || sortsByScore(sort);
    this.#writeOrder = index.isRestricted ? writeOrderSortKey(false) : null;
    this.keys = this.#order.map((field) => bindSortField(field, index, nestedPath));
  }

  show(hit: RankedHit): JsonOutput[] {
    return this.keys.map((key, at) => key.show(hit.values[at]));
  }

  parseSearchAfter(values: readonly (QueryValue | null)[]): PageStart {
    if (values.length !== this.keys.length) {
      throw illegalArgument(`search_after has ${values.length} value(s) but sort has ${this.keys.length}.`);
    }
    return { values: this.keys.map((key, at) => key.parse(values[at])), address: null };
  }

  async loadKeys(place: SegmentPlace, start: PageStart | null): Promise<SegmentKeys> {
    const { segment, shardNumber } = place;
    // A scroll that began before its user was restricted has only an address to go on from.
    const goesOnByAddress = start?.address?.shardNumber === shardNumber && start.values.length === this.keys.length;
    const [keys, writeOrder, tiesByRow] = await Promise.all([
      Promise.all(this.keys.map((key, at) => key.load(segment, shardNumber, start?.values[at]))),
      this.#writeOrder?.load(segment, shardNumber, start ? writeOrderAfter(start, this.keys.length, place) : undefined),
      this.#writeOrder === null || goesOnByAddress || (start === null && isInWriteOrder(segment)),
    ]);
    const levels = keys.flatMap((key, at) =>
      key.levels.map((level) => ({ ...level, descending: this.#order[at].descending })),
    );
    if (!writeOrder) return { keys, levels, tiesByRow };
    const tieLevels = tiesByRow ? [] : writeOrder.levels.map((level) => ({ ...level, descending: false }));
    return { keys: [...keys, writeOrder], levels: [...levels, ...tieLevels], tiesByRow };
  }

  /** Rankers that share a `floor` must have their hits merged, and each be called once. */
  async load(place: SegmentPlace, start: PageStart | null, floor?: ScoreFloor): Promise<SegmentRanker> {
    const { keys, levels, tiesByRow } = await this.loadKeys(place, start);

    return async (matches, rows, count) => {
      const least = floor?.valueFor(count, rows.capacity) ?? 0;
      const contenders = start || !tiesByRow ? rows.toRows() : this.#contenders(matches, rows, count, least);
      const scores = this.#needsScores ? scoresOf(matches, contenders) : new Float32Array();
      const all = { rows: contenders, scores };
      const eligible = start ? candidatesAfter(all, levels, firstTiedRow(start, place)) : all;
      const winners = topCandidates(eligible, levels, count);
      floor?.add(winners.scores, count, rows.capacity);
      return { hits: await hitsOf(winners, keys, place), maxScore: largestOf(scores) };
    };
  }

  /** The rows that could be on a first page. */
  #contenders(matches: Matches, rows: RowSet, count: number, floor: number): Uint32Array {
    const [{ field, descending }, tieBreaker] = this.#order;
    if (field !== '_score') return rows.toRows();
    if (matches.constantScore !== undefined && !tieBreaker) return rows.firstRows(count);
    return (descending && matches.contenders ? matches.contenders(rows, count, floor) : rows).toRows();
  }
}

/** Of the hits that tie with the start of a page, those with a later write order than this are on it. */
function writeOrderAfter({ address, values }: PageStart, keyCount: number, { shardNumber }: SegmentPlace): SortValue {
  if (address === null || shardNumber < address.shardNumber) return Number.POSITIVE_INFINITY;
  return shardNumber > address.shardNumber ? -1 : values[keyCount];
}

function firstTiedRow({ address }: PageStart, { shardNumber, segmentNumber }: SegmentPlace): number {
  if (address === null) return Number.POSITIVE_INFINITY;
  const order = compareAddresses({ shardNumber, segmentNumber, row: address.row }, address);
  if (order === 0) return address.row + 1;
  return order > 0 ? 0 : Number.POSITIVE_INFINITY;
}

async function hitsOf(winners: Candidates, keys: readonly SegmentSortKey[], place: SegmentPlace): Promise<RankedHit[]> {
  if (winners.rows.length === 0) return [];
  const columns = await Promise.all(keys.map((key) => key.valuesOf(winners)));
  return Array.from(winners.rows, (row, at) => ({
    shardNumber: place.shardNumber,
    segmentNumber: place.segmentNumber,
    row,
    score: winners.scores.length > 0 ? winners.scores[at] : null,
    values: columns.map((column) => column[at]),
  }));
}

function largestOf(scores: Float32Array): number | null {
  if (scores.length === 0) return null;
  let largest = scores[0];
  for (let at = 1; at < scores.length; at++) {
    if (scores[at] > largest) largest = scores[at];
  }
  return largest;
}
