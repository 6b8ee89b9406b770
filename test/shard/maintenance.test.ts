import { describe, expect, it } from 'vitest';
import { intercepted, objectKeys, stallFirst } from '../support/intercept.ts';
import { contents, createWorld, large, liveRowCount, MINUTE, SHARD, write } from './harness.ts';

const ONE_SEGMENT = { maxSegmentCount: 1 };
const reasonsOf = (requests) => requests.map(({ reason }) => reason);
const segmentsOf = async (store) => (await store.reader.snapshot(SHARD)).segments;
const commitCount = async (cloud) => (await cloud.metadata.query({ partition: 'log/shards/uuid/0' })).length;

async function writeEach(store, count, document = (id) => ({ id, text: id })) {
  for (let at = 0; at < count; at++) await write(store, document(`${at}`));
}

describe('merging', () => {
  it('is requested by the write that fills a tier, and by no other', async () => {
    const { process, requests, maintainUntil, clock } = createWorld();
    await writeEach(process(), 9);
    expect(requests).toEqual([]);
    await writeEach(process(), 6, (id) => ({ id: `more${id}`, text: id }));
    expect(reasonsOf(requests)).toEqual(['mergeSmall']);
    const before = await contents(process());
    await maintainUntil(clock.now());
    expect([await contents(process()), (await segmentsOf(process())).length]).toEqual([before, 1]);
    await writeEach(process(), 9);
    expect(reasonsOf(requests)).toEqual(['mergeSmall']);
  });

  it('is requested again when a request was lost', async () => {
    const { process, requests, clock } = createWorld();
    await writeEach(process(), 10);
    requests.length = 0;
    clock.advance(5 * MINUTE);
    await writeEach(process(), 2);
    expect(reasonsOf(requests)).toEqual(['mergeSmall']);
  });

  it('carries over deletes and updates that land while it runs', async () => {
    const { process, cloud } = createWorld();
    await writeEach(process(), 4, (id) => ({ ...large(id), children: 2 }));
    const stall = stallFirst(cloud, 'metadata.put');
    const merged = process(stall.cloud).maintenance.forceMerge(SHARD, ONE_SEGMENT);
    await stall.reached;
    await write(process(), { id: '1' }, { id: '3', text: 'new' });
    stall.resume();
    await merged;
    expect(await contents(process())).toEqual([
      ['0', '0', 1, 0],
      ['2', '2', 1, 2],
      ['3', 'new', 2, 5],
    ]);
    expect([await liveRowCount(process()), (await segmentsOf(process())).length]).toEqual([7, 2]);
  });

  it('commits one of two merges of the same segments, and deletes the upload of the other', async () => {
    const { process, cloud } = createWorld();
    await writeEach(process(), 10, large);
    await Promise.all([process(), process()].map(({ maintenance }) => maintenance.run(SHARD, 'mergeSmall')));
    expect(await contents(process())).toHaveLength(10);
    expect(await objectKeys(cloud, 'shards/')).toHaveLength(11);
  });

  it('is forced down to a number of segments, or only where there are deletes', async () => {
    const store = createWorld().process();
    await writeEach(store, 5, (id) => ({ id, text: id }));
    await store.maintenance.forceMerge(SHARD, { maxSegmentCount: 3 });
    const counts = async () => (await segmentsOf(store)).map((each) => each.documentCount).toSorted();
    expect(await counts()).toEqual([1, 1, 3]);
    await write(store, { id: 'a', text: '1' }, { id: 'a', text: '2' }, { id: 'b', text: '3' }, { id: 'b', text: '4' });
    await store.maintenance.forceMerge(SHARD, 'expungeDeletes');
    expect(await counts()).toEqual([1, 1, 2, 3]);
  });

  it('is forced down to one from more segments than one merge takes', async () => {
    const store = createWorld().process();
    await writeEach(store, 101);
    await store.maintenance.forceMerge(SHARD, ONE_SEGMENT);
    expect((await segmentsOf(store)).map(({ documentCount }) => documentCount)).toEqual([101]);
  });
});

describe('compaction', () => {
  it('joins the uploads that no tier would, after the writes, and then leaves the shard at rest', async () => {
    const { process, cloud, clock, maintainUntil } = createWorld();
    await writeEach(process(), 8, large);
    await write(process(), { id: 'inline', text: 'small' });
    const before = await contents(process());
    await maintainUntil(clock.now() + 30 * MINUTE);
    expect(await segmentsOf(process())).toHaveLength(9);
    await maintainUntil();
    const keys = (await segmentsOf(process())).map(({ location }) => location.key);
    expect([await contents(process()), await objectKeys(cloud), keys.length]).toEqual([before, keys, 1]);
  });

  it('leaves no garbage when it dies before its commit', async () => {
    const { process, cloud, clock, maintainUntil, requests } = createWorld();
    await writeEach(process(), 2, large);
    clock.advance(requests.shift().dueAt - clock.now());
    const dying = intercepted(cloud, async ({ name }, proceed) => {
      const result = await proceed();
      if (name === 'objects.put') throw new Error('died');
      return result;
    });
    await expect(process(dying).maintenance.run(SHARD, 'collect')).rejects.toThrow('died');
    expect([(await segmentsOf(process())).length, (await objectKeys(cloud)).length]).toEqual([2, 3]);
    await maintainUntil();
    expect([(await contents(process())).length, (await objectKeys(cloud)).length]).toEqual([2, 1]);
  });
});

