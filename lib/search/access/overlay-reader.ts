import type { SegmentReader } from '../../segment/segment-reader.ts';

/** The part of a reader that serves fields. */
export type FieldReader = Omit<
  SegmentReader,
  'id' | 'rowCount' | 'documentCount' | 'fields' | 'documentRows' | 'documents' | 'rangesOfDocument' | 'contents'
>;

/** A reader in which some fields are served by others: computed, masked or hidden. */
export function overlayReader(stored: SegmentReader, readerOf: (field: string) => FieldReader): SegmentReader {
  return {
    id: stored.id,
    rowCount: stored.rowCount,
    documentCount: stored.documentCount,
    documentRows: () => stored.documentRows(),
    contents: () => stored.contents(),
    documents: (rows) => stored.documents(rows),
    rangesOfDocument: (row) => stored.rangesOfDocument(row),
    fields: () => stored.fields().flatMap(({ name }) => readerOf(name).field(name) ?? []),
    field: (name) => readerOf(name).field(name),
    rowsWithValue: (field) => readerOf(field).rowsWithValue(field),
    findTerms: (field, terms) => readerOf(field).findTerms(field, terms),
    termsBetween: (field, lower, upper) => readerOf(field).termsBetween(field, lower, upper),
    ordinalsBetween: (field, lower, upper) => readerOf(field).ordinalsBetween(field, lower, upper),
    termsAt: (field, ordinals) => readerOf(field).termsAt(field, ordinals),
    rowsOfTerms: (field, ordinals) => readerOf(field).rowsOfTerms(field, ordinals),
    rowsOfRareTerms: async (field, ordinals) => readerOf(field).rowsOfRareTerms?.(field, ordinals),
    rowCountOfTerm: async (field, ordinal) => readerOf(field).rowCountOfTerm?.(field, ordinal),
    postings: (field, ordinal, detail) => readerOf(field).postings(field, ordinal, detail),
    cachedPostings: (field, term, detail) => readerOf(field).cachedPostings?.(field, term, detail),
    cachedRows: (field, term) => readerOf(field).cachedRows?.(field, term),
    rowsInRange: (field, min, max) => readerOf(field).rowsInRange(field, min, max),
    numbers: (field, needed) => readerOf(field).numbers(field, needed),
    ordinals: (field, needed) => readerOf(field).ordinals(field, needed),
    lengths: (field) => readerOf(field).lengths(field),
  };
}
