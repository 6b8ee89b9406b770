import type { Cloud } from '../cloud/ports.ts';
import { openCommitLog } from '../commit-log/open-log.ts';
import type { Json } from '../core/json.ts';
import type { Catalog, CatalogDraft, IndexMetadata } from './catalog.ts';
import { CATALOG_FORMAT } from './catalog-format.ts';
import type { CatalogEdit, CatalogSnapshot } from './catalog-state.ts';
import type { TimeEnvelope } from './time-envelope.ts';

export function createCatalog(cloud: Cloud): Catalog {
  const log = openCommitLog(cloud, 'catalog', CATALOG_FORMAT);
  return {
    read: async () => (await log.read()).state,
    lastRead: () => log.lastRead().state,
    update: (edit) =>
      log.append(({ state }) => {
        const draft = new Draft(state);
        const result = edit(draft);
        const change = draft.edits.length > 0 ? draft.edits : null;
        return { change, result: { result, state: draft.state } };
      }),
  };
}

class Draft implements CatalogDraft {
  readonly edits: CatalogEdit[] = [];
  readonly #base: CatalogSnapshot;
  #state: CatalogSnapshot;
  #appliedCount = 0;

  constructor(state: CatalogSnapshot) {
    this.#base = state;
    this.#state = state;
  }

  /** Brought up to date on demand, so that a run of edits copies the state once. */
  get state(): CatalogSnapshot {
    if (this.#appliedCount < this.edits.length) {
      this.#state = this.#state.with(this.edits.slice(this.#appliedCount), this.#base.revisionAfter(this.edits));
      this.#appliedCount = this.edits.length;
    }
    return this.#state;
  }

  putIndex(index: Omit<IndexMetadata, 'revision'>): void {
    this.edits.push({ op: 'put_index', index: { ...index, revision: this.#base.revision + 1 } });
  }

  deleteIndex(name: string): void {
    this.edits.push({ op: 'delete_index', name });
  }

  putEnvelope(uuid: string, envelope: TimeEnvelope): void {
    this.edits.push({ op: 'put_envelope', uuid, envelope });
  }

  putResource(kind: string, name: string, definition: Json): void {
    this.edits.push({ op: 'put_resource', kind, name, definition });
  }

  deleteResource(kind: string, name: string): void {
    this.edits.push({ op: 'delete_resource', kind, name });
  }

  discard(): void {
    this.edits.length = 0;
    this.#appliedCount = 0;
    this.#state = this.#base;
  }
}
