import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { CATALOG_FORMAT } from '../../lib/catalog/catalog-format.ts';
import { integerClusterSetting } from '../../lib/catalog/cluster-settings.ts';
import { createCatalog } from '../../lib/catalog/logged-catalog.ts';
import { templateLayersFor } from '../../lib/catalog/templates/match-templates.ts';
import { createMemoryCloud } from '../support/memory-cloud.ts';

const fixture = (name) => readFileSync(new URL(`../fixtures/catalog-v1/${name}`, import.meta.url));

test('a checkpoint and a commit of format version 1 open whole', () => {
  const checkpoint = CATALOG_FORMAT.decodeState(fixture('checkpoint.json'));
  expect([...checkpoint.indices.keys()]).toEqual(['logs-1', 'old']);
  expect(checkpoint.indices.get('logs-1')).toMatchObject({
    shardCount: 2,
    state: 'open',
    mappings: { properties: { at: { type: 'date' } } },
    aliases: { logs: { is_write_index: true, filter: { term: { id: 9007199254740993n } } } },
  });
  expect(integerClusterSetting(checkpoint, 'search.max_buckets')).toBe(100);
  expect(templateLayersFor(checkpoint, 'logs-2', false).map(({ settings }) => settings)).toEqual([
    { 'index.number_of_shards': '2' },
    {},
  ]);
  expect(templateLayersFor(checkpoint, 'legacy-1', false)).toHaveLength(1);

  const next = CATALOG_FORMAT.apply(checkpoint, CATALOG_FORMAT.decodeChange(fixture('commit.json')));
  expect([...next.indices.keys()]).toEqual(['logs-1']);
  expect(templateLayersFor(next, 'legacy-1', false)).toEqual([]);
});

test('a record of a later format, or one that is cut short, is refused', () => {
  expect(() => CATALOG_FORMAT.decodeChange(Buffer.from('{"version":3,"edits":[]}'))).toThrow('format version [3]');
  expect(() => CATALOG_FORMAT.decodeState(fixture('checkpoint.json').subarray(0, 50))).toThrow('is not JSON');
});

test('racing writers lose no update, and a cold reader sees them all', async () => {
  const cloud = createMemoryCloud();
  const increment = (draft) => draft.putResource('counter', 'n', (draft.state.resources('counter').get('n') ?? 0) + 1);
  await Promise.all(
    Array.from({ length: 4 }, async () => {
      const catalog = createCatalog(cloud);
      for (let round = 0; round < 5; round++) await catalog.update(increment);
    }),
  );
  expect((await createCatalog(cloud).read()).resources('counter').get('n')).toBe(20);
});

test('an edit that throws or is discarded commits nothing', async () => {
  const catalog = createCatalog(createMemoryCloud());
  const failing = catalog.update((draft) => {
    draft.putResource('role', 'a', {});
    throw new Error('no');
  });
  await expect(failing).rejects.toThrow('no');
  await catalog.update((draft) => {
    draft.putResource('role', 'b', {});
    draft.discard();
  });
  expect((await catalog.read()).revision).toBe(0);
});

test('a kind that a commit leaves alone stays the same object', async () => {
  const catalog = createCatalog(createMemoryCloud());
  await catalog.update((draft) => draft.putResource('role', 'a', {}));
  const roles = (await catalog.read()).resources('role');
  await catalog.update((draft) => draft.putResource('pipeline', 'p', {}));
  expect((await catalog.read()).resources('role')).toBe(roles);
});
