import type { RowSet } from '../bitmap/row-set.ts';
import type { ByteRange } from '../cloud/ports.ts';
import type { StorageKind } from '../core/field-storage.ts';
import type { NumberColumn, OrdinalColumn, UnsignedArray } from './columns.ts';
import type { SegmentContents } from './segment-contents.ts';

/** From the footer. It counts deleted and hidden rows too: use it to plan and prune, never in an answer. */
export interface FieldSummary {
  readonly name: string;
  readonly storage: StorageKind;
  readonly rowsWithValue: number;
  readonly termCount: number;
  /** Of a number field, rounded outwards where an integer is beyond 2^53. */
  readonly bounds: { readonly min: number; readonly max: number } | null;
}

/** Distinct terms in UTF-8 order, packed: term `i` is `bytes[starts[i] .. starts[i + 1]]`. */
export type TermList = { readonly bytes: Uint8Array; readonly starts: Uint32Array };

export type TermBound = { readonly term: string; readonly inclusive: boolean };

/** One term's rows. The parts that were not asked for are null. */
export interface Postings {
  /** Ascending. */
  readonly rows: Uint32Array;
  /** Beside `rows`. Also null for a `terms` field, where every frequency is 1. */
  readonly frequencies: UnsignedArray | null;
  /** Each row's ascending positions, one row after another; a row has as many as its frequency. */
  readonly positions: UnsignedArray | null;
}

export type PostingsDetail = 'rows' | 'frequencies' | 'positions';

/** The rows whose values will be used. A function is called only if blocks are unread; undefined is every row. */
export type NeededRows = RowSet | (() => Promise<RowSet | undefined>);

export type StoredDocument = { readonly id: string; readonly routing: string | null; readonly source: Uint8Array };

/**
 * One immutable segment. A document is one row, preceded by the child rows of its nested objects (a child's own
 * children come before it). A field that the segment lacks reads as empty.
 *
 * Reads started in the same turn of the event loop are coalesced and fetched together, so start all that a step
 * needs before awaiting any. Arrays come from caches: never change one. Every `RowSet` returned is the caller's.
 */
export interface SegmentReader {
  /** Unique, and never reused for other content: a safe cache key. */
  readonly id: string;
  readonly rowCount: number;
  readonly documentCount: number;

  field(name: string): FieldSummary | undefined;
  fields(): FieldSummary[];

  /** The rows that are documents, not nested children. */
  documentRows(): Promise<RowSet>;
  rowsWithValue(field: string): Promise<RowSet>;

  /** Joins a list against the dictionary in one pass: each term's ordinal, or -1. */
  findTerms(field: string, terms: TermList): Promise<Int32Array>;
  /** The terms between two bounds (null for none), and the ordinal of the first. */
  termsBetween(
    field: string,
    lower: TermBound | null,
    upper: TermBound | null,
  ): Promise<{ readonly firstOrdinal: number; readonly terms: TermList }>;
  /** The same range as ordinals (`to` exclusive), reading only its two ends. */
  ordinalsBetween(
    field: string,
    lower: TermBound | null,
    upper: TermBound | null,
  ): Promise<{ readonly from: number; readonly to: number }>;
  /** Ordinals ascend and are distinct. */
  termsAt(field: string, ordinals: ArrayLike<number>): Promise<TermList>;

  /** The rows that hold any of these ascending ordinals (-1 is skipped), however many they are. */
  rowsOfTerms(field: string, ordinals: ArrayLike<number>): Promise<RowSet>;
  /** The same rows, if they are few enough to narrow the reading of columns. Only stored fields can tell. */
  rowsOfRareTerms?(field: string, ordinals: ArrayLike<number>): Promise<RowSet | undefined>;
  /** How many rows hold an ordinal (or -1), from the dictionary alone. Only stored fields can tell. */
  rowCountOfTerm?(field: string, ordinal: number): Promise<number | undefined>;
  postings(field: string, ordinal: number, detail: PostingsDetail): Promise<Postings>;
  /** For a list of one term, if nothing has to be read. A warm search is then spared most of its promises. */
  cachedPostings?(field: string, term: TermList, detail: PostingsDetail): Postings | undefined;
  /** The same for the rows of a common term. Unlike other sets, this one is shared: do not change it. */
  cachedRows?(field: string, term: TermList): RowSet | undefined;

  /** Both bounds inclusive. Blocks whose minimum and maximum settle the matter are not read. */
  rowsInRange(field: string, min: number | bigint, max: number | bigint): Promise<RowSet>;
  /** With `needed`, the values of other rows may be left as zeros, unread. */
  numbers(field: string, needed?: NeededRows): Promise<NumberColumn>;
  ordinals(field: string, needed?: NeededRows): Promise<OrdinalColumn>;
  /** For each row: a text field's exact length in tokens, or a `terms` field's count of distinct terms. */
  lengths(field: string): Promise<UnsignedArray>;

  /** In the order of `rows`, which are document rows. */
  documents(rows: ArrayLike<number>): Promise<StoredDocument[]>;
  /** The ranges of the body that another instance must read to show a document. */
  rangesOfDocument(row: number): ByteRange[];

  /** The whole stored segment, read at once and kept out of the cache: for merging. */
  contents(): Promise<SegmentContents>;
}
