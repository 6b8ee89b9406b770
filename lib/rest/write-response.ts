import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { type JsonOutput, RawJson, stringifyJson, stringifyPretty, toJson } from '../core/json-output.ts';
import { encodeUtf8 } from '../core/utf8.ts';
import { applyFilterPath } from './filter-path.ts';
import type { HttpRequest, HttpResponse } from './http.ts';
import type { RestResponse } from './route.ts';

const compress = promisify(gzip);
const SMALLEST_COMPRESSED_BODY = 1024;
const MOST_WARNINGS = 20;
const LONGEST_WARNING = 500;
const VENDOR_MEDIA_TYPE = /^application\/vnd\.elasticsearch\+(?:json|x-ndjson)\s*;\s*compatible-with=(\d+)/i;

/** Turns a route's answer into bytes and headers, as the request asked for them. */
export async function writeResponse(
  request: HttpRequest,
  response: RestResponse,
  warnings: ReadonlySet<string>,
): Promise<HttpResponse> {
  const status = response.status ?? 200;
  const headers: Record<string, string | string[]> = {
    'content-type': 'json' in response ? jsonMediaType(request) : response.contentType,
    'x-content-type-options': 'nosniff',
    'x-elastic-product': 'Elasticsearch',
    ...response.headers,
  };
  const opaqueId = request.headers.get('x-opaque-id');
  if (opaqueId !== undefined) headers['x-opaque-id'] = headerText(opaqueId);
  if (warnings.size > 0) headers.warning = [...warnings].slice(0, MOST_WARNINGS).map(warningHeader);
  if (request.method === 'HEAD') return { status, headers, body: new Uint8Array() };

  const content = 'json' in response ? renderJson(response.json, request) : response.content;
  const body = typeof content === 'string' ? encodeUtf8(content) : content;
  if (body.length < SMALLEST_COMPRESSED_BODY || !acceptsGzip(request)) return { status, headers, body };
  const compressedHeaders = { ...headers, 'content-encoding': 'gzip', vary: 'accept-encoding' };
  return { status, headers: compressedHeaders, body: await compress(body, { level: 1 }) };
}

function renderJson(json: JsonOutput, { query }: HttpRequest): string | Uint8Array {
  const filters = (query.get('filter_path') ?? '').split(',').filter((filter) => filter !== '');
  // An error is never filtered: the client would get an empty object, and no cause.
  const isError = typeof json === 'object' && json !== null && 'error' in json && 'status' in json;
  const shown = filters.length > 0 && !isError ? applyFilterPath(toJson(json), filters) : json;
  const isPretty = query.has('pretty') && query.get('pretty') !== 'false';
  if (isPretty) return `${stringifyPretty(shown)}\n`;
  return shown instanceof RawJson ? shown.content : stringifyJson(shown);
}

function jsonMediaType(request: HttpRequest): string {
  const [, version] = VENDOR_MEDIA_TYPE.exec(request.headers.get('accept') ?? '') ?? [];
  return version ? `application/vnd.elasticsearch+json;compatible-with=${version}` : 'application/json';
}

function acceptsGzip(request: HttpRequest): boolean {
  return /\bgzip\b(?!\s*;\s*q=0(?:\.0*)?\s*(?:,|$))/i.test(request.headers.get('accept-encoding') ?? '');
}

function warningHeader(message: string): string {
  return `299 EbbSearch "${headerText(message.slice(0, LONGEST_WARNING)).replace(/["\\]/g, '\\$&')}"`;
}

/** Percent-encodes what a header cannot carry, line breaks above all. */
function headerText(text: string): string {
  return text.toWellFormed().replace(/[^\x20-\x7e]+/g, encodeURIComponent);
}
