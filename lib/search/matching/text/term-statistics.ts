import type { RowSet } from '../../../bitmap/row-set.ts';
import { tallyBytes } from '../../../bitmap/word-kernels.ts';
import type { Field } from '../../../mapping/field.ts';
import { sortTerms } from '../../../segment/term-list.ts';
import type { IndexScope } from '../../index-scope.ts';
import type { SegmentScope } from '../../segment-scope.ts';
import type { Tally } from '../../statistics.ts';
import type { FieldStatistics } from './bm25.ts';

/** How many visible rows have the field, and their total length. */
export async function requestFieldStatistics(field: Field, index: IndexScope): Promise<FieldStatistics> {
  const key = `field\0${field.name}`;
  const tally = await index.statistics.request(key, (segment) =>
    segment.remember(key, () => measureField(field, segment)),
  );
  return { documentCount: tally.get('documents') ?? 0, tokenCount: tally.get('tokens') ?? 0 };
}

/** How many visible rows hold a stored term. */
export function requestDocumentFrequency(field: Field, term: string, index: IndexScope): Promise<number> {
  return requestCount(`term\0${field.name}\0${term}`, index, (segment) => countTermRows(field, term, segment));
}

/** How many of the rows that `findRows` reads are visible. `key` must say all that they depend on. */
export function requestRowCount(
  key: string,
  index: IndexScope,
  findRows: (segment: SegmentScope) => Promise<RowSet>,
): Promise<number> {
  return requestCount(key, index, async (segment) => (await findRows(segment)).countAmong(segment.visible));
}

async function requestCount(
  key: string,
  index: IndexScope,
  count: (segment: SegmentScope) => Promise<number>,
): Promise<number> {
  const tally = await index.statistics.request(key, (segment) =>
    segment.remember(key, async () => new Map([['rows', await count(segment)]])),
  );
  return tally.get('rows') ?? 0;
}

/** Where every row is visible the dictionary has the answer, a round trip before the postings. */
async function countTermRows({ name }: Field, term: string, { reader, visible }: SegmentScope): Promise<number> {
  const ordinals = await reader.findTerms(name, sortTerms([term]));
  const stored = visible.count() === reader.rowCount ? await reader.rowCountOfTerm?.(name, ordinals[0]) : undefined;
  return stored ?? (await reader.rowsOfTerms(name, ordinals)).countAmong(visible);
}

async function measureField(field: Field, { reader, visible }: SegmentScope): Promise<Tally> {
  if (field.family === 'number') {
    const documents = (await reader.rowsWithValue(field.name)).countAmong(visible);
    return new Map(Object.entries({ documents, tokens: documents }));
  }
  const lengths = await reader.lengths(field.name);
  if (lengths instanceof Uint8Array && visible.count() === lengths.length) {
    const { nonZeroCount, sum } = tallyBytes(lengths);
    return new Map(Object.entries({ documents: nonZeroCount, tokens: sum }));
  }
  let documents = 0;
  let tokens = 0;
  for (let row = 0; row < lengths.length; row++) {
    if (lengths[row] === 0 || !visible.has(row)) continue;
    documents++;
    tokens += lengths[row];
  }
  return new Map(Object.entries({ documents, tokens }));
}
