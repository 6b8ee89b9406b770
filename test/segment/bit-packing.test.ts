import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { packIntegers, unpackArray, unpackNarrow, unpackScaled } from '../../lib/segment/format/bit-packing.ts';
import { ByteReader } from '../../lib/segment/format/byte-reader.ts';
import { ByteWriter } from '../../lib/segment/format/byte-writer.ts';
import { seededRandom } from '../support/seeded-random.ts';

test('the kernel unpacks what the plain loop packed, at every width, and stops where that did', async () => {
  const lengths = fc.oneof(fc.nat(260), fc.integer({ min: 4090, max: 4230 }), fc.constant(9000));
  const property = fc.property(lengths, fc.nat(32), fc.nat(2 ** 32 - 1), fc.nat(), (length, width, offset, seed) => {
    const random = seededRandom(seed);
    const base = offset % (2 ** 32 - 2 ** width + 1);
    const values = new Uint32Array(length).map(() => base + Math.floor(random() * 2 ** width));
    const out = new ByteWriter();
    out.varint(seed);
    const start = out.length;
    packIntegers(out, values, 0, length);
    out.varint(seed);
    const input = new ByteReader(out.written());
    expect([input.varint(), unpackArray(input, length).join(), input.varint()]).toEqual([seed, values.join(), seed]);

    const packed = () => new ByteReader(out.written(), start);
    expect(unpackNarrow(packed(), length).join()).toBe(values.join());
    const scaled = new Float64Array(length);
    unpackScaled(packed(), -seed, 1000, scaled);
    expect(scaled.join()).toBe(Float64Array.from(values, (value) => 1000 * value - seed).join());
  });
  await fc.assert(property, { seed: 9, numRuns: 400 });
});