describe('collection', () => {
  it('deletes merged objects and old commits after the grace period, then asks for nothing', async () => {
    const { process, cloud, clock, maintainUntil, requests } = createWorld();
    await writeEach(process(), 40, large);
    const early = await process().reader.snapshot(SHARD);
    await maintainUntil(clock.now());
    clock.advance(29 * MINUTE);
    await process().maintenance.run(SHARD, 'collect');
    expect(await contents(process(), early)).toHaveLength(40);
    expect(reasonsOf(requests)).toEqual(['collect']);
    await maintainUntil();
    expect(await objectKeys(cloud)).toEqual((await segmentsOf(process())).map(({ location }) => location.key));
    expect(await commitCount(cloud)).toBe(17);
    expect(await contents(process())).toHaveLength(40);
  });

  it('keeps what is held, for as long as the hold is renewed', async () => {
    const { process, cloud, clock, maintainUntil } = createWorld();
    await writeEach(process(), 2, large);
    await process().holds.hold('scroll', [await process().reader.snapshot(SHARD)], clock.now() + 60 * MINUTE);
    await write(process(), { id: '0' }, { id: '1' });
    await process().maintenance.forceMerge(SHARD, ONE_SEGMENT);
    await maintainUntil(clock.now() + 50 * MINUTE);
    expect(await process().holds.extend('scroll', clock.now() + 600 * MINUTE)).toBe(true);
    await maintainUntil(clock.now() + 500 * MINUTE);
    expect(await contents(process(), (await process().holds.read('scroll'))[0])).toHaveLength(2);
    await maintainUntil();
    expect(await objectKeys(cloud)).toEqual([]);
    const { holds } = process();
    expect([await holds.read('scroll'), await holds.extend('scroll', 2e12)]).toEqual([undefined, false]);
  });

  it('releases a hold once, and sweeps abandoned ones when another is made', async () => {
    const { process, cloud, clock } = createWorld();
    const { holds } = process();
    await holds.hold('abandoned', [], clock.now() + MINUTE);
    clock.advance(30 * MINUTE);
    await holds.hold('forever', [], Number.POSITIVE_INFINITY);
    expect([await holds.release('forever'), await holds.release('forever')]).toEqual([true, false]);
    expect(await objectKeys(cloud)).toEqual([]);
  });

  it('deletes an upload that was never committed, and refuses its writer should it wake', async () => {
    const { process, cloud, clock } = createWorld();
    const stall = stallFirst(cloud, 'metadata.put');
    const stalled = write(process(stall.cloud), large('a'));
    await stall.reached;
    await process().maintenance.run(SHARD, 'collect');
    expect(await objectKeys(cloud)).toHaveLength(1);
    clock.advance(31 * MINUTE);
    await process().maintenance.run(SHARD, 'collect');
    expect(await objectKeys(cloud)).toEqual([]);
    stall.resume();
    await expect(stalled).rejects.toMatchObject({ status: 429 });
    expect(await contents(process())).toEqual([]);
  });

  it('deletes the upload of a writer that died, though nothing is ever written again', async () => {
    const { process, cloud, maintainUntil } = createWorld();
    const stall = stallFirst(cloud, 'metadata.put');
    write(process(stall.cloud), large('a'));
    await stall.reached;
    expect(await objectKeys(cloud)).toHaveLength(1);
    await maintainUntil();
    expect(await objectKeys(cloud)).toEqual([]);
  });

  it('is requested once for the uploads of many processes', async () => {
    const { process, requests } = createWorld();
    for (const id of ['a', 'b', 'c']) await write(process(), large(id));
    expect(reasonsOf(requests)).toEqual(['collect']);
  });

  it('removes a deleted index after the grace period and its holds, and no other', async () => {
    const { process, cloud, clock, maintainUntil, requests } = createWorld();
    await write(process(), large('held'));
    await process().holds.hold('job', [await process().reader.snapshot(SHARD)], clock.now() + 120 * MINUTE);
    await write(process(), large('later'));
    await cloud.objects.put('shards/uuid/01/other', new Uint8Array(1));
    // The maintenance job runs no collection for a deleted index.
    requests.length = 0;
    await process().maintenance.scheduleDrop('uuid', 1);
    await maintainUntil(clock.now() + 30 * MINUTE);
    expect(await contents(process())).toHaveLength(2);
    await maintainUntil(clock.now() + 100 * MINUTE);
    expect(await contents(process(), (await process().holds.read('job'))[0])).toEqual([['held', 'held', 1, 0]]);
    await maintainUntil();
    expect([await objectKeys(cloud), await commitCount(cloud)]).toEqual([['shards/uuid/01/other'], 0]);
  });
});
