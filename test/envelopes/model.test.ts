import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { SEARCH_INDICES_OPTIONS } from '../../lib/catalog/resolve-indices.ts';
import { toJson } from '../../lib/core/json-output.ts';
import { HOUR } from '../../lib/core/units.ts';
import { search } from '../../lib/search/coordinator.ts';
import { startOfDay } from '../support/daily-indices.ts';
import { directSearcher } from '../support/direct-search.ts';
import { createMemoryCloud } from '../support/memory-cloud.ts';
import { observedInstance } from './support.ts';

const INDEX_COUNT = 4;
const PROPERTIES = {
  time: { type: 'date' },
  exact: { type: 'date_nanos' },
  alias: { type: 'alias', path: 'time' },
  parts: { type: 'nested', properties: { at: { type: 'date' } } },
  text: { type: 'text' },
  tag: { type: 'keyword' },
};

const dateAt = (day, hour) => new Date(startOfDay(day) + hour * HOUR).toISOString();
const words = fc.constantFrom('red', 'red fox', 'fox den', 'den');
const write = fc.record({
  index: fc.nat(INDEX_COUNT - 1),
  id: fc.nat(5),
  hour: fc.constantFrom(0, 0, 5, 12, 23, 23, 24, -1, 60, -100),
  text: words,
  lacks: fc.constantFrom('time', 'exact', 'parts', ...Array(12).fill('later')),
});

const date = fc.tuple(fc.integer({ min: -1, max: 2 * INDEX_COUNT }), fc.constantFrom(0, 12)).map((at) => dateAt(...at));
const bounds = fc.dictionary(fc.constantFrom('gt', 'lte'), date, { minKeys: 1, noNullPrototype: true });
const field = fc.constantFrom('time', 'exact', 'alias', 'later');
const timeFilter = fc.oneof(
  fc.tuple(field, bounds).map(([name, range]) => ({ range: { [name]: range } })),
  fc.tuple(field, fc.array(date, { maxLength: 3 })).map(([name, dates]) => ({ terms: { [name]: dates } })),
  bounds.map((range) => ({ nested: { path: 'parts', query: { range: { 'parts.at': range } } } })),
);
const query = fc
  .tuple(
    fc.constantFrom('filter', 'filter', 'should', 'must_not'),
    fc.array(timeFilter, { minLength: 1, maxLength: 2 }),
    words,
  )
  .map(([occur, filters, text]) => ({ bool: { must: { match: { text } }, [occur]: filters } }));
const EXTRAS = [
  {},
  { aggs: { all: { global: {} } } },
  { aggs: { tags: { terms: { field: 'tag', min_doc_count: 0 } } } },
  { aggs: { tags: { significant_terms: { field: 'tag', min_doc_count: 1 } } } },
  { aggs: { days: { date_histogram: { field: 'time', calendar_interval: 'day' } } } },
  { suggest: { word: { text: 'foxy', term: { field: 'text' } } } },
  { sort: 'time', collapse: { field: 'tag', inner_hits: { name: 'best' } } },
  { runtime_mappings: { time: { type: 'date', script: `emit(${startOfDay(3)}L)` } } },
];
const request = fc.record({
  query,
  extra: fc.constantFrom(...EXTRAS),
  sharesStatistics: fc.nat(3).map((n) => n === 0),
});

async function load(cloud, writes) {
  const writers = [observedInstance(cloud), observedInstance(cloud)];
  for (let index = 0; index < INDEX_COUNT; index++) {
    const settings = { number_of_shards: 1 + (index % 2) };
    await writers[0].ok(`PUT /day-${index}`, { settings, mappings: { properties: PROPERTIES } });
  }
  for (const [at, { index, id, hour, text, lacks }] of writes.entries()) {
    const time = dateAt(2 * index, hour);
    const { [lacks]: _, ...source } = { time, exact: time, later: time, parts: [{ at: time }], text, tag: text };
    await writers[at % 2].ok(`PUT /day-${index}/_doc/${id}`, source);
  }
}

test('a search answers as it does with no envelopes', async () => {
  const logReads = { with: 0, without: 0 };
  const property = fc.asyncProperty(
    fc.array(write, { minLength: 6, maxLength: 16 }),
    fc.array(request, { minLength: 25, maxLength: 25 }),
    async (writes, requests) => {
      const cloud = { ...createMemoryCloud(), workflows: { start: async () => {} } };
      await load(cloud, writes);
      const [scope, context] = await directSearcher(cloud).scopeAndContext();
      const { catalog, shards } = context;
      const bare = { ...catalog, envelopes: new Map(), resources: (kind) => catalog.resources(kind) };
      for (const { query, extra, sharesStatistics } of requests) {
        const indices = { expressions: ['day-*'], options: SEARCH_INDICES_OPTIONS };
        const asked = { indices, body: { query, size: 30, ...extra }, sharesStatistics, preFilterShardCount: 1 };
        const answerFrom = async (name, state) => {
          const snapshot = (shard) => {
            logReads[name]++;
            return shards.snapshot(shard);
          };
          const answer = await search(asked, scope, { ...context, catalog: state, shards: { ...shards, snapshot } });
          return toJson({ ...answer, took: 0 });
        };
        expect(await answerFrom('with', catalog)).toEqual(await answerFrom('without', bare));
      }
    },
  );
  await fc.assert(property, { seed: 7, numRuns: 20 });
  expect(logReads.without - logReads.with).toBeGreaterThan(200);
});
