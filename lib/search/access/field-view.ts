import type { IndexMetadata } from '../../catalog/catalog.ts';
import { mappingOf } from '../../catalog/index-mapping.ts';
import { restrictedMappingOf, restrictionKey } from '../../catalog/visible-mapping.ts';
import type { JsonObject } from '../../core/json.ts';
import { getOrAdd } from '../../core/maps.ts';
import type { Mapping } from '../../mapping/mapping.ts';
import type { FieldRestrictions } from '../../mapping/restriction/field-policy.ts';
import type { SegmentReader } from '../../segment/segment-reader.ts';
import { constantsOf, readerWithConstants } from './constant-fields.ts';
import { mappingWithIndexField } from './index-field.ts';
import { restrictedReader } from './restricted-reader.ts';

/** The fields that a request sees in an index. Whatever adds, hides or masks a field does it here, for every read. */
export interface FieldView {
  /** Differs between views that give different values for a field, so it can key a cache. */
  readonly key: string;
  readonly mapping: Mapping;
  reader(stored: SegmentReader): SegmentReader;
  /** Null when the source is seen as it is stored. */
  readonly restrictSource: ((source: JsonObject) => JsonObject) | null;
  routing(stored: string | null): string | null;
}

export const NO_RESTRICTIONS: FieldRestrictions = { fieldRules: null, masking: null };

const wholeViews = new WeakMap<IndexMetadata, FieldView>();

export function fieldViewOf(index: IndexMetadata, restrictions: FieldRestrictions): FieldView {
  const restricted = restrictedMappingOf(index, restrictions);
  if (!restricted) return getOrAdd(wholeViews, index, () => wholeView(index));
  const key = restrictionKey(index, restrictions);
  const restriction = { key, restricted, formerCopyTargets: index.formerCopyTargets ?? [] };
  const constants = constantsOf(restricted.mapping, index.name);
  return {
    key: `${key}/${constants.size}`,
    mapping: mappingWithIndexField(restricted.mapping, index),
    reader: (stored) => readerWithConstants(restrictedReader(stored, restriction), constants),
    restrictSource: (source) => restricted.source(source),
    routing: (stored) => restricted.routing(stored),
  };
}

function wholeView(index: IndexMetadata): FieldView {
  const mapping = mappingOf(index);
  const constants = constantsOf(mapping, index.name);
  const readers = new WeakMap<SegmentReader, SegmentReader>();
  return {
    // Constants are only ever added, so their number tells them apart.
    key: String(constants.size),
    mapping: mappingWithIndexField(mapping, index),
    reader: (stored) => getOrAdd(readers, stored, () => readerWithConstants(stored, constants)),
    restrictSource: null,
    routing: (stored) => stored,
  };
}
