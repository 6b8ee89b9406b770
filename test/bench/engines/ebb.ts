import { createReadStream } from 'node:fs';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { SqliteMetadataStore } from '../../../lib/cloud/embedded/sqlite-metadata-store.ts';
import { decodeUtf8 } from '../../../lib/core/utf8.ts';
import { MERGE_LANES } from '../../../lib/shard/merge-policy.ts';
import { startBareServer, startServerProcess } from '../server-process.ts';
import { timed, warmMedians } from '../timing.ts';

const BULK_SIZE = 10_000;
/** The server indexes on one thread. A second request keeps it busy while the client reads an answer. */
const BULKS_IN_FLIGHT = 2;
const FAULTLESS_BULK = /^\{"took":\d+,"errors":false,/;
const EVERY_BUCKET = 1000;

/** Bulk bodies that give each line its number as its id, as the Lucene side does. */
export async function* bulkBodies(path) {
  let lines = [];
  let id = 0;
  for await (const line of createInterface({ input: createReadStream(path) })) {
    lines.push(`{"index":{"_id":"${id++}"}}\n${line}\n`);
    if (lines.length < BULK_SIZE) continue;
    yield Buffer.from(lines.join(''));
    lines = [];
  }
  if (lines.length > 0) yield Buffer.from(lines.join(''));
}

/** Loads documents with generated ids. The next bulk is made while the server works on the last. */
export async function loadDocuments(server, index, documents) {
  let sending = Promise.resolve({ errors: false });
  const checkSent = async () => {
    if ((await sending).errors) throw new Error(`loading ${index} failed`);
  };
  const iterator = Iterator.from(documents);
  const nextDocument = () => iterator.next().value;
  for (;;) {
    const batch = Array.from({ length: BULK_SIZE }, nextDocument).filter(Boolean);
    const body = Buffer.from(batch.map((document) => `{"index":{}}\n${JSON.stringify(document)}\n`).join(''));
    await checkSent();
    if (batch.length === 0) return;
    sending = server.call('POST', `/${index}/_bulk`, body);
    // Lets the request leave.
    await sleep(5);
  }
}

export function mappingsOf({ fields }) {
  return { properties: Object.fromEntries(Object.entries(fields).map(([name, type]) => [name, { type }])) };
}

/** A case as a request body, and how to read its answer from the response. */
export function searchOf({ query, top, termsWithSum, dailyCounts }) {
  const bucketsOf = (response) => response.aggregations.buckets.buckets;
  if (top) return [{ query, size: top }, ({ hits }) => hits.hits.map((hit) => hit._score)];
  if (query) return [{ query, size: 0, track_total_hits: true }, ({ hits }) => hits.total.value];
  if (dailyCounts) {
    const buckets = { date_histogram: { field: dailyCounts, calendar_interval: 'day', min_doc_count: 1 } };
    const read = (response) => Object.fromEntries(bucketsOf(response).map(({ key, doc_count }) => [key, doc_count]));
    return [{ size: 0, aggs: { buckets } }, read];
  }
  const { key: field, summed } = termsWithSum;
  const buckets = { terms: { field, size: EVERY_BUCKET }, aggs: { total: { sum: { field: summed } } } };
  const read = (response) =>
    Object.fromEntries(bucketsOf(response).map(({ key, doc_count, total }) => [key, [doc_count, total.value]]));
  return [{ size: 0, aggs: { buckets } }, read];
}

/** Merges run as workflows beside the writes. This waits for those that are running, not for later collection. */
export async function mergesFinished(dataDir) {
  const metadata = new SqliteMetadataStore(`${dataDir}/metadata.sqlite`);
  const isMerge = (item) => MERGE_LANES.includes(JSON.parse(decodeUtf8(item.value)).record.job.reason);
  while ((await metadata.query({ partition: 'embedded/open-workflows' })).some(isMerge)) await sleep(20);
  metadata.close();
}

/** Ebb Search as a user meets it: over HTTP, so times include the request's JSON and the response's. */
export async function startEbb(dataDir, serverOptions) {
  const server = await startServerProcess(dataDir, serverOptions);
  return {
    async load(dataSet, path) {
      const bodies = await Array.fromAsync(bulkBodies(path));
      await server.call('PUT', `/${dataSet.name}`, { mappings: mappingsOf(dataSet) });
      const { milliseconds } = await timed(async () => {
        const unsent = bodies.values();
        const sendInTurn = async () => {
          for (const body of unsent) {
            // Parsing every item would take a fifth of the machine from the server.
            const answer = await server.send('POST', `/${dataSet.name}/_bulk`, body);
            if (!FAULTLESS_BULK.test(answer.toString('latin1', 0, 100))) throw new Error('a bulk request had errors');
          }
        };
        await Promise.all(Array.from({ length: BULKS_IN_FLIGHT }, sendInTurn));
        await mergesFinished(dataDir);
      });
      const { primaries } = (await server.call('GET', `/${dataSet.name}/_stats`))._all;
      return { milliseconds, bytes: primaries.store.size_in_bytes, segments: primaries.segments.count };
    },

    prepare(dataSet, benchCase) {
      const [search, readAnswer] = searchOf(benchCase);
      const body = Buffer.from(JSON.stringify(search));
      return async () => {
        const path = `/${dataSet.name}/_search?request_cache=false`;
        const { milliseconds, value } = await timed(() => server.call('POST', path, body));
        return { milliseconds, answer: readAnswer(value) };
      };
    },

    /** What every request pays, and what every search does. */
    async measureFloors(dataSet) {
      const noMatches = Buffer.from(JSON.stringify({ query: { match_none: {} } }));
      const search = ['POST', `/${dataSet.name}/_search?request_cache=false`, noMatches];
      const bare = await startBareServer();
      const requests = {
        'to a bare Node server': () => bare.call(...search),
        '`GET /`': () => server.call('GET', '/'),
        '`match_none`': () => server.call(...search),
      };
      const medians = await warmMedians(Object.values(requests).map((send) => () => timed(send))).finally(bare.stop);
      return Object.keys(requests).map((name, at) => [name, medians[at].milliseconds]);
    },

    stop: server.stop,
  };
}
