import { illegalArgument } from '../../../core/errors.ts';
import { compareUtf8 } from '../../../core/utf8.ts';
import type { TermList } from '../../../segment/segment-reader.ts';
import { NO_TERMS, pickTerms, termAt, termCountOf, uniteWithOrdinals } from '../../../segment/term-list.ts';
import { firstIntegers } from '../selection.ts';

/** A stored term, or a number: a bigint only for an integer beyond 2^53. */
export type Key = string | number | bigint;

type NumberList = readonly (number | bigint)[];

/** Distinct keys, ascending. Terms stay packed: only those that are shown become strings. */
export type KeyList = TermList | NumberList;

type UnitedKeys = { readonly keys: KeyList; readonly placesOfLists: readonly Uint32Array[] };

export function holdsTerms(keys: KeyList): keys is TermList {
  return 'bytes' in keys;
}

export function keyCountOf(keys: KeyList): number {
  return holdsTerms(keys) ? termCountOf(keys) : keys.length;
}

export function keyAt(keys: KeyList, place: number): Key {
  return holdsTerms(keys) ? termAt(keys, place) : keys[place];
}

export function pickKeys(keys: KeyList, places: Uint32Array): KeyList {
  if (!holdsTerms(keys)) return Array.from(places, (place) => keys[place]);
  const { bytes, starts } = pickTerms(keys, places);
  return { bytes: bytes.slice(0, starts[places.length]), starts };
}

export function compareKeys(left: Key, right: Key): number {
  if (typeof left === 'string' && typeof right === 'string') return compareUtf8(left, right);
  return Number(left > right) - Number(left < right);
}

/** The place of a key; halfway between its neighbours' places if the list lacks it. */
export function placeAmong(keys: KeyList, key: Key): number {
  let low = 0;
  for (let high = keyCountOf(keys); low < high; ) {
    const middle = (low + high) >>> 1;
    const order = compareKeys(keyAt(keys, middle), key);
    if (order === 0) return middle;
    if (order < 0) low = middle + 1;
    else high = middle;
  }
  return low - 0.5;
}

/** With `asDoubles`, integers that round to the same double become one key. */
export function uniteKeys(lists: readonly KeyList[], asDoubles: boolean): UnitedKeys {
  if (lists.length === 1 && holdsTerms(lists[0]))
    return { keys: lists[0], placesOfLists: [firstIntegers(keyCountOf(lists[0]))] };
  const filled = lists.filter((keys) => keyCountOf(keys) > 0);
  if (!filled.some(holdsTerms))
    return uniteNumbers(
      lists.map((keys) => (holdsTerms(keys) ? [] : keys)),
      asDoubles,
    );
  if (!filled.every(holdsTerms)) {
    throw illegalArgument(
      'Merging/Reducing the aggregations failed: the field holds terms in one index and numbers in another',
    );
  }
  const { terms, ordinalMaps } = uniteWithOrdinals(lists.map((keys) => (holdsTerms(keys) ? keys : NO_TERMS)));
  return { keys: terms, placesOfLists: ordinalMaps };
}

function uniteNumbers(given: readonly NumberList[], asDoubles: boolean): UnitedKeys {
  const lists = asDoubles ? given.map((keys) => keys.map(Number)) : given;
  const all = lists.flat();
  const sorted: NumberList = all.every((key) => typeof key === 'number')
    ? [...new Float64Array(all).sort()]
    : all.sort(compareKeys);
  const keys = sorted.filter((key, at) => at === 0 || key > sorted[at - 1]);
  return { keys, placesOfLists: lists.map((list) => placesAmong(keys, list)) };
}

/** Both ascend, and `keys` has every one of `list`. */
function placesAmong(keys: NumberList, list: NumberList): Uint32Array {
  const places = new Uint32Array(list.length);
  for (let at = 0, place = list.length > 0 ? placeAmong(keys, list[0]) : 0; at < list.length; at++) {
    if (keys[place] < list[at]) place = keys[place + 1] < list[at] ? placeAmong(keys, list[at]) : place + 1;
    places[at] = place;
  }
  return places;
}
