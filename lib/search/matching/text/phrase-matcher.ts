import { RowSet } from '../../../bitmap/row-set.ts';
import { illegalArgument } from '../../../core/errors.ts';
import type { TextField } from '../../../mapping/field.ts';
import type { IndexedPostings } from '../../../segment/indexed-postings.ts';
import { sortTerms } from '../../../segment/term-list.ts';
import type { IndexScope } from '../../index-scope.ts';
import type { Binding } from '../../query.ts';
import { constantMatches } from '../constant-matcher.ts';
import type { Matcher, PhraseSlot } from '../matcher.ts';
import { readPostings } from '../term-postings.ts';
import { Bm25 } from './bm25.ts';
import { siftPhrase } from './exact-phrase.ts';
import { frequencyMatches, placesIn } from './frequency-matches.ts';
import { PhraseCounter } from './phrase-frequency.ts';
import { termMatcher } from './term-matcher.ts';
import { requestDocumentFrequency, requestFieldStatistics } from './term-statistics.ts';

/** Fewer do not repay making the masks of the terms' positions. */
const FEWEST_SIFTED_ROWS = 16;

/** `countRows` gives the document frequency of every term. It is called at once, and only if scores need it. */
type PhraseBinder = (slots: readonly PhraseSlot[], slop: number, countRows: () => Promise<number[]>) => Matcher;

/** `slots` ascend by position, and there is at least one. */
export function phraseMatcher(field: TextField, slots: readonly PhraseSlot[], slop: number, binding: Binding): Matcher {
  if (slots.length === 1) return termMatcher(field, slots[0].terms, binding);
  return phraseBinder(field, binding)(slots, slop, () => requestFrequencies(field, slots, binding.index));
}

/** Requests the field's statistics now, so that the terms can be chosen after the statistics are in. */
export function phraseBinder(field: TextField, binding: Binding): PhraseBinder {
  if (!field.positions) {
    throw illegalArgument(`field:[${field.name}] was indexed without position data; cannot run PhraseQuery`);
  }
  if (!binding.scoring) return (slots, slop) => scoredPhraseMatcher(field, slots, slop, null, binding.boost);
  const fieldStatistics = requestFieldStatistics(field, binding.index);
  return (slots, slop, countRows) => {
    const scorer = Promise.all([fieldStatistics, countRows()]).then(([statistics, frequencies]) => {
      const ofPresentTerms = frequencies.filter((frequency) => frequency > 0);
      return new Bm25(statistics, ofPresentTerms, binding.boost);
    });
    return scoredPhraseMatcher(field, slots, slop, scorer, binding.boost);
  };
}

function scoredPhraseMatcher(
  field: TextField,
  slots: readonly PhraseSlot[],
  slop: number,
  scorer: Promise<Bm25> | null,
  boost: number,
): Matcher {
  const words = slots.map((slot) => slot.terms.join('|')).join(' ');
  const description = `${field.name}:"${words}"${slop > 0 ? `~${slop}` : ''}`;
  const sought = slots.map((slot) => sortTerms(slot.terms));

  return {
    highlights: () => [{ field: field.name, kind: 'phrase', slots, slop }],
    async load({ reader }) {
      const [postings, lengths, bm25] = await Promise.all([
        Promise.all(sought.map((terms) => readPostings(reader, field.name, terms, 'positions'))),
        scorer && field.norms ? reader.lengths(field.name) : null,
        scorer,
      ]);
      return (within) => {
        const found = findPhrase(slots, postings, slop, within);
        const matching = RowSet.of(within.capacity, found.rows);
        if (!bm25) return constantMatches(matching, boost, description);
        return frequencyMatches(matching, {
          description,
          bm25,
          lengths,
          places: placesIn(found.rows),
          frequencies: found.frequencies,
        });
      };
    },
  };
}

export function requestFrequencies(
  field: TextField,
  slots: readonly PhraseSlot[],
  index: IndexScope,
): Promise<number[]> {
  return Promise.all(slots.flatMap((slot) => slot.terms).map((term) => requestDocumentFrequency(field, term, index)));
}

function findPhrase(
  slots: readonly PhraseSlot[],
  postings: readonly IndexedPostings[],
  slop: number,
  within: RowSet,
): { rows: Uint32Array; frequencies: Float32Array } {
  const rarestFirst = slots
    .map((slot, at) => ({ postings: postings[at], offset: slot.position - slots[0].position }))
    .sort((left, right) => left.postings.rows.length - right.postings.rows.length);
  const candidates = rarestFirst.reduce((shared, term) => term.postings.rowsAmong(shared), within).toRows();
  const { rows, frequencies } =
    slop === 0 && candidates.length >= FEWEST_SIFTED_ROWS
      ? siftPhrase(rarestFirst, candidates)
      : { rows: candidates, frequencies: new Float32Array(candidates.length).fill(Number.NaN) };
  let counter: PhraseCounter | undefined;
  let count = 0;
  for (let at = 0; at < rows.length; at++) {
    if (Number.isNaN(frequencies[at])) {
      counter ??= new PhraseCounter(slots, postings, slop);
      frequencies[at] = counter.frequencyIn(rows[at]);
    }
    if (frequencies[at] === 0) continue;
    rows[count] = rows[at];
    frequencies[count++] = frequencies[at];
  }
  return { rows: rows.subarray(0, count), frequencies };
}
