import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { DAY } from '../../lib/core/units.ts';
import { watchServer } from '../alerting/watch-harness.ts';
import { startReleaseServer, WRITTEN_AT } from '../release/release-server.ts';
import { temporaryFolder } from '../snapshots/support.ts';
import { startOfDay } from '../support/daily-indices.ts';
import { intercepted } from '../support/intercept.ts';
import { basic, PASSWORD, reader, secureServer } from '../support/secure-server.ts';
import { testServer } from '../support/test-server.ts';
import { loadDays, observedInstance, onDay } from './support.ts';

const ALL_DAYS = ['day-0', 'day-1', 'day-2', 'day-3'];

async function fourDays(server = testServer()) {
  await loadDays(server, ALL_DAYS.length);
  return { server, searcher: observedInstance(server.cloud) };
}

describe('a search with a time filter', () => {
  it('reads the catalog and the logs of the days that it names, cold or warm', async () => {
    const { searcher } = await fourDays();
    for (const day of [2, 2, 0]) {
      const expected = { ids: [`${day}`], indicesRead: [`day-${day}`], metadataReads: 2 };
      expect(await searcher.search('day-*', onDay(day))).toMatchObject(expected);
    }
    const either = { bool: { should: [onDay(0), { terms: { time: [startOfDay(3)] } }] } };
    expect(await searcher.search('day-*', either)).toMatchObject({ ids: ['0', '3'], metadataReads: 3 });
    expect(await searcher.search('day-*', onDay(9))).toMatchObject({ ids: [], metadataReads: 1 });
  });

  it('counts the shards of skipped indices, and reports their faults', async () => {
    const { server, searcher } = await fourDays();
    await server.ok('PUT /day-0/_settings', { max_result_window: 5 });
    const { _shards } = await searcher.ok('POST /day-*/_search?pre_filter_shard_size=1', { query: onDay(2) });
    expect(_shards).toMatchObject({ total: 4, successful: 3, skipped: 2, failed: 1, failures: [{ index: 'day-0' }] });
  });

  it('finds at once what another warm instance wrote into an old index', async () => {
    const { server, searcher } = await fourDays();
    expect((await searcher.search('day-*', onDay(3))).ids).toEqual(['3']);
    await server.load('day-0', { late: { time: startOfDay(3) } });
    const expected = { ids: ['3', 'late'], indicesRead: ['day-0', 'day-3'] };
    expect(await searcher.search('day-*', onDay(3))).toMatchObject(expected);
  });

  it('keeps its cached results when an envelope widens', async () => {
    const { server, searcher } = await fourDays();
    const count = () => searcher.ok('POST /day-*/_search', { size: 0, query: onDay(3) });
    await count();
    await server.load('day-0', { late: { time: startOfDay(3) } });
    expect((await count()).hits.total.value).toBe(2);
    const { request_cache } = (await searcher.ok('GET /day-3/_stats'))._all.total;
    expect(request_cache).toMatchObject({ hit_count: 1, miss_count: 1 });
  });

  it.each([
    ['shared statistics', '?search_type=dfs_query_then_fetch', {}],
    ['a global aggregation', '', { aggs: { all: { global: {} } } }],
    ['empty buckets', '', { aggs: { all: { terms: { field: 'time', min_doc_count: 0 } } } }],
    ['a runtime field of the same name', '', { runtime_mappings: { time: { type: 'date' } } }],
    ['a scroll', '?scroll=1m', {}],
  ])('reads every log for %s', async (_name, parameters, more) => {
    const { searcher } = await fourDays();
    const found = await searcher.observe(`POST /day-*/_search${parameters}`, { query: onDay(1), ...more });
    expect(found).toMatchObject({ ids: ['1'], indicesRead: ALL_DAYS });
  });

  it('reads every log of the indices in which the caller is restricted', async () => {
    const { server } = await fourDays(secureServer());
    await server.user('ann', [
      reader('day-0', { dls: '{"match_none":{}}' }),
      reader('day-1', { fls: ['~secret'] }),
      reader(['day-2', 'day-3']),
    ]);
    const environment = { initialAdminPassword: async () => PASSWORD };
    const ann = observedInstance(server.cloud, { environment, headers: basic('ann') });
    expect(await ann.search('day-*', onDay(3))).toMatchObject({ ids: ['3'], indicesRead: ['day-0', 'day-1', 'day-3'] });
  });

  it('skips by an alias of a field, nanoseconds, a nested date and a multi-field', async () => {
    const server = testServer();
    const properties = {
      time: { type: 'date_nanos' },
      alias: { type: 'alias', path: 'time' },
      parts: { type: 'nested', properties: { at: { type: 'keyword', fields: { date: { type: 'date' } } } } },
    };
    await server.ok('PUT /a', { mappings: { properties } });
    const last = '2026-01-01T23:59:59.999999999Z';
    await server.load('a', { one: { time: last, parts: [{ at: '1969-12-31T23:00:00Z' }] } });
    const searcher = observedInstance(server.cloud);
    const nested = (range) => ({ nested: { path: 'parts', query: { range: { 'parts.at.date': range } } } });
    for (const query of [{ range: { alias: { gte: last } } }, nested({ lt: '1970-01-01' })]) {
      expect((await searcher.search('a', query)).ids).toEqual(['one']);
    }
    for (const query of [{ range: { alias: { lt: '2026-01-01' } } }, nested({ gte: '1970-01-01' })]) {
      expect((await searcher.search('a', query)).indicesRead).toEqual([]);
    }
  });

  it('never skips by a field that a segment lacks, or that was mapped later', async () => {
    const { server, searcher } = await fourDays();
    await server.load('day-0', { timeless: { n: 1 } });
    await server.load('day-0', { again: { time: startOfDay(0) } });
    await server.load('day-1', { later: { time: startOfDay(1), closed: '2026-01-02' } });
    expect((await searcher.search('day-*', onDay(3))).indicesRead).toEqual(['day-0', 'day-3']);
    expect((await searcher.search('day-1', onDay(3, 'closed'))).indicesRead).toEqual(['day-1']);
  });

  it('never skips an index that release 1 stored, even after a write', async () => {
    const dataDir = temporaryFolder();
    cpSync(join(import.meta.dirname, '../fixtures/release-1/data'), dataDir, { recursive: true });
    const server = startReleaseServer(dataDir, WRITTEN_AT + DAY);
    onTestFinished(() => server.close());
    await server.load('orders', { new: { placed: '2030-01-01' } });
    const searcher = observedInstance(server.cloud);
    const { ids } = await searcher.search('orders', { range: { placed: { gte: '2026-02-01', lt: '2027' } } });
    expect(ids).toEqual(['b']);
    expect((await searcher.search('orders', onDay(9000, 'placed'))).indicesRead).toEqual(['orders']);
  });
});

describe('a watch', () => {
  it('finds what its own action wrote outside the envelope, and skips the other indices', async () => {
    const logsRead = new Set();
    const noteLogs = ({ name, args }, proceed) => {
      if (name === 'metadata.query' && args[0].partition.startsWith('log/shards/')) logsRead.add(args[0].partition);
      return proceed();
    };
    const server = watchServer({ wrapCloud: (cloud) => intercepted(cloud, noteLogs) });
    await loadDays(server, 4);
    logsRead.clear();
    const transform = { search: { request: { indices: ['day-*'], body: { query: onDay(3) } } } };
    await server.execute({
      input: { simple: { time: startOfDay(3) } },
      actions: {
        write: { index: { index: 'day-0' } },
        tell: { transform, logging: { text: 'found {{ctx.payload.hits.total}}' } },
      },
    });
    expect([server.logged, logsRead.size]).toEqual([['found 2'], 2]);
  });
});
