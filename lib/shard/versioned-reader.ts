import { RowSet } from '../bitmap/row-set.ts';
import { jsonInteger } from '../core/json.ts';
import type { NumberColumn } from '../segment/columns.ts';
import type { FieldSummary, SegmentReader } from '../segment/segment-reader.ts';
import { decodeVersionRuns, type RowValues, SEQ_NO_FIELD, VERSION_FIELD } from './row-versions.ts';
import type { DocumentVersion } from './shards.ts';

const VERSION_FIELDS = [SEQ_NO_FIELD, VERSION_FIELD];

export function isVersionField(name: string): boolean {
  return VERSION_FIELDS.includes(name);
}

/** Serves the versions that a commit assigned as if they were columns of its segment, as they are after a merge. */
export function withVersionColumns(stored: SegmentReader, versionRuns: Uint8Array): SegmentReader {
  const summaryOf = (name: string): FieldSummary => ({
    name,
    storage: 'integer',
    rowsWithValue: stored.documentCount,
    termCount: 0,
    bounds: { min: 0, max: 2 ** 63 },
  });
  let decoded: Map<string, NumberColumn> | undefined;
  const columnOf = async (name: string): Promise<NumberColumn> => {
    decoded ??= decodeColumns(versionRuns, await stored.documentRows());
    return decoded.get(name) as NumberColumn;
  };
  const versionsInRange = async (name: string, min: number | bigint, max: number | bigint): Promise<RowSet> => {
    const [column, rows] = await Promise.all([columnOf(name), stored.documentRows()]);
    for (const row of rows.toRows()) {
      const value = valueAt(column, row);
      if (value < min || value > max) rows.remove(row);
    }
    return rows;
  };
  return {
    id: stored.id,
    rowCount: stored.rowCount,
    documentCount: stored.documentCount,
    field: (name) => (isVersionField(name) ? summaryOf(name) : stored.field(name)),
    fields: () => [...stored.fields().filter(({ name }) => !isVersionField(name)), ...VERSION_FIELDS.map(summaryOf)],
    rowsWithValue: (name) => (isVersionField(name) ? stored.documentRows() : stored.rowsWithValue(name)),
    rowsInRange: (name, min, max) =>
      isVersionField(name) ? versionsInRange(name, min, max) : stored.rowsInRange(name, min, max),
    numbers: (name, needed) => (isVersionField(name) ? columnOf(name) : stored.numbers(name, needed)),
    documentRows: stored.documentRows.bind(stored),
    findTerms: stored.findTerms.bind(stored),
    termsBetween: stored.termsBetween.bind(stored),
    ordinalsBetween: stored.ordinalsBetween.bind(stored),
    termsAt: stored.termsAt.bind(stored),
    rowsOfTerms: stored.rowsOfTerms.bind(stored),
    rowsOfRareTerms: stored.rowsOfRareTerms?.bind(stored),
    rowCountOfTerm: stored.rowCountOfTerm?.bind(stored),
    postings: stored.postings.bind(stored),
    cachedPostings: stored.cachedPostings?.bind(stored),
    cachedRows: stored.cachedRows?.bind(stored),
    ordinals: stored.ordinals.bind(stored),
    lengths: stored.lengths.bind(stored),
    documents: stored.documents.bind(stored),
    rangesOfDocument: stored.rangesOfDocument.bind(stored),
    contents: stored.contents.bind(stored),
  };
}

/** In the order of `rows`, which are document rows. */
export async function readVersions(reader: SegmentReader, rows: ArrayLike<number>): Promise<DocumentVersion[]> {
  if (rows.length === 0) return [];
  const needed = RowSet.of(reader.rowCount, rows);
  const [seqNos, versions] = await Promise.all(VERSION_FIELDS.map((name) => reader.numbers(name, needed)));
  return Array.from(rows, (row) => ({ version: valueAt(versions, row), seqNo: Number(valueAt(seqNos, row)) }));
}

function valueAt({ starts, values, exact }: NumberColumn, row: number): number | bigint {
  const at = starts ? starts[row] : row;
  return exact ? jsonInteger(exact[at]) : values[at];
}

function decodeColumns(versionRuns: Uint8Array, documents: RowSet): Map<string, NumberColumn> {
  const byRow = decodeVersionRuns(versionRuns, documents.toRows(), documents.capacity);
  return new Map([...byRow].map(([name, values]) => [name, columnOfDocuments(values, documents)]));
}

function columnOfDocuments(byRow: RowValues, documents: RowSet): NumberColumn {
  const packed = byRow.filter((_value, row) => documents.has(row));
  const starts = packed.length === byRow.length ? null : new Uint32Array(byRow.length + 1);
  for (let row = 0; starts && row < byRow.length; row++) starts[row + 1] = starts[row] + Number(documents.has(row));
  if (packed instanceof Float64Array) return { starts, values: packed, exact: null };
  return { starts, values: Float64Array.from(packed, Number), exact: packed };
}
