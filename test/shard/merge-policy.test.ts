import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { forcedMerges, MERGE_LANES, nextCompaction, nextMerge } from '../../lib/shard/merge-policy.ts';

const MEGABYTE = 1 << 20;
const segment = (documentCount, bytesEach, deletedDocumentCount = 0) => ({
  documentCount,
  rowCount: documentCount,
  peakValueCount: documentCount,
  sizeInBytes: documentCount * bytesEach,
  deletedDocumentCount,
  location: { kind: 'object' },
});
const documentsIn = (segments) => segments.reduce((sum, { documentCount }) => sum + documentCount, 0);

function load(total, bulkSize, bytesEach) {
  let segments = [];
  let rewritten = 0;
  let largestMerge = 0;
  const dueMerge = () => MERGE_LANES.map((lane) => nextMerge(segments, lane)).find(Boolean);
  for (let loaded = 0; loaded < total; loaded += bulkSize) {
    segments.push(segment(bulkSize, bytesEach));
    for (let inputs = dueMerge(); inputs; inputs = dueMerge()) {
      const merged = segment(documentsIn(inputs), bytesEach);
      segments = [...segments.filter((each) => !inputs.includes(each)), merged];
      rewritten += merged.documentCount;
      largestMerge = Math.max(largestMerge, merged.sizeInBytes);
    }
  }
  return { rewrites: rewritten / total, segmentCount: segments.length, largestMerge };
}

describe('the merge policy', () => {
  it.each([5000, 10_000].flatMap((bulkSize) => [30, 100, 300, 1000].map((bytesEach) => [bulkSize, bytesEach])))(
    'rewrites a million documents at most twice, in bulks of %i with %i bytes each',
    (bulkSize, bytesEach) => {
      const { rewrites, segmentCount, largestMerge } = load(1_000_000, bulkSize, bytesEach);
      expect(rewrites).toBeLessThanOrEqual(2);
      expect(segmentCount).toBeLessThanOrEqual(20);
      expect(largestMerge).toBeLessThanOrEqual(128 * MEGABYTE);
    },
  );

  it('rewrites a segment once a third of it is dead', () => {
    expect(nextMerge([segment(900_000, 100, 299_999)], 'mergeLarge')).toBeUndefined();
    expect(nextMerge([segment(900_000, 100, 300_000)], 'mergeLarge')).toHaveLength(1);
  });

  it('keeps a forced merge within its bounds of bytes, rows and values', () => {
    const sizesOf = (segments) => forcedMerges(segments, { maxSegmentCount: 1 }).map((merge) => merge.length);
    expect(sizesOf(Array(5).fill(segment(50, MEGABYTE)))).toEqual([2, 2]);
    expect(sizesOf(Array(5).fill(segment(600_000, 1)))).toEqual([3, 2]);
    expect(sizesOf(Array(5).fill({ ...segment(1, 1), peakValueCount: 8_000_000 }))).toEqual([4]);
  });
});

describe('compaction', () => {
  const compacted = (segments, inputs) => [
    ...segments.filter((each) => !inputs.includes(each)),
    segment(documentsIn(inputs), 1024),
  ];
  const ofKilobytes = (sizes) => sizes.map((size) => segment(size, 1024));

  it('joins two tiers of nine, and leaves a segment that dwarfs them or is over half full', () => {
    const tiers = ofKilobytes([...Array(9).fill(3300), ...Array(9).fill(330)]);
    expect(nextCompaction(tiers)).toHaveLength(18);
    expect(nextCompaction([...tiers, ...ofKilobytes([70_000])])).toHaveLength(18);
    expect(nextCompaction(ofKilobytes([801, 100, 100]))).toHaveLength(2);
    expect(nextCompaction(ofKilobytes([800, 100, 100]))).toHaveLength(3);
  });

  it('does nothing where it would save no request', () => {
    const inline = Array(9).fill({ ...segment(10, 1024), location: { kind: 'inline' } });
    expect([[], inline, [...inline, segment(20, 1024)]].map(nextCompaction)).toEqual([undefined, undefined, undefined]);
  });

  it('comes to rest with at most six segments under half full, by merges within the bounds', async () => {
    const sizes = fc.array(
      fc.integer({ min: 0, max: 130 }).map((step) => Math.round(16 * 1.07 ** step)),
      { maxLength: 150, size: 'max' },
    );
    const comesToRest = (kilobytes) => {
      let segments = ofKilobytes(kilobytes);
      for (let inputs = nextCompaction(segments); inputs; inputs = nextCompaction(segments)) {
        expect(inputs.length).toBeLessThanOrEqual(100);
        expect(documentsIn(inputs) * 1024).toBeLessThanOrEqual(128 * MEGABYTE);
        segments = compacted(segments, inputs);
      }
      expect(segments.filter(({ sizeInBytes }) => sizeInBytes <= 64 * MEGABYTE).length).toBeLessThanOrEqual(6);
    };
    await fc.assert(fc.property(sizes, comesToRest), { seed: 1 });
  });

  it('rewrites a year of small writes, each followed by a compaction, under twenty times', () => {
    const writes = 365 * 36;
    let segments = [];
    let rewritten = 0;
    for (let write = 0; write < writes; write++) {
      segments.push(segment(20, 1024));
      const inputs = nextCompaction(segments);
      if (!inputs) continue;
      rewritten += documentsIn(inputs);
      segments = compacted(segments, inputs);
    }
    expect(rewritten / (20 * writes)).toBeLessThan(20);
  });
});
