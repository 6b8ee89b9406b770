import { invariant } from '../core/errors.ts';
import { ID_FIELD, NESTED_PATH_FIELD, ROUTING_FIELD, type RowSink, type StoredField } from '../core/field-storage.ts';
import { IntegerList } from './build/integer-list.ts';
import { NumberBuffer } from './build/number-buffer.ts';
import { TermBuffer } from './build/term-buffer.ts';
import { type BuiltSegment, SegmentWriter } from './format/segment-writer.ts';
import { SourceWriter } from './format/source-blocks.ts';
import type { StoredDocument } from './segment-reader.ts';

export type { BuiltSegment };

type FieldBuffer = TermBuffer | NumberBuffer;
/** A field's buffer, and the field that last took a value after it. */
type FieldUse = { readonly field: StoredField; readonly buffer: FieldBuffer; next: FieldUse | undefined };

const NO_DRAFT = -1;

/** Collects documents in flat arrays, and sorts and inverts them only when the segment is built. */
export class SegmentBuilder implements RowSink {
  readonly #buffers = new Map<string, FieldBuffer>();
  readonly #sources = new SourceWriter();
  readonly #documentRows = new IntegerList();
  readonly #rowsOfDrafts = new IntegerList();
  /** The drafts of the rows around the one that is taking values. */
  readonly #parentDrafts: number[] = [];
  #draft = NO_DRAFT;
  #finishedRowCount = 0;
  #nextRow = 0;
  readonly #uses = new Map<string, FieldUse>();
  #lastUse: FieldUse | undefined;

  get documentCount(): number {
    return this.#documentRows.length;
  }

  /** The memory that the documents take so far. It visits every field. */
  get approximateBytes(): number {
    let total = this.#sources.byteLength;
    for (const buffer of this.#buffers.values()) total += buffer.byteLength;
    return total;
  }

  beginDocument(): void {
    invariant(this.#draft === NO_DRAFT, 'a document was begun inside another');
    this.#beginRow();
  }

  /** Adds `_id` and `_routing`, and returns the document's row. */
  finishDocument(document: StoredDocument): number {
    invariant(this.#parentDrafts.length === 0, 'a document was finished inside a nested object');
    this.addTerm(ID_FIELD, document.id);
    if (document.routing !== null) this.addTerm(ROUTING_FIELD, document.routing);
    const row = this.#endRow();
    this.#sources.addDocument(document, row - this.#finishedRowCount);
    this.#documentRows.push(row);
    this.#finishedRowCount = row + 1;
    return row;
  }

  /** Forgets everything since `beginDocument`. */
  abortDocument(): void {
    for (const [name, buffer] of this.#buffers) {
      buffer.forgetFrom(this.#finishedRowCount);
      // The next document may give the field another type.
      if (buffer.owners.isEmpty) this.#buffers.delete(name);
    }
    this.#rowsOfDrafts.length = this.#finishedRowCount;
    this.#nextRow = this.#finishedRowCount;
    this.#parentDrafts.length = 0;
    this.#uses.clear();
    this.#lastUse = undefined;
    this.#draft = NO_DRAFT;
  }

  addTerm(field: StoredField, term: string): void {
    this.#termBuffer(field, 'terms').addTerm(this.#draft, term);
  }

  addToken(field: StoredField, term: string, position: number): void {
    this.#termBuffer(field, 'text').addToken(this.#draft, term, position);
  }

  addEmptyText(field: StoredField): void {
    this.#termBuffer(field, 'text').owners.mention(this.#draft);
  }

  addNumber(field: StoredField, value: number | bigint): void {
    const buffer = this.#bufferOf(field);
    invariant(buffer instanceof NumberBuffer, 'a number was added to a field of terms');
    buffer.add(this.#draft, value);
  }

  /** Adds `_nested_path` to the child row. */
  beginNested(path: string): void {
    this.#parentDrafts.push(this.#draft);
    this.#beginRow();
    this.addTerm(NESTED_PATH_FIELD, path);
  }

  endNested(): void {
    invariant(this.#parentDrafts.length > 0, 'a nested object was ended twice');
    this.#endRow();
  }

  /** The same documents always give the same bytes. */
  build(): BuiltSegment {
    invariant(this.#draft === NO_DRAFT, 'a segment was built with a document unfinished');
    const writer = new SegmentWriter(this.#finishedRowCount);
    const rowsOfDrafts = this.#rowsOfDrafts.toArray();
    for (const [name, buffer] of this.#buffers) writer.addField(name, buffer.toContents(rowsOfDrafts));
    return writer.finish(this.#documentRows.toArray(), this.#sources.finish());
  }

  #beginRow(): void {
    this.#draft = this.#rowsOfDrafts.length;
    this.#rowsOfDrafts.push(0);
  }

  #endRow(): number {
    this.#rowsOfDrafts.items[this.#draft] = this.#nextRow;
    this.#draft = this.#parentDrafts.pop() ?? NO_DRAFT;
    return this.#nextRow++;
  }

  #termBuffer(field: StoredField, storage: 'terms' | 'text'): TermBuffer {
    const buffer = this.#bufferOf(field);
    invariant(buffer instanceof TermBuffer && buffer.storage === storage, 'a term was added to another kind of field');
    return buffer;
  }

  #bufferOf(field: StoredField): FieldBuffer {
    invariant(this.#draft !== NO_DRAFT, 'a value was added outside a document');
    // A text's tokens come one after another, and most documents have their fields in the same order.
    const last = this.#lastUse;
    if (field === last?.field) return last.buffer;
    const use = field === last?.next?.field ? last.next : this.#useOf(field);
    if (last) last.next = use;
    this.#lastUse = use;
    return use.buffer;
  }

  #useOf(field: StoredField): FieldUse {
    const known = this.#uses.get(field.name);
    if (known?.field === field) return known;
    const { name, storage } = field;
    let buffer = this.#buffers.get(name);
    if (!buffer) {
      buffer = storage === 'terms' || storage === 'text' ? new TermBuffer(storage) : new NumberBuffer(storage);
      this.#buffers.set(name, buffer);
    }
    invariant(buffer.storage === storage, 'a field changed its kind within a segment');
    const use = { field, buffer, next: undefined };
    this.#uses.set(name, use);
    return use;
  }
}
