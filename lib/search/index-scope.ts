import type { RequestAutomata } from '../automata/request-automata.ts';
import type { IndexMetadata } from '../catalog/catalog.ts';
import type { JsonObject } from '../core/json.ts';
import type { RawJson } from '../core/json-output.ts';
import type { Mapping } from '../mapping/mapping.ts';
import type { SegmentState } from '../shard/shards.ts';
import type { Binding } from './query.ts';
import type { RequestScripts } from './scripting/request-scripts.ts';
import type { SegmentScope } from './segment-scope.ts';
import type { Statistics } from './statistics.ts';
import type { Warnings } from './warnings.ts';

/** A document's source, after the mapping's `_source` rules and the caller's restrictions. */
export interface VisibleSource {
  /** The user's own bytes where nothing had to be taken out. Undefined when the mapping disables `_source`. */
  display(): RawJson | JsonObject | undefined;
  /** What `display` shows, parsed; empty when that is nothing. Do not change it. */
  object(): JsonObject;
  /** Before the mapping's `_source` rules: where the values of `store: true` fields are. Do not change it. */
  stored(): JsonObject;
}

/** One index as one request sees it. Reads get their mapping, segments and sources here and nowhere else. */
export interface IndexScope {
  /** For the name and settings. Its `mappings` are unrestricted: use `mapping`. */
  readonly metadata: IndexMetadata;
  readonly mapping: Mapping;
  /** Whether the caller's roles hide or mask anything in it. */
  readonly isRestricted: boolean;
  readonly now: number;
  readonly statistics: Statistics;
  readonly warnings: Warnings;
  readonly scripts: RequestScripts;
  readonly automata: RequestAutomata;
  /** The root of a query tree: `index.binding({scoring}).bind(query)`. */
  binding(options: { readonly scoring: boolean }): Binding;
  /** The filters of the aliases by which the index was reached; they narrow results, but not statistics. */
  aliasedDocuments(segment: SegmentScope): Promise<SegmentScope['documents']>;
  /** `onReading` is called if the caller's document filter, or which rows are nested, must first be read. */
  openSegment(state: SegmentState, onReading?: () => void): Promise<SegmentScope>;
  /** The segment with no row visible. Searching it finds nothing, but leaves in the cache what a search reads. */
  openBlind(state: SegmentState): Promise<SegmentScope>;
  /** For documents that a query of this request has found. It need not read the filter, and may show no others. */
  openFound(state: SegmentState, rows: readonly number[]): Promise<SegmentScope>;
  source(bytes: Uint8Array): VisibleSource;
  /** For a document that was not read through `openSegment`, whose readers do this themselves. */
  routing(stored: string | null): string | null;
}
