import { RequestAutomata } from '../automata/request-automata.ts';
import type { FunctionBody } from '../cloud/ports.ts';
import type { Environment } from '../core/environment.ts';
import { invariant, isServerFault } from '../core/errors.ts';
import { getOrAdd } from '../core/maps.ts';
import type { ShardReader } from '../shard/shards.ts';
import { isCostLimitError } from '../usage/cost-limit.ts';
import type { Tariff } from '../usage/meter.ts';
import { answerSearchCalls } from '../usage/metered-calls.ts';
import { openIndex } from './access/open-index.ts';
import { answerPhase } from './execution/answer-phase.ts';
import { bindSearch, type IndexSearch } from './execution/index-search.ts';
import {
  type Phase,
  type PhaseResults,
  packOutcome,
  type SearchCall,
  type SearchReply,
  unpackAccess,
} from './execution/search-messages.ts';
import { TaskRunner } from './execution/task-runner.ts';
import { RequestScripts } from './scripting/request-scripts.ts';
import { runtimeMappingsOf } from './search-plan.ts';
import { Warnings } from './warnings.ts';

/** The body of the `search` function. A call brings all that it needs: it reads no catalog and no commit log. */
export function createSearchFunction(
  shards: ShardReader,
  tariff: Tariff,
  reportFault: Environment['reportFault'],
): FunctionBody {
  let callsUnderWay = 0;
  const runsAlone = (): boolean => callsUnderWay === 1;
  return answerSearchCalls(tariff, async (call: SearchCall): Promise<SearchReply<PhaseResults[Phase]>> => {
    const warnings = new Warnings();
    const environment = {
      shards,
      now: call.now,
      warnings,
      scripts: new RequestScripts(),
      automata: new RequestAutomata(),
    };
    const searches = new Map<number, IndexSearch>();

    function bindIndex(indexNumber: number): IndexSearch {
      const sent = call.indices.get(indexNumber);
      invariant(sent, 'a task came without its index');
      const index = openIndex(unpackAccess(sent.access), environment, runtimeMappingsOf(call.plan));
      const search = bindSearch(call.plan, index);
      search.index.statistics.settle(sent.totals);
      return search;
    }

    const runner = new TaskRunner(
      (number) => getOrAdd(searches, number, () => bindIndex(number)),
      tariff.clock,
      call.deadline,
    );
    callsUnderWay++;
    const { outcomes, hints } = await answerPhase(call, runner, runsAlone).finally(() => callsUnderWay--);
    for (const { error } of outcomes.filter((outcome) => 'error' in outcome)) {
      if (isCostLimitError(error)) throw error;
      // The reply leaves out causes, such as what AWS said, so only this function's log can keep them.
      if (isServerFault(error)) reportFault(error);
    }
    return { outcomes: outcomes.map(packOutcome), warnings: warnings.report(), hints };
  });
}
