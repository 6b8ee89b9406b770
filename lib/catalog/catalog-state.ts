import type { Json } from '../core/json.ts';
import { getOrAdd } from '../core/maps.ts';
import type { CatalogState, IndexMetadata } from './catalog.ts';
import type { TimeEnvelope } from './time-envelope.ts';

type IndexEdit =
  { readonly op: 'put_index'; readonly index: IndexMetadata } | { readonly op: 'delete_index'; readonly name: string };

/** One step of a commit. A commit holds only the indices, envelopes and resources that it changed. */
export type CatalogEdit =
  | IndexEdit
  | { readonly op: 'put_envelope'; readonly uuid: string; readonly envelope: TimeEnvelope }
  | { readonly op: 'put_resource'; readonly kind: string; readonly name: string; readonly definition: Json }
  | { readonly op: 'delete_resource'; readonly kind: string; readonly name: string };

type Resources = ReadonlyMap<string, Json>;
const NO_RESOURCES: Resources = new Map();

export class CatalogSnapshot implements CatalogState {
  static readonly empty = new CatalogSnapshot(0, new Map(), new Map(), new Map());

  readonly revision: number;
  readonly indices: ReadonlyMap<string, IndexMetadata>;
  readonly envelopes: ReadonlyMap<string, TimeEnvelope>;
  readonly #kinds: ReadonlyMap<string, Resources>;

  private constructor(
    revision: number,
    indices: CatalogState['indices'],
    envelopes: CatalogState['envelopes'],
    kinds: ReadonlyMap<string, Resources>,
  ) {
    this.revision = revision;
    this.indices = indices;
    this.envelopes = envelopes;
    this.#kinds = kinds;
  }

  resources(kind: string): Resources {
    return this.#kinds.get(kind) ?? NO_RESOURCES;
  }

  /** The revision that a commit of these edits makes. */
  revisionAfter(edits: readonly CatalogEdit[]): number {
    return edits.every(({ op }) => op === 'put_envelope') ? this.revision : this.revision + 1;
  }

  /** Copies only the maps that the edits touch: the others stay the same objects, and so keep their caches. */
  with(edits: readonly CatalogEdit[], revision: number): CatalogSnapshot {
    let indices: Map<string, IndexMetadata> | undefined;
    let envelopes: Map<string, TimeEnvelope> | undefined;
    const changedKinds = new Map<string, Map<string, Json>>();
    for (const edit of edits) {
      if (edit.op === 'put_index' || edit.op === 'delete_index') {
        indices ??= new Map(this.indices);
        const endedUuid = applyIndexEdit(indices, edit);
        if (endedUuid === undefined) continue;
        envelopes ??= new Map(this.envelopes);
        envelopes.delete(endedUuid);
      } else if (edit.op === 'put_envelope') {
        envelopes ??= new Map(this.envelopes);
        envelopes.set(edit.uuid, edit.envelope);
      } else {
        const resources = getOrAdd(changedKinds, edit.kind, () => new Map(this.resources(edit.kind)));
        if (edit.op === 'put_resource') resources.set(edit.name, edit.definition);
        else resources.delete(edit.name);
      }
    }
    const kinds = new Map([...this.#kinds, ...changedKinds]);
    return new CatalogSnapshot(revision, indices ?? this.indices, envelopes ?? this.envelopes, kinds);
  }

  /** The edits that make this state from an empty one. */
  asEdits(): CatalogEdit[] {
    const edits = [...this.indices.values()].map((index): CatalogEdit => ({ op: 'put_index', index }));
    for (const [uuid, envelope] of this.envelopes) edits.push({ op: 'put_envelope', uuid, envelope });
    for (const [kind, resources] of this.#kinds) {
      for (const [name, definition] of resources) edits.push({ op: 'put_resource', kind, name, definition });
    }
    return edits;
  }
}

/** Returns the uuid of the index that the edit deletes or replaces, if any. */
function applyIndexEdit(indices: Map<string, IndexMetadata>, edit: IndexEdit): string | undefined {
  const name = edit.op === 'put_index' ? edit.index.name : edit.name;
  const formerUuid = indices.get(name)?.uuid;
  if (edit.op === 'put_index') indices.set(name, edit.index);
  else indices.delete(name);
  return indices.get(name)?.uuid === formerUuid ? undefined : formerUuid;
}
