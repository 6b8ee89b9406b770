import { getOrAdd } from '../../core/maps.ts';
import type { FieldEntry } from '../format/footer.ts';
import type { SegmentCache } from '../segment-cache.ts';
import type { SegmentFile } from './segment-file.ts';

/** What the readers of one field's structures work with. */
export interface FieldAccess {
  readonly field: FieldEntry;
  readonly rowCount: number;
  readonly file: SegmentFile;
  readonly cache: SegmentCache;
  /** The cache key of one part of this field in this segment. `ordinal` is for a part that each term has. */
  keyOf(part: string, ordinal?: number): string;
}

/** A new string must be flattened and hashed before a map can find it, so the keys of a field's own parts are kept. */
export function cacheKeysOf(segmentId: string, field: string): FieldAccess['keyOf'] {
  const keys = new Map<string, string>();
  // The name goes last: it is the only part that a user chooses.
  const keyOf = (part: string): string => `${segmentId}\0${part}\0${field}`;
  return (part, ordinal) =>
    ordinal === undefined ? getOrAdd(keys, part, () => keyOf(part)) : keyOf(`${part}-${ordinal}`);
}
