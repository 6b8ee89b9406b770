import { expect, test } from 'vitest';
import { overloaded } from '../../lib/core/errors.ts';
import { numbered, sources, steppedServer } from '../jobs/support.ts';
import { objectKeys } from '../support/intercept.ts';

const INCREMENT = { script: 'ctx._source.n += 1' };
const START = 'POST /a/_update_by_query?wait_for_completion=false';

async function loadedServer() {
  const server = steppedServer();
  await server.load('a', numbered(2));
  return server;
}

test('a job whose workflow cannot be started is answered with its task, and its guard starts it', async () => {
  const server = await loadedServer();
  const { start } = server.cloud.workflows;
  server.cloud.workflows.start = (name, job) =>
    job.kind === 'task' ? Promise.reject(overloaded('busy')) : start(name, job);
  const { task } = await server.ok(START, INCREMENT);
  server.cloud.workflows.start = start;
  await server.sendStep({ step: 'plan', job: server.started.at(-1) });
  expect(server.started.map(({ kind }) => kind)).toEqual(['guard', 'task']);
  await server.stepsOf(task).complete();
  expect(await sources(server, 'a')).toEqual({ 0: { n: 1 }, 1: { n: 2 } });
});

test('a starter that was frozen until its guard had run starts another', async () => {
  const server = await loadedServer();
  const { start } = server.cloud.workflows;
  server.cloud.workflows.start = async (name, job) => {
    if (job.kind === 'task') throw overloaded('busy');
    if (/^guard-\d+$/.test(name)) return server.clock.advance(30_000);
    return start(name, job);
  };
  await server.ok(START, INCREMENT);
  server.cloud.workflows.start = start;
  expect(server.started.map(({ kind }) => kind)).toEqual(['guard']);
  await server.sendStep({ step: 'plan', job: server.started[0] });
  expect(server.started.map(({ kind }) => kind)).toEqual(['guard', 'task']);
});

test('a job that is refused with 429 leaves no task', async () => {
  const server = await loadedServer();
  server.cloud.workflows.start = () => Promise.reject(overloaded('busy'));
  expect((await server.send(START, INCREMENT)).status).toBe(429);
  expect(await server.cloud.metadata.query({ partition: 'running-tasks' })).toEqual([]);
});

test('cancelling a task starts a workflow that ends it, in case its own is gone', async () => {
  const server = await loadedServer();
  const { task } = await server.ok(START, INCREMENT);
  server.started.length = 0;
  await server.ok(`POST /_tasks/${task}/_cancel`);
  const [job] = server.started;
  for (const step of ['plan', 'finish']) await server.sendStep({ step, job });
  expect(await server.ok(`GET /_tasks/${task}`)).toMatchObject({ completed: true, response: { updated: 0 } });
});

test('the end of a job releases the hold of a plan that was never recorded', async () => {
  const server = await loadedServer();
  const job = await server.start('POST /a/_update_by_query', INCREMENT);
  server.hooks.intercept = ({ name, args }, proceed) =>
    name === 'metadata.put' && args[0].partition === 'running-tasks' ? Promise.reject(new Error('died')) : proceed();
  await expect(job.plan()).rejects.toThrow('died');
  expect(await objectKeys(server.cloud, 'holds/')).toHaveLength(1);
  server.hooks.intercept = (_call, proceed) => proceed();
  await job.complete();
  expect(await objectKeys(server.cloud)).toEqual([]);
});
