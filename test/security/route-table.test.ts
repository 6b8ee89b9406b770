import { expect, test } from 'vitest';
import { createServices } from '../../lib/hosting/create-services.ts';
import { createRestHandler } from '../../lib/rest/rest-handler.ts';
import { routeTable } from '../../lib/rest/route-table.ts';
import { Router } from '../../lib/rest/router.ts';
import { apiClient, ndjson } from '../support/api-client.ts';
import { createMemoryCloud } from '../support/memory-cloud.ts';
import { basic, PASSWORD, secureServer } from '../support/secure-server.ts';

/** What any user may ask: it shows or ends only what is their own. Adding a route here is a decision to review. */
const OPEN_TO_EVERY_USER = [
  /^GET \/_cat$/,
  /^GET \/_ebb\/watches$/,
  /^(GET|DELETE) \/_ebb\/import\//,
  /^POST \/_signals\/convert\/es$/,
  /^\w+ \/_tasks\/secret|\/_rethrottle$/,
  /^DELETE \/_search\/scroll/,
  /^(GET|DELETE) \/(_pit|_search\/point_in_time)/,
  /\/(authinfo|api\/account|_authenticate)$/,
];
/** Their body decides which action they need, so the handler refuses instead of the router. */
const CHECKED_BY_HANDLER = [/^POST \/_ebb\/watch\/_backtest$/];
const BACKTEST = { watch: {}, from: 'now-1h', to: 'now' };
const PUBLIC = [/\/(_security|_searchguard)\/health$/];

const endpoints = routeTable.flatMap((route) =>
  route.paths.flatMap((path) =>
    route.methods.map((method) => ({ route, line: `${method} ${path.replace(/\{\w+\*?\}/g, 'secret')}` })),
  ),
);

function isListed(patterns, { line }) {
  return patterns.some((pattern) => pattern.test(line));
}

async function linesAnswered(client, asked, isWrong) {
  const lines = [];
  for (const { line } of asked) {
    if (isWrong(await client.send(line, isListed(CHECKED_BY_HANDLER, { line }) ? BACKTEST : undefined)))
      lines.push(line);
  }
  return lines;
}

/** Without the audit log, whose writes would be most of the time that these walks take. */
function unauditedApi(server, routes = routeTable) {
  const environment = { variables: {}, initialAdminPassword: async () => PASSWORD, reportFault() {} };
  const services = createServices(server.cloud, environment);
  services.security.record = async () => {};
  const router = new Router(routes);
  return createRestHandler((method, path) => router.find(method, path), services);
}

test('every route declares an action, or is listed as open', () => {
  const undeclared = endpoints.filter((endpoint) => {
    const { permission } = endpoint.route;
    if (permission === 'public') return !isListed(PUBLIC, endpoint);
    if (permission === 'authenticated') return !isListed([...OPEN_TO_EVERY_USER, ...CHECKED_BY_HANDLER], endpoint);
    return !/^(cluster|indices|restapi):\w+/.test(Object.values(permission)[0]);
  });
  expect(undeclared.map(({ line }) => line)).toEqual([]);
});

test('every route refuses a stranger, and a user with no roles', async () => {
  const server = secureServer();
  await server.ok('PUT /secret/_doc/secret', { n: 1 });
  await server.user('nobody');
  const api = unauditedApi(server);
  const closed = endpoints.filter((endpoint) => !isListed(PUBLIC, endpoint));
  const guarded = closed.filter((endpoint) => !isListed(OPEN_TO_EVERY_USER, endpoint));
  expect(guarded.length).toBeGreaterThan(300);
  expect(await linesAnswered(apiClient(api), closed, ({ status }) => status !== 401)).toEqual([]);
  expect(await linesAnswered(apiClient(api, basic('nobody')), guarded, ({ status }) => status !== 403)).toEqual([]);
});

test('no route under an index serves a user whose rights are on another', async () => {
  const server = secureServer();
  await server.ok('PUT /secret/_doc/secret', { n: 1 });
  await server.user('other', [{ index_permissions: [{ index_patterns: ['other'], allowed_actions: ['*'] }] }]);
  const other = apiClient(unauditedApi(server), basic('other'));
  const bodies = [undefined, {}, { query: { match_all: {} } }, { doc: {} }, { properties: {} }, { ids: ['secret'] }];
  const served = [];
  for (const { route, line } of endpoints.filter(({ line }) => / \/secret(\/|$)/.test(line))) {
    for (const body of route.takesBody
      ? [...bodies, ndjson([{}, {}]), ndjson([{}, { source: '{}' }]), ndjson([{ index: {} }, {}])]
      : [undefined]) {
      const { status, text, body: answer } = await other.send(line, body);
      const hasFailed = status >= 400 || answer.responses?.every((item) => item.error);
      if (!hasFailed && !text.includes('security_exception')) served.push(line);
    }
  }
  expect(served).toEqual([]);
  expect((await server.ok('GET /secret/_doc/secret'))._version).toBe(1);
});

test('a route that declares nothing is refused, even to admin', async () => {
  const route = { methods: ['GET'], paths: ['/_forgotten'], handle: () => ({ json: {} }) };
  const admin = apiClient(unauditedApi({ cloud: createMemoryCloud() }, [route]), basic('admin'));
  expect((await admin.send('GET /_forgotten')).status).toBe(403);
});
