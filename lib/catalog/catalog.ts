import type { Json, JsonObject } from '../core/json.ts';
import type { TimeEnvelope } from './time-envelope.ts';

/** Flat, with full names and values as Elasticsearch shows them: `{"index.number_of_shards": "3"}`. */
export type Settings = Readonly<Record<string, string | string[]>>;

export type AliasDefinition = {
  readonly filter?: JsonObject;
  readonly index_routing?: string;
  readonly search_routing?: string;
  readonly is_write_index?: boolean;
  readonly is_hidden?: boolean;
};

/** Where a restored index came from. */
export type RestoreRecord = {
  readonly repository: string;
  readonly snapshot: string;
  readonly index: string;
  readonly startedAt: number;
  readonly endedAt: number;
  /** What was copied, by shard number. */
  readonly shards: { readonly files: number; readonly bytes: number }[];
};

/** One index, as plain JSON. */
export type IndexMetadata = {
  readonly name: string;
  /** Shards and objects are keyed by this, so an index made again under its old name starts empty. */
  readonly uuid: string;
  readonly shardCount: number;
  readonly state: 'open' | 'close';
  readonly settings: Settings;
  readonly mappings: JsonObject;
  readonly aliases: Readonly<Record<string, AliasDefinition>>;
  /** Set once a user has changed how documents are indexed, so that older ones may not agree with the mapping. */
  readonly wasRedefined?: true;
  /** Fields that a `copy_to` once fed and no longer does. Older documents still hold those copies. */
  readonly formerCopyTargets?: string[];
  readonly restoredFrom?: RestoreRecord;
  /** Grows with every change to the index: with `uuid`, a cache key. */
  readonly revision: number;
};

/** The catalog as of one commit. Immutable. */
export interface CatalogState {
  /** Counts the commits, except those that only change envelopes: users see it, and must not see those. */
  readonly revision: number;
  readonly indices: ReadonlyMap<string, IndexMetadata>;
  /** By index uuid. They are kept apart from the indices, so that a wider one leaves every cache valid. */
  readonly envelopes: ReadonlyMap<string, TimeEnvelope>;
  /**
   * Named JSON definitions of one kind: templates, pipelines, stored scripts, roles. The folder that owns a kind
   * names and checks it. The map is the same object for as long as the kind is unchanged, so it can key a cache.
   */
  resources(kind: string): ReadonlyMap<string, Json>;
}

/** Changes that commit together or not at all. */
export interface CatalogDraft {
  /** The state with this draft's changes so far. */
  readonly state: CatalogState;
  putIndex(index: Omit<IndexMetadata, 'revision'>): void;
  deleteIndex(name: string): void;
  /** It lasts until its index is deleted or replaced. */
  putEnvelope(indexUuid: string, envelope: TimeEnvelope): void;
  putResource(kind: string, name: string, definition: Json): void;
  deleteResource(kind: string, name: string): void;
  /** Forgets every change so far. */
  discard(): void;
}

export interface Catalog {
  /** One consistent read. A request makes it once, and passes the state down. */
  read(): Promise<CatalogState>;
  /** The newest state that this process has read or committed. It costs nothing, and may be of any age. */
  lastRead(): CatalogState;
  /** `edit` runs again after a lost race, so it must have no other effect. If it throws, nothing changes. */
  update<Result>(edit: (draft: CatalogDraft) => Result): Promise<{ result: Result; state: CatalogState }>;
}

/** A concrete index that a request reached, and what the aliases on the way impose. */
export type IndexTarget = {
  readonly index: IndexMetadata;
  /** A document must match one of these. Null when the index was also reached without a filter. */
  readonly aliasFilters: JsonObject[] | null;
  /** Null for every shard. */
  readonly routings: string[] | null;
};

export type IndicesOptions = {
  readonly ignoreUnavailable: boolean;
  readonly allowNoIndices: boolean;
  readonly expandWildcards: { readonly open: boolean; readonly closed: boolean; readonly hidden: boolean };
  /** Whether naming a closed index is an error, as it is for a search. */
  readonly forbidClosed: boolean;
  /** Set where only an index's own name may reach it, as for a deletion. */
  readonly ignoreAliases?: boolean;
};
