import { LruCache } from '../../core/lru-cache.ts';
import { getOrAdd } from '../../core/maps.ts';

const BUDGET_BYTES = 128 * 1024 * 1024;
const ENTRY_OVERHEAD_BYTES = 256;

const identities = new WeakMap<object, number>();
const lasting = new WeakSet<object>();
const results = new LruCache<string, ArrayBufferView>(BUDGET_BYTES);
let nextIdentity = 0;

/** Says that later requests will come with this very object, as they do with the visible documents of a segment. */
export function markLasting(input: object): void {
  lasting.add(input);
}

/**
 * Keeps an array that is computed from a lasting input and a column, neither of which changes; it is then lasting too.
 * So an aggregation over all that a filter or deletions leave copies as little, when warm, as one over a whole segment.
 */
export function derivedArray<Result extends ArrayBufferView>(
  name: string,
  input: object,
  column: object,
  compute: () => Result,
): Result {
  if (!lasting.has(input)) return compute();
  const key = `${name}/${identityOf(input)}/${identityOf(column)}`;
  const result = (results.get(key) as Result | undefined) ?? compute();
  results.set(key, result, result.byteLength + ENTRY_OVERHEAD_BYTES);
  lasting.add(result);
  return result;
}

function identityOf(object: object): number {
  return getOrAdd(identities, object, () => nextIdentity++);
}
