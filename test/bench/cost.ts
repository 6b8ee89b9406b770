// npm run bench:cost -- [--rows 1000000] [--watch-minutes 120]: prints the tables of docs/cost.md.
import { parseArgs } from 'node:util';
import { costOf, pricesOf } from '../../lib/usage/prices.ts';
import { addUsage, noUsage, parseUsage } from '../../lib/usage/usage.ts';
import { ndjson } from '../support/api-client.ts';
import { events } from './data/events.ts';
import { simulateDeployment } from './simulated-deployment.ts';

const MINUTE = 60_000;
const MINUTES_A_MONTH = 30 * 24 * 60;
const ROWS_PER_BULK = 15_000;
const WARM_RUNS = 5;
/** Long enough for the merges that writes asked for, the compaction after them, and the collection of its inputs. */
const SETTLING_MINUTES = 130;
const S3_DOLLARS_PER_GB_MONTH = 0.023;
const ALARM_DOLLARS_A_MONTH = 6 * 0.1;
/** An instance under steady load saves its usage every ten seconds. */
const MOST_SAVES_A_MONTH = 6 * MINUTES_A_MONTH;
const QUERIES = [
  { query: { match: { message: 'w2 w14 wp0' } } },
  { query: { bool: { filter: [{ term: { status: 'failed' } }, { term: { tags: 'tag3' } }] } }, sort: { time: 'desc' } },
  { size: 0, aggs: { tags: { terms: { field: 'tags' }, aggs: { amount: { sum: { field: 'amount' } } } } } },
  { size: 0, aggs: { days: { date_histogram: { field: 'time', calendar_interval: 'day' } } } },
];
const SHOWN_MEASURES = [
  'invocations',
  'function_ms',
  'object_reads',
  'object_writes',
  'metadata_read_units',
  'metadata_write_units',
  'state_transitions',
];

const { values } = parseArgs({
  options: { rows: { type: 'string', default: '1000000' }, 'watch-minutes': { type: 'string', default: '120' } },
});
const prices = pricesOf(process.env);
const deployment = await simulateDeployment();
const admin = await deployment.newApiInstance();

function sumOf(...weighted) {
  const total = noUsage();
  for (const [usage, times] of weighted) addUsage(total, usage, times);
  return total;
}

const meanOf = (usages) => sumOf(...usages.map((usage) => [usage, 1 / usages.length]));

/** All that the ledgers gain while `work` runs. */
async function usageDuring(work) {
  const totalNow = async () => (await admin.ok('GET /_ebb/usage')).total;
  const before = await totalNow();
  await work();
  return sumOf([await totalNow(), 1], [before, -1]);
}

async function loadEvents(rowCount) {
  const { fields, rows } = events(rowCount);
  const properties = Object.fromEntries(Object.entries(fields).map(([name, type]) => [name, { type }]));
  await admin.ok('PUT /events', { mappings: { properties } });
  const waiting = rows();
  for (let loaded = 0; loaded < rowCount; loaded += ROWS_PER_BULK) {
    const batch = Array.from({ length: Math.min(ROWS_PER_BULK, rowCount - loaded) }, () => waiting.next().value);
    const { errors } = await admin.ok('POST /events/_bulk', ndjson(batch.flatMap((row) => [{ index: {} }, row])));
    if (errors) throw new Error('a bulk request failed');
  }
  await deployment.letPass(SETTLING_MINUTES * MINUTE);
}

async function measureQueries() {
  const [cold, warm] = [[], []];
  for (const query of QUERIES) {
    const instance = await deployment.newApiInstance();
    for (let run = 0; run <= WARM_RUNS; run++) {
      const { status, headers, text } = await instance.send('POST /events/_search?request_cache=false', query);
      if (status !== 200) throw new Error(text);
      (run === 0 ? cold : warm).push(parseUsage(headers['x-ebb-usage']));
    }
  }
  return { cold: meanOf(cold), warm: meanOf(warm) };
}

async function measureWatchRun(minutes) {
  const query = {
    bool: { filter: [{ term: { status: 'failed' } }, { range: { time: { gte: 'now-5m', lt: 'now' } } }] },
  };
  await admin.ok('PUT /_watcher/watch/failures', {
    trigger: { schedule: { cron: '0 * * * * ?' } },
    input: { search: { request: { indices: ['events'], body: { size: 0, query } } } },
    condition: { compare: { 'ctx.payload.hits.total': { gt: 1000 } } },
  });
  await deployment.letPass(SETTLING_MINUTES * MINUTE);
  const runsSoFar = async () => (await admin.ok('GET /.watcher-history*/_count')).count;
  const earlierRuns = await runsSoFar();
  const usage = await usageDuring(() => deployment.letPass(minutes * MINUTE));
  return sumOf([usage, 1 / ((await runsSoFar()) - earlierRuns)]);
}

function printTable(head, rows) {
  console.log([head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |\n`).join(''));
}

const loading = await usageDuring(() => loadEvents(Number(values.rows)));
const storedBytes = (await Array.fromAsync(deployment.stores.objects.list(''))).reduce(
  (sum, { size }) => sum + size,
  0,
);
const { cold, warm } = await measureQueries();
const watchRun = await measureWatchRun(Number(values['watch-minutes']));
await deployment.close();

const work = [
  [`Loading ${values.rows} rows`, loading],
  ['A cold query', cold],
  ['A warm query', warm],
  ['A watch run', watchRun],
];
printTable(
  ['Work', ...SHOWN_MEASURES, 'Dollars'],
  work.map(([name, usage]) => [
    name,
    ...SHOWN_MEASURES.map((measure) => Number(usage[measure].toFixed(1))),
    costOf(usage, prices).toFixed(7),
  ]),
);

const save = { ...noUsage(), metadata_write_units: 1 };
const idleDollars = ALARM_DOLLARS_A_MONTH + (storedBytes / 2 ** 30) * S3_DOLLARS_PER_GB_MONTH;
const months = [
  [`Idle, with ${Math.round(storedBytes / 2 ** 20)} MB stored`, noUsage()],
  ['10 thousand queries, all cold', sumOf([cold, 10_000], [save, 10_000])],
  ['1 million queries, one in ten cold', sumOf([cold, 100_000], [warm, 900_000], [save, MOST_SAVES_A_MONTH])],
  ['A watch every minute', sumOf([watchRun, MINUTES_A_MONTH])],
];
printTable(
  ['A month of', 'Metered', 'Of that, function time', 'With storage and alarms'],
  months.map(([name, usage]) => {
    const [metered, time] = [usage, { ...noUsage(), gb_seconds: usage.gb_seconds }].map((part) => costOf(part, prices));
    return [name, ...[metered, time, metered + idleDollars].map((dollars) => `$${dollars.toFixed(2)}`)];
  }),
);
process.exit(0);
