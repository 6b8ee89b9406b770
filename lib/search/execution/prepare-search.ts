import { RequestAutomata } from '../../automata/request-automata.ts';
import { booleanClusterSetting } from '../../catalog/cluster-settings.ts';
import { resolveIndices } from '../../catalog/resolve-indices.ts';
import { requireIndexPermission } from '../../core/caller.ts';
import { asEbbError, illegalArgument, invariant, validationError } from '../../core/errors.ts';
import type { RequestScope } from '../../core/request-scope.ts';
import { accessIndices } from '../access/index-access.ts';
import { openIndex } from '../access/open-index.ts';
import { RequestQueryParser } from '../query-parser.ts';
import { RequestScripts } from '../scripting/request-scripts.ts';
import { checkScripts } from '../scripting/search-script.ts';
import type { SearchContext } from '../search-context.ts';
import { parseSearchPlan, runtimeMappingsOf, type SearchPlan } from '../search-plan.ts';
import type { SearchRequest } from '../search-request.ts';
import { type RoutedIndex, routeIndices, SEARCH_ACTION, type SearchedIndex } from '../searched-indices.ts';
import type { ShardTask } from '../shard-task.ts';
import { orderOf } from '../sort/ranking.ts';
import { resolveLookups } from '../values/resolve-lookups.ts';
import { Warnings } from '../warnings.ts';
import type { Execution } from './execution.ts';
import { bindSearch, type IndexSearch } from './index-search.ts';
import { attempt, type Outcome } from './outcome.ts';
import { type NumberedShard, planIndexTasks } from './plan-tasks.ts';
import { reduceError, ShardFailures } from './shard-failures.ts';
import { snapshotUnlessRuledOut } from './skip-indices.ts';

export interface PreparedSearch extends Execution {
  readonly startedAt: number;
  readonly searched: readonly SearchedIndex[];
  /** The indices that the plan could be bound to, by number. */
  readonly searches: ReadonlyMap<number, IndexSearch>;
  readonly tasks: readonly ShardTask[];
  readonly failures: ShardFailures;
}

/** Everything before the first segment is read: parsing, permissions, lookups, binding, snapshots and pruning. */
export async function prepareSearch(
  request: SearchRequest,
  scope: RequestScope,
  context: SearchContext,
): Promise<PreparedSearch> {
  const startedAt = context.cloud.clock.now();
  const parser = new RequestQueryParser(context.catalog, (message) => scope.warn(message));
  const { totalHitsAsInteger, scoresNamedQueries, pageStart, slice, preFilterShardCount } = request;
  const options = { totalHitsAsInteger, scoresNamedQueries, pageStart, slice, preFilterShardCount };
  const plan = parseSearchPlan(request.body, options, parser);
  const routed = indicesToSearch(request, plan, scope, context);
  const targets = routed.map(({ target }) => target);
  const [accesses, compiling] = await Promise.all([
    accessIndices(targets, scope, context),
    attempt(() => checkScripts(parser.scripts)),
    resolveLookups(parser, scope, context),
  ]);

  const searches = new Map<number, IndexSearch>();
  const execution: Execution = {
    plan,
    context,
    accesses,
    now: request.now ?? scope.now,
    deadline: startedAt + (plan.timeoutMillis ?? Number.POSITIVE_INFINITY),
    sharesStatistics: request.sharesStatistics ?? false,
    warnings: new Warnings(),
    scripts: new RequestScripts(),
    automata: new RequestAutomata(),
    searchOf(indexNumber) {
      const search = searches.get(indexNumber);
      invariant(search, 'a task was planned for an index that failed');
      return search;
    },
  };
  const shardsOfIndices = numberShards(routed);
  const allowsPartialResults =
    request.allowsPartialResults ?? booleanClusterSetting(context.catalog, 'search.default_allow_partial_results');
  const failures = new ShardFailures(shardsOfIndices.flat().length, allowsPartialResults);
  for (const [indexNumber, shards] of shardsOfIndices.entries()) {
    const search = bindOrFail(execution, compiling, indexNumber, shards, failures);
    if (search) searches.set(indexNumber, search);
  }
  failures.requireTolerable('query');
  requireComparableSorts(plan, [...searches.values()]);
  const searched = request.pinned ?? (await snapshotUnlessRuledOut(routed, searches, execution));
  const tasks = [...searches].flatMap(([number, search]) =>
    planIndexTasks(shardsOfIndices[number], searched[number].snapshots, search, execution),
  );
  return { ...execution, startedAt, searched, searches, tasks, failures };
}

function indicesToSearch(
  request: SearchRequest,
  plan: SearchPlan,
  scope: RequestScope,
  context: SearchContext,
): RoutedIndex[] {
  if (request.pinned) {
    // A role may have changed since the snapshots were taken.
    for (const { target } of request.pinned) requireIndexPermission(scope.caller, SEARCH_ACTION, target.index.name);
    return request.pinned.map(({ target, snapshots }) => ({ target, shards: snapshots.map(({ shard }) => shard) }));
  }
  if (plan.sort.some(({ field }) => field === '_shard_doc')) {
    throw validationError('[_shard_doc] sort field cannot be used without [point in time] (PIT)');
  }
  // Resolved only so that a misspelt name in `indices_boost` is an error.
  const boostedNames = plan.indexBoosts.map(({ pattern }) => pattern).filter((pattern) => !pattern.includes('*'));
  if (boostedNames.length > 0)
    resolveIndices(context.catalog, boostedNames, request.indices.options, scope, SEARCH_ACTION);
  return routeIndices(request.indices, request.routings, scope, context);
}

function numberShards(routed: readonly RoutedIndex[]): NumberedShard[][] {
  let shardCount = 0;
  return routed.map(({ shards }, indexNumber) =>
    shards.map(({ shard }) => ({ indexNumber, shardNumber: shardCount++, shard })),
  );
}

function bindOrFail(
  { plan, accesses, context, now, warnings, scripts, automata }: Execution,
  compiling: Outcome<void>,
  indexNumber: number,
  shards: readonly NumberedShard[],
  failures: ShardFailures,
): IndexSearch | undefined {
  const access = accesses[indexNumber];
  try {
    if ('error' in compiling) throw compiling.error;
    return bindSearch(
      plan,
      openIndex(access, { shards: context.shards, now, warnings, scripts, automata }, runtimeMappingsOf(plan)),
    );
  } catch (thrown) {
    for (const { shardNumber, shard } of shards) {
      failures.add({ shardNumber, shard, index: access.metadata.name }, asEbbError(thrown));
    }
    return undefined;
  }
}

function requireComparableSorts(plan: SearchPlan, searches: readonly IndexSearch[]): void {
  for (const [at, { field }] of orderOf(plan.sort).entries()) {
    const kinds = new Set(searches.map((search) => search.ranking.keys[at].kind));
    if (kinds.size <= 1) continue;
    const reason = kinds.has('unsigned_long')
      ? "Can't do sort across indices, as a field has [unsigned_long] type in one index, and different type in another index!"
      : `Can't sort on field [${field}]; it holds terms in one index and numbers in another`;
    throw reduceError(illegalArgument(reason));
  }
}
