import { definedOnly, isJsonObject, type JsonObject, mergeJson, WholeDouble } from '../core/json.ts';
import { getOrAdd } from '../core/maps.ts';
import { dateFormat } from '../time/date-formats.ts';
import type { LeafNode, ObjectNode } from './document/layout.ts';
import { type MappingGaps, strictMappingError, type UnmappedField } from './document/mapping-gaps.ts';
import { type DetectedType, type DynamicTemplate, defaultTypeFor, parseDynamicTemplate } from './dynamic-templates.ts';
import type { Mapping } from './mapping.ts';
import { countFields, tooManyFieldsError } from './mapping-limits.ts';
import { joinPath, stringsIn, withSection } from './properties.ts';
import { DEFAULT_DATE_PATTERN } from './types/date.ts';
import { isDecimal } from './types/decimal.ts';
import type { FieldValue } from './types/field-type.ts';

const DEFAULT_DATE_PATTERNS = [DEFAULT_DATE_PATTERN, 'yyyy/MM/dd HH:mm:ss||yyyy/MM/dd||epoch_millis'];
const DYNAMIC_STRING: JsonObject = { type: 'text', fields: { keyword: { type: 'keyword', ignore_above: 256 } } };

type Detection = { readonly detected: DetectedType; readonly datePattern?: string };

/** The definitions that one object gains, by name. */
type Additions = Map<ObjectNode, Map<string, JsonObject>>;

const templatesByMapping = new WeakMap<JsonObject, DynamicTemplate[]>();

/** The update that fills a document's gaps. New objects come empty: their fields show as gaps on the next pass. */
export function dynamicUpdate(mapping: Mapping, gaps: MappingGaps, ignore: (path: string) => void): JsonObject | null {
  const { limits } = mapping.layout;
  let spareFields = limits.totalFieldsLimit - mapping.layout.fieldCount;
  const additions: Additions = new Map();
  const runtimeFields = new Map<string, JsonObject>();
  const add = (parent: ObjectNode, name: string, definition: JsonObject): void => {
    additions.set(parent, (additions.get(parent) ?? new Map()).set(name, definition));
  };
  for (const [path, unmapped] of gaps.fields) {
    const chosen = chooseDefinition(mapping.definition, unmapped);
    if (!chosen) continue;
    const fieldCount = 1 + countFields(chosen.definition);
    if (fieldCount > spareFields) {
      if (!limits.ignoreDynamicBeyondLimit) throw tooManyFieldsError(limits);
      ignore(path);
      continue;
    }
    spareFields -= fieldCount;
    if (chosen.runtime) runtimeFields.set(path, chosen.definition);
    else add(unmapped.parent, unmapped.name, chosen.definition);
  }
  for (const [leaf, value] of gaps.constants) {
    const key = keyOf(leaf);
    if (key !== undefined) add(leaf.parent, key, { ...leaf.built.field.definition, value });
  }
  if (additions.size === 0 && runtimeFields.size === 0) return null;
  const updates = [...additions].map(([parent, properties]) => updateOf(parent, Object.fromEntries(properties)));
  return withSection(updates.reduce(mergeJson, {}), 'runtime', runtimeFields);
}

function chooseDefinition(
  mapping: JsonObject,
  { parent, name, sample }: UnmappedField,
): { readonly runtime: boolean; readonly definition: JsonObject } | undefined {
  const { detected, datePattern } = detect(sample, mapping);
  const field = { name, path: joinPath(parent.path, name), detected };
  const template = templatesOf(mapping).find((candidate) => candidate.matches(field));
  if (!template && parent.dynamic === 'strict_allow_templates') throw strictMappingError(parent, name);
  if (!template && parent.dynamic === 'false_allow_templates') return undefined;
  const runtime = template ? template.runtime : parent.dynamic === 'runtime';
  const byDefault = detected === 'string' && !runtime ? DYNAMIC_STRING : { type: defaultTypeFor(detected, runtime) };
  const definition = template?.definitionFor(field) ?? byDefault;
  const needsFormat = definition.type === 'date' && datePattern !== undefined && datePattern !== DEFAULT_DATE_PATTERN;
  return { runtime, definition: needsFormat ? { format: datePattern, ...definition } : definition };
}

function templatesOf(mapping: JsonObject): DynamicTemplate[] {
  const entries = Array.isArray(mapping.dynamic_templates) ? mapping.dynamic_templates : [];
  return getOrAdd(templatesByMapping, mapping, () => entries.map(parseDynamicTemplate));
}

function detect(sample: FieldValue, mapping: JsonObject): Detection {
  if (typeof sample === 'string') return detectInString(sample, mapping);
  if (typeof sample === 'boolean') return { detected: 'boolean' };
  if (isJsonObject(sample)) return { detected: 'object' };
  const isFloating = sample instanceof WholeDouble || (typeof sample === 'number' && !Number.isInteger(sample));
  return { detected: isFloating ? 'double' : 'long' };
}

function detectInString(text: string, mapping: JsonObject): Detection {
  // A number is never taken for a date, though "2015" is a valid one.
  if (isDecimal(text)) {
    if (mapping.numeric_detection !== true) return { detected: 'string' };
    return { detected: /^[-+]?\d{1,18}$/.test(text) ? 'long' : 'double' };
  }
  if (mapping.date_detection === false) return { detected: 'string' };
  const patterns = mapping.dynamic_date_formats ? stringsIn(mapping.dynamic_date_formats) : DEFAULT_DATE_PATTERNS;
  const datePattern = patterns.find((pattern) => dateFormat(pattern).parse(text) !== undefined);
  return datePattern === undefined ? { detected: 'string' } : { detected: 'date', datePattern };
}

/** Undefined for a multi-field. */
function keyOf(leaf: LeafNode): string | undefined {
  return [...leaf.parent.members.values()].find((member) => member.node === leaf)?.key;
}

/** Wraps new properties in the objects that lead to them, each with the parameters that a merge must be told again. */
function updateOf(object: ObjectNode, properties: JsonObject): JsonObject {
  const { subobjects, disable_objects } = object.definition;
  const update = definedOnly({ type: object.nested ? 'nested' : undefined, subobjects, disable_objects, properties });
  return object.parent ? updateOf(object.parent, { [object.name]: update }) : update;
}
