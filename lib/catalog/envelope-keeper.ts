import { getOrAdd } from '../core/maps.ts';
import type { Catalog, CatalogDraft, CatalogState, IndexMetadata } from './catalog.ts';
import { type FieldBounds, type TimeEnvelope, widenedEnvelope } from './time-envelope.ts';

/** The segments that wait for one commit, by the uuid of their index. */
type Batch = { readonly segments: Map<string, FieldBounds[]>; readonly committed: Promise<unknown> };

const uuidTables = new WeakMap<CatalogState['indices'], ReadonlyMap<string, IndexMetadata>>();

/** Widens time envelopes for the writers of one process. */
export class EnvelopeKeeper {
  readonly #catalog: Catalog;
  #openBatch: Batch | undefined;
  #lastCommit: Promise<unknown> = Promise.resolve();

  constructor(catalog: Catalog) {
    this.#catalog = catalog;
  }

  /** On return, no search that starts later skips the index for want of these bounds. It seldom reads or writes. */
  async makeRoom(indexUuid: string, bounds: FieldBounds): Promise<void> {
    const known = this.#catalog.lastRead();
    const index = indexWithUuid(known, indexUuid);
    if (index && !widerEnvelope(known, index, [bounds])) return;
    this.#openBatch ??= this.#startBatch();
    getOrAdd(this.#openBatch.segments, indexUuid, () => []).push(bounds);
    await this.#openBatch.committed;
  }

  /** All that arrives during one commit shares the next, so a bulk over many indices does not queue for each. */
  #startBatch(): Batch {
    const segments = new Map<string, FieldBounds[]>();
    const committed = this.#lastCommit.then(() => {
      this.#openBatch = undefined;
      return this.#catalog.update((draft) => widenEnvelopes(draft, segments));
    });
    this.#lastCommit = committed.catch(() => undefined);
    return { segments, committed };
  }
}

function widenEnvelopes(draft: CatalogDraft, segmentsByUuid: Batch['segments']): void {
  const { state } = draft;
  for (const [uuid, segments] of segmentsByUuid) {
    // Shards may have no index: it was deleted, a restore has yet to name it, or they are an enrich copy.
    const index = indexWithUuid(state, uuid);
    const wider = index && widerEnvelope(state, index, segments);
    if (wider) draft.putEnvelope(uuid, wider);
  }
}

/** Undefined when nothing has to change. An index without an envelope never gets one: its past is unknown. */
function widerEnvelope(
  state: CatalogState,
  index: IndexMetadata,
  segments: readonly FieldBounds[],
): TimeEnvelope | undefined {
  const envelope = state.envelopes.get(index.uuid);
  const widened = envelope && widenedEnvelope(envelope, segments, index.mappings);
  return widened === envelope ? undefined : widened;
}

function indexWithUuid({ indices }: CatalogState, uuid: string): IndexMetadata | undefined {
  const table = getOrAdd(uuidTables, indices, () => new Map(indices.values().map((index) => [index.uuid, index])));
  return table.get(uuid);
}
