// The packaged functions, each instance a process, against the stand-ins for AWS: start-up, cold searches and cost.
import { execFileSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { DatabaseSync } from 'node:sqlite';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { createCatalog } from '../../lib/catalog/logged-catalog.ts';
import { openAwsCloud } from '../../lib/cloud/aws/aws-cloud.ts';
import { FileObjectStore } from '../../lib/cloud/embedded/file-object-store.ts';
import { createShardStore } from '../../lib/shard/shard-store.ts';
import { costOf, pricesOf } from '../../lib/usage/prices.ts';
import { parseUsage, USAGE_HEADER } from '../../lib/usage/usage.ts';
import { REGION } from '../aws-local/aws-protocol.ts';
import { deployLocally } from '../aws-local/local-deployment.ts';
import { figure, printTable } from './report.ts';
import { median, timed } from './timing.ts';

const PASSWORD = randomUUID();
const OBJECT_MILLISECONDS = 50;
const COLD_RUNS = 5;
/** For the ended process to be gone. */
const SETTLE_MILLISECONDS = 100;
const WARM_RUNS = 41;
const IMPORT_RUNS = 5;
const API_GIGABYTES = 3008 / 1024;

/** The deployment's bucket and table, as their owner reaches them. */
function cloudOf({ stack, aws }) {
  const variables = stack.properties('ApiLambdaFunction').Environment.Variables;
  const credentials = { accessKeyId: 'owner', secretAccessKey: 'owner' };
  process.env.AWS_REGION = REGION;
  process.env.AWS_EC2_METADATA_DISABLED = 'true';
  return openAwsCloud(variables, { endpoint: aws.endpoint, credentials });
}

/** Copies a local data folder's segments and commit logs. */
async function copyData(dataDir, { objects, metadata }) {
  const files = new FileObjectStore(join(dataDir, 'objects'));
  for await (const { key } of files.list('')) await objects.put(key, await files.get(key));
  using database = new DatabaseSync(join(dataDir, 'metadata.sqlite'), { readOnly: true });
  for (const item of database.prepare("SELECT * FROM items WHERE partition LIKE 'log/%'").all())
    await metadata.put(item);
}

/** Runs now the collection that follows a load within 40 minutes. Returns how many segments it leaves. */
async function bringToRest(cloud) {
  const shard = { indexUuid: (await createCatalog(cloud).read()).indices.get('events').uuid, shard: 0 };
  const { maintenance, reader } = createShardStore(cloud, { cacheBytes: 0, requestMaintenance: async () => {} });
  await maintenance.run(shard, 'collect');
  return (await reader.snapshot(shard)).segments.length;
}

async function post(deployment, path, body, authorization) {
  const headers = { authorization, 'content-type': 'application/json' };
  const response = await fetch(deployment.url + path, { method: 'POST', headers, body: JSON.stringify(body) });
  if (!response.ok) throw new Error(`${path} answered ${response.status} ${await response.text()}`);
  return { json: await response.json(), usage: parseUsage(response.headers.get(USAGE_HEADER) ?? '') };
}

/** Lambda bills the whole invocation and its start-up, of which a function's own meter sees only a part. */
function dollarsPerMillion({ milliseconds, value: { usage } }) {
  const gb_seconds = Math.max(usage.gb_seconds, (milliseconds / 1000) * API_GIGABYTES);
  return 1e6 * costOf({ ...usage, gb_seconds }, pricesOf({}));
}

async function measure(deployment, { search, authorization }, times, before) {
  const runs = [];
  while (runs.length < times) {
    await before?.();
    const run = await timed(() => post(deployment, '/events/_search?request_cache=false', search.body, authorization));
    search.check(run.value.json);
    runs.push(run);
  }
  return [median(runs.map((run) => run.milliseconds)), median(runs.map(dollarsPerMillion))].map(figure);
}

function measureCold(deployment, request) {
  return measure(deployment, request, COLD_RUNS, () => {
    deployment.retireInstances();
    return sleep(SETTLE_MILLISECONDS);
  });
}

function importMilliseconds(folder) {
  const script = 'const at = performance.now(); await import(process.argv[1]); console.log(performance.now() - at)';
  const args = ['--input-type=module', '--eval', script, pathToFileURL(join(folder, 'index.mjs')).href];
  const env = { AWS_EC2_METADATA_DISABLED: 'true', AWS_ENDPOINT_URL: 'http://127.0.0.1:1' };
  return median(Array.from({ length: IMPORT_RUNS }, () => Number(execFileSync(process.execPath, args, { env }))));
}

export async function benchBundles({ dataDir, rowCount, searches, segmentCount }) {
  const deployment = await deployLocally({ adminPassword: PASSWORD, settings: {}, minInstances: 1, log: () => {} });
  try {
    const cloud = cloudOf(deployment);
    await copyData(dataDir, cloud);
    const basic = `Basic ${Buffer.from(`admin:${PASSWORD}`).toString('base64')}`;
    const apiKey = `ApiKey ${(await post(deployment, '/_security/api_key', { name: 'bench' }, basic)).json.encoded}`;
    deployment.aws.intercept(async (request, proceed) => {
      if (request.service === 's3') await sleep(OBJECT_MILLISECONDS);
      return proceed();
    });
    const requests = searches
      .filter(({ documentFilter }) => !documentFilter)
      .map((search) => ({ name: search.name, search, authorization: apiKey }));
    requests.push({ name: `${searches[0].name}, with a password`, search: searches[0], authorization: basic });
    const rows = [];
    for (const request of requests) {
      const cold = await measureCold(deployment, request);
      rows.push([request.name, ...(await measure(deployment, request, WARM_RUNS)), ...cold]);
    }
    const segmentsAtRest = await bringToRest(cloud);
    for (const [at, request] of requests.entries()) rows[at].push(...(await measureCold(deployment, request)));
    console.log(
      `${figure(rowCount)} events in ${segmentCount} segments, and ${segmentsAtRest} at rest. An API key, and ` +
        `${OBJECT_MILLISECONDS} ms added to each object request. A cold search starts a new process. ` +
        'The stand-ins share its cores.',
    );
    const timesAndPrices = ['warm, ms', 'cold, ms', 'cold at rest, ms'].flatMap((time) => [time, '$ a million']);
    printTable(['search', ...timesAndPrices], rows);
    const imports = [...deployment.folders].map(([name, folder]) => [name, figure(importMilliseconds(folder))]);
    printTable(['bundle', 'import, ms'], imports);
  } finally {
    await deployment.close();
  }
}
