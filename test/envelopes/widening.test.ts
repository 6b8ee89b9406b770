import { readFileSync } from 'node:fs';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { CATALOG_FORMAT } from '../../lib/catalog/catalog-format.ts';
import { boundsOfEnvelope, widenedEnvelope } from '../../lib/catalog/time-envelope.ts';
import { DAY } from '../../lib/core/units.ts';
import { seededRandom } from '../support/seeded-random.ts';

/** Writes the values one at a time. */
function widenBy(values, type = 'date') {
  let [envelope, commits] = ['unwritten', 0];
  for (const value of values) {
    const segment = new Map([['time', { min: value, max: value }]]);
    const widened = widenedEnvelope(envelope, [segment], { properties: { time: { type } } });
    if (widened !== envelope) commits++;
    envelope = widened;
  }
  return { commits, ...boundsOfEnvelope(envelope).get('time') };
}

const random = seededRandom(1);
const tenYears = (timeOf) => Array.from({ length: 3653 }, (_, day) => timeOf(day));

test.each([
  ['ten years of days', tenYears((day) => day * DAY), 15],
  ['a backfill of ten years', tenYears((day) => -day * DAY), 15],
  ['random birth dates', tenYears(() => Math.round((random() * 100 - 50) * 365 * DAY)), 10],
])('%s take few commits', (_name, values, commits) => {
  expect(widenBy(values).commits).toBe(commits);
});

test('a day with stragglers on both sides keeps to whole days', () => {
  expect(widenBy([10.5, 11.1, 9.9, 12.2, 8.7].map((day) => day * DAY))).toMatchObject({
    min: 8 * DAY,
    max: 13 * DAY - 1,
  });
});

test('a stray date long ago does not move the other end', () => {
  expect(widenBy([20_000 * DAY, 0, 20_001 * DAY])).toMatchObject({ min: 0, max: 20_002 * DAY - 1 });
});

test('an envelope holds every value, however near to midnight', async () => {
  const nearMidnight = (days, unitsPerDay) =>
    fc.tuple(fc.integer(days), fc.integer({ min: -600, max: 600 })).map(([day, offset]) => day * unitsPerDay + offset);
  const cases = fc.oneof(
    fc.tuple(fc.array(nearMidnight({ min: -1e8, max: 1e8 }, DAY), { minLength: 1 }), fc.constant('date')),
    fc.tuple(fc.array(nearMidnight({ min: 1, max: 106_751 }, DAY * 1e6), { minLength: 1 }), fc.constant('date_nanos')),
  );
  const holdsAll = fc.property(cases, ([values, type]) => {
    const { min, max } = widenBy(values, type);
    expect(values.filter((value) => value < min || value > max)).toEqual([]);
  });
  await fc.assert(holdsAll, { seed: 1, numRuns: 2000 });
});

test('a checkpoint and a commit of format version 2 open with their envelopes', () => {
  const fixture = (name) => readFileSync(new URL(`../fixtures/catalog-v2/${name}`, import.meta.url));
  const checkpoint = CATALOG_FORMAT.decodeState(fixture('checkpoint.json'));
  const next = CATALOG_FORMAT.apply(checkpoint, CATALOG_FORMAT.decodeChange(fixture('commit.json')));
  const envelopeOf = (state, name) => state.envelopes.get(state.indices.get(name).uuid);
  const [start, end] = [Date.UTC(2026, 0, 1), Date.UTC(2026, 0, 2)];

  expect([envelopeOf(checkpoint, 'new'), envelopeOf(checkpoint, 'timeless')]).toEqual(['unwritten', []]);
  expect(Object.fromEntries(boundsOfEnvelope(envelopeOf(checkpoint, 'logs')))).toEqual({
    exact: { min: start * 1e6, max: end * 1e6 },
    time: { min: start, max: end - 1 },
  });
  expect(Object.fromEntries(boundsOfEnvelope(envelopeOf(next, 'logs')))).toEqual({
    time: { min: start, max: end + DAY - 1 },
  });
  expect([checkpoint.revision, next.revision]).toEqual([3, 3]);
  expect(CATALOG_FORMAT.decodeState(CATALOG_FORMAT.encodeState(next))).toEqual(next);
});
