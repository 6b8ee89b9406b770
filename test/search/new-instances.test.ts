// Lambda may give each phase of a fanned-out search to an instance that has nothing cached.
import { deserialize, serialize } from 'node:v8';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { countReads } from '../support/count-reads.ts';
import { directSearcher, filteredCaller } from '../support/direct-search.ts';
import { seededRandom } from '../support/seeded-random.ts';
import { startTestServer } from '../support/test-server.ts';
import { coldInstance, usageOf } from '../usage/support.ts';

const ROWS_PER_SEGMENT = 6000;
const random = seededRandom(11);
const noise = () => Array.from({ length: 8 }, () => Math.floor(random() * 1e9).toString(36)).join(' ');
const eventAt = (at) => ({ at, kind: `k${at % 3}`, team: `t${at % 7}`, body: `w${at % 11} w${at % 13} ${noise()}` });

const KIND = { bool: { filter: { term: { kind: 'k1' } } } };
const MATCH = { match: { body: 'w3 w5' } };
const FUZZY = { fuzzy: { body: { value: 'w12x', prefix_length: 3 } } };
const KINDS = { kinds: { terms: { field: 'kind' }, aggs: { total: { sum: { field: 'at' } } } } };
const TEAM = { caller: filteredCaller({ term: { team: 't2' } }) };
const PARTS = { nested: { path: 'parts', query: { range: { 'parts.n': { gte: 1 } } } } };

const server = startTestServer();
afterAll(() => server.close());

async function loadIndex(index, documentAt) {
  const properties = { kind: { type: 'keyword' }, team: { type: 'keyword' }, body: { type: 'text' } };
  await server.ok(`PUT /${index}`, { mappings: { properties: { ...properties, parts: { type: 'nested' } } } });
  for (const first of [0, ROWS_PER_SEGMENT]) {
    const ids = Array.from({ length: ROWS_PER_SEGMENT }, (_, row) => first + row);
    await server.load(index, Object.fromEntries(ids.map((at) => [at, documentAt(at)])));
  }
}

beforeAll(async () => {
  await loadIndex('events', eventAt);
  await loadIndex('nested', (at) => ({ ...eventAt(at), parts: [{ n: at % 2 }] }));
  await loadIndex('edited', eventAt);
  await server.ok('DELETE /edited/_doc/3');
}, 60_000);

const withoutTime = ({ took, ...response }) => response;

async function searchInPlace(index, body, options) {
  return withoutTime(await directSearcher(server.cloud).search(index, body, options));
}

/** `rewrite` may change each call on its way. */
async function searchNewInstances(index, body, options, rewrite = (_call) => {}) {
  const search = (cloud) => {
    const call = (name, payload) => {
      const message = deserialize(payload);
      rewrite(message.request);
      return cloud.functions.call(name, serialize(message));
    };
    return directSearcher({ ...cloud, functions: { call } }).search(index, body, { ...options, rowsPerCall: 1 });
  };
  const counts = await countReads(server.cloud, search, { reusesInstances: false });
  return { ...counts, value: withoutTime(counts.value) };
}

const replacingHints = (change) => (call) => {
  call.hints = new Map([...call.hints].map(([segmentId, ranges]) => [segmentId, change(ranges)]));
};

test.each([
  ['a filter', 4, 'events', { query: KIND }],
  ['a filter, a sort and a later page', 4, 'events', { query: KIND, sort: { at: 'desc' }, from: 300, size: 500 }],
  ['a match', 4, 'events', { query: MATCH }],
  ['a phrase', 4, 'events', { query: { match_phrase: { body: 'w3 w5' } } }],
  ['a match, a filter and aggregations', 4, 'events', { query: { bool: { must: MATCH, filter: KIND } }, aggs: KINDS }],
  ['a filter beside nested rows', 4, 'nested', { query: KIND }],
  ['a match beside nested rows', 4, 'nested', { query: MATCH }],
  ['a filter under a document filter', 4, 'events', { query: KIND }, TEAM],
  ['a match under a document filter', 5, 'events', { query: MATCH }, TEAM],
  ['a match beside a deleted document', 5, 'edited', { query: MATCH }],
  ['a fuzzy match', 5, 'events', { query: FUZZY }],
])('%s takes %d rounds, and no more requests than without hints', async (_, rounds, index, body, options) => {
  const hinted = await searchNewInstances(index, body, options);
  expect(hinted.value.hits.hits.length).toBe(body.size ?? 10);
  expect([hinted.value, hinted.rounds]).toEqual([await searchInPlace(index, body, options), rounds]);
  const unhinted = await searchNewInstances(
    index,
    body,
    options,
    replacingHints(() => []),
  );
  expect(hinted.rounds).toBeLessThan(unhinted.rounds);
  expect(hinted.requests).toBeLessThanOrEqual(unhinted.requests);
});

