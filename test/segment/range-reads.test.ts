import { readFileSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { expect, test, vi } from 'vitest';
import { PAGE_BYTES, pagedLength, writePages } from '../../lib/segment/format/pages.ts';
import { SegmentFile } from '../../lib/segment/read/segment-file.ts';
import { sortTerms } from '../../lib/segment/term-list.ts';
import { build, expectSegmentToHold, manyDocuments, open, seededRandom } from './segment-model.ts';

const documents = manyDocuments(12_000, 4);
const large = build(documents);
const CORRUPT = { status: 500, type: 'corrupt_index_exception' };

/** A filter, a phrase's postings and a sort column together, then one hit's source. */
async function query(reader) {
  const [tags, words] = await Promise.all([
    reader.findTerms('tag', sortTerms(['tag20', 'tag21'])),
    reader.findTerms('body', sortTerms(['w9'])),
  ]);
  const [tagged, postings, recent] = await Promise.all([
    reader.rowsOfTerms('tag', tags),
    reader.postings('body', words[0], 'positions'),
    reader.rowsInRange('count', 1_700_011_000_000, Infinity),
  ]);
  const [hit] = await reader.documents([tagged.intersectWith(recent).next(0)]);
  return [tagged.count(), postings.positions.join(), hit.id];
}

test('a cold query takes four rounds of reads, and a warm one takes none', async () => {
  const rounds = [];
  let roundEnd = null;
  const onRead = async (range) => {
    if (!roundEnd) rounds.push([]);
    rounds.at(-1).push(range);
    roundEnd ??= new Promise((resolve) => setTimeout(resolve, 5));
    await roundEnd;
    roundEnd = null;
  };
  const reader = await open(large, { onRead });
  const answer = await query(reader);
  expect(rounds.length).toBe(4);
  expect(rounds.flat().reduce((total, range) => total + range.length, 0)).toBeLessThan(large.bytes.length / 4);
  expect(await query(reader)).toEqual(answer);
  expect(rounds.length).toBe(4);
});

test('neighbouring ranges asked for in one turn become one request', async () => {
  let reads = 0;
  const reader = await open(large, { onRead: () => reads++ });
  await Promise.all([reader.numbers('count'), reader.numbers('price'), reader.numbers('count')]);
  expect(reads).toBe(2);
});

test('a read that failed is tried again', async () => {
  let reads = 0;
  const onRead = () => {
    if (++reads === 2) throw new Error('slow down');
  };
  const reader = await open(large, { onRead });
  await expect(reader.numbers('count')).rejects.toThrow('slow down');
  expect((await reader.numbers('count')).values[1]).toBe(1_700_000_001_000);
});

function flipped({ bytes, footerOffset }, at) {
  const damaged = bytes.slice();
  damaged[at] ^= 1 << (at % 8);
  return { bytes: damaged, footerOffset };
}

test('a flipped bit in any byte of a small segment stops it from opening', async () => {
  const small = build(documents.slice(0, 5));
  for (let at = 0; at < small.bytes.length; at++) await expect(open(flipped(small, at))).rejects.toMatchObject(CORRUPT);
});

test('a flipped bit in a large segment gives an error or the right answer, and is never merged', async () => {
  const right = await query(await open(large));
  const random = seededRandom(5);
  const outcomes = new Set();
  for (let trial = 0; trial < 150; trial++) {
    const damaged = flipped(large, random(large.bytes.length));
    const outcome = await open(damaged)
      .then(query)
      .catch((error) => error.type);
    outcomes.add(String(outcome));
    await expect(open(damaged).then((reader) => reader.contents())).rejects.toMatchObject(CORRUPT);
  }
  expect(outcomes).toEqual(new Set([String(right), CORRUPT.type]));
});

test('a segment that was cut short, or whose pages changed places, is corrupt', async () => {
  await expect(open({ ...large, bytes: large.bytes.subarray(0, -1) })).rejects.toMatchObject(CORRUPT);
  const reader = await open({ ...large, bytes: large.bytes.slice().copyWithin(0, 8196, 2 * 8196) });
  await expect(reader.contents()).rejects.toMatchObject(CORRUPT);
});

test('a later format version is refused by name', async () => {
  const { bytes, footerOffset } = build(documents.slice(0, 1));
  bytes[footerOffset + 5] = 2;
  Buffer.from(bytes.buffer).writeUInt32LE(crc32(bytes.subarray(footerOffset, -4)), bytes.length - 4);
  await expect(open({ bytes, footerOffset })).rejects.toThrow('has format version 2');
});

test('a stored segment of format version 1 opens whole', async () => {
  const bytes = readFileSync(new URL('../fixtures/segment-v1.bin', import.meta.url));
  const reader = await open({ bytes, footerOffset: bytes.lastIndexOf('\x04EBBS') });
  await expectSegmentToHold(reader, manyDocuments(4200, 6));
});

test.each([
  ['a gap of 32 KB is always read', 100, [0, 5], 1],
  ['a gap of over a hundredth of the segment is skipped', 1000, [0, 12], 2],
  ['a gap of a hundredth is read', 1000, [0, 11], 1],
  ['no gap of over 256 KB is read', 10_000, [0, 34], 2],
])('%s', async (_, pageCount, pages, expected) => {
  const stored = new Uint8Array(pagedLength(50 * PAGE_BYTES));
  writePages([new Uint8Array(50 * PAGE_BYTES)], stored);
  const read = vi.fn(async ({ offset, length }) => stored.subarray(offset, offset + length));
  const file = new SegmentFile(
    { id: 's', sizeInBytes: pageCount * PAGE_BYTES, footerOffset: stored.length, read },
    null,
  );
  await file.read(pages.map((page) => ({ offset: page * PAGE_BYTES, length: 1 })));
  expect(read).toHaveBeenCalledTimes(expected);
});
