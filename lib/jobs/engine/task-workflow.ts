import type { Workflows } from '../../cloud/ports.ts';

/** Longer than a request can last on AWS. */
const GUARD_DELAY_SECONDS = 30;
/** Longer than a step can last, so that a workflow that is alive has ended its cancelled task by then. */
const CANCELLATION_DELAY_SECONDS = 20 * 60;

/** All that a workflow knows of a task. A guard only starts the task's own workflow, if the task has not ended. */
export type TaskReference = { readonly kind: 'task' | 'guard'; readonly number: number };

/** Starting it again does nothing. */
export function startTaskWorkflow(workflows: Workflows, number: number): Promise<void> {
  return workflows.start(`task-${number}`, { kind: 'task', number } satisfies TaskReference);
}

/** Sees to it that a task goes on, should the function that records it, or runs it in place, die. */
export function startGuardWorkflow(workflows: Workflows, number: number): Promise<void> {
  return startGuard(workflows, `guard-${number}`, number);
}

/** A guard that ran before its task was recorded found nothing. Only a starter that was frozen can be so late. */
export async function renewGuardIfSpent(
  workflows: Workflows,
  number: number,
  elapsedMilliseconds: number,
): Promise<void> {
  if (elapsedMilliseconds < GUARD_DELAY_SECONDS * 1000) return;
  await startGuard(workflows, `guard-${number}-again`, number);
}

function startGuard(workflows: Workflows, name: string, number: number): Promise<void> {
  return workflows.start(name, { kind: 'guard', number } satisfies TaskReference, GUARD_DELAY_SECONDS);
}

/** Ends a cancelled task whose own workflow is gone, as after an outage that outlasted every retry. */
export function startCancellationWorkflow(workflows: Workflows, number: number): Promise<void> {
  const task: TaskReference = { kind: 'task', number };
  return workflows.start(`cancel-${number}`, task, CANCELLATION_DELAY_SECONDS);
}
