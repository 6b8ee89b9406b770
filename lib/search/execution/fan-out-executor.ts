import type { FunctionInvoker } from '../../cloud/ports.ts';
import type { JsonOutputObject } from '../../core/json-output.ts';
import { type CostLimit, isCostLimitError } from '../../usage/cost-limit.ts';
import { callSearchFunction, fanOut } from '../../usage/metered-calls.ts';
import { MemoryBudget } from '../aggregations/limits.ts';
import { fetchNeedsQueries } from '../fetch/fetch-hits.ts';
import { MATCH_ALL_QUERY } from '../queries/match-all.ts';
import type { SearchPlan } from '../search-plan.ts';
import type { ShardResult, ShardTask } from '../shard-task.ts';
import type { Tallies } from '../statistics.ts';
import type { Execution } from './execution.ts';
import { type Executor, type FetchTask, failingUncounted, totalsByIndex } from './executor.ts';
import { HintRelay } from './hint-relay.ts';
import { attempt, type Outcome } from './outcome.ts';
import {
  type Phase,
  type PhaseResults,
  packAccess,
  type SearchCall,
  type SearchReply,
  unpackHit,
  unpackOutcome,
} from './search-messages.ts';

/** Sends each group of tasks to a search function; in every phase to the same one, if it is still warm. */
export class FanOutExecutor implements Executor {
  readonly #execution: Execution;
  readonly #affinities = new Map<ShardTask, string>();
  readonly #hints = new HintRelay();
  readonly #parts = new MemoryBudget();
  readonly #budgetedFunctions: FunctionInvoker;
  #totals: ReadonlyMap<number, Tallies> = new Map();

  constructor(execution: Execution, groups: readonly (readonly ShardTask[])[]) {
    this.#execution = execution;
    this.#budgetedFunctions = withinBudget(execution.context.cloud.functions, this.#parts);
    for (const group of groups) {
      for (const task of group) this.#affinities.set(task, group[0].segments[0].state.id);
    }
  }

  async query(tasks: readonly ShardTask[]): Promise<Outcome<ShardResult>[]> {
    const { searchOf, sharesStatistics, plan } = this.#execution;
    const work = tasks.map((task) => ({ task, hits: [] }));
    const needsStatistics = tasks.some((task) => searchOf(task.indexNumber).index.statistics.areNeeded);
    if (!needsStatistics) return this.#run('query', plan, work);
    const counts = await this.#run('count', plan, work);
    this.#totals = totalsByIndex(tasks, counts, sharesStatistics);
    // `top_hits` are fetched here in the coordinator, and may explain their scores.
    for (const [indexNumber, totals] of this.#totals) searchOf(indexNumber).index.statistics.settle(totals);
    return failingUncounted(await this.#run('query', plan, work), counts);
  }

  async fetch(fetches: readonly FetchTask[]): Promise<Outcome<JsonOutputObject[]>[]> {
    const outcomes = await this.#run('fetch', planForFetching(this.#execution.plan), fetches);
    return outcomes.map((outcome) => ('error' in outcome ? outcome : { value: outcome.value.map(unpackHit) }));
  }

  async #run<Step extends Phase>(
    phase: Step,
    plan: SearchPlan,
    work: readonly FetchTask[],
  ): Promise<Outcome<PhaseResults[Step]>[]> {
    const { context, warnings } = this.#execution;
    const outcomes = new Array<Outcome<PhaseResults[Step]>>(work.length);
    const placesByAffinity = Map.groupBy(work.keys(), (at) => this.#affinities.get(work[at].task));
    const calls = [...placesByAffinity].map(([affinity, places]) => async (budget?: CostLimit) => {
      const share = places.map((at) => work[at]);
      const call = this.#callFor(phase, plan, share);
      const reply = await attempt(() =>
        callSearchFunction<SearchCall, SearchReply<PhaseResults[Step]>>(
          phase === 'query' && plan.sections.size > 0 ? this.#budgetedFunctions : context.cloud.functions,
          call,
          affinity,
          budget,
        ),
      );
      if ('error' in reply && isCostLimitError(reply.error)) throw reply.error;
      this.#parts.requireNotExceeded();
      if ('value' in reply) {
        warnings.absorb(reply.value.warnings);
        this.#hints.absorb(reply.value.hints);
      }
      for (const [at, place] of places.entries()) {
        outcomes[place] = 'error' in reply ? reply : unpackOutcome(reply.value.outcomes[at]);
      }
    });
    await fanOut(calls);
    return outcomes;
  }

  #callFor(phase: Phase, plan: SearchPlan, work: readonly FetchTask[]): SearchCall {
    const { accesses, now, deadline } = this.#execution;
    const indices = [...new Set(work.map(({ task }) => task.indexNumber))].map((number) => {
      const totals = this.#totals.get(number) ?? new Map();
      return [number, { access: packAccess(accesses[number]), totals }] as const;
    });
    return { phase, plan, now, deadline, work, indices: new Map(indices), hints: this.#hints.hintsFor(work) };
  }
}

/** A reply that the budget has no room for is dropped before it is decoded. */
function withinBudget(functions: FunctionInvoker, budget: MemoryBudget): FunctionInvoker {
  return {
    async call(name, payload, affinity) {
      const reply = await functions.call(name, payload, affinity);
      budget.reserve(reply.length);
      return reply;
    },
    send: (name, payload) => functions.send(name, payload),
  };
}

/** A query may hold millions of terms, so it is not sent again unless a hit needs it. */
function planForFetching(plan: SearchPlan): SearchPlan {
  const withoutMatching = { ...plan, postFilter: null, rescorers: [], sections: new Map() };
  return fetchNeedsQueries(plan.fetch)
    ? withoutMatching
    : { ...withoutMatching, query: MATCH_ALL_QUERY, namedQueries: [] };
}
