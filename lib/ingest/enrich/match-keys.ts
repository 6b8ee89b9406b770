import { illegalArgument } from '../../core/errors.ts';
import { isJsonScalar, type Json, type JsonObject } from '../../core/json.ts';
import { stringifyJson } from '../../core/json-output.ts';
import { getOrAdd } from '../../core/maps.ts';
import { showValue } from '../../core/options.ts';
import { encodeUtf8 } from '../../core/utf8.ts';
import { DISCARDING_SINK } from '../../mapping/document/discarding-sink.ts';
import { indexDocument } from '../../mapping/index-document.ts';
import type { Mapping } from '../../mapping/mapping.ts';
import { parseMapping } from '../../mapping/parse-mapping.ts';
import type { FrozenCopy } from './stored-policies.ts';

type KeyKind = Pick<FrozenCopy, 'rangeMapping'>;

const rangeMappings = new WeakMap<JsonObject, Mapping>();

/** The terms under which a row with these values in its match field is stored. */
export function rowKeys(values: readonly Json[], { rangeMapping }: KeyKind): string[] {
  return rangeMapping ? rangeTerms(values, rangeMapping) : values.filter(isJsonScalar).map(String);
}

/** What a document's value, or list of values, looks for. To a range policy a value is the range of only itself. */
export function lookupKeys(value: Json, kind: KeyKind): string[] {
  const values = [value].flat().filter((item) => item !== null);
  if (!values.every(isJsonScalar)) throw illegalArgument(`cannot look up [${showValue(value)}] in an enrich policy`);
  return rowKeys(kind.rangeMapping ? values.map((point) => ({ gte: point, lte: point })) : values, kind);
}

function rangeTerms(ranges: readonly Json[], definition: JsonObject): string[] {
  const mapping = getOrAdd(rangeMappings, definition, () =>
    parseMapping({ properties: { match_field: definition } }, {}),
  );
  const terms: string[] = [];
  const source = encodeUtf8(stringifyJson({ match_field: ranges }));
  indexDocument(mapping, { id: '', source }, { ...DISCARDING_SINK, addTerm: (_field, term) => terms.push(term) });
  return terms;
}
