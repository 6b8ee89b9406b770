import { RowSet } from '../../../bitmap/row-set.ts';
import type { UnsignedArray } from '../../../segment/columns.ts';
import { gallop } from '../../../segment/gallop.ts';
import type { IndexedPostings } from '../../../segment/indexed-postings.ts';
import { outnumbersSample, thresholdOf } from '../contenders.ts';
import { explanation } from '../explanation.ts';
import type { Matches } from '../matcher.ts';
import type { Bm25 } from './bm25.ts';

/** Seeking a row costs about as much as passing over this many. */
const ROWS_PASSED_PER_SEEK = 16;
/** Higher frequencies are rare, so their rows are all scored. */
const LIMITED_FREQUENCIES = 16;

type Places = Pick<IndexedPostings, 'rows' | 'placeOf'>;

/** How often a term or a phrase occurs in the rows of one segment, and how that scores. */
export interface Occurrences {
  readonly description: string;
  readonly bm25: Bm25;
  readonly places: Places;
  /** By place. Null where all count as 1. */
  readonly frequencies: UnsignedArray | Float32Array | null;
  /** By row. Null where all count as 1. */
  readonly lengths: UnsignedArray | null;
}

/** `rows` ascend. They include every match, and may include other rows. */
export function placesIn(rows: Uint32Array): Places {
  return { rows, placeOf: (row, from) => gallop(rows, from, row) };
}

export function frequencyMatches(
  matching: RowSet,
  occurrences: Occurrences,
  scoreBound = occurrences.bm25.weight,
): Matches {
  const matches: Matches = {
    rows: matching,
    scoreBound,
    contenders(rows, count, floor) {
      if (!outnumbersSample(occurrences.places.rows.length, count)) return rows;
      return contendersOf(occurrences, rows, () => floor || thresholdOf(matches, rows, count));
    },
    addScores(rows, totals) {
      const isRare = occurrences.places.rows.length * ROWS_PASSED_PER_SEEK < rows.length;
      (isRare ? scoreByOccurrence : scoreByWantedRow)(matching, occurrences, rows, totals);
    },
    explain(row) {
      const { description, bm25, places, frequencies, lengths } = occurrences;
      const detail = bm25.explain(frequencies ? frequencies[places.placeOf(row, 0)] : 1, lengths ? lengths[row] : 1);
      return explanation(detail.value, `weight(${description}) [PerFieldSimilarity], result of:`, [detail]);
    },
  };
  return matches;
}

/** A score falls with length, so each frequency has a longest field that reaches the threshold: no need to score. */
function contendersOf(
  { bm25, places, frequencies, lengths }: Occurrences,
  among: RowSet,
  findThreshold: () => number,
): RowSet {
  if (!lengths || !frequencies) return among;
  const threshold = findThreshold();
  if (threshold <= 0) return among;
  const tooLong = Float64Array.from({ length: LIMITED_FREQUENCIES }, (_, frequency) =>
    bm25.shortestLengthBelow(threshold, frequency),
  );
  const contenders = new RowSet(among.capacity);
  const { rows } = places;
  for (let place = 0; place < rows.length; place++) {
    // The frequencies of phrases and of combined fields may have fractions.
    const frequency = Math.ceil(frequencies[place]);
    if (frequency >= LIMITED_FREQUENCIES || lengths[rows[place]] < tooLong[frequency]) contenders.add(rows[place]);
  }
  return contenders.intersectWith(among);
}

function scoreByOccurrence(
  matching: RowSet,
  occurrences: Occurrences,
  wanted: Uint32Array,
  totals: Float64Array,
): void {
  const { bm25, places, frequencies, lengths } = occurrences;
  for (let place = 0, at = 0; place < places.rows.length; place++) {
    const row = places.rows[place];
    at = gallop(wanted, at, row);
    if (at === wanted.length) return;
    if (wanted[at] !== row || !matching.has(row)) continue;
    totals[at] += bm25.score(frequencies ? frequencies[place] : 1, lengths ? lengths[row] : 1);
  }
}

function scoreByWantedRow(matching: RowSet, occurrences: Occurrences, wanted: Uint32Array, totals: Float64Array): void {
  const { bm25, places, frequencies, lengths } = occurrences;
  let place = 0;
  for (let at = 0; at < wanted.length; at++) {
    const row = wanted[at];
    if (!matching.has(row)) continue;
    if (frequencies) place = places.placeOf(row, place);
    totals[at] += bm25.score(frequencies ? frequencies[place] : 1, lengths ? lengths[row] : 1);
  }
}
