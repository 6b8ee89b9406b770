import type { TermsField, TextField } from '../../../mapping/field.ts';
import type { UnsignedArray } from '../../../segment/columns.ts';
import type { IndexedPostings } from '../../../segment/indexed-postings.ts';
import { sortTerms } from '../../../segment/term-list.ts';
import type { IndexScope } from '../../index-scope.ts';
import type { Binding } from '../../query.ts';
import { candidatesOfTerms } from '../candidates.ts';
import { constantMatcher } from '../constant-matcher.ts';
import type { HighlightTarget, Matcher } from '../matcher.ts';
import { readPostings, readTermListRows } from '../term-postings.ts';
import { Bm25 } from './bm25.ts';
import { frequencyMatches } from './frequency-matches.ts';
import { requestDocumentFrequency, requestFieldStatistics } from './term-statistics.ts';

/** Elasticsearch does not index these as terms, so a match on them scores its boost. */
const UNSCORED_TYPES = new Set(['_id', '_index', 'ip', 'constant_keyword']);

/** `countRows` gives the document frequency to score by. It is called at once, and only if scores need it. */
type TermBinder = (terms: readonly string[], boost: number, countRows: () => Promise<number>) => Matcher;

/** Matches a stored term with BM25. Several terms score as one, as synonyms do. */
export function termMatcher(field: TermsField | TextField, terms: readonly string[], binding: Binding): Matcher {
  const countRows = (): Promise<number> => requestLargestFrequency(field, terms, binding.index);
  const matcher = termBinder(field, binding)(terms, binding.boost, countRows);
  return { ...matcher, candidates: candidatesOfTerms(field.name, sortTerms(terms)) };
}

export async function requestLargestFrequency(
  field: TermsField | TextField,
  terms: readonly string[],
  index: IndexScope,
): Promise<number> {
  return Math.max(...(await Promise.all(terms.map((term) => requestDocumentFrequency(field, term, index)))));
}

/** Requests the field's statistics now, so that the terms can be chosen after the statistics are in. */
export function termBinder(field: TermsField | TextField, binding: Binding): TermBinder {
  const isScored = binding.scoring && !field.runtime && !UNSCORED_TYPES.has(field.type);
  if (!isScored) return (terms, boost) => unscoredMatcher(field, terms, boost);
  const usesLengths = field.family === 'text' && field.norms;
  const usesFrequencies = field.family === 'text' && field.frequencies;
  const fieldStatistics = requestFieldStatistics(field, binding.index);

  return (terms, boost, countRows) => {
    const description = describe(field, terms);
    // A frequency blended from other fields can exceed the rows that have this one.
    const scorer = Promise.all([fieldStatistics, countRows()]).then(
      ([statistics, count]) => new Bm25(statistics, [Math.min(count, statistics.documentCount)], boost),
    );
    const sought = sortTerms(terms);
    return {
      highlights: () => highlightsOf(field, terms),
      async load({ reader }) {
        const [postings, lengths, bm25] = await Promise.all([
          readPostings(reader, field.name, sought, usesFrequencies ? 'frequencies' : 'rows'),
          usesLengths ? reader.lengths(field.name) : null,
          scorer,
        ]);
        const frequencies = usesFrequencies ? postings.frequencies : null;
        const occurrences = { description, bm25, places: postings, frequencies, lengths };
        const scoreBound = highestScore(bm25, postings, frequencies !== null, lengths);
        return (within) => frequencyMatches(postings.rowsAmong(within), occurrences, scoreBound);
      },
    };
  };
}

function highestScore(
  bm25: Bm25,
  postings: IndexedPostings,
  usesFrequencies: boolean,
  lengths: UnsignedArray | null,
): number {
  if (!lengths) return usesFrequencies ? bm25.weight : bm25.score(1, 1);
  return postings
    .peaks(lengths)
    .reduce((highest, peak) => Math.max(highest, bm25.score(peak.frequency, peak.length)), 0);
}

function unscoredMatcher(field: TermsField | TextField, terms: readonly string[], score: number): Matcher {
  const sought = sortTerms(terms);
  const matcher = constantMatcher(
    score,
    describe(field, terms),
    ({ reader }) => reader.cachedRows?.(field.name, sought) ?? readTermListRows(reader, field.name, sought),
  );
  return { ...matcher, highlights: () => highlightsOf(field, terms) };
}

function describe(field: TermsField | TextField, terms: readonly string[]): string {
  return `${field.name}:${terms.join('|')}`;
}

function highlightsOf(field: TermsField | TextField, terms: readonly string[]): HighlightTarget[] {
  return terms.map((term) => ({ field: field.name, kind: 'term', term }));
}
