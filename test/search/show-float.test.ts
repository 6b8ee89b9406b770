import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { showFloat } from '../../lib/search/matching/explanation.ts';

test('a score is shown with the fewest digits that read back as it', async () => {
  const short = fc
    .tuple(fc.nat(99_999), fc.integer({ min: -49, max: 33 }))
    .map(([digits, power]) => +`${digits}e${power}`);
  const property = fc.property(fc.oneof(short, fc.float({ noNaN: true, noDefaultInfinity: true })), (value) => {
    const float = Math.fround(value);
    const spellings = Array.from({ length: 9 }, (_, at) => Number(float.toPrecision(at + 1)));
    expect(Number(String(showFloat(value)))).toBe(spellings.find((spelling) => Math.fround(spelling) === float));
  });
  await fc.assert(property, { seed: 9, numRuns: 5000 });
});
