import { setImmediate as nextTurn } from 'node:timers/promises';
import { deserialize, serialize } from 'node:v8';
import { inProcessInvoker } from '../../lib/cloud/embedded/in-process-invoker.ts';
import { loadFunctionBody } from '../../lib/hosting/function-bodies.ts';
import { intercepted } from './intercept.ts';

/** Work that is under way asks for its next read within a few turns of the event loop. */
const QUIET_TURNS = 20;
let lastGeneration = 1_000_000;

/** Visible rows and statistics are cached for the whole thread, by generation, so each instance gets one of its own. */
function coldInstance(load) {
  const invoker = inProcessInvoker(load);
  const generation = ++lastGeneration;
  return (name, payload) => {
    const call = deserialize(payload);
    for (const { state } of call.request.work.flatMap(({ task }) => task.segments))
      state.deletesGeneration = generation;
    return invoker.call(name, serialize(call));
  };
}

/**
 * Runs `work` on the same stores with cold search functions, and counts its reads. A round is all the object reads
 * that were asked for before any was answered. Calls with one affinity share an instance, unless `reusesInstances`
 * is false. `variables` are the functions' environment.
 */
export async function countReads(stores, work, { reusesInstances = true, variables = {} } = {}) {
  const counts = { rounds: 0, requests: 0, bytes: 0, metadataReads: 0, calls: 0, keys: new Set() };
  let round = Promise.withResolvers();
  let [busy, held, isDone] = [0, 0, false];
  const whileBusy = (promise) => {
    busy++;
    return promise.finally(() => busy--);
  };
  const counted = intercepted(stores, async ({ name, args }, proceed) => {
    const value = await whileBusy(proceed());
    if (name.startsWith('metadata.')) counts.metadataReads++;
    if (name !== 'objects.get') return value;
    counts.requests++;
    counts.bytes += value.length;
    counts.keys.add(args[0]);
    held++;
    await round.promise;
    return value;
  });
  const instances = new Map();
  const newInstance = () => coldInstance((name) => whileBusy(loadFunctionBody(name, cloud, { variables })));
  const call = (name, payload, affinity) => {
    counts.calls++;
    if (!reusesInstances || !instances.has(affinity)) instances.set(affinity, newInstance());
    return instances.get(affinity)(name, payload);
  };
  const cloud = { ...counted, functions: { call } };

  async function releaseRounds() {
    for (let quietTurns = 0; !isDone; await nextTurn()) {
      quietTurns = busy === 0 && held > 0 ? quietTurns + 1 : 0;
      if (quietTurns < QUIET_TURNS) continue;
      counts.rounds++;
      round.resolve();
      [round, held] = [Promise.withResolvers(), 0];
    }
  }
  const working = work(cloud).finally(() => {
    isDone = true;
  });
  const [value] = await Promise.all([working, releaseRounds()]);
  return { value, ...counts };
}
