import { asEbbError, fromPortableError } from '../../core/errors.ts';
import type { JsonObject } from '../../core/json.ts';
import type { JsonOutput, JsonOutputObject } from '../../core/json-output.ts';
import type { RequestScope } from '../../core/request-scope.ts';
import type { JobServices } from '../job-services.ts';
import { awaitTask, lastMomentBefore } from './await-task.ts';
import type { JobKind } from './job-kind.ts';
import { requestKeyOf } from './open-job.ts';
import { addRunningTask, changeRunningTask, type RunningTask } from './running-tasks.ts';
import { encodeJobData } from './stored-json.ts';
import { newTaskNumber, taskIdOf } from './task-id.ts';
import { readTaskResult, type TaskResult } from './task-results.ts';
import { TaskSteps } from './task-steps.ts';
import { renewGuardIfSpent, startGuardWorkflow, startTaskWorkflow } from './task-workflow.ts';

const LONGEST_DESCRIPTION = 2000;
/** A small job that takes longer after all is handed to a workflow. */
const IN_PLACE_MILLISECONDS = 5000;

export type JobOrder<Request> = {
  readonly request: Request;
  readonly description: string;
  readonly requestsPerSecond?: number | null;
  /** A small job that is waited for runs in the calling function, which saves a workflow's latency. */
  readonly isSmall?: boolean;
};

/** How the starter wants to hear of the job. `rest/job-request.ts` reads it from a request. */
export type JobWaiting = {
  readonly waitsForCompletion: boolean;
  /** When the host stops waiting for the answer. */
  readonly deadline?: number;
  readonly opaqueId?: string;
};

/** `response` is absent while the job goes on. */
export type StartedJob = { readonly taskId: string; readonly response?: JsonOutputObject };

/** Check the request first: what the job refuses is thrown here only if it is waited for. */
export async function startJob<Request extends JsonOutput>(
  kind: JobKind<Request>,
  order: JobOrder<Request>,
  waiting: JobWaiting,
  scope: RequestScope,
  services: JobServices,
): Promise<StartedJob> {
  const number = await recordTask(kind, order, waiting, scope, services);
  const taskId = taskIdOf(number);
  // The task now runs whatever happens here. An error would make the client start it a second time.
  const report = (thrown: unknown): undefined => {
    services.environment.reportFault(asEbbError(thrown));
  };
  const { workflows, clock } = services.cloud;
  await renewGuardIfSpent(workflows, number, clock.now() - scope.now).catch(report);
  const result = await launch(kind, number, order, waiting, services).catch(report);
  if (result?.error) throw fromPortableError(result.error);
  return result?.response ? { taskId, response: result.response } : { taskId };
}

/** Undefined while the job goes on. */
async function launch<Request extends JsonOutput>(
  kind: JobKind<Request>,
  number: number,
  { isSmall }: JobOrder<Request>,
  { waitsForCompletion, deadline }: JobWaiting,
  services: JobServices,
): Promise<TaskResult | undefined> {
  const { cloud } = services;
  const until = lastMomentBefore(deadline);
  const runsInPlace = waitsForCompletion && isSmall === true;
  const hasEnded = runsInPlace && (await runInPlace(new TaskSteps(kind, number, services), until, services));
  if (!hasEnded) await startTaskWorkflow(cloud.workflows, number);
  if (!waitsForCompletion) return undefined;

  const result = await awaitTask(cloud, number, until);
  if (!result) await changeRunningTask(cloud.metadata, number, () => ({ isDetached: true }));
  return result;
}

export function taskHeadersOf({ opaqueId }: JobWaiting): JsonObject {
  return opaqueId === undefined ? {} : { 'X-Opaque-Id': opaqueId };
}

async function recordTask<Request extends JsonOutput>(
  kind: JobKind<Request>,
  order: JobOrder<Request>,
  waiting: JobWaiting,
  { caller, now }: RequestScope,
  { cloud }: JobServices,
): Promise<number> {
  const task: RunningTask = {
    number: newTaskNumber(cloud.clock.now()),
    kind: kind.name,
    action: kind.action,
    description: order.description.slice(0, LONGEST_DESCRIPTION),
    owner: caller.ownerId,
    identity: caller.identity,
    startedAt: now,
    headers: taskHeadersOf(waiting),
    requestsPerSecond: order.requestsPerSecond ?? null,
    planned: null,
    isDetached: !waiting.waitsForCompletion,
    isCancelled: false,
    isStopped: false,
    error: null,
  };
  const number = await addRunningTask(cloud.metadata, task, async (candidate) => {
    // Before the record, so that no crash leaves a task that nothing will ever end.
    const [result] = await Promise.all([
      readTaskResult(cloud, candidate),
      startGuardWorkflow(cloud.workflows, candidate),
    ]);
    return result === undefined;
  });
  await cloud.objects.put(requestKeyOf(number), encodeJobData(order.request));
  return number;
}

/** False when work is left, which a workflow then takes over. */
async function runInPlace(steps: TaskSteps, until: number, { cloud, environment }: JobServices): Promise<boolean> {
  const pauseAt = Math.min(until, cloud.clock.now() + IN_PLACE_MILLISECONDS);
  try {
    const chunkCount = await steps.plan();
    for (let chunk = 0; chunk < chunkCount; chunk++) {
      if (cloud.clock.now() >= pauseAt || !(await steps.runChunk(chunk, pauseAt)).done) return false;
    }
    await steps.finish();
    return true;
  } catch (thrown) {
    environment.reportFault(asEbbError(thrown));
    return false;
  }
}
