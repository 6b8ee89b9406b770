import { IntegerList } from '../build/integer-list.ts';
import type { RowStarts } from '../columns.ts';
import { unpackIntegers } from '../format/bit-packing.ts';
import { ByteReader, bytesIn } from '../format/byte-reader.ts';
import { readColumnIndex, valueCountOf } from '../format/column-blocks.ts';
import { readTermIndex, TermBlock, termBlockRange } from '../format/dictionary.ts';
import type { FieldEntry, Footer } from '../format/footer.ts';
import { readNumberBlock, zeroedNumberColumn } from '../format/number-blocks.ts';
import { readFrequencies, readPositions, readTermRows } from '../format/postings.ts';
import { hasOneValuePerRow, readCountsByRow, readRowCounts, startsOfCounts } from '../format/row-counts.ts';
import { readRowSet } from '../format/row-lists.ts';
import { readSourceIndex } from '../format/source-blocks.ts';
import type { FieldContents, Occurrences, RowCounts, SegmentContents } from '../segment-contents.ts';
import { concatenateTerms, termCountOf } from '../term-list.ts';

/** Decodes a segment whose verified body is all in memory. */
export function decodeSegment(body: Uint8Array, footer: Footer): SegmentContents {
  const { firstRows, offsets } = readSourceIndex(footer.sourceIndex);
  return {
    documentRows: readRowSet(bytesIn(body, footer.documentRows), footer.documentCount, footer.rowCount),
    fields: [...footer.fields.values()],
    sourceBlocks: offsets.slice(1).map((end, block) => ({
      rowCount: firstRows[block + 1] - firstRows[block],
      bytes: body.subarray(offsets[block], end),
    })),
    field(name: string): FieldContents | undefined {
      const field = footer.fields.get(name);
      return field && decodeField(body, field, footer.rowCount);
    },
  };
}

function decodeField(body: Uint8Array, field: FieldEntry, rowCount: number): FieldContents {
  const { storage } = field;
  if (storage === 'text') {
    const termBlocks = decodeTermBlocks(body, field);
    const terms = concatenateTerms(termBlocks.map((block) => block.terms));
    return { storage, terms, occurrences: decodeOccurrences(body, termBlocks), lengths: decodeCounts(body, field) };
  }
  const starts: RowStarts = hasOneValuePerRow(field) ? null : decodeStarts(body, field, rowCount);
  const blocks = readColumnIndex(field.columnIndex, rowCount);
  if (storage === 'terms') {
    const ordinals = new Uint32Array(valueCountOf(blocks));
    for (const block of blocks) unpackIntegers(new ByteReader(body, block.offset), ordinals, block.from, block.to);
    const terms = concatenateTerms(decodeTermBlocks(body, field).map((block) => block.terms));
    return { storage, terms, starts, ordinals };
  }
  const column = zeroedNumberColumn(starts, valueCountOf(blocks), field.exactness);
  for (const block of blocks) readNumberBlock(bytesIn(body, block), block, column);
  return { storage, ...column };
}

function decodeCounts(body: Uint8Array, field: FieldEntry): RowCounts {
  return readRowCounts(field, bytesIn(body, field.presence), bytesIn(body, field.counts));
}

function decodeStarts(body: Uint8Array, field: FieldEntry, rowCount: number): Uint32Array {
  return startsOfCounts(readCountsByRow(field, bytesIn(body, field.presence), bytesIn(body, field.counts), rowCount));
}

function decodeTermBlocks(body: Uint8Array, field: FieldEntry): TermBlock[] {
  const index = readTermIndex(field);
  return Array.from(
    { length: termCountOf(index.separators) },
    (_, block) => new TermBlock(bytesIn(body, termBlockRange(index, block)), field, block),
  );
}

function decodeOccurrences(body: Uint8Array, blocks: readonly TermBlock[]): Occurrences {
  const starts = new IntegerList();
  const rows = new IntegerList();
  const positions = new IntegerList();
  starts.push(0);
  for (const block of blocks) {
    for (let slot = 0; slot < block.rowCounts.length; slot++) {
      const bytes = bytesIn(body, block.postingsRange(slot, 'positions'));
      const termRows = readTermRows(block, slot, bytes);
      const frequencies = readFrequencies(block, slot, bytes);
      const termPositions = readPositions(block, slot, bytes, frequencies);
      const first = rows.extend(termPositions.length);
      positions.extend(termPositions.length);
      positions.items.set(termPositions, first);
      repeatRows(termRows, frequencies, rows.items, first);
      starts.push(rows.length);
    }
  }
  return { starts: starts.toArray(), rows: rows.toArray(), positions: positions.toArray() };
}

function repeatRows(rows: Uint32Array, frequencies: Uint32Array, target: Uint32Array, offset: number): void {
  for (let at = 0, place = offset; at < rows.length; at++) {
    for (const end = place + frequencies[at]; place < end; place++) target[place] = rows[at];
  }
}
