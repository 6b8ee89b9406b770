import { expect, test, vi } from 'vitest';
import { searchesFirst } from '../../lib/rest/route-finder.ts';
import { routeTable } from '../../lib/rest/route-table.ts';
import { Router } from '../../lib/rest/router.ts';
import { searchRoutes } from '../../lib/rest/routes/search.ts';

async function outcomeOf(find) {
  try {
    return await find();
  } catch (thrown) {
    return thrown.message;
  }
}

test('a plain search is routed without loading the other routes', async () => {
  const loadAll = vi.fn();
  const { route, placeholders } = await searchesFirst(searchRoutes, loadAll)('POST', '/logs-*,a%2Fb/_search');
  expect([route, placeholders.get('index'), loadAll.mock.calls]).toEqual([searchRoutes[0], 'logs-*,a/b', []]);
});

test('every path that looks like a search goes where the whole table would send it', async () => {
  const router = new Router(routeTable);
  const find = searchesFirst(searchRoutes, async () => routeTable);
  const firstParts = new Set(routeTable.flatMap(({ paths }) => paths.map((path) => path.split('/')[1])));
  const prefixes = ['', '/%5Fscripts', '/a%', ...[...firstParts].map((part) => `/${part}`)];
  for (const path of prefixes.flatMap((prefix) => ['_search', '_msearch', '_count'].map((api) => `${prefix}/${api}`))) {
    for (const method of ['GET', 'POST', 'PUT']) {
      expect(await outcomeOf(() => find(method, path))).toEqual(await outcomeOf(() => router.find(method, path)));
    }
  }
});
