// Loaded now, because the product's own `import()` of it would wait for a real file in virtual time.
import '../../lib/ingest/document-script.ts';
import { checkGarbageGoes } from './checks/garbage.ts';
import { History } from './checks/history.ts';
import { checkReferences, watchDeletions } from './checks/storage.ts';
import { DocumentClient, INDEX } from './clients/documents.ts';
import { JobClient } from './clients/job.ts';
import { deleteIndex, forceMerge, holdSnapshot } from './clients/upkeep.ts';
import { seedGlobals } from './world/seeded-globals.ts';
import { MINUTE } from './world/timeline.ts';
import { World, type WorldOptions } from './world/world.ts';

const REQUESTS = [...Array(6).fill('write'), 'bulk', 'get', 'get', 'search', 'searchRecent'];
const FORCE_MERGE_RATE = 0.02;

/** Runs one seed. Only one simulation can run in a process at a time. */
export async function simulate(seed: number, options: WorldOptions = {}) {
  const world = new World(seed, options);
  const restoreGlobals = seedGlobals(world.dice, world.timeline, (line) => world.log(line));
  world.log(`seed ${seed}: ${JSON.stringify(world.profile)}`);
  try {
    await runPhases(world);
  } catch (thrown) {
    world.check(false, () => `the simulation stopped: ${thrown.message}`);
  } finally {
    restoreGlobals();
  }
  return { violations: world.violations, counts: world.counts };
}

export function describeFailure(seed: number, violations: string[]) {
  return `Seed ${seed} fails. Replay it with: npm run simulate -- --seed ${seed} --trace\n${violations.join('\n')}`;
}

async function runPhases(world: World) {
  const { timeline } = world;
  const history = new History();
  const documents = new DocumentClient(world, history);
  const job = world.profile.job ? new JobClient(world) : undefined;
  watchDeletions(world);

  await timeline.runToRest(async () => {
    await createIndex(world);
    await job?.prepare();
    world.hasFaults = true;
    await runClients(world, history, documents, job);
  });
  world.hasFaults = false;
  await timeline.runToRest(() => world.workflows.resume());

  world.forgetWarmInstances();
  await timeline.runToRest(async () => {
    if (world.profile.deletesIndex) await world.request(`PUT /${INDEX}`);
    await documents.search();
    await job?.check();
  });
  for (const violation of history.violations()) world.check(false, () => violation);
  await checkGarbageGoes(world);
  await checkReferences(world);
}

/** Through a template, so that an index that a write creates is the same. */
async function createIndex(world: World) {
  const settings = { number_of_shards: world.profile.shardCount, gc_deletes: '365d' };
  const properties = {
    trail: { type: 'keyword' },
    time: { type: 'date' },
    padding: { type: 'object', enabled: false },
  };
  const template = {
    index_patterns: [INDEX, 'source', 'destination'],
    template: { settings, mappings: { properties } },
  };
  await world.ok('PUT /_index_template/all', template);
  await world.ok(`PUT /${INDEX}`);
}

async function runClients(world: World, history: History, documents: DocumentClient, job?: JobClient) {
  const { dice, profile, timeline } = world;
  const sideClients = [
    job && (() => job.run(history, documents.ids)),
    profile.holdsSnapshot && (() => holdSnapshot(world, documents)),
    profile.deletesIndex && (() => deleteIndex(world, history)),
  ]
    .filter(Boolean)
    .map((run) => ({ run, startsAt: dice.between(0, profile.requestCount - 1) }));
  const started: Promise<unknown>[] = [];
  let sent = 0;

  async function runClient() {
    while (sent < profile.requestCount) {
      const number = sent++;
      started.push(...sideClients.filter(({ startsAt }) => startsAt === number).map(({ run }) => run()));
      await (dice.chance(FORCE_MERGE_RATE) ? forceMerge(world, INDEX) : documents[dice.pick(REQUESTS)]());
      // Pauses end on a common grid, so that clients meet again, and meet the maintenance that is due.
      const pause = dice.pick([1, 4, 5]) * 10 * MINUTE - (timeline.now() % (10 * MINUTE));
      await timeline.sleep((dice.chance(profile.pauseRate) ? pause : 0) + dice.between(0, 40));
    }
  }

  await Promise.all(Array.from({ length: profile.clientCount }, runClient));
  await Promise.all(started);
}
