import { afterAll, beforeAll, expect, test } from 'vitest';
import { RowSet } from '../../lib/bitmap/row-set.ts';
import { PackedRows } from '../../lib/search/matching/compound/many-clauses.ts';
import { seededRandom } from '../support/seeded-random.ts';
import { startTestServer } from '../support/test-server.ts';

// The model's indices are too small for the shortcuts that long postings, long lists and many clauses take.

const HOUR = 3_600_000;
const random = seededRandom(9);
const below = (limit) => Math.floor(random() * limit);
const skewed = (count) => Math.floor((count + 1) ** random()) - 1;
const listOf = (length, item) => Array.from({ length }, (_, at) => item(at));
const documents = listOf(4000, (at) => ({
  text: listOf(2 + below(30), () => `w${skewed(400)}`).join(' '),
  tags: [...new Set(listOf(below(5), () => `t${skewed(300)}`))],
  required: below(7) / 2,
  time: at < 3000 ? at * 20_000 + below(60_000) : below(24 * HOUR),
}));

const server = startTestServer();
const search = (body) => server.ok('POST /large/_search?request_cache=false', body);
const ranked = async (query, more) => (await search({ query, ...more })).hits.hits.map((hit) => [hit._id, hit._score]);
const countOf = async (query) => (await search({ query, size: 0 })).hits.total.value;

/** Sorting by ascending score scores every match. */
async function bestOfAll(query) {
  const all = await ranked(query, { size: 4000, sort: { _score: 'asc' }, _source: false });
  return all.sort((left, right) => right[1] - left[1] || left[0] - right[0]).slice(0, 10);
}

beforeAll(async () => {
  const properties = { tags: { type: 'keyword' }, required: { type: 'double' }, time: { type: 'date' } };
  await server.ok('PUT /large', { mappings: { properties } });
  await server.load('large', { ...documents });
});
afterAll(() => server.close());

test('the best ten are the first ten of all matches', async () => {
  for (let run = 0; run < 24; run++) {
    const words = (count) => listOf(count, () => `w${skewed(400)}`).join(' ');
    const should = { match: { text: run < 6 ? `w${run}` : words(2 + below(7)) } };
    const query =
      run % 3 > 0 ? should : { bool: { must: { match: { text: 'w1' } }, should: [should, { term: { tags: 't2' } }] } };
    expect(await ranked(query)).toEqual(await bestOfAll(query));
  }
});

test('segments that share the lowest score worth having give the best ten of one segment', async () => {
  const entries = Object.entries(documents);
  for (const [from, to] of [
    [0, 30],
    [30, 2000],
    [2000, 3900],
    [3900, 4000],
  ]) {
    await server.load('parts', Object.fromEntries(entries.slice(from, to)));
  }
  const hitsOf = async (index, body) => {
    const { hits } = await server.ok(`POST /${index}/_search`, body);
    return [hits.total, hits.max_score, hits.hits.map((hit) => [hit._id, hit._score])];
  };
  for (let run = 0; run < 30; run++) {
    const text = listOf(1 + (run % 6), () => `w${skewed(60)}`).join(' ');
    const body = { query: { [run % 5 === 1 ? 'match_phrase' : 'match']: { text } }, from: run % 3, size: 7 };
    expect(await hitsOf('parts', body)).toEqual(await hitsOf('large', body));
  }
});

test.each([
  ['a phrase', { match_phrase: { text: 'w0 w0' } }],
  ['a sloppy phrase', { match_phrase: { text: { query: 'w0 w1', slop: 6 } } }],
  ['combined fields', { combined_fields: { query: 'w0', fields: ['text^1.5'] } }],
  ['sixty terms', { match: { text: listOf(60, (at) => `w${3 * at}`).join(' ') } }],
  [
    'three of nine terms',
    { match: { text: { query: listOf(9, (at) => `w${at}`).join(' '), minimum_should_match: 3 } } },
  ],
])('the best three for %s are the first of all matches', async (_, query) => {
  expect(await ranked(query, { size: 3 })).toEqual((await bestOfAll(query)).slice(0, 3));
});

test.each(['w0 w1', 'w1 w0 w0', 'w0 w350', 'w90 w0 w2'])(
  'the phrase [%s] is found wherever the text has it',
  async (phrase) => {
    const expected = documents.filter(({ text }) => ` ${text} `.includes(` ${phrase} `));
    expect(await countOf({ match_phrase: { text: phrase } })).toBe(expected.length);
  },
);

