import { ndjson } from '../../support/api-client.ts';
import { type DocumentInput, timeOf } from '../checks/document-model.ts';
import type { History } from '../checks/history.ts';
import { createDice } from '../world/dice.ts';
import { NO_ANSWER, type World } from '../world/world.ts';

export const INDEX = 'docs';
export const SEARCH_ALL = { size: 100, version: true, _source: ['trail'] };
/** They do not compress, and each is a little more than a commit holds inline. */
const PADDINGS = [1, 2, 3, 4].map((seed) => createDice(seed).bytes(17_000).toString('base64'));
const ACTIONS = ['index', 'index', 'index', 'create', 'update', 'update', 'delete'] as const;
const NEW_FIELD_RATE = 0.02;

type Write = { id: string; input: DocumentInput; params: object; body?: object };

export function appendMark(mark: string) {
  return { source: 'ctx._source.trail += params.mark', params: { mark } };
}

export function sourceOf({ dice, profile }: World, trail: string) {
  return dice.chance(profile.largeShare) ? { trail, padding: dice.pick(PADDINGS) } : { trail };
}

/** Faults may make a request fail, but only in ways that say so. Damage is excused only by a stall past the grace. */
export function checkFailure(world: World, { status, text, outlivedGrace }) {
  const isDamage = /corrupt_index_exception|illegal_state_exception|"type":"exception"/.test(text);
  const isExpected = isDamage ? outlivedGrace : status < 300 || [429, NO_ANSWER, 503].includes(status);
  world.check(isExpected, () => `a request failed with ${status} ${text}`);
}

/** Reads and writes a few ids through the REST API, and records what it is told. */
export class DocumentClient {
  readonly #world: World;
  readonly #history: History;
  readonly ids: string[];
  readonly #lastSeen = new Map<string, { _version: number; _seq_no: number }>();
  #writeCount = 0;

  constructor(world: World, history: History) {
    this.#world = world;
    this.#history = history;
    this.ids = Array.from({ length: world.profile.idCount }, (_, at) => `id${at}`);
  }

  async write() {
    const write = this.#drawWrite();
    const { action } = write.input;
    const route = { create: '_create', update: '_update' }[action] ?? '_doc';
    const path = `/${INDEX}/${route}/${write.id}?${new URLSearchParams(write.params)}`;
    const response = await this.#world.request(`${action === 'delete' ? 'DELETE' : 'POST'} ${path}`, write.body);
    this.#recordWrite(write, response, { ...response.body, status: response.status });
  }

  async bulk() {
    const writes = Array.from({ length: this.#world.dice.between(2, 4) }, () => this.#drawWrite());
    const lines = writes.flatMap(({ id, input, params, body }) => [{ [input.action]: { _id: id, ...params } }, body]);
    const response = await this.#world.request(`POST /${INDEX}/_bulk`, ndjson(lines.filter(Boolean)));
    for (const [at, write] of writes.entries()) {
      const item = response.body.items?.[at][write.input.action] ?? { ...response.body, status: response.status };
      this.#recordWrite(write, response, item);
    }
  }

  async get() {
    const id = this.#world.dice.pick(this.ids);
    const response = await this.#world.request(`GET /${INDEX}/_doc/${id}?_source=trail`);
    const { status, body } = response;
    if (status !== 200 && status !== 404) return checkFailure(this.#world, response);
    if (body.found) this.#lastSeen.set(id, body);
    this.#recordRead(id, response, body.found ? body : undefined);
  }

  async search() {
    const response = await this.#world.request(`POST /${INDEX}/_search?ignore_unavailable`, SEARCH_ALL);
    this.recordSearch(response, response);
  }

  /** For what the last few writes made, so that it often skips the index. */
  async searchRecent() {
    const since = timeOf(`<${Math.max(1, this.#writeCount - this.#world.dice.between(0, 3))}>`);
    const body = { ...SEARCH_ALL, query: { range: { time: { gte: since } } } };
    const response = await this.#world.request(`POST /${INDEX}/_search?ignore_unavailable`, body);
    this.recordSearch(response, response, since);
  }

  /** A whole result is a read of every id, at some moment of `span`. False for any other. */
  recordSearch(span, response, since?: number) {
    if (response.status !== 200 || response.body._shards.failed > 0) {
      checkFailure(this.#world, response);
      return false;
    }
    const { hits } = response.body.hits;
    const hitsById = new Map(hits.map((hit) => [hit._id, hit]));
    this.#world.check(hitsById.size === hits.length, () => `a search found an id twice: ${response.text}`);
    for (const id of this.ids) this.#recordRead(id, span, hitsById.get(id), since);
    return true;
  }

  #drawWrite(): Write {
    const { dice, profile } = this.#world;
    const [id, action, mark] = [dice.pick(this.ids), dice.pick(ACTIONS), `<${++this.#writeCount}>`];
    if (action === 'update') {
      const upserts = dice.chance(0.5);
      const body = { script: appendMark(mark), ...(upserts && { upsert: { trail: mark, time: timeOf(mark) } }) };
      return { id, input: { action, mark, upserts }, params: { retry_on_conflict: dice.pick([0, 3]) }, body };
    }
    const newField = dice.chance(NEW_FIELD_RATE) && { [`field${this.#writeCount}`]: 1 };
    const body = action === 'delete' ? undefined : { ...sourceOf(this.#world, mark), time: timeOf(mark), ...newField };
    // A new index uses the sequence numbers of the deleted one again.
    const seen = action !== 'create' && !profile.deletesIndex && dice.chance(0.3) && this.#lastSeen.get(id);
    if (!seen) return { id, input: { action, mark }, params: {}, body };
    const params = { if_seq_no: seen._seq_no, if_primary_term: 1 };
    return { id, input: { action, mark, ifVersion: seen._version }, params, body };
  }

  #recordRead(id: string, span, found, since?: number) {
    const outcome = found ? `${found._source.trail} v${found._version}` : 'absent';
    this.#history.add(id, span, { action: 'read', since }, outcome);
  }

  /** A write that is left out of the history must have changed nothing, or the reads will not add up. */
  #recordWrite({ id, input }: Write, response, answer) {
    const record = (outcome?: string) => this.#history.add(id, response, input, outcome);
    if (answer.result) {
      this.#world.note('write acknowledged');
      if (input.action !== 'delete') this.#lastSeen.set(id, answer);
      return record(`${answer.result} v${answer._version}`);
    }
    // An update's conflict only says that it lost a race.
    if (answer.status === 409) return input.action === 'update' ? undefined : record('conflict');
    if (answer.error?.type === 'document_missing_exception') return record('absent');
    if (answer.error?.type === 'index_not_found_exception' && this.#world.profile.deletesIndex) return;
    checkFailure(this.#world, { ...response, status: answer.status, text: JSON.stringify(answer) });
    if (answer.status === 429) return this.#world.note('write refused');
    this.#world.note('write of unknown outcome');
    record();
  }
}
