import { isDeepStrictEqual } from 'node:util';
import { DAY } from '../../../lib/core/units.ts';
import { ndjson } from '../../support/api-client.ts';
import type { History } from '../checks/history.ts';
import { START } from '../world/timeline.ts';
import type { World } from '../world/world.ts';
import { appendMark, checkFailure, INDEX, SEARCH_ALL, sourceOf } from './documents.ts';
import { forceMerge } from './upkeep.ts';

const SOURCE = 'source';
const DESTINATION = 'destination';
const MARK = '<job>';
const TRAILS = ['a', 'b', 'c', 'd', 'e', 'f'];
const BATCH_SIZE = 2;

const source = { index: SOURCE };
const dest = { index: DESTINATION };
const updateOf = (index: string) => ({
  path: `/${index}/_update_by_query?scroll_size=${BATCH_SIZE}&conflicts=proceed&`,
  body: { script: appendMark(MARK) },
});

/** `written` is every document that a whole run leaves in `index`, as its trail and version. */
const JOBS = {
  copy: {
    path: '/_reindex?',
    body: { source, dest },
    index: DESTINATION,
    written: TRAILS.map((trail) => `${trail} v1`),
  },
  // With new ids, a batch that is committed twice leaves its documents twice.
  'reindex with new ids': {
    path: '/_reindex?',
    body: { source: { ...source, size: BATCH_SIZE }, dest, script: 'ctx._id = null' },
    index: DESTINATION,
    written: TRAILS.map((trail) => `${trail} v1`),
  },
  'update by query': { ...updateOf(SOURCE), index: SOURCE, written: TRAILS.map((trail) => `${trail}${MARK} v2`) },
  'update by query among writers': updateOf(INDEX),
};

/** Starts one job, and checks in the end that it did everything once. */
export class JobClient {
  readonly #world: World;
  readonly #job;
  #start;

  constructor(world: World) {
    this.#world = world;
    this.#job = JOBS[world.profile.job];
  }

  async prepare() {
    if (!this.#job.written) return;
    for (const trails of [TRAILS.slice(0, 3), TRAILS.slice(3)]) {
      const lines = trails.flatMap((trail) => [{ index: { _id: trail } }, sourceOf(this.#world, trail)]);
      await this.#world.ok(`POST /${SOURCE}/_bulk`, ndjson(lines));
    }
    if (this.#world.dice.chance(0.7)) await this.#world.ok(`PUT /${DESTINATION}`);
  }

  async run(history: History, ids: string[]) {
    const world = this.#world;
    const { path, body, written } = this.#job;
    const params = `wait_for_completion=${world.dice.chance(0.5)}&slices=${world.dice.pick([1, 2])}`;
    // Like any client, it takes a 429 to mean that nothing has happened.
    for (;;) {
      this.#start = await world.request(`POST ${path}${params}`, body);
      if (this.#start.status !== 429) break;
      await world.timeline.sleep(500);
    }
    if (this.#start.status !== 500) checkFailure(world, this.#start);
    if (written) return world.dice.chance(0.3) && forceMerge(world, SOURCE);
    const span = { began: this.#start.began, ended: Number.POSITIVE_INFINITY };
    for (const id of ids) history.add(id, span, { action: 'update', mark: MARK });
  }

  async check() {
    const world = this.#world;
    const { status, body } = this.#start;
    const task = body.task ? await this.#readTask(body.task) : { completed: true };
    world.check(task.completed, () => `a task never ended: ${JSON.stringify(task)}`);
    const response = task.response ?? (status === 200 && !body.task ? body : undefined);
    const hasFailed = task.error || status === 500;
    // The limit that the manual states for a process that froze while it opened a job.
    const lostItsSource = task.error?.type === 'search_context_missing_exception' && world.saw('stall past the grace');
    world.check(
      !hasFailed || lostItsSource || world.saw('job gave up'),
      () => `a job failed early: ${JSON.stringify(task.error ?? body)}`,
    );
    if (response) this.#checkCounts(response);
    if (this.#job.written) await this.#checkDocuments(response !== undefined);
  }

  /** An abandoned workflow is resumed at the very end, which may be after its result's 30 days. */
  async #readTask(id: string) {
    const world = this.#world;
    const { status, body } = await world.request(`GET /_tasks/${id}`);
    const mayHaveExpired = world.saw('workflow abandoned') && world.timeline.now() - START > 30 * DAY;
    return status === 404 && mayHaveExpired ? { completed: true } : body;
  }

  #checkCounts({ total, created, updated, version_conflicts: conflicts, failures }) {
    const { written, index } = this.#job;
    const count = index === DESTINATION ? created : updated;
    const isExact =
      failures.length === 0 && (written ? total === written.length && count === total : count + conflicts === total);
    this.#world.check(isExact, () => `a job miscounted: ${JSON.stringify({ total, count, conflicts, failures })}`);
    this.#world.note('job ended exact');
  }

  /** A job that failed, or whose start got no answer, may have done any part, but none twice. */
  async #checkDocuments(isWhole: boolean) {
    const { index, written } = this.#job;
    const { hits } = await this.#world.ok(`POST /${index}/_search?ignore_unavailable`, SEARCH_ALL);
    const found = hits.hits.map((hit) => `${hit._source.trail} v${hit._version}`).sort();
    const allowed = new Set([...written, ...TRAILS.map((trail) => `${trail} v1`)]);
    const isPart = new Set(found).size === found.length && found.every((document) => allowed.has(document));
    this.#world.check(isWhole ? isDeepStrictEqual(found, written) : isPart, () => `a job left [${found}]`);
  }
}
