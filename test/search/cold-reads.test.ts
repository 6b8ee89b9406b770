import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { countReads } from '../support/count-reads.ts';
import { dailyIndices, startOfDay } from '../support/daily-indices.ts';
import { directSearcher, filteredCaller } from '../support/direct-search.ts';
import { seededRandom } from '../support/seeded-random.ts';
import { startTestServer } from '../support/test-server.ts';

const ROWS = 80_000;
const random = seededRandom(7);
const documents = Array.from({ length: ROWS }, (_, at) => ({
  at,
  name: `${Math.floor(random() * 1e9).toString(36)}-${at}`,
  session: `s${Math.floor(at / 10)}`,
  kind: `k${at % 3}`,
  team: `t${at % 7}`,
  amount: Math.floor(random() * 1e12),
  body: `w${at % 11} w${at % 13} w${at % 11}`,
}));
const sumOf = (rows) => rows.reduce((sum, { amount }) => sum + amount, 0);
const idsOf = (response) => response.hits.hits.map((hit) => Number(hit._id));
const KINDS = { kinds: { terms: { field: 'kind' }, aggs: { total: { sum: { field: 'amount' } } } } };

const server = startTestServer();
beforeAll(async () => {
  const types = { at: 'long', amount: 'long', body: 'text' };
  const fields = Object.keys(documents[0]).map((name) => [name, { type: types[name] ?? 'keyword' }]);
  await server.ok('PUT /events', { mappings: { properties: Object.fromEntries(fields) } });
  const entries = Object.entries(documents);
  for (const half of [entries.slice(0, ROWS / 2), entries.slice(ROWS / 2)])
    await server.load('events', Object.fromEntries(half));
}, 60_000);
afterAll(() => server.close());

const searchFromCold = (body, options) =>
  countReads(server.cloud, (cloud) => directSearcher(cloud).search('events', body, options));

describe.each([
  ['in place', undefined, 't1'],
  ['fanned out', 1, 't2'],
])('a cold search %s', (_, rowsPerCall, team) => {
  const kind = { term: { kind: 'k1' } };
  const match = { match: { body: 'w3 w5' } };

  test.each([
    ['a filter', { query: { bool: { filter: [kind, { range: { at: { gte: 5000 } } }] } } }],
    ['a match', { query: match }],
    ['a phrase', { query: { match_phrase: { body: 'w3 w5' } } }],
    ['a filter and a keyword sort', { query: { bool: { filter: kind } }, sort: { name: 'desc' } }],
    ['a match, hits and aggregations', { query: match, aggs: KINDS }],
  ])('takes four rounds with %s', async (_, body) => {
    const { value, rounds } = await searchFromCold(body, { rowsPerCall });
    const { hits, aggregations } = await server.ok('POST /events/_search', body);
    expect([idsOf(value), value.aggregations, rounds]).toEqual([idsOf({ hits }), aggregations, 4]);
  });

  test('takes four rounds under a document filter', async () => {
    const caller = filteredCaller({ term: { team } });
    const body = { query: { match: { body: 'w12' } }, aggs: KINDS };
    const { value, rounds } = await searchFromCold(body, { rowsPerCall, caller });
    const visible = documents.filter((each) => each.team === team && each.at % 13 === 12);
    expect([value.hits.total.value, idsOf(value)[0], rounds]).toEqual([visible.length, visible[0].at, 4]);
  });
});

test.each([
  ['an id', { term: { name: documents[50_000].name } }, ({ at }) => at === 50_000],
  ['a rare term', { match: { session: 's819' } }, ({ session }) => session === 's819'],
  ['a short range', { range: { at: { gte: 8000, lt: 8300 } } }, ({ at }) => at >= 8000 && at < 8300],
  [
    'one of two ids, and a common term',
    { bool: { filter: [{ terms: { _id: ['4', '70000', '70001'] } }, { term: { kind: 'k1' } }] } },
    ({ at }) => at === 4 || at === 70_000,
  ],
])('sorts and aggregations read only the column blocks of %s', async (_, query, isMatch) => {
  const rest = { size: 1, sort: { amount: 'desc' }, aggs: { total: { sum: { field: 'amount' } } } };
  const { value, bytes } = await searchFromCold({ query, ...rest });
  const matches = documents.filter(isMatch).sort((left, right) => right.amount - left.amount);
  expect([value.aggregations.total.value, idsOf(value)]).toEqual([sumOf(matches), [matches[0].at]]);
  expect(bytes).toBeLessThan((await searchFromCold(rest)).bytes / 2);
});

test('a selective query does not narrow what looks beyond its matches, nor a clause beside a common one', async () => {
  const rare = { term: { session: 's0' } };
  const most = { most: { max: { field: 'amount' } } };
  const largestOf = (rows) => rows.reduce((largest, { amount }) => Math.max(largest, amount), 0);
  const global = await searchFromCold({ query: rare, aggs: { all: { global: {}, aggs: most } } });
  expect(global.value.aggregations.all.most.value).toBe(largestOf(documents));
  const either = await searchFromCold({ query: { bool: { should: [rare, { term: { kind: 'k1' } }] } }, aggs: most });
  expect(either.value.aggregations.most.value).toBe(largestOf(documents.filter(({ at }) => at < 10 || at % 3 === 1)));
  const others = await searchFromCold({ query: { bool: { must_not: rare } }, aggs: most });
  expect(others.value.aggregations.most.value).toBe(largestOf(documents.slice(10)));
});

test('a time filter over 365 daily indices reads only the segments and the logs in range', async () => {
  const stores = await dailyIndices(365);
  const body = { query: { range: { time: { gte: startOfDay(100), lt: startOfDay(107) } } }, sort: 'time' };
  const cold = await countReads(stores, (cloud) => directSearcher(cloud).search('day-*', body));
  expect(idsOf(cold.value)).toEqual([100, 101, 102, 103, 104, 105, 106]);
  expect([cold.keys.size, cold.rounds, cold.metadataReads]).toEqual([7, 1, 8]);
}, 60_000);
