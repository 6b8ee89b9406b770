import type { RowSet } from '../../bitmap/row-set.ts';
import { type IndexedPostings, indexPostings } from '../../segment/indexed-postings.ts';
import type { Postings, PostingsDetail, SegmentReader, TermList } from '../../segment/segment-reader.ts';
import { sortTerms } from '../../segment/term-list.ts';

/** The rows, hidden ones too, that hold any of some stored terms. */
export function readTermRows(reader: SegmentReader, field: string, terms: readonly string[]): Promise<RowSet> {
  return readTermListRows(reader, field, sortTerms(terms));
}

export async function readTermListRows(reader: SegmentReader, field: string, terms: TermList): Promise<RowSet> {
  return reader.rowsOfTerms(field, await reader.findTerms(field, terms));
}

/** The rows that hold any term from one ordinal up to, but not including, another. */
export function readOrdinalRangeRows(reader: SegmentReader, field: string, from: number, to: number): Promise<RowSet> {
  const ordinals = new Int32Array(Math.max(0, to - from));
  for (let at = 0; at < ordinals.length; at++) ordinals[at] = from + at;
  return reader.rowsOfTerms(field, ordinals);
}

/** The postings of some terms as if they were one: synonyms, or the expansions of a prefix. */
export function readPostings(
  reader: SegmentReader,
  field: string,
  terms: TermList,
  detail: PostingsDetail,
): IndexedPostings | Promise<IndexedPostings> {
  const cached = reader.cachedPostings?.(field, terms, detail);
  return cached ? indexPostings(cached, reader.rowCount) : loadPostings(reader, field, terms, detail);
}

async function loadPostings(
  reader: SegmentReader,
  field: string,
  terms: TermList,
  detail: PostingsDetail,
): Promise<IndexedPostings> {
  const ordinals = await reader.findTerms(field, terms);
  const { rowCount } = reader;
  if (ordinals.length === 1) return indexPostings(await reader.postings(field, ordinals[0], detail), rowCount);
  const [rows, lists] = await Promise.all([
    reader.rowsOfTerms(field, ordinals),
    Promise.all(
      [...ordinals].filter((ordinal) => ordinal >= 0).map((ordinal) => reader.postings(field, ordinal, detail)),
    ),
  ]);
  return indexPostings(lists.length === 1 ? lists[0] : unitePostings(lists, rows.toRows()), rowCount);
}

function unitePostings(lists: readonly Postings[], rows: Uint32Array): Postings {
  const frequencies = new Uint32Array(rows.length);
  const positionCount = lists.reduce((count, list) => count + (list.positions?.length ?? 0), 0);
  const positions = new Uint32Array(positionCount);
  const rowCursors = new Uint32Array(lists.length);
  const positionCursors = new Uint32Array(lists.length);
  let filled = 0;
  for (let at = 0; at < rows.length; at++) {
    const rowStart = filled;
    for (let which = 0; which < lists.length; which++) {
      const list = lists[which];
      if (list.rows[rowCursors[which]] !== rows[at]) continue;
      const frequency = list.frequencies ? list.frequencies[rowCursors[which]] : 1;
      rowCursors[which]++;
      frequencies[at] += frequency;
      if (!list.positions) continue;
      for (let left = frequency; left > 0; left--) positions[filled++] = list.positions[positionCursors[which]++];
    }
    if (filled - rowStart > 1) positions.subarray(rowStart, filled).sort();
  }
  return { rows, frequencies, positions };
}