test.each([
  ['shifted', (ranges) => ranges.map(({ offset, length }) => ({ offset: offset + 100, length }))],
  ['cut short', (ranges) => ranges.map(({ offset, length }) => ({ offset, length: length >> 1 }))],
  ['past the end', (ranges) => [...ranges, { offset: 1e9, length: 100 }]],
  ['too long', () => [{ offset: 0, length: 1e12 }]],
])('hints that are %s change no result', async (_, change) => {
  const body = { query: MATCH, aggs: KINDS };
  const { value } = await searchNewInstances('events', body, {}, replacingHints(change));
  expect(value).toEqual(await searchInPlace('events', body));
});

test('under a document filter, a new instance shows hits as the instance that found them would', async () => {
  const body = {
    query: { bool: { must: [MATCH, { nested: { ...PARTS.nested, inner_hits: {}, _name: 'parts' } }] } },
    runtime_mappings: { twice: { type: 'long', script: "emit(2 * doc['at'].value)" } },
    fields: ['twice'],
    highlight: { fields: { body: {} } },
    explain: true,
    version: true,
  };
  const { value } = await searchNewInstances('nested', body, TEAM);
  const [{ _source, fields, inner_hits, matched_queries }] = value.hits.hits;
  expect([_source.team, fields.twice, matched_queries]).toEqual(['t2', [2 * _source.at], ['parts']]);
  expect(inner_hits.parts.hits.total.value).toBe(1);
  expect(value).toEqual(await searchInPlace('nested', body, TEAM));
});

test('an instance that keeps its calls reads what a search in place does, and nothing once it is warm', async () => {
  const body = { query: MATCH, aggs: KINDS };
  const requestsOf = async (rowsPerCall, times) => {
    const { requests } = await countReads(server.cloud, async (cloud) => {
      for (let time = 0; time < times; time++) await directSearcher(cloud).search('events', body, { rowsPerCall });
    });
    return requests;
  };
  const inPlace = await requestsOf(undefined, 1);
  expect([await requestsOf(1, 1), await requestsOf(1, 3)]).toEqual([inPlace, inPlace]);
});

test('searches that overlap in one cold instance do not meet the reads that a count gives up', async () => {
  // The fuzzy count needs the very postings that the other count has begun to load, and does not need.
  const bodies = [{ query: { match: { body: 'w12' } } }, { query: FUZZY }];
  const { value } = await countReads(server.cloud, (cloud) =>
    Promise.all(bodies.map((body) => directSearcher(cloud).search('events', body, { rowsPerCall: 1 }))),
  );
  expect(value.map(withoutTime)).toEqual(await Promise.all(bodies.map((body) => searchInPlace('events', body))));
});

test('prefetches are metered, and a cost limit stops them', async () => {
  const variables = { EBB_PRICES: 'object_reads=1000000' };
  const search = (limit) =>
    countReads(
      server.cloud,
      (cloud) =>
        coldInstance(cloud, variables).send(`GET /events/_search?q=body:w3&rows_per_call=1&max_cost_usd=${limit}`),
      { reusesInstances: false, variables },
    );
  const { value, requests, bytes, rounds } = await search(1000);
  expect([usageOf(value), rounds]).toMatchObject([{ object_reads: requests, bytes_read: bytes }, 4]);
  const stopped = await search(requests - 1);
  expect(stopped.value.body.error.type).toBe('cost_limit_exception');
  expect(stopped.requests).toBeLessThan(requests);
});
