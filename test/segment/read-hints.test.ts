import { expect, test } from 'vitest';
import { withPrefetching } from '../../lib/segment/hints/prefetcher.ts';
import { HintBudget } from '../../lib/segment/hints/read-hints.ts';
import { withReadRoute } from '../../lib/segment/hints/routed-file.ts';
import { Scout } from '../../lib/segment/hints/scout.ts';
import { openSegment } from '../../lib/segment/open-segment.ts';
import { SegmentCache } from '../../lib/segment/segment-cache.ts';
import { build, manyDocuments } from './segment-model.ts';

const MEGABYTE = 1024 * 1024;
const built = build(manyDocuments(6000, 4));

/** A cold instance's view of the segment. */
function instance(bytes = built.bytes) {
  const [cache, reads] = [new SegmentCache(1e8), []];
  const read = async (range) => {
    reads.push(range);
    return bytes.subarray(range.offset, range.offset + range.length);
  };
  const source = { id: 's', sizeInBytes: bytes.length, footerOffset: built.footerOffset, read };
  return { reads, open: () => openSegment(source, cache) };
}

const reference = await instance().open();
const documentRow = (await reference.documentRows()).next(0);
const [sourceRange] = reference.rangesOfDocument(documentRow);
const hints = new Map([['s', [sourceRange]]]);

test('hints are joined across less than a page, and a segment gets all of its own or none', () => {
  const budget = new HintBudget();
  const at = (offset, length) => ({ offset, length });
  expect(budget.admit([at(20_000, 5), at(0, 10), at(5, 2), at(8000, 1), at(90_000, 0)])).toEqual([
    at(0, 8001),
    at(20_000, 5),
  ]);
  expect(budget.admit([at(0, 40 * MEGABYTE)])).toEqual([at(0, 40 * MEGABYTE)]);
  expect(budget.admit([at(0, 10), at(MEGABYTE, 40 * MEGABYTE)])).toEqual([]);
  expect(new HintBudget().admit(Array.from({ length: 8192 }, (_, n) => at(n * 10_000, 1)))).toEqual([]);
});

test('prefetched bytes serve their own call, and are gone for work that outlasts it', async () => {
  const during = instance();
  await withPrefetching(hints, async () => (await during.open()).documents([documentRow]));
  expect(during.reads.length).toBe(2);

  const after = instance();
  const ended = Promise.withResolvers();
  const { late } = await withPrefetching(hints, async () => {
    const reader = await after.open();
    return { late: ended.promise.then(() => reader.documents([documentRow])) };
  });
  ended.resolve();
  expect([await late, after.reads.length]).toEqual([await reference.documents([documentRow]), 3]);
});

test('a cached segment is not prefetched', async () => {
  const { open, reads } = instance();
  await open();
  await withPrefetching(hints, open);
  expect(reads.length).toBe(1);
});

test('a damaged page among the hints fails only the read that needs it', async () => {
  const damaged = built.bytes.slice();
  damaged[sourceRange.offset + sourceRange.length - 1] ^= 1;
  await withPrefetching(hints, async () => {
    const reader = await instance(damaged).open();
    expect(await reader.lengths('body')).toEqual(await reference.lengths('body'));
    await expect(reader.documents([documentRow])).rejects.toMatchObject({ type: 'corrupt_index_exception' });
  });
});

test.each([
  [true, 'rejected', 2],
  [false, 'fulfilled', 3],
])('a scout notes a read that is not needed; running alone: %s, it is %s', async (runsAlone, status, readCount) => {
  const { open, reads } = instance();
  const scout = new Scout(() => runsAlone);
  const reader = await open();
  const [outcome] = await withReadRoute(scout, async () => {
    await scout.needing('s', () => reader.lengths('body'));
    return Promise.allSettled([reader.documents([documentRow])]);
  });
  const noted = await scout.finish();
  expect([outcome.status, reads.length]).toEqual([status, readCount]);
  expect(noted.get('s')).toContainEqual(sourceRange);
  expect(await reader.documents([documentRow])).toEqual(await reference.documents([documentRow]));
});
