import { setImmediate as nextTurn } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { createCatalog } from '../../lib/catalog/logged-catalog.ts';
import { DAY } from '../../lib/core/units.ts';
import { RARELY, START, watchServer } from '../alerting/watch-harness.ts';
import { importer } from '../import/support.ts';
import { register, renamedTo, restore, take } from '../snapshots/support.ts';
import { ndjson } from '../support/api-client.ts';
import { startOfDay } from '../support/daily-indices.ts';
import { seededRandom } from '../support/seeded-random.ts';
import { testServer } from '../support/test-server.ts';
import { isCommitTo, loadDays, observedInstance, onDay } from './support.ts';

const LATE = { time: startOfDay(5) };

async function oneDay(options) {
  const server = testServer();
  await loadDays(server, 1);
  return { server, instance: observedInstance(server.cloud, options) };
}

async function reindexLate(server, more) {
  await server.load('day-5', { late: LATE });
  await server.ok('POST /_reindex', { source: { index: 'day-5' }, dest: { index: 'day-0' }, ...more });
}

/** Each puts one document of day 5 into the index `day-0`. */
const WRITERS = {
  'a single write': (server) => server.ok('POST /day-0/_doc', LATE),
  'a bulk that needs an upload': (server) =>
    server.load('day-0', [{ ...LATE, noise: Array.from({ length: 3000 }, seededRandom(1)) }]),
  'an update': (server) => server.ok('POST /day-0/_update/0', { doc: LATE }),
  'an update by query': (server) =>
    server.ok('POST /day-0/_update_by_query', { script: { source: 'ctx._source.time = params.time', params: LATE } }),
  'a reindex that copies segments': (server) => reindexLate(server),
  'a reindex with a script': (server) => reindexLate(server, { script: { source: 'ctx._source.n = 1' } }),
  'an import': (server) => importer(server).run({ 'late.ndjson': ndjson([LATE]) }, { index: 'day-0' }),
  async 'a restore over a closed index'(server) {
    await server.ok('PUT /day-5', { settings: { number_of_shards: 3 } });
    await server.load('day-5', { late: LATE, earlier: { time: startOfDay(1) } });
    await register(server);
    await take(server, 'one', { indices: 'day-5' });
    await server.ok('POST /day-0/_close');
    await restore(server, 'one', renamedTo('day-0'));
  },
};

describe('an envelope', () => {
  it.each(Object.entries(WRITERS))('takes in %s, and no more', async (_name, write) => {
    const { server, instance } = await oneDay();
    expect((await instance.search('day-0', onDay(5))).indicesRead).toEqual([]);
    await write(server);
    expect((await instance.search('day-0', onDay(5))).ids).toHaveLength(1);
    expect((await instance.search('day-0', onDay(6))).indicesRead).toEqual([]);
  });

  it('takes in the history that a watch leaves', async () => {
    const server = watchServer();
    await server.ok('PUT /_watcher/watch/w', { trigger: RARELY });
    await server.ok('POST /_watcher/watch/w/_execute', { record_execution: true });
    const instance = observedInstance(server.cloud);
    const search = (range) => instance.search('.watcher-history*', { range: { 'result.execution_time': range } });
    expect((await search({ gte: START })).ids).toHaveLength(1);
    expect((await search({ lt: START - DAY })).indicesRead).toEqual([]);
  });

  it('costs a write that it covers no read and no commit', async () => {
    const { instance } = await oneDay();
    const write = (time) => instance.observe('POST /day-0/_doc', { time });
    expect(await write(startOfDay(1) - 1)).toMatchObject({ metadataReads: 2, catalogCommits: 0 });
    expect(await write(startOfDay(1))).toMatchObject({ metadataReads: 3, catalogCommits: 1 });
  });

  it('is widened by one commit for all the indices that come while another is under way', async () => {
    const server = testServer();
    await loadDays(server, 8);
    const lines = Array.from({ length: 8 }, (_, day) => [{ index: { _index: `day-${day}` } }, { time: startOfDay(9) }]);
    const instance = observedInstance(server.cloud, { intercept: (_call, proceed) => nextTurn().then(proceed) });
    expect((await instance.observe('POST /_bulk', ndjson(lines.flat()))).catalogCommits).toBe(2);
    expect((await instance.search('day-*', onDay(9))).ids).toHaveLength(8);
  });

  it('loses nothing when sixteen instances widen it at once', async () => {
    const { server, instance } = await oneDay();
    const days = Array.from({ length: 16 }, (_, at) => (at + 1) * (at % 2 === 0 ? 1000 : -1000));
    await Promise.all(
      days.map((day) => observedInstance(server.cloud).load('day-0', { [day]: { time: startOfDay(day) } })),
    );
    for (const day of days) expect((await instance.search('day-0', onDay(day))).ids).toEqual([`${day}`]);
  });

  it('is only too wide after a crash between its commit and that of the shard', async () => {
    const [crashed, never] = [Promise.withResolvers(), new Promise(() => {})];
    const intercept = (call, proceed) => {
      if (!isCommitTo(call, 'shards/')) return proceed();
      crashed.resolve();
      return never;
    };
    const { server, instance: doomed } = await oneDay({ intercept });
    doomed.send('PUT /day-0/_doc/late', LATE);
    await crashed.promise;
    const other = observedInstance(server.cloud);
    expect(await other.search('day-0', onDay(5))).toMatchObject({ ids: [], indicesRead: ['day-0'] });
    expect((await other.observe('PUT /day-0/_doc/late', LATE)).catalogCommits).toBe(0);
    expect((await other.search('day-0', onDay(5))).ids).toEqual(['late']);
  });

  it('fails a write for which it cannot be widened, and is tried again by the next', async () => {
    let isBroken = true;
    const intercept = (call, proceed) =>
      isBroken && isCommitTo(call, 'catalog') ? Promise.reject(new Error('down')) : proceed();
    const { server, instance } = await oneDay({ intercept });
    expect((await instance.send('PUT /day-0/_doc/late', LATE)).status).toBe(500);
    expect(await server.ids('day-0', { match_all: {} })).toEqual(['0']);
    isBroken = false;
    await instance.ok('PUT /day-0/_doc/late', LATE);
    expect(await server.ids('day-0', onDay(5))).toEqual(['late']);
  });

  it('shows in no version, and leaves the metadata of indices the same objects', async () => {
    const { server } = await oneDay();
    const catalog = createCatalog(server.cloud);
    const [{ indices }, state] = [await catalog.read(), await server.ok('GET /_cluster/state')];
    await server.ok('POST /day-0/_doc', LATE);
    expect(await server.ok('GET /_cluster/state')).toEqual(state);
    expect((await catalog.read()).indices).toBe(indices);
    await server.ok('PUT /day-0/_alias/all');
    const { version, metadata } = await server.ok('GET /_cluster/state');
    expect([version, metadata.indices['day-0'].version]).toEqual([state.version + 1, state.version + 1]);
  });

  it('outlasts a change to its index, and ends with it', async () => {
    const { server, instance } = await oneDay();
    await server.ok('PUT /day-0/_mapping', { properties: { n: { type: 'long' } } });
    expect((await instance.search('day-0', onDay(5))).indicesRead).toEqual([]);
    await WRITERS['a restore over a closed index'](server);
    expect((await createCatalog(server.cloud).read()).envelopes.size).toBe(2);
    await server.ok('DELETE /day-0,day-5');
    expect((await createCatalog(server.cloud).read()).envelopes.size).toBe(0);
  });
});
