import { durationSetting } from '../catalog/index-settings.ts';
import { asEbbError, type EbbError, invariant } from '../core/errors.ts';
import { SegmentBuilder } from '../segment/segment-builder.ts';
import type { WriteGuard, WriteOperation } from '../shard/shard-writer.ts';
import type { FoundDocument, ShardId } from '../shard/shards.ts';
import type { DocumentIndexer } from './document-indexer.ts';
import type { IngestContext, WriteScope } from './ingest-context.ts';
import { type PlannedWrite, planUpdates, planWrite } from './plan-write.ts';
import { writeGuardOf } from './write-guard.ts';
import type { UpdateRequest, WriteRequest, WriteResult, WriteSuccess } from './write-request.ts';

export type ShardItem = {
  /** Where its result goes. */
  readonly place: number;
  readonly request: WriteRequest;
  readonly id: string;
  readonly routing: string | null;
  /** How often an update has lost a race so far. */
  conflicts: number;
};

type Entry = WriteOperation & Pick<PlannedWrite, 'returnedSource'> & { readonly item: ShardItem };

/** What goes into one commit, and the items that must wait for its outcome. */
type Round = {
  readonly documents: SegmentBuilder;
  readonly entries: Entry[];
  readonly deferred: ShardItem[];
};

/**
 * One request's items for one shard. An update reads a document and writes it back on condition that it has not
 * changed, so items that share an id with an update take a round each; all others go in the first.
 */
export class ShardWrite {
  readonly #indexer: DocumentIndexer;
  readonly #shard: ShardId;
  readonly #scope: WriteScope;
  readonly #context: IngestContext;
  readonly #results: WriteResult[];
  readonly #guard: WriteGuard | undefined;

  constructor(
    indexer: DocumentIndexer,
    shard: number,
    scope: WriteScope,
    context: IngestContext,
    results: WriteResult[],
  ) {
    this.#indexer = indexer;
    this.#shard = { indexUuid: indexer.index.uuid, shard };
    this.#scope = scope;
    this.#context = context;
    this.#results = results;
    this.#guard = writeGuardOf(indexer.index, scope, context);
  }

  async prepareRound(items: readonly ShardItem[]): Promise<Round> {
    const { ready, deferred } = splitAtUpdates(items);
    const round: Round = { documents: new SegmentBuilder(), entries: [], deferred };
    const updatePlans = await this.#planUpdates(ready).catch(asEbbError);
    for (const item of ready) {
      try {
        const { request, id, routing } = item;
        if (updatePlans instanceof Error) throw updatePlans;
        const plan = request.action === 'update' ? updatePlans.get(item) : planWrite(request);
        if (plan instanceof Error) throw plan;
        invariant(plan, 'an update was not planned');
        if (plan.kind === 'noop') {
          this.#succeed(item, plan, { ...plan.current, result: 'noop' });
          continue;
        }
        const added = plan.source && this.#indexer.add(round.documents, { id, routing, source: plan.source });
        const row = added instanceof Promise ? await added : added;
        round.entries.push({
          item,
          returnedSource: plan.returnedSource,
          id,
          row,
          precondition: plan.precondition,
          idIsFresh: request.id === null,
          isUpdate: isUpdate(item),
        });
      } catch (thrown) {
        this.#fail(item, thrown);
      }
    }
    return round;
  }

  async commitAll(firstRound: Round): Promise<void> {
    let remaining = await this.#commit(firstRound);
    while (remaining.length > 0) remaining = await this.#commit(await this.prepareRound(remaining));
  }

  /** Returns the items of the next round. */
  async #commit({ documents, entries, deferred }: Round): Promise<ShardItem[]> {
    if (entries.length === 0) return deferred;
    const { index } = this.#indexer;
    const retried: ShardItem[] = [];
    try {
      const outcomes = await this.#context.writer.write(this.#shard, {
        indexName: index.name,
        documents,
        operations: entries,
        tombstoneMilliseconds: durationSetting(index, 'index.gc_deletes'),
        guard: this.#guard,
      });
      for (let at = 0; at < entries.length; at++) {
        const { item } = entries[at];
        const outcome = outcomes[at];
        if (outcome.result !== 'conflict') this.#succeed(item, entries[at], outcome);
        else if (item.conflicts++ < retriesOf(item.request)) retried.push(item);
        else this.#fail(item, outcome.error);
      }
    } catch (thrown) {
      for (const { item } of entries) this.#fail(item, thrown);
    }
    return [...retried, ...deferred];
  }

  async #planUpdates(items: readonly ShardItem[]): Promise<Map<ShardItem, PlannedWrite | EbbError>> {
    const updates = items.filter(isUpdate);
    if (updates.length === 0) return new Map();
    const found = await this.#seenDocuments(updates.map(({ id }) => id));
    const pending = updates.map(({ request, routing }, at) => ({ request, routing, current: found[at] }));
    const plans = await planUpdates(pending, this.#indexer.index, this.#scope, this.#context);
    return new Map(updates.map((item, at) => [item, plans[at]]));
  }

  async #seenDocuments(ids: readonly string[]): Promise<(FoundDocument | undefined)[]> {
    const { shards } = this.#context;
    const found = await shards.get(await shards.snapshot(this.#shard), ids);
    if (!this.#guard) return found;
    const stored = found.filter((document) => document !== undefined);
    const isSeen = await this.#guard.sees(stored);
    const seen = new Set(stored.filter((_, at) => isSeen[at]));
    return found.map((document) => (document && seen.has(document) ? document : undefined));
  }

  #succeed(
    { place, id }: ShardItem,
    { returnedSource: source }: Pick<PlannedWrite, 'returnedSource'>,
    { result, version, seqNo }: Pick<WriteSuccess, 'result' | 'version' | 'seqNo'>,
  ): void {
    this.#results[place] = { index: this.#indexer.index.name, id, result, version, seqNo, source };
  }

  #fail({ place, id }: ShardItem, thrown: unknown): void {
    this.#results[place] = { index: this.#indexer.index.name, id, error: asEbbError(thrown) };
  }
}

function isUpdate(item: ShardItem): item is ShardItem & { readonly request: UpdateRequest } {
  return item.request.action === 'update';
}

function splitAtUpdates(items: readonly ShardItem[]): { ready: readonly ShardItem[]; deferred: ShardItem[] } {
  const updatedIds = new Set(items.filter(isUpdate).map(({ id }) => id));
  if (updatedIds.size === 0) return { ready: items, deferred: [] };
  const taken = new Set<string>();
  const ready: ShardItem[] = [];
  const deferred: ShardItem[] = [];
  for (const item of items) {
    (taken.has(item.id) ? deferred : ready).push(item);
    if (updatedIds.has(item.id)) taken.add(item.id);
  }
  return { ready, deferred };
}

function retriesOf(request: WriteRequest): number {
  return request.action === 'update' ? request.update.retryOnConflict : 0;
}
