import type { IndicesOptions } from '../../catalog/catalog.ts';
import { SEARCH_INDICES_OPTIONS, WILDCARD_STATES } from '../../catalog/resolve-indices.ts';
import { illegalArgument, parsingError } from '../../core/errors.ts';
import { isJsonObject, type Json, type JsonObject } from '../../core/json.ts';
import { stringifyJson, toJson } from '../../core/json-output.ts';
import { parseJson } from '../../core/json-parser.ts';
import type { Options } from '../../core/options.ts';
import { filterSource } from '../../mapping/source-filter.ts';
import { fromJson } from '../../script/json-values.ts';
import { search } from '../../search/coordinator.ts';
import { parseTextTemplate, type Template } from '../model/templates.ts';
import { parsePeriod } from '../model/throttle.ts';
import type { Frame } from '../run/frame.ts';
import type { Dialect } from '../scheduler/scheduler.ts';
import type { Source } from './data-steps.ts';
import { endWindowsAtNow } from './open-windows.ts';

type SearchTemplate = {
  readonly indices: string[];
  readonly indicesOptions: IndicesOptions;
  readonly searchType: string;
  readonly totalHitsAsInteger: boolean;
  readonly body: Template;
  readonly timeoutMillis: number | undefined;
};

/** Reads `request`, `extract` and `timeout` of a search input, transform or check. */
export function readSearchSource(options: Options, dialect: Dialect): Source {
  const request = options.section('request') ?? options.missing('request');
  const extract = options.strings('extract');
  // There are no mapping types, and an index name's date math names its own zone.
  request.acceptWithoutEffect('types');
  options.acceptWithoutEffect('dynamic_name_timezone');
  const searchType = readSearchType(request) ?? readSearchType(options);
  const template: SearchTemplate = {
    indices: request.strings('indices')?.flatMap((names) => names.split(',').map((name) => name.trim())) ?? [],
    indicesOptions: readIndicesOptions(request, {
      ...SEARCH_INDICES_OPTIONS,
      ignoreUnavailable: dialect === 'watcher',
    }),
    searchType: searchType ?? 'query_then_fetch',
    totalHitsAsInteger: request.boolean('rest_total_hits_as_int') ?? dialect === 'watcher',
    body: readBody(request),
    timeoutMillis: readTimeout(options, 'timeout', dialect),
  };
  request.done();
  return async (frame) => {
    const body = renderBody(template, frame);
    const { indices, searchType, totalHitsAsInteger } = template;
    const shown = { search_type: searchType, indices, rest_total_hits_as_int: totalHitsAsInteger, body };
    const response = await frame.run.memory.input(shown, () => searchWhole(template, body, frame));
    return { value: fromJson(extracted(response, extract)), details: { request: shown } };
  };
}

export function extracted(payload: Json, paths: readonly string[] | undefined): Json {
  return paths?.length && isJsonObject(payload) ? filterSource(payload, { includes: paths, excludes: [] }) : payload;
}

/** In milliseconds. A bare number counts milliseconds in Watcher, and seconds in Signals. */
export function readTimeout(options: Options, key: string, dialect: Dialect): number | undefined {
  const text = options.string(`${key}_in_millis`) ?? options.string(`${key}_millis`) ?? options.string(key);
  if (text === undefined) return undefined;
  return parsePeriod(/^\d+$/.test(text) ? `${text}${dialect === 'watcher' ? 'ms' : 's'}` : text, key);
}

function readSearchType(options: Options): string | undefined {
  return options.choice('search_type', ['query_then_fetch', 'dfs_query_then_fetch']);
}

/** The body is one template, so that a section can span the entries of a list. */
function readBody(request: Options): Template {
  const [body, template] = [request.json('body'), request.json('template')];
  const hasBody = body !== undefined && !(isJsonObject(body) && Object.keys(body).length === 0);
  if (template !== undefined && hasBody) throw parsingError('a search takes either [body] or [template], not both');
  return parseTextTemplate(template ?? (typeof body === 'string' ? body : stringifyJson(request.object('body') ?? {})));
}

function readIndicesOptions(request: Options, defaults: IndicesOptions): IndicesOptions {
  const options = request.section('indices_options');
  if (!options) return defaults;
  const states = options.strings('expand_wildcards')?.flatMap((list) => list.split(',')) ?? ['open'];
  const unknown = states.find((state) => !WILDCARD_STATES.includes(state));
  if (unknown !== undefined) throw illegalArgument(`No valid expand wildcard value [${unknown}]`);
  const expands = (state: string): boolean => states.includes(state) || states.includes('all');
  const ignoreUnavailable = options.boolean('ignore_unavailable') ?? defaults.ignoreUnavailable;
  const allowNoIndices = options.boolean('allow_no_indices') ?? defaults.allowNoIndices;
  options.acceptWithoutEffect('ignore_throttled');
  options.done();
  const expandWildcards = { open: expands('open'), closed: expands('closed'), hidden: expands('hidden') };
  return { ...defaults, ignoreUnavailable, allowNoIndices, expandWildcards };
}

function renderBody(template: SearchTemplate, frame: Frame): JsonObject {
  const rendered = parseJson(template.body(frame, 'json'));
  const body = frame.run.kind === 'backtest' ? endWindowsAtNow(rendered) : rendered;
  if (!isJsonObject(body)) throw parsingError('the body of a search must render to a JSON object');
  return body;
}

/** A failed shard or a timeout fails the search: a count that is too low would pass for good news. */
async function searchWhole(template: SearchTemplate, body: JsonObject, { run }: Frame): Promise<Json> {
  const { cloud, shards, catalog } = run.alerting;
  const request = {
    indices: { expressions: template.indices, options: template.indicesOptions },
    body: template.timeoutMillis ? { timeout: `${template.timeoutMillis}ms`, ...body } : body,
    sharesStatistics: template.searchType === 'dfs_query_then_fetch',
    totalHitsAsInteger: template.totalHitsAsInteger,
    allowsPartialResults: false,
  };
  const context = { cloud, shards, catalog: run.scope.catalog, rereadCatalog: () => catalog.read() };
  return toJson(await search(request, run.scope, context));
}
