import type { RowSet } from '../../../bitmap/row-set.ts';
import { type BitPlanes, bitPlanesOf, rowsWithVotes } from '../../../bitmap/weighted-votes.ts';
import { illegalArgument } from '../../../core/errors.ts';
import { getOrAdd } from '../../../core/maps.ts';
import type { DateField, Field, NumberField } from '../../../mapping/field.ts';
import {
  type NumberColumn,
  type OrdinalColumn,
  type UnsignedArray,
  unsignedArrayFor,
} from '../../../segment/columns.ts';
import { indexPostings } from '../../../segment/indexed-postings.ts';
import type { Postings, SegmentReader, TermList } from '../../../segment/segment-reader.ts';
import { termCountOf } from '../../../segment/term-list.ts';
import { storedDate } from '../../values/date-values.ts';
import { numberSet, placesOfMembers, rowsOfPlaces } from '../../values/number-set.ts';
import { storedNumbers, storedTerms } from '../../values/stored-values.ts';
import type { ValueList } from '../../values/value-list.ts';

/** A list this short is counted from its postings, a bit plane at a time. A longer one is counted from the column. */
const MOST_TERMS_BY_POSTINGS = 255;

/** They live as long as their column. */
const planesOfColumns = new WeakMap<object, BitPlanes>();

/** How a list of values meets the values of each row, both taken as sets. */
interface SetOverlap {
  /** The number of distinct values in the list. */
  readonly listSize: number;
  /** The list as stored terms. Null for a field of numbers. */
  readonly terms: TermList | null;
  load(reader: SegmentReader): Promise<SegmentOverlap>;
}

/** One count for all rows, or a column of them. A fraction does not count. */
export type NeededByRow = number | UnsignedArray | Float64Array;

export interface SegmentOverlap {
  /** The rows, hidden ones too, that hold at least one of the list's values. */
  sharingRows(): RowSet;
  /** Beside `rows`: how many of the list's values each holds. */
  sharedCounts(rows: Uint32Array): Uint32Array;
  /** Where all rows can be counted at once: those that hold as many as they need, and at least one. */
  rowsSharing?(needed: NeededByRow): RowSet;
  /** Beside `rows`: how many distinct values each holds. Not known for a text field. */
  ownCounts(rows: Uint32Array): Uint32Array;
}

export function setOverlap(field: Field, list: ValueList, now: number): SetOverlap {
  if (field.family === 'number' || field.family === 'date') return numberOverlap(field, list, now);
  const { terms, blocks } = storedTerms(list, field);
  if (blocks.length > 0) throw illegalArgument(`[terms_set] takes single addresses, but got the block [${blocks[0]}]`);
  const load =
    field.family === 'text' || termCountOf(terms) <= MOST_TERMS_BY_POSTINGS ? loadPostingsOverlap : loadTermOverlap;
  return { listSize: termCountOf(terms), terms, load: (reader) => load(reader, field.name, terms) };
}

async function loadTermOverlap(reader: SegmentReader, field: string, terms: TermList): Promise<SegmentOverlap> {
  const finding = reader.findTerms(field, terms);
  const [ordinals, rows, column] = await Promise.all([
    finding,
    finding.then((found) => reader.rowsOfTerms(field, found)),
    reader.ordinals(field),
  ]);
  const isListed = new Uint8Array(reader.field(field)?.termCount ?? 0);
  for (const ordinal of ordinals) {
    if (ordinal >= 0) isListed[ordinal] = 1;
  }
  return {
    sharingRows: () => rows,
    sharedCounts: (wanted) => countListedOrdinals(column, isListed, wanted),
    ownCounts: (wanted) => countOrdinals(column, wanted),
  };
}

function countListedOrdinals({ starts, values }: OrdinalColumn, isListed: Uint8Array, rows: Uint32Array): Uint32Array {
  const counts = new Uint32Array(rows.length);
  for (let at = 0; at < rows.length; at++) {
    const row = rows[at];
    const end = starts ? starts[row + 1] : row + 1;
    let count = 0;
    for (let place = starts ? starts[row] : row; place < end; place++) count += isListed[values[place]];
    counts[at] = count;
  }
  return counts;
}

