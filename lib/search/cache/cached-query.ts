import { hash } from 'node:crypto';
import { serialize } from 'node:v8';
import { booleanSetting } from '../../catalog/index-settings.ts';
import { stringifyJson } from '../../core/json-output.ts';
import type { ShardId } from '../../shard/shards.ts';
import type { IndexAccess } from '../access/index-access.ts';
import type { Executor } from '../execution/executor.ts';
import type { Outcome } from '../execution/outcome.ts';
import type { PreparedSearch } from '../execution/prepare-search.ts';
import { mayReadClock } from '../scripting/search-script.ts';
import type { SearchRequest } from '../search-request.ts';
import type { ShardResult, ShardTask } from '../shard-task.ts';
import { dependsOnTime } from './depends-on-time.ts';

type Address = { readonly shard: ShardId; readonly key: string };

/** The query phase of every task, run only for those whose result is not in the request cache. */
export async function queryThroughCache(
  request: SearchRequest,
  prepared: PreparedSearch,
  executor: Executor,
): Promise<Outcome<ShardResult>[]> {
  const { tasks, warnings, context } = prepared;
  const cache = context.requestCache;
  if (!cache || !mayBeCached(request, prepared)) return executor.query(tasks);

  const addresses = addressesOf(request, prepared);
  const cached = addresses.map((address) => address && cache.get(address.shard, address.key));
  const missed = [...tasks.keys()].filter((at) => !cached[at]);
  const computed = await executor.query(missed.map((at) => tasks[at]));

  const outcomes = new Array<Outcome<ShardResult>>(tasks.length);
  const { withdrawn } = warnings.report();
  for (const [place, at] of missed.entries()) {
    const [outcome, address] = [computed[place], addresses[at]];
    outcomes[at] = outcome;
    const isWhole = 'value' in outcome && !outcome.value.timedOut;
    if (address && isWhole) cache.set(address.shard, address.key, { result: outcome.value, withdrawn });
  }
  for (const [at, hit] of cached.entries()) {
    if (!hit) continue;
    outcomes[at] = { value: hit.result };
    warnings.absorb({ raised: [], withdrawn: hit.withdrawn });
  }
  return outcomes;
}

/** Statistics make a task's result depend on the other tasks, and a script may read the clock or draw at random. */
function mayBeCached({ usesCache, pinned }: SearchRequest, { plan, scripts, searches }: PreparedSearch): boolean {
  const isWanted = usesCache ?? plan.size === 0;
  if (!isWanted || pinned || plan.isProfiled || scripts.areBound) return false;
  return ![...searches.values()].some((search) => search.index.statistics.areNeeded) && !dependsOnTime(plan);
}

/** Beside the tasks. Undefined for one whose index is not cached. */
function addressesOf({ usesCache }: SearchRequest, { plan, accesses, tasks }: PreparedSearch): (Address | undefined)[] {
  const planKey = digest(plan);
  const accessKeys = new Map<number, string | undefined>();
  // Most of a pattern's indices may have no task, and a key is costly.
  for (const indexNumber of new Set(tasks.map((task) => task.indexNumber))) {
    const access = accesses[indexNumber];
    const isEnabled = usesCache ?? booleanSetting(access.metadata, 'index.requests.cache.enable');
    if (isEnabled) accessKeys.set(indexNumber, keyOfAccess(access));
  }
  return tasks.map((task) => {
    const accessKey = accessKeys.get(task.indexNumber);
    if (accessKey === undefined) return undefined;
    const shard = { indexUuid: accesses[task.indexNumber].metadata.uuid, shard: task.shard };
    return { shard, key: digest([planKey, accessKey, identityOf(task)]) };
  });
}

/** It covers the mapping, the settings, and all that the caller may see. Undefined when that changes with time. */
function keyOfAccess({ metadata, documentFilter, ...rest }: IndexAccess): string | undefined {
  if (dependsOnTime([rest.aliasFilter, documentFilter?.query])) return undefined;
  if (documentFilter && mayReadClock(stringifyJson(metadata.mappings.runtime ?? null))) return undefined;
  return digest([metadata.uuid, metadata.revision, documentFilter?.key, rest]);
}

function identityOf({ segments, ...place }: ShardTask): unknown {
  return [place, segments.map(({ state, segmentNumber }) => [state.id, state.deletesGeneration, segmentNumber])];
}

function digest(value: unknown): string {
  return hash('sha256', serialize(value), 'base64');
}
