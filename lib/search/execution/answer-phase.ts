import { withPrefetching } from '../../segment/hints/prefetcher.ts';
import { withReadRoute } from '../../segment/hints/routed-file.ts';
import { Scout } from '../../segment/hints/scout.ts';
import { bestHits, candidateCount } from './best-hits.ts';
import type { FetchTask } from './executor.ts';
import { attempt, type Outcome } from './outcome.ts';
import {
  addressKey,
  type Phase,
  type PhaseResults,
  packHit,
  type ReplyHints,
  type SearchCall,
} from './search-messages.ts';
import type { TaskRunner } from './task-runner.ts';

/** A deeper page gets no hints: they would lengthen every reply, to save one round of a long search. */
const MOST_HINTED_HITS = 1000;

type Answer = { readonly outcomes: Outcome<PhaseResults[Phase]>[]; readonly hints: ReplyHints };

/** One phase of a call's tasks. It follows the hints of the phase before, and gives those for the next. */
export function answerPhase(call: SearchCall, runner: TaskRunner, runsAlone: () => boolean): Promise<Answer> {
  if (call.phase === 'count') return count(call, runner, new Scout(runsAlone));
  return withPrefetching(call.hints, () => (call.phase === 'query' ? query(call, runner) : fetch(call, runner)));
}

async function count({ work }: SearchCall, runner: TaskRunner, scout: Scout): Promise<Answer> {
  const outcomes = await withReadRoute(scout, () => attemptEach(work, ({ task }) => runner.countAndScout(task, scout)));
  return { outcomes, hints: { ofSegments: await scout.finish() } };
}

async function query({ work, plan }: SearchCall, runner: TaskRunner): Promise<Answer> {
  const outcomes = await attemptEach(work, ({ task }) => runner.query(task));
  if (candidateCount(plan) > MOST_HINTED_HITS) return { outcomes, hints: {} };
  const hits = outcomes.flatMap((outcome) => ('value' in outcome ? outcome.value.hits : []));
  const hinted = bestHits(hits, plan).map(async (hit) => [addressKey(hit), await runner.rangesOfHit(hit)] as const);
  return { outcomes, hints: { ofHits: new Map(await Promise.all(hinted)) } };
}

async function fetch({ work }: SearchCall, runner: TaskRunner): Promise<Answer> {
  const outcomes = await attemptEach(work, async ({ task, hits }) => (await runner.fetch(task, hits)).map(packHit));
  return { outcomes, hints: {} };
}

function attemptEach<Value>(
  work: readonly FetchTask[],
  run: (piece: FetchTask) => Promise<Value>,
): Promise<Outcome<Value>[]> {
  return Promise.all(work.map((piece) => attempt(() => run(piece))));
}
