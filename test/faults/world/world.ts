import { Background } from '../../../lib/cloud/embedded/background.ts';
import { WorkflowLoop } from '../../../lib/cloud/embedded/workflow-loop.ts';
import type { Cloud } from '../../../lib/cloud/ports.ts';
import { createServices } from '../../../lib/hosting/create-services.ts';
import { createJobFunction } from '../../../lib/hosting/job-function.ts';
import { openShards } from '../../../lib/hosting/open-shards.ts';
import { createRestHandler } from '../../../lib/rest/rest-handler.ts';
import { routeTable } from '../../../lib/rest/route-table.ts';
import { Router } from '../../../lib/rest/router.ts';
import { createSearchFunction } from '../../../lib/search/search-function.ts';
import { GRACE_MILLISECONDS } from '../../../lib/shard/wakeups.ts';
import { apiClient } from '../../support/api-client.ts';
import { createMemoryObjectStore } from '../../support/memory-cloud.ts';
import { createDice, type Dice } from './dice.ts';
import { Crash, Instance } from './instance.ts';
import { MemoryMetadata } from './memory-metadata.ts';
import { drawProfile, type Profile } from './profile.ts';
import { MINUTE, SECOND, START, Timeline } from './timeline.ts';

/** As in serverless.yml. */
const TIME_LIMITS = { api: 30 * SECOND, search: 2 * MINUTE, job: 15 * MINUTE };
const COLD_START_RATE = 0.04;
const ENVIRONMENT = { variables: {}, reportFault: () => undefined };
/** The status of a request whose function died. */
export const NO_ANSWER = 502;
const INDEX_PATHS = /^\/\{index\}($|\/_(doc|create|update|bulk|search|pit|forcemerge|delete_by))/;
const OTHER_PATHS = /^\/_(pit|reindex|tasks|index_template)/;
/** Building a router of every route would be a tenth of the simulation's time. */
const ROUTES = routeTable.filter(({ paths }) => paths.some((path) => INDEX_PATHS.test(path) || OTHER_PATHS.test(path)));
const router = new Router(ROUTES);
const findRoute = (method, path) => router.find(method, path);

const BODIES = {
  api: (cloud) => apiClient(createRestHandler(findRoute, createServices(cloud, ENVIRONMENT))).send,
  search: (cloud) => createSearchFunction(openShards(cloud, ENVIRONMENT).reader, cloud.clock),
  job: (cloud) => createJobFunction(cloud, ENVIRONMENT),
};

export type WorldOptions = {
  /** Comes between the product and each instance's faulty ports: the place to plant a bug. */
  wrapCloud?: (cloud: Cloud) => Cloud;
  onTrace?: (line: string) => void;
};

/** The stores, the workflows, and the function instances that share nothing else. */
export class World {
  readonly dice: Dice;
  readonly profile: Profile;
  readonly timeline = new Timeline();
  readonly metadata = new MemoryMetadata();
  readonly workflows: WorkflowLoop;
  /** With no faults and no latency. */
  readonly ports: Cloud;
  readonly violations: string[] = [];
  /** How often each thing of note happened. */
  readonly counts = new Map<string, number>();
  hasFaults = false;
  readonly #options: WorldOptions;
  readonly #warm = new Map();
  #startedCount = 0;
  #lastMoment = 0;

