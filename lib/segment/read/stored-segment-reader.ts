import { RowSet } from '../../bitmap/row-set.ts';
import type { ByteRange } from '../../cloud/ports.ts';
import type { StorageKind } from '../../core/field-storage.ts';
import { getOrAdd } from '../../core/maps.ts';
import type { NumberColumn, OrdinalColumn, UnsignedArray } from '../columns.ts';
import type { Footer } from '../format/footer.ts';
import { readRowSet } from '../format/row-lists.ts';
import type { SegmentCache } from '../segment-cache.ts';
import type { SegmentContents } from '../segment-contents.ts';
import type {
  FieldSummary,
  NeededRows,
  Postings,
  PostingsDetail,
  SegmentReader,
  StoredDocument,
  TermBound,
  TermList,
} from '../segment-reader.ts';
import { NO_TERMS, termCountOf } from '../term-list.ts';
import {
  blocksWithRows,
  isSlightColumn,
  loadLengths,
  loadNumbers,
  loadOrdinals,
  loadPresence,
} from './column-reader.ts';
import { cachedOrdinal, findTerms, ordinalsBetween, termsAt, termsBetween } from './dictionary-reader.ts';
import { cacheKeysOf, type FieldAccess } from './field-access.ts';
import { cachedPostings, loadPostings, loadRowCount } from './postings-reader.ts';
import { rowsInRange } from './range-scan.ts';
import { rowsOfRareTerms } from './rare-terms.ts';
import type { SegmentFile } from './segment-file.ts';
import { loadDocuments, type SourceAccess, sourceRangeOf } from './source-reader.ts';
import { cachedRowSet, rowsOfTerms } from './term-rows.ts';
import { decodeSegment } from './whole-segment.ts';

const NUMBER_KINDS: readonly StorageKind[] = ['integer', 'float'];
const NO_ROWS = new Uint32Array(0);

/** Sends each read to the structure that serves it, and answers for the fields that the segment lacks. */
export class StoredSegmentReader implements SegmentReader {
  readonly id: string;
  readonly rowCount: number;
  readonly documentCount: number;
  readonly #footer: Footer;
  readonly #file: SegmentFile;
  readonly #cache: SegmentCache;
  readonly #accesses = new Map<string, FieldAccess>();

  constructor(id: string, footer: Footer, file: SegmentFile, cache: SegmentCache) {
    this.id = id;
    this.rowCount = footer.rowCount;
    this.documentCount = footer.documentCount;
    this.#footer = footer;
    this.#file = file;
    this.#cache = cache;
  }

  field(name: string): FieldSummary | undefined {
    return this.#footer.fields.get(name);
  }

