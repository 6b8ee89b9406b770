import { hash } from 'node:crypto';
import { serialize } from 'node:v8';
import type { CatalogState, IndexMetadata, IndexTarget } from '../../catalog/catalog.ts';
import { booleanClusterSetting, integerClusterSetting } from '../../catalog/cluster-settings.ts';
import { unrestrictedCaller } from '../../core/caller.ts';
import type { JsonObject } from '../../core/json.ts';
import { stringifyJson } from '../../core/json-output.ts';
import { LruCache } from '../../core/lru-cache.ts';
import { getOrAdd } from '../../core/maps.ts';
import type { RequestScope } from '../../core/request-scope.ts';
import type { FieldRestrictions } from '../../mapping/restriction/field-policy.ts';
import type { Query, QueryLimits } from '../query.ts';
import { RequestQueryParser } from '../query-parser.ts';
import { mayReadClock } from '../scripting/search-script.ts';
import type { SearchContext } from '../search-context.ts';
import { prepareQuery } from '../values/resolve-lookups.ts';

/** A wrapper may hide `now`, and a score function may take it by default. */
const MENTIONS_NOW = /\b(?:now|wrapper|function_score)\b/;

const CONSTANT_FILTER_CHARACTERS = 4_000_000;

/** By their text, the filters that depend on neither a lookup nor the time. Stored scripts come from the catalog. */
const constantFilters = new WeakMap<CatalogState, LruCache<string, DocumentFilter>>();

/** `key` changes whenever the filter could match other documents, so it can key a cache. */
export type DocumentFilter = { readonly query: Query; readonly key: string; readonly now: number };

/** What one request may see of an index, with every query parsed and every lookup resolved. */
export type IndexAccess = {
  readonly metadata: IndexMetadata;
  readonly documentFilter: DocumentFilter | null;
  readonly fields: FieldRestrictions;
  readonly aliasFilter: Query | null;
  readonly limits: QueryLimits;
};

/** The targets come from the catalog's resolvers, which have checked the caller's permission. */
export function accessIndices(
  targets: readonly Pick<IndexTarget, 'index' | 'aliasFilters'>[],
  scope: RequestScope,
  context: SearchContext,
): Promise<IndexAccess[]> {
  const documentFilterOf = oncePerQuery((filter, text) => prepareDocumentFilter(filter, text, scope, context));
  const aliasFilterOf = oncePerQuery((filter) => prepareQuery(filter, scope, context));
  const limits = {
    maxClauseCount: integerClusterSetting(context.catalog, 'indices.query.bool.max_clause_count'),
    allowsExpensiveQueries: booleanClusterSetting(context.catalog, 'search.allow_expensive_queries'),
  };
  return Promise.all(
    targets.map(async ({ index, aliasFilters }) => {
      const visibility = scope.caller.visibility(index.name);
      const [documentFilter, aliasFilter] = await Promise.all([
        visibility?.documentFilter ? documentFilterOf(visibility.documentFilter) : null,
        aliasFilters ? aliasFilterOf({ bool: { should: aliasFilters } }) : null,
      ]);
      const fields = { fieldRules: visibility?.fieldRules ?? null, masking: visibility?.masking ?? null };
      return { metadata: index, documentFilter, fields, aliasFilter, limits };
    }),
  );
}

/** An administrator wrote the filter, so its lookups may read what the caller may not, and its warnings stay private. */
async function prepareDocumentFilter(
  filter: JsonObject,
  text: string,
  { now }: RequestScope,
  context: SearchContext,
): Promise<DocumentFilter> {
  const known = getOrAdd(constantFilters, context.catalog, () => new LruCache(CONSTANT_FILTER_CHARACTERS));
  const constant = known.get(text);
  if (constant) return { ...constant, now };

  const query = await prepareQuery(filter, { caller: unrestrictedCaller, now, warn: () => {} }, context);
  // Parsed, since the text of a stored script is not in the filter's.
  const parser = new RequestQueryParser(context.catalog, () => {});
  parser.parse(filter);
  const dependsOnTime = MENTIONS_NOW.test(text) || parser.scripts.some(({ json }) => mayReadClock(json));
  const prepared = { query, now, key: hash('sha256', serialize([query, dependsOnTime ? now : null]), 'base64') };
  if (!dependsOnTime && parser.lookups.length === 0) known.set(text, prepared, text.length);
  return prepared;
}

/** The indices of a pattern mostly share their filter. */
function oncePerQuery<Result>(prepare: (query: JsonObject, text: string) => Result): (query: JsonObject) => Result {
  const prepared = new Map<string, Result>();
  return (query) => {
    const text = stringifyJson(query);
    return getOrAdd(prepared, text, () => prepare(query, text));
  };
}
