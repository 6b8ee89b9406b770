/** A `Map` or a `WeakMap`. */
type Table<Key, Value> = { get(key: Key): Value | undefined; set(key: Key, value: Value): unknown };

/** The value under a key, which `create` makes the first time. */
export function getOrAdd<Key, Value>(map: Table<Key, Value>, key: Key, create: () => Value): Value {
  let value = map.get(key);
  if (value === undefined) {
    value = create();
    map.set(key, value);
  }
  return value;
}