  fields(): FieldSummary[] {
    return [...this.#footer.fields.values()];
  }

  async documentRows(): Promise<RowSet> {
    if (this.documentCount === this.rowCount) return RowSet.full(this.rowCount);
    const read = async (): Promise<RowSet> => {
      const [bytes] = await this.#file.read([this.#footer.documentRows]);
      return readRowSet(bytes, this.documentCount, this.rowCount);
    };
    return (await this.#cache.load(`${this.id}\0documents`, read, (rows) => rows.words.byteLength)).clone();
  }

  async rowsWithValue(field: string): Promise<RowSet> {
    const access = this.#access(field);
    return access ? (await loadPresence(access)).clone() : new RowSet(this.rowCount);
  }

  async findTerms(field: string, terms: TermList): Promise<Int32Array> {
    const access = this.#dictionary(field);
    return access ? findTerms(access, terms) : new Int32Array(termCountOf(terms)).fill(-1);
  }

  async termsBetween(
    field: string,
    lower: TermBound | null,
    upper: TermBound | null,
  ): Promise<{ firstOrdinal: number; terms: TermList }> {
    const access = this.#dictionary(field);
    return access ? termsBetween(access, lower, upper) : { firstOrdinal: 0, terms: NO_TERMS };
  }

  async ordinalsBetween(
    field: string,
    lower: TermBound | null,
    upper: TermBound | null,
  ): Promise<{ from: number; to: number }> {
    const access = this.#dictionary(field);
    return access ? ordinalsBetween(access, lower, upper) : { from: 0, to: 0 };
  }

  async termsAt(field: string, ordinals: ArrayLike<number>): Promise<TermList> {
    const access = this.#dictionary(field);
    return access ? termsAt(access, ordinals) : NO_TERMS;
  }

  async rowsOfTerms(field: string, ordinals: ArrayLike<number>): Promise<RowSet> {
    const access = this.#dictionary(field);
    return access ? rowsOfTerms(access, ordinals) : new RowSet(this.rowCount);
  }

  async rowsOfRareTerms(field: string, ordinals: ArrayLike<number>): Promise<RowSet | undefined> {
    const access = this.#dictionary(field);
    return access ? rowsOfRareTerms(access, ordinals) : new RowSet(this.rowCount);
  }

  async rowCountOfTerm(field: string, ordinal: number): Promise<number> {
    const access = this.#dictionary(field);
    return access && ordinal >= 0 ? loadRowCount(access, ordinal) : 0;
  }

  async postings(field: string, ordinal: number, detail: PostingsDetail): Promise<Postings> {
    const access = this.#dictionary(field);
    if (access && ordinal >= 0) return loadPostings(access, ordinal, detail);
    return noPostings(detail);
  }

  cachedPostings(field: string, term: TermList, detail: PostingsDetail): Postings | undefined {
    const access = this.#dictionary(field);
    const ordinal = access && cachedOrdinal(access, term);
    if (!access || ordinal === undefined) return undefined;
    return ordinal < 0 ? noPostings(detail) : cachedPostings(access, ordinal, detail);
  }

  cachedRows(field: string, term: TermList): RowSet | undefined {
    const access = this.#dictionary(field);
    const ordinal = access && cachedOrdinal(access, term);
    return access && ordinal !== undefined ? cachedRowSet(access, ordinal) : undefined;
  }

  async rowsInRange(field: string, min: number | bigint, max: number | bigint): Promise<RowSet> {
    const access = this.#access(field, NUMBER_KINDS);
    return access ? rowsInRange(access, min, max) : new RowSet(this.rowCount);
  }

  async numbers(field: string, needed?: NeededRows): Promise<NumberColumn> {
    const access = this.#access(field, NUMBER_KINDS);
    if (access) return loadNumbers(access, await blocksWithRows(access, needed));
    return { starts: new Uint32Array(this.rowCount + 1), values: new Float64Array(0), exact: null };
  }

  async ordinals(field: string, needed?: NeededRows): Promise<OrdinalColumn> {
    const access = this.#access(field, ['terms']);
    if (access) return loadOrdinals(access, await blocksWithRows(access, isSlightColumn(access) ? undefined : needed));
    return { starts: new Uint32Array(this.rowCount + 1), values: new Uint8Array(0) };
  }

  async lengths(field: string): Promise<UnsignedArray> {
    const access = this.#access(field);
    return access ? loadLengths(access) : new Uint8Array(this.rowCount);
  }

  async documents(rows: ArrayLike<number>): Promise<StoredDocument[]> {
    return loadDocuments(this.#sources(), rows);
  }

  rangesOfDocument(row: number): ByteRange[] {
    const source = sourceRangeOf(this.#sources(), row);
    return this.documentCount === this.rowCount ? [source] : [source, this.#footer.documentRows];
  }

  async contents(): Promise<SegmentContents> {
    return decodeSegment(await this.#file.readBody(), this.#footer);
  }

  #sources(): SourceAccess {
    return { segmentId: this.id, sourceIndex: this.#footer.sourceIndex, file: this.#file, cache: this.#cache };
  }

  #dictionary(name: string): FieldAccess | undefined {
    const access = this.#access(name);
    return access && access.field.termCount > 0 ? access : undefined;
  }

  #access(name: string, kinds?: readonly StorageKind[]): FieldAccess | undefined {
    const field = this.#footer.fields.get(name);
    if (!field || (kinds && !kinds.includes(field.storage))) return undefined;
    return getOrAdd(this.#accesses, name, () => ({
      field,
      rowCount: this.rowCount,
      file: this.#file,
      cache: this.#cache,
      keyOf: cacheKeysOf(this.id, name),
    }));
  }
}

function noPostings(detail: PostingsDetail): Postings {
  const frequencies = detail === 'rows' ? null : NO_ROWS;
  return { rows: NO_ROWS, frequencies, positions: detail === 'positions' ? NO_ROWS : null };
}
