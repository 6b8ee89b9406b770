import { type ChildProcess, spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Duplex, Readable } from 'node:stream';
import { buildSync } from 'esbuild';
import { arnOf, REGION } from './aws-protocol.ts';
import { failure, type Outcome } from './lambda-service.ts';

/** Requests take turns among at least this many, so that code which counts on a warm cache shows itself. */
const MIN_INSTANCES = 2;
/** Beyond this, invocations wait where Lambda would scale out. */
const MAX_INSTANCES = 8;
const RUNTIME_FILE = 'lambda-runtime.mjs';
const RUN_WHEN_TOLD = ['-c', 'read -r _ && exec "$@"', 'sh'];

export type FunctionSetup = {
  name: string;
  /** The unpacked archive. */
  folder: string;
  memorySize: number;
  timeoutSeconds: number;
  variables: Record<string, string>;
  endpoint: string;
  minInstances?: number;
  log(line: string): void;
};

/** The instances of one function, each a process that runs one invocation at a time. */
export class FunctionInstances {
  readonly #setup: FunctionSetup;
  readonly #all = new Set<Instance>();
  readonly #idle: Instance[] = [];
  readonly #waiting: (() => void)[] = [];
  #spare: Instance | undefined;
  #isClosed = false;

  constructor(setup: FunctionSetup) {
    this.#setup = setup;
    // Lambda's runtime is plain JavaScript. Stripping types would add to every cold start.
    const entryPoints = [join(import.meta.dirname, 'lambda-runtime.ts')];
    const outfile = join(setup.folder, RUNTIME_FILE);
    buildSync({ entryPoints, outfile, bundle: true, format: 'esm', platform: 'node' });
  }

  async run(event: string): Promise<Outcome> {
    while (this.#idle.length === 0 && this.#all.size >= MAX_INSTANCES) {
      await new Promise<void>((resolve) => this.#waiting.push(resolve));
    }
    if (this.#isClosed) return failure('Runtime.ExitError', 'the deployment has stopped');
    const { minInstances = MIN_INSTANCES } = this.#setup;
    const instance = (this.#all.size >= minInstances && this.#idle.shift()) || this.#newInstance();
    this.#all.add(instance);
    const outcome = await instance.run(event);
    if (instance.isAlive) this.#idle.push(instance);
    else this.#all.delete(instance);
    this.#waiting.shift()?.();
    return outcome;
  }

  #newInstance(): Instance {
    const instance = this.#spare ?? new Instance(this.#setup);
    this.#spare = undefined;
    return instance;
  }

  /**
   * Ends the idle instances, so that the next invocation is a cold start. Forking this process, which holds all the
   * data, takes longer than Node does to start, so a shell is forked now, and starts Node only when it is invoked.
   */
  retire() {
    for (const instance of this.#idle.splice(0)) {
      instance.kill();
      this.#all.delete(instance);
      this.#spare ??= new Instance(this.#setup, true);
    }
  }

  close() {
    this.#isClosed = true;
    this.#spare?.kill();
    for (const instance of this.#all) instance.kill();
  }
}

class Instance {
  isAlive = true;
  readonly #setup: FunctionSetup;
  readonly #process: ChildProcess;
  readonly #channel: Duplex;
  readonly #outcomeLines: AsyncIterator<string>;

  constructor(setup: FunctionSetup, waitsToStart = false) {
    this.#setup = setup;
    const runtime = join(setup.folder, RUNTIME_FILE);
    const args = [`--max-old-space-size=${setup.memorySize}`, runtime, join(setup.folder, 'index.mjs')];
    const options = { cwd: setup.folder, env: environmentOf(setup) };
    this.#process = waitsToStart
      ? spawn('/bin/sh', [...RUN_WHEN_TOLD, process.execPath, ...args], { ...options, stdio: Array(4).fill('pipe') })
      : spawn(process.execPath, args, { ...options, stdio: ['ignore', 'pipe', 'pipe', 'pipe'] });
    const [, output, errors, channel] = this.#process.stdio;
    this.#channel = channel as Duplex;
    this.#channel.on('error', () => this.kill());
    for (const stream of [output, errors]) createInterface({ input: stream as Readable }).on('line', setup.log);
    this.#outcomeLines = linesOf(this.#channel);
  }

  async run(event: string): Promise<Outcome> {
    const { name, memorySize, timeoutSeconds } = this.#setup;
    const context = {
      awsRequestId: randomUUID(),
      functionName: name,
      invokedFunctionArn: arnOf('lambda', `function:${name}`),
      memoryLimitInMB: String(memorySize),
      deadline: Date.now() + timeoutSeconds * 1000,
    };
    let timedOut = false;
    const timeLimit = setTimeout(() => {
      timedOut = true;
      this.kill();
    }, timeoutSeconds * 1000);
    if (this.#process.stdin?.writable) this.#process.stdin.end('\n');
    this.#channel.write(`${JSON.stringify(context)}\n${event.replaceAll('\n', ' ')}\n`);
    const status = await this.#outcomeLines.next();
    const payload = await this.#outcomeLines.next();
    clearTimeout(timeLimit);
    if (!payload.done) return { failed: status.value === 'failed', payload: payload.value };
    this.isAlive = false;
    if (!timedOut) return failure('Runtime.ExitError', 'Runtime exited without providing a reason');
    return failure('Sandbox.Timedout', `Task timed out after ${timeoutSeconds}.00 seconds`);
  }

  kill() {
    this.#process.kill('SIGKILL');
  }
}

/** Splits at line feeds only: readline also splits at U+2028, which JSON may hold as it is. */
async function* linesOf(stream: Readable): AsyncGenerator<string> {
  let partial = '';
  try {
    for await (const text of stream.setEncoding('utf8')) {
      const lines = text.split('\n');
      lines[0] = partial + lines[0];
      partial = lines.pop();
      yield* lines;
    }
  } catch {
    // A killed process resets its pipe, which ends the lines like any other exit.
  }
}

/** Nothing is inherited, so the function cannot find real credentials. Its access key is its name. */
function environmentOf({ name, memorySize, variables, endpoint }: FunctionSetup): Record<string, string> {
  return {
    ...variables,
    TZ: 'UTC',
    AWS_REGION: REGION,
    AWS_LAMBDA_FUNCTION_NAME: name,
    AWS_LAMBDA_FUNCTION_MEMORY_SIZE: String(memorySize),
    AWS_ACCESS_KEY_ID: name,
    AWS_SECRET_ACCESS_KEY: 'local',
    AWS_ENDPOINT_URL: endpoint,
    AWS_EC2_METADATA_DISABLED: 'true',
  };
}