function countOrdinals({ starts }: OrdinalColumn, rows: Uint32Array): Uint32Array {
  const counts = new Uint32Array(rows.length);
  if (starts === null) return counts.fill(1);
  for (let at = 0; at < rows.length; at++) counts[at] = starts[rows[at] + 1] - starts[rows[at]];
  return counts;
}

/** A text field has no column, so this is its only way. */
async function loadPostingsOverlap(reader: SegmentReader, field: string, terms: TermList): Promise<SegmentOverlap> {
  const { rowCount } = reader;
  const readLists = (ordinals: Int32Array): Promise<Postings[]> =>
    Promise.all(
      [...ordinals.filter((ordinal) => ordinal >= 0)].map((ordinal) => reader.postings(field, ordinal, 'rows')),
    );
  const [lists, lengths] = await Promise.all([reader.findTerms(field, terms).then(readLists), reader.lengths(field)]);
  const voters = lists.map((list) => ({ rows: indexPostings(list, rowCount).members, weight: 1 }));
  const rowsSharing = (needed: NeededByRow): RowSet =>
    rowsWithVotes(voters, typeof needed === 'number' ? Math.max(1, needed) : planesOf(needed), rowCount);
  return {
    sharingRows: () => rowsSharing(1),
    rowsSharing: lists.length <= MOST_TERMS_BY_POSTINGS ? rowsSharing : undefined,
    sharedCounts: (wanted) => pickCounts(countRows(lists, rowCount), wanted),
    ownCounts: (wanted) => pickCounts(lengths, wanted),
  };
}

function planesOf(column: UnsignedArray | Float64Array): BitPlanes {
  return getOrAdd(planesOfColumns, column, () => bitPlanesOf(column, MOST_TERMS_BY_POSTINGS + 1));
}

function countRows(lists: readonly Postings[], rowCount: number): UnsignedArray {
  const counts = unsignedArrayFor(lists.length, rowCount);
  for (const { rows } of lists) {
    for (let at = 0; at < rows.length; at++) counts[rows[at]]++;
  }
  return counts;
}

function pickCounts(byRow: UnsignedArray, rows: Uint32Array): Uint32Array {
  const counts = new Uint32Array(rows.length);
  for (let at = 0; at < rows.length; at++) counts[at] = byRow[rows[at]];
  return counts;
}

function numberOverlap(field: NumberField | DateField, list: ValueList, now: number): SetOverlap {
  // In a set a date is one instant, so one that leaves its milliseconds open stands for its start.
  const { numbers, longs, others } = storedNumbers(list, field, (dates, value) => storedDate(dates, value, { now }));
  const members = numberSet(numbers);
  return {
    listSize: numbers.length + longs.size + others.length,
    terms: null,
    async load(reader) {
      const column = await reader.numbers(field.name);
      const listed = placesOfMembers(column, members, (value) => longs.has(value));
      return {
        sharingRows: () => rowsOfPlaces(listed, column.starts),
        sharedCounts: (rows) => countDistinctNumbers(column, listed, rows),
        ownCounts: (rows) => countDistinctNumbers(column, null, rows),
      };
    },
  };
}

/** A row's numbers ascend, so repeats are neighbours. */
function countDistinctNumbers(column: NumberColumn, among: RowSet | null, rows: Uint32Array): Uint32Array {
  const { starts } = column;
  const values = column.exact ?? column.values;
  const counts = new Uint32Array(rows.length);
  for (let at = 0; at < rows.length; at++) {
    const start = starts ? starts[rows[at]] : rows[at];
    const end = starts ? starts[rows[at] + 1] : start + 1;
    for (let place = start; place < end; place++) {
      const isRepeat = place > start && values[place] === values[place - 1];
      if (!isRepeat && (among === null || among.has(place))) counts[at]++;
    }
  }
  return counts;
}
