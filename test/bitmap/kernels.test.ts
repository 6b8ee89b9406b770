import { readFile } from 'node:fs/promises';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { COMPILED_KERNELS, compileKernels } from '../../infra/compile-kernels.ts';
import { WINDOW_ROWS } from '../../lib/bitmap/kernel-memory.ts';
import { RowSet } from '../../lib/bitmap/row-set.ts';
import { bitPlanesOf, rowsWithVotes } from '../../lib/bitmap/weighted-votes.ts';
import { markBetween, tallyBytes } from '../../lib/bitmap/word-kernels.ts';
import { seededRandom } from '../support/seeded-random.ts';

const RUNS = { seed: 9, numRuns: 40 };

/** Around the ends of words, vectors and windows. */
const capacities = fc.oneof(
  { weight: 4, arbitrary: fc.nat(300) },
  { weight: 1, arbitrary: fc.integer({ min: -130, max: 130 }).map((excess) => WINDOW_ROWS + excess) },
);
const fillings = fc.record({ seed: fc.nat(), density: fc.constantFrom(0, 0.001, 0.1, 0.5, 0.999, 1) });

function flagsOf(capacity, { seed, density }) {
  const random = seededRandom(seed);
  return new Uint8Array(capacity).map(() => Number(random() < density));
}

function rowsWhere(capacity, isWanted) {
  return new Uint32Array(capacity).map((_, row) => row).filter(isWanted);
}

const rowsOf = (flags) => rowsWhere(flags.length, (row) => flags[row]);
const setOf = (flags) => RowSet.of(flags.length, rowsOf(flags));
const sameArrays = (left, right) => left.length === right.length && left.every((value, at) => value === right[at]);
const holdsExactly = (set, isWanted) =>
  sameArrays(set.words, RowSet.of(set.capacity, rowsWhere(set.capacity, isWanted)).words);

test('the committed kernels are what their source compiles to', async () => {
  expect(await readFile(COMPILED_KERNELS, 'utf8')).toBe(await compileKernels());
}, 60_000);

test('sets combine, count and list as plain loops over their rows do', async () => {
  const property = fc.property(capacities, fillings, fillings, fc.nat(200), (capacity, first, second, wanted) => {
    const [left, right] = [flagsOf(capacity, first), flagsOf(capacity, second)];
    const [leftSet, rightSet] = [setOf(left), setOf(right)];
    const inBoth = (row) => left[row] && right[row];
    const inLeftOnly = (row) => left[row] && !right[row];
    expect(holdsExactly(leftSet.among(rightSet), inBoth)).toBe(true);
    expect(holdsExactly(leftSet.without(rightSet), inLeftOnly)).toBe(true);
    expect(holdsExactly(leftSet.clone().intersectWith(rightSet), inBoth)).toBe(true);
    expect(holdsExactly(leftSet.clone().subtract(rightSet), inLeftOnly)).toBe(true);
    expect(holdsExactly(leftSet.clone().uniteWith(rightSet), (row) => left[row] || right[row])).toBe(true);
    expect(leftSet.countAmong(rightSet)).toBe(rowsWhere(capacity, inBoth).length);
    expect(sameArrays(leftSet.toRows(), rowsOf(left))).toBe(true);
    expect(leftSet.firstRows(wanted)).toEqual(rowsOf(left).slice(0, wanted));
  });
  await fc.assert(property, RUNS);
});

test('a full set of several windows lists every row', () => {
  const rows = RowSet.full(2 * WINDOW_ROWS + 1).toRows();
  expect([rows.length, rows.every((row, at) => row === at)]).toEqual([2 * WINDOW_ROWS + 1, true]);
});

test('sets of different sizes are refused', () => {
  expect(() => RowSet.full(64).among(RowSet.full(32))).toThrow('different sizes');
  expect(() => rowsWithVotes([{ rows: RowSet.full(32), weight: 1 }], 1, 64)).toThrow('different sizes');
});

test('votes elect the rows that adding them up row by row does', async () => {
  const voter = fc.record({ filling: fillings, weight: fc.nat(9), isList: fc.boolean() });
  const property = fc.property(capacities, fc.array(voter), fc.nat(30), (capacity, voters, needed) => {
    const totals = new Uint32Array(capacity);
    const given = voters.map(({ filling, weight, isList }) => {
      const flags = flagsOf(capacity, filling);
      for (const row of rowsOf(flags)) totals[row] += weight;
      return { rows: isList ? rowsOf(flags) : setOf(flags), weight };
    });
    expect(holdsExactly(rowsWithVotes(given, needed, capacity), (row) => totals[row] >= needed)).toBe(true);

    const odd = [Number.NaN, -1, 0, 1.9, 2.5, needed, 1e12];
    const column = new Float64Array(capacity).map((_, row) => odd[row % odd.length]);
    const hasEnough = (row) => totals[row] > 0 && totals[row] >= Math.trunc(column[row]);
    expect(holdsExactly(rowsWithVotes(given, bitPlanesOf(column, 256), capacity), hasEnough)).toBe(true);
  });
  await fc.assert(property, RUNS);
});

test('values are marked between two bounds as comparing each one does', async () => {
  const number = fc.oneof(fc.integer({ min: -3, max: 3 }), fc.double(), fc.constantFrom(Number.NaN, -0, Infinity));
  const pattern = fc.array(number, { minLength: 1 });
  const property = fc.property(fc.nat(9000), pattern, number, number, (length, numbers, min, max) => {
    const values = new Float64Array(length).map((_, at) => numbers[at % numbers.length]);
    const marks = RowSet.full(length);
    markBetween(values, min, max, marks.words);
    expect(holdsExactly(marks, (at) => values[at] >= min && values[at] <= max)).toBe(true);
  });
  await fc.assert(property, { ...RUNS, numRuns: 200 });
});

test('bytes are summed and counted as a plain loop does', async () => {
  const pattern = fc.uint8Array({ minLength: 1 });
  const property = fc.property(fc.oneof(fc.nat(40), fc.nat(40_000)), pattern, (length, numbers) => {
    const bytes = new Uint8Array(length).map((_, at) => numbers[at % numbers.length]);
    const sum = bytes.reduce((total, byte) => total + byte, 0);
    expect(tallyBytes(bytes)).toEqual({ sum, nonZeroCount: bytes.filter(Boolean).length });
  });
  await fc.assert(property, RUNS);
});
