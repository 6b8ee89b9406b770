import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { siftPhrase } from '../../lib/search/matching/text/exact-phrase.ts';
import { indexPostings } from '../../lib/segment/indexed-postings.ts';

const WORDS = [0, 1, 2];

function postingsOf(texts, word) {
  const positionsByRow = texts.map((text) => [...text.keys()].filter((position) => text[position] === word));
  const rows = Uint32Array.from(texts.keys()).filter((row) => positionsByRow[row].length > 0);
  const frequencies = rows.map((row) => positionsByRow[row].length);
  return indexPostings({ rows, frequencies, positions: Uint32Array.from(positionsByRow.flat()) }, texts.length);
}

test('masks of positions count a phrase in short fields, and lose no match in long ones', async () => {
  const word = fc.constantFrom(...WORDS);
  const padded = fc
    .tuple(fc.array(word), fc.nat(40), fc.array(word))
    .map(([head, gap, tail]) => [...head, ...Array(gap).fill(-1), ...tail]);
  const gap = fc.oneof({ weight: 5, arbitrary: fc.constant(1) }, fc.integer({ min: 2, max: 35 }));
  const phrases = fc.array(fc.tuple(word, gap), { minLength: 2, maxLength: 4 });
  let matchCount = 0;
  const property = fc.property(fc.array(padded, { minLength: 20 }), phrases, (texts, steps) => {
    let next = 0;
    const phrase = steps.map(([wanted, step]) => {
      next += step;
      return { wanted, offset: next - step };
    });
    const candidates = [...texts.keys()].filter((row) => phrase.every(({ wanted }) => texts[row].includes(wanted)));
    const terms = phrase.map(({ wanted, offset }) => ({ postings: postingsOf(texts, wanted), offset }));
    const { rows, frequencies } = siftPhrase(terms.reverse(), Uint32Array.from(candidates));
    for (const row of candidates) {
      const text = texts[row];
      const expected = text.filter((_, at) =>
        phrase.every(({ wanted, offset }) => text[at + offset] === wanted),
      ).length;
      const found = frequencies[rows.indexOf(row)] ?? 0;
      if (text.length <= 31 || !Number.isNaN(found)) expect(found).toBe(expected);
      matchCount += expected;
    }
  });
  await fc.assert(property, { seed: 9, numRuns: 300 });
  expect(matchCount).toBeGreaterThan(1000);
});

test('a position that a row holds twice is left to the exact count', () => {
  const postings = (positions) =>
    indexPostings({ rows: Uint32Array.of(0), frequencies: Uint8Array.of(positions.length), positions }, 1);
  const terms = [Uint8Array.of(3, 3), Uint8Array.of(4)].map((list, offset) => ({ postings: postings(list), offset }));
  expect([...siftPhrase(terms, Uint32Array.of(0)).frequencies]).toEqual([Number.NaN]);
});
