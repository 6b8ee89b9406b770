import { RequestAutomata } from '../../automata/request-automata.ts';
import type { RowSet } from '../../bitmap/row-set.ts';
import { EbbError, forbidden } from '../../core/errors.ts';
import type { JsonObject } from '../../core/json.ts';
import { stringifyJson } from '../../core/json-output.ts';
import { restrictsFields } from '../../mapping/restriction/field-policy.ts';
import type { SegmentState, ShardReader } from '../../shard/shards.ts';
import { rootBinding } from '../binding.ts';
import type { IndexScope } from '../index-scope.ts';
import { RequestScripts } from '../scripting/request-scripts.ts';
import { withRuntimeFields } from '../scripting/runtime-fields.ts';
import { mayReadClock } from '../scripting/search-script.ts';
import type { SegmentScope } from '../segment-scope.ts';
import { Statistics } from '../statistics.ts';
import { Warnings } from '../warnings.ts';
import { fieldViewOf, NO_RESTRICTIONS } from './field-view.ts';
import type { DocumentFilter, IndexAccess } from './index-access.ts';
import { scopeBlindSegment, scopeFilteredSegment, scopeFoundRows, scopeSegment } from './visible-rows.ts';
import { visibleSource } from './visible-source.ts';

type ReadEnvironment = {
  readonly shards: Pick<ShardReader, 'open'>;
  readonly now: number;
  readonly warnings: Warnings;
  /** Pass these when a request opens several indices, so that they share their limits. */
  readonly scripts?: RequestScripts;
  readonly automata?: RequestAutomata;
};

/** The one way to an index's mapping, segments and sources. It reads nothing until a segment is opened. */
export function openIndex(access: IndexAccess, environment: ReadEnvironment, runtimeMappings?: JsonObject): IndexScope {
  const { metadata, documentFilter } = access;
  const view = fieldViewOf(metadata, access.fields);

  async function openSegment(state: SegmentState, onReading?: () => void): Promise<SegmentScope> {
    const open = await environment.shards.open(state);
    if (!documentFilter) return scopeSegment(open, view, onReading);
    const unfiltered = await scopeSegment(open, fieldViewOf(metadata, NO_RESTRICTIONS));
    const runtimeMoment = mayReadClock(stringifyJson(metadata.mappings.runtime ?? null)) ? documentFilter.now : '';
    return scopeFilteredSegment(open, view, unfiltered, {
      key: `${metadata.uuid}/${metadata.revision}/${documentFilter.key}/${runtimeMoment}`,
      documentsOf(segment) {
        onReading?.();
        return applyDocumentFilter(documentFilter, segment, access, environment);
      },
    });
  }

  const index: IndexScope = {
    metadata,
    mapping: runtimeMappings ? view.mapping.withRuntimeFields(runtimeMappings) : view.mapping,
    isRestricted: documentFilter !== null || restrictsFields(access.fields),
    now: environment.now,
    warnings: environment.warnings,
    scripts: environment.scripts ?? new RequestScripts(),
    automata: environment.automata ?? new RequestAutomata(),
    statistics: new Statistics(),
    openSegment: async (...args) => withRuntimeFields(await openSegment(...args), index, runtimeMappings),
    openBlind: async (state) => scopeBlindSegment(await environment.shards.open(state), view),
    async openFound(state, rows) {
      if (!documentFilter) return index.openSegment(state);
      const found = await scopeFoundRows(await environment.shards.open(state), view, rows);
      return withRuntimeFields(found, index, runtimeMappings);
    },
    binding: ({ scoring }) => rootBinding(index, scoring, access.limits),
    source: (bytes) => visibleSource(bytes, view),
    routing: (stored) => view.routing(stored),
    aliasedDocuments: async (segment) =>
      aliasMatcher ? (await aliasMatcher.load(segment))(segment.documents).rows : segment.documents,
  };
  const aliasMatcher = access.aliasFilter && index.binding({ scoring: false }).bind(access.aliasFilter);
  return index;
}

/** The result is cached by segment, so any statistics that the filter needs come from that segment alone. */
async function applyDocumentFilter(
  filter: DocumentFilter,
  stored: SegmentScope,
  access: IndexAccess,
  environment: ReadEnvironment,
): Promise<RowSet> {
  const limits = { ...access.limits, takesEveryExpansion: true } as const;
  const unrestricted = { ...access, limits, documentFilter: null, fields: NO_RESTRICTIONS, aliasFilter: null };
  const index = openIndex(unrestricted, { ...environment, now: filter.now, warnings: new Warnings() });
  // The mapping's runtime fields alone: a request's must never stand in for a field that the filter reads.
  const segment = withRuntimeFields(stored, index);
  try {
    const matcher = index.binding({ scoring: false }).bind(filter.query);
    const [match] = await Promise.all([matcher.load(segment), index.statistics.settleFrom([segment])]);
    return match(segment.documents).rows;
  } catch (error) {
    if (!(error instanceof EbbError) || error.status !== 400) throw error;
    // The reason could quote a hidden document or a looked-up value.
    throw forbidden(`the document filter of a role cannot be applied to index [${access.metadata.name}]`);
  }
}
