import { type Json, type JsonScalar, NEEDS_EXACT_WRITER, setOwn, WholeDouble } from './json.ts';
import { parseJson } from './json-parser.ts';

export const MAY_NEED_ESCAPES = /[^ !#-[\]-~]/;

/** Valid JSON, as text or UTF-8, that goes into a response as it is, such as a document's own bytes. */
export class RawJson {
  readonly content: string | Uint8Array;

  constructor(content: string | Uint8Array) {
    this.content = content;
  }

  get text(): string {
    // Not `decodeUtf8`: the console runs this file in a browser, which has no Buffer.
    return typeof this.content === 'string' ? this.content : new TextDecoder().decode(this.content);
  }

  /** Stops `JSON.stringify`, so that `stringifyJson` takes its exact path. */
  toJSON(): never {
    throw NEEDS_EXACT_WRITER;
  }
}

/** What can be written as JSON. Keys whose value is undefined are left out. */
export type JsonOutput = JsonScalar | RawJson | readonly JsonOutput[] | JsonOutputObject;
export type JsonOutputObject = { readonly [key: string]: JsonOutput | undefined };

/** NaN and the infinities become null; a caller that wants Elasticsearch's "Infinity" passes a string. */
export function stringifyJson(value: JsonOutput): string {
  try {
    return JSON.stringify(value);
  } catch {
    // The native writer refuses bigints and our two classes, and is several times faster on the rest.
    return stringifyExactly(value);
  }
}

function stringifyExactly(value: JsonOutput): string {
  if (typeof value === 'string') return quoted(value);
  if (typeof value === 'number') return Number.isFinite(value) ? `${value}` : 'null';
  if (typeof value !== 'object' || value === null || value instanceof WholeDouble) return String(value);
  if (value instanceof RawJson) return value.text;
  if (isList(value)) return `[${value.map(stringifyExactly).join(',')}]`;
  let members = '';
  for (const key of Object.keys(value)) {
    const item = value[key];
    if (item !== undefined) members += `${members && ','}${quoted(key)}:${stringifyExactly(item)}`;
  }
  return `{${members}}`;
}

/** A call of the native writer costs more than a look at a short text. */
function quoted(text: string): string {
  return MAY_NEED_ESCAPES.test(text) ? JSON.stringify(text) : `"${text}"`;
}

/** Elasticsearch's `?pretty` layout. */
export function stringifyPretty(value: JsonOutput, indent = ''): string {
  if (value instanceof RawJson) return stringifyPretty(parseJson(value.text), indent);
  if (typeof value !== 'object' || value === null || value instanceof WholeDouble) return stringifyExactly(value);
  const inner = `${indent}  `;
  const lines = isList(value)
    ? value.map((item) => stringifyPretty(item, inner))
    : definedEntries(value).map(([key, item]) => `${JSON.stringify(key)} : ${stringifyPretty(item, inner)}`);
  const [open, close] = isList(value) ? '[]' : '{}';
  if (lines.length === 0) return `${open} ${close}`;
  return `${open}\n${inner}${lines.join(`,\n${inner}`)}\n${indent}${close}`;
}

/** The value that a client would get by parsing this output. */
export function toJson(value: JsonOutput): Json {
  if (value instanceof RawJson) return parseJson(value.text);
  if (typeof value !== 'object' || value === null || value instanceof WholeDouble) return value;
  if (isList(value)) return value.map(toJson);
  const object: Record<string, Json> = {};
  for (const [key, item] of definedEntries(value)) setOwn(object, key, toJson(item));
  return object;
}

function isList(value: readonly JsonOutput[] | JsonOutputObject): value is readonly JsonOutput[] {
  return Array.isArray(value);
}

function definedEntries(object: JsonOutputObject): [string, JsonOutput][] {
  return Object.entries(object).filter((entry): entry is [string, JsonOutput] => entry[1] !== undefined);
}
