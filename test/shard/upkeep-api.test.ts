import { describe, expect, it, vi } from 'vitest';
import { createCatalog } from '../../lib/catalog/logged-catalog.ts';
import { runMaintenanceStep } from '../../lib/jobs/maintenance-job.ts';
import { createShardStore } from '../../lib/shard/shard-store.ts';
import { objectKeys } from '../support/intercept.ts';
import { ManualClock } from '../support/manual-clock.ts';
import { testServer } from '../support/test-server.ts';

async function shardOf({ cloud }, name) {
  return { indexUuid: (await createCatalog(cloud).read()).indices.get(name).uuid, shard: 0 };
}

async function segmentSizes(server, name) {
  const { reader } = createShardStore(server.cloud, { cacheBytes: 0 });
  return (await reader.snapshot(await shardOf(server, name))).segments.map(({ documentCount }) => documentCount);
}

describe('the routes', () => {
  it.each(['_refresh', '_flush', '_forcemerge'])('%s counts shards, and refuses a missing index', async (route) => {
    const { ok, send } = testServer();
    await ok('PUT /a', { settings: { number_of_shards: 3, number_of_replicas: 1 } });
    expect(await ok(`POST /${route}`)).toEqual({ _shards: { total: 6, successful: 3, failed: 0 } });
    expect((await send(`POST /missing/${route}`)).status).toBe(404);
  });

  it('_forcemerge merges down to max_num_segments, and expunges deletes', async () => {
    const server = testServer();
    for (const id of [1, 2, 3]) await server.ok(`PUT /a/_doc/${id}`, { id });
    await server.ok('POST /a/_forcemerge?max_num_segments=1');
    expect(await segmentSizes(server, 'a')).toEqual([3]);
    await server.ok('DELETE /a/_doc/2');
    await server.ok('POST /a/_forcemerge?only_expunge_deletes');
    expect(await segmentSizes(server, 'a')).toEqual([2]);
    expect(await server.ok('GET /a/_doc/3')).toMatchObject({ _version: 1, _seq_no: 2, _source: { id: 3 } });
    expect((await server.ok('POST /a/_forcemerge?primary_only'))._shards.total).toBe(1);
    expect((await server.send('POST /a/_forcemerge?max_num_segments=0')).status).toBe(400);
  });
});

describe('the maintenance job', () => {
  it('merges after writes, and removes a deleted index later', async () => {
    const clock = new ManualClock();
    const server = testServer({ clock });
    for (let id = 0; id < 10; id++) await server.ok(`PUT /a/_doc/${id}`, { id });
    await vi.waitFor(async () => expect(await segmentSizes(server, 'a')).toEqual([10]), 20_000);
    const { indexUuid } = await shardOf(server, 'a');
    await server.cloud.objects.put(`shards/${indexUuid}/0/1-upload`, new Uint8Array(1));
    await server.ok('DELETE /a');
    await vi.waitFor(async () => {
      await clock.advance(3_600_000);
      expect(await objectKeys(server.cloud, 'shards/')).toEqual([]);
    }, 20_000);
    expect(await server.cloud.metadata.query({ partition: `log/shards/${indexUuid}/0` })).toEqual([]);
  });

  it('never collects a deleted index, whose held objects no log names any more', async () => {
    const server = testServer();
    await server.ok('PUT /a/_doc/1', {});
    const job = { ...(await shardOf(server, 'a')), reason: 'collect' };
    const services = { catalog: createCatalog(server.cloud), maintenance: { run: vi.fn(async () => false) } };
    await runMaintenanceStep({ step: 'finish', job }, services);
    await server.ok('DELETE /a');
    await runMaintenanceStep({ step: 'finish', job }, services);
    expect(services.maintenance.run).toHaveBeenCalledOnce();
  });

  it('never drops an index that exists', async () => {
    const server = testServer();
    await server.ok('PUT /a/_doc/1', {});
    const job = { ...(await shardOf(server, 'a')), reason: 'drop' };
    const { maintenance } = createShardStore(server.cloud, { cacheBytes: 0 });
    await runMaintenanceStep({ step: 'finish', job }, { catalog: createCatalog(server.cloud), maintenance });
    expect(await segmentSizes(server, 'a')).toEqual([1]);
  });
});
