// npm run bench -- [--parts peers,cold,...] [--rows 1000000] [--data events,flights,wordnet] [--cases REGEXP]
//   [--scale-rows 10000000] [--simulated-rows 1000000000] [--days 365] [--reindex-rows 5000000] [--ids 1000000]
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir, totalmem } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { simulateFanOut } from './billion.ts';
import { benchBundles } from './bundles.ts';
import { benchColdReads } from './cold-reads.ts';
import { benchDailyIndices } from './daily-indices.ts';
import { events } from './data/events.ts';
import { flights } from './data/flights.ts';
import { wordnet } from './data/wordnet.ts';
import { simulateHedging } from './hedging.ts';
import { loadEvents } from './loaded-events.ts';
import { comparePeers } from './peers.ts';
import { stolenSeconds } from './process-usage.ts';
import { benchReindex } from './reindex.ts';
import { benchScale } from './scale.ts';
import { benchSecurity } from './security.ts';

const DATA_SETS = { events, flights, wordnet };

/** Each is given a folder of its own. `billion` merges the shared events, so it comes after their other users. */
const PARTS = {
  peers: (workDir) =>
    comparePeers({
      dataSets: values.data.split(',').map((name) => DATA_SETS[name](size('rows'))),
      wantsCase: ({ name }) => new RegExp(values.cases).test(name),
      workDir,
    }),
  cold: async () => benchColdReads(await sharedEvents()),
  bundles: async () => benchBundles(await sharedEvents()),
  hedging: simulateHedging,
  daily: () => benchDailyIndices(size('days')),
  scale: async (workDir) => benchScale([await sharedEvents(), await loadEvents(workDir, size('scale-rows'))]),
  billion: async () => simulateFanOut(await sharedEvents(), size('simulated-rows')),
  reindex(workDir) {
    const rowCount = size('reindex-rows');
    return benchReindex({ rowCount, idCount: Math.min(size('ids'), rowCount), workDir });
  },
  security: (workDir) => benchSecurity({ rowCount: size('rows'), workDir }),
};

const DEFAULTS = {
  parts: Object.keys(PARTS).join(),
  data: Object.keys(DATA_SETS).join(),
  cases: '',
  rows: '1000000',
  'scale-rows': '10000000',
  'simulated-rows': '1000000000',
  days: '365',
  'reindex-rows': '5000000',
  ids: '1000000',
};
const options = Object.entries(DEFAULTS).map(([name, value]) => [name, { type: 'string', default: value }]);
const { values } = parseArgs({ options: Object.fromEntries(options) });
const size = (flag) => Number(values[flag]);
const wanted = values.parts.split(',');
const unknown = wanted.find((name) => !Object.hasOwn(PARTS, name));
if (unknown !== undefined) throw new Error(`there is no part [${unknown}]: choose from ${DEFAULTS.parts}`);

const root = mkdtempSync(join(tmpdir(), 'ebb-bench-'));
let loadingEvents = null;

function sharedEvents() {
  loadingEvents ??= loadEvents(join(root, 'events'), size('rows'));
  return loadingEvents;
}

console.log(`${cpus().length} x ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB; Node ${process.version}`);
try {
  for (const [name, run] of Object.entries(PARTS).filter(([name]) => wanted.includes(name))) {
    console.log(`\n## ${name}\n`);
    const [workDir, startedAt, stolenBefore] = [join(root, name), performance.now(), stolenSeconds()];
    mkdirSync(workDir);
    try {
      await run(workDir);
    } catch (thrown) {
      // The other parts still run: a whole run is long.
      console.log(`FAILED: ${thrown.stack}`);
      process.exitCode = 1;
    }
    rmSync(workDir, { recursive: true });
    const seconds = (performance.now() - startedAt) / 1000;
    const stolenShare = (stolenSeconds() - stolenBefore) / (seconds * cpus().length);
    console.error(
      `${name} took ${Math.round(seconds)} s, and the host ${(100 * stolenShare).toFixed(1)}% of the cores' time`,
    );
  }
} finally {
  rmSync(root, { recursive: true, force: true });
}
