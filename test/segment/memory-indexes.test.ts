import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { ownerRows } from '../../lib/segment/columns.ts';
import { indexPostings } from '../../lib/segment/indexed-postings.ts';
import { ValueBins } from '../../lib/segment/read/value-bins.ts';
import { sortTerms, termAt, termCountOf } from '../../lib/segment/term-list.ts';
import { build, byUtf8, open } from './segment-model.ts';

const RUNS = { seed: 9, numRuns: 60 };
const placesWhere = (values, isWanted) => [...values.keys()].filter((at) => isWanted(values[at]));

test('bins give the rows that a scan does', async () => {
  const number = fc.oneof(fc.integer({ min: -3, max: 3 }), fc.double(), fc.constantFrom(Number.NaN, -0, Infinity));
  const bound = fc.oneof(fc.integer({ min: -3, max: 3 }), fc.double({ noNaN: true }));
  const column = fc.array(number, { minLength: 1, maxLength: 400, size: 'max' });
  const property = fc.property(column, fc.array(fc.tuple(bound, bound)), (values, ranges) => {
    const bins = new ValueBins(Float64Array.from(values));
    for (const [min, max] of ranges) {
      expect([...bins.rowsBetween(min, max).toRows()]).toEqual(
        placesWhere(values, (value) => value >= min && value <= max),
      );
    }
  });
  await fc.assert(property, RUNS);
});

test('indexed postings find each row, and have a peak that covers it', async () => {
  const entry = fc.record({ row: fc.nat(999), frequency: fc.integer({ min: 1, max: 12 }), length: fc.nat(200) });
  const entries = fc.uniqueArray(entry, { selector: ({ row }) => row, maxLength: 40, size: 'max' });
  const property = fc.property(entries, (unsorted) => {
    const sorted = unsorted.toSorted((left, right) => left.row - right.row);
    const lengths = new Uint8Array(1000);
    for (const { row, length } of sorted) lengths[row] = length;
    const rows = Uint32Array.from(sorted, ({ row }) => row);
    const frequencies = Uint8Array.from(sorted, ({ frequency }) => frequency);
    const postings = indexPostings({ rows, frequencies, positions: null }, 1000);
    for (const [place, { row, frequency, length }] of sorted.entries()) {
      expect(postings.placeOf(row, place >> 1)).toBe(place);
      expect(postings.peaks(lengths).some((peak) => peak.frequency >= frequency && peak.length <= length)).toBe(true);
    }
  });
  await fc.assert(property, RUNS);
});

test('every value of a column knows its row', async () => {
  const property = fc.property(fc.array(fc.nat(3)), (counts) => {
    let total = 0;
    const starts = Uint32Array.from([0, ...counts], (count) => {
      total += count;
      return total;
    });
    expect([...ownerRows(starts)]).toEqual(counts.flatMap((count, row) => Array(count).fill(row)));
  });
  await fc.assert(property, RUNS);
});

test('a long list of terms gets the same ordinals by hashing, when warm, as by joining, when cold', async () => {
  const terms = (minLength) =>
    fc.uniqueArray(fc.string({ unit: fc.constantFrom(...'ab\0é😀'), maxLength: 9 }), {
      minLength,
      maxLength: 700,
      size: 'max',
    });
  const property = fc.asyncProperty(terms(1), terms(300), async (stored, others) => {
    const reader = await open(
      build([{ id: '1', routing: null, source: '{}', steps: stored.map((term) => ['tag', term]) }]),
    );
    const dictionary = stored.toSorted(byUtf8);
    const sought = sortTerms([...others, ...stored.slice(0, 100)]);
    const expected = Array.from({ length: termCountOf(sought) }, (_, at) => dictionary.indexOf(termAt(sought, at)));
    for (const _ of ['cold', 'warm']) expect([...(await reader.findTerms('tag', sought))]).toEqual(expected);
  });
  await fc.assert(property, { ...RUNS, numRuns: 10 });
});

test('a long list finds the same rows, of terms with one row and with several, once the dictionary is hashed', async () => {
  const tagOf = (row) => `tag${row % 3 === 0 ? row % 300 : row + 300}`;
  const rows = Array.from({ length: 2000 }, (_, row) => row);
  const reader = await open(
    build(rows.map((row) => ({ id: `${row}`, routing: null, source: '{}', steps: [['tag', tagOf(row)]] }))),
  );
  const wanted = new Set(Array.from({ length: 1500 }, (_, at) => `tag${2 * at}`));
  for (const _ of ['cold', 'warm']) {
    const found = await reader.rowsOfTerms('tag', await reader.findTerms('tag', sortTerms([...wanted])));
    expect([...found.toRows()]).toEqual(rows.filter((row) => wanted.has(tagOf(row))));
  }
});

test('a column that is often ranged over keeps giving the same rows once it has bins', async () => {
  const counts = Array.from({ length: 17_000 }, (_, row) => (row * 7919) % 1000);
  const reader = await open(
    build(counts.map((count, row) => ({ id: `${row}`, routing: null, source: '{}', steps: [['count', count]] }))),
  );
  for (let min = 0; min < 1000; min += 70) {
    const rows = await reader.rowsInRange('count', min, BigInt(min + 99));
    expect(rows.toRows().join()).toBe(placesWhere(counts, (count) => count >= min && count <= min + 99).join());
  }
});