  constructor(seed: number, options: WorldOptions) {
    this.dice = createDice(seed);
    this.profile = drawProfile(this.dice);
    this.#options = options;
    const clock = this.timeline;
    const loopPorts = { metadata: new MemoryMetadata(), functions: { call: (_, step) => this.#runStep(step) }, clock };
    this.workflows = new WorkflowLoop(loopPorts, new Background(clock), (name) => {
      this.workflows.wake(name).catch(() => this.note('workflow abandoned', name));
    });
    this.ports = {
      objects: createMemoryObjectStore(clock),
      metadata: this.metadata,
      functions: { call: (name, payload) => this.#invoke(name, payload) },
      workflows: this.workflows,
      clock,
    };
  }

  /** `began` and `ended` order requests more finely than the clock does. */
  async request(line: string, body?) {
    const [began, beganAt] = [this.moment(), this.timeline.now()];
    this.log(`request ${began}: ${line}`);
    const response = await this.#invoke('api', line, body).catch((thrown) => {
      if (thrown instanceof Crash) return { status: NO_ANSWER, text: '', body: {} };
      throw thrown;
    });
    this.log(`answer ${began}: ${response.status} ${response.text.slice(0, 400)}`);
    this.note('request');
    const outlivedGrace = this.timeline.now() - beganAt >= GRACE_MILLISECONDS;
    return { ...response, began, ended: this.moment(), outlivedGrace };
  }

  /** The body of a request that must succeed, as any must while there are no faults. */
  async ok(line: string, body?) {
    const response = await this.request(line, body);
    if (response.status >= 300 || response.body.errors) throw new Error(`${line} answered ${response.text}`);
    return response.body;
  }

  moment() {
    return ++this.#lastMoment;
  }

  forgetWarmInstances() {
    this.#warm.clear();
  }

  check(holds: boolean, violation: () => string) {
    if (holds) return;
    this.violations.push(violation());
    this.log(`VIOLATION ${this.violations.at(-1)}`);
  }

  note(event: string, detail?: string) {
    this.counts.set(event, (this.counts.get(event) ?? 0) + 1);
    if (detail) this.log(`${event}: ${detail}`);
  }

  saw(...events: string[]) {
    return events.some((event) => this.counts.has(event));
  }

  noteCall(instance: string, call: string, subject, fault: string | undefined, stall: number) {
    this.note('port call');
    if (fault) this.note(`fault: ${fault}`);
    if (stall >= GRACE_MILLISECONDS && !this.profile.enforcesTimeLimits) this.note('stall past the grace');
    if (call === 'metadata.delete' && subject.partition.startsWith('log/')) this.note('commits deleted');
    const isCollectRequest = call === 'workflows.start' && subject.startsWith('collect');
    if (isCollectRequest && (fault === 'throttle' || fault === 'lost request')) this.note('collection refused');
    if (!this.#options.onTrace) return;
    const key = subject.partition ? `${subject.partition} ${subject.sort ?? ''}` : subject;
    this.log(`${instance} ${call} ${key}${fault ? ` [${fault}${stall ? ` ${stall / SECOND} s` : ''}]` : ''}`);
  }

  log(line: string) {
    this.#options.onTrace?.(`${((this.timeline.now() - START) / SECOND).toFixed(3).padStart(10)} ${line}`);
  }

  /** A workflow that loses touch with a step sends it again, while the first run goes on. */
  #runStep(payload: Uint8Array) {
    const text = Buffer.from(payload).toString();
    const { step, job } = JSON.parse(text);
    this.log(`step ${text}`);
    if (step === 'fail') this.note(job.kind === 'maintenance' ? 'maintenance gave up' : 'job gave up');
    if (step === 'finish' && job.reason) this.note(`maintenance: ${job.reason}`);
    if (this.hasFaults && this.dice.chance(2 * this.profile.faultRate)) {
      this.note('fault: step runs twice', step);
      const straggler = () => this.#invoke('job', payload).catch(() => undefined);
      this.timeline.after(this.dice.pick([0, 20, 200]), straggler);
    }
    return this.#invoke('job', payload).catch((thrown) => {
      this.log(`step failed: ${thrown.message}`);
      throw thrown;
    });
  }

  #invoke(name: string, ...args) {
    const slot = `${name}-${this.dice.between(1, name === 'api' ? this.profile.instanceCount : 2)}`;
    const isWarm = this.#warm.get(slot)?.instance.isDead === false && !this.dice.chance(COLD_START_RATE);
    if (!isWarm) {
      const instance = new Instance(`${name}#${++this.#startedCount}`, this);
      const body = BODIES[name](this.#options.wrapCloud?.(instance.cloud) ?? instance.cloud);
      this.#warm.set(slot, { instance, body });
    }
    const { instance, body } = this.#warm.get(slot);
    return instance.invoke(() => body(...args), TIME_LIMITS[name]);
  }
}