test.each([8, 280])('a set of %i terms is counted as each document has it', async (size) => {
  const terms = listOf(size, (at) => `t${at}`);
  const countWhere = (isEnough) =>
    documents.filter((document) => {
      const shared = document.tags.filter((tag) => terms.includes(tag)).length;
      return shared > 0 && isEnough(shared, document);
    }).length;
  const countSets = (options) => countOf({ terms_set: { tags: { terms, ...options } } });
  expect(await countSets({ relation: 'subset' })).toBe(countWhere((shared, { tags }) => shared === tags.length));
  expect(await countSets({ minimum_should_match_field: 'required' })).toBe(
    countWhere((shared, { required }) => shared >= Math.trunc(required)),
  );
});

test.each([
  ['all', { match_all: {} }, () => true],
  ['some', { term: { tags: 't0' } }, ({ tags }) => tags.includes('t0')],
])('a date histogram that only counts gives the hours of %s documents', async (_, query, isMatch) => {
  const hours = { date_histogram: { field: 'time', fixed_interval: '1h' } };
  const byHour = Map.groupBy(documents.filter(isMatch), ({ time }) => Math.floor(time / HOUR));
  const { buckets } = (await search({ size: 0, query, aggs: { hours } })).aggregations.hours;
  expect(buckets.map(({ key, doc_count }) => [key, doc_count])).toEqual(
    listOf(24, (hour) => [hour * HOUR, byHour.get(hour)?.length ?? 0]),
  );
});

test('hours are counted alike where times ascend and where they do not', async () => {
  const paid = { sum: { field: 'required' } };
  const hours = { date_histogram: { field: 'time', fixed_interval: '1h' }, aggs: { paid } };
  const expected = listOf(24, (hour) => documents.filter(({ time }) => Math.floor(time / HOUR) === hour)).map((own) => [
    own.length,
    own.reduce((sum, { required }) => sum + required, 0),
  ]);
  const { buckets } = (await search({ size: 0, aggs: { hours } })).aggregations.hours;
  expect(buckets.map((bucket) => [bucket.doc_count, bucket.paid.value])).toEqual(expected);
});

const absent = listOf(300, (at) => ({ term: { tags: `none${at}` } }));
const present = [
  { match: { text: 'w3' } },
  { term: { tags: 't1' } },
  { prefix: { tags: 't29' } },
  { range: { required: { gte: 2 } } },
];

test.each([
  ['should', (more) => ({ bool: { should: [...present, ...more] } })],
  ['a minimum', (more) => ({ bool: { must: present[0], should: [...more, ...present], minimum_should_match: 3 } })],
  ['must_not', (more) => ({ bool: { must: present[0], must_not: [...more, ...present.slice(1)] } })],
  ['dis_max', (more) => ({ dis_max: { queries: [...more, ...present], tie_breaker: 0.3 } })],
])('hundreds of clauses that match nothing change no hit, score or explanation: %s', async (_, queryWith) => {
  const hitsOf = async (more) => (await search({ query: queryWith(more), explain: true, size: 20 })).hits;
  const few = await hitsOf([]);
  expect(few.hits).toHaveLength(20);
  expect(await hitsOf(absent)).toEqual(few);
});

test('the rows of many clauses are kept in the smaller form, up to a limit', () => {
  const packed = new PackedRows(20_000);
  const all = RowSet.full(64_000);
  for (let row = 0; row < 500; row++)
    expect([
      ...packed
        .keep(RowSet.of(64_000, [row]))(all)
        .toRows(),
    ]).toEqual([row]);
  packed.keep(all);
  packed.keep(all);
  expect(() => packed.keep(all)).toThrow(expect.objectContaining({ status: 429, type: 'circuit_breaking_exception' }));
});

test('patterns that are each within their budget are refused together', async () => {
  const patterns = (count, suffix) => listOf(count, (at) => ({ regexp: { tags: `[a-z]*a[a-z]{11}${suffix(at)}` } }));
  expect(await countOf({ bool: { should: patterns(500, () => 0) } })).toBe(0);
  const { status, body } = await server.send('POST /large/_search', {
    query: { bool: { should: patterns(500, String) } },
  });
  expect(status).toBe(400);
  expect(body.error.root_cause[0].reason).toContain('all the patterns of the request');
});
