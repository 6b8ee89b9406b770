import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { jsonEquals, mergeJson, WholeDouble } from '../../lib/core/json.ts';
import { RawJson, stringifyJson, stringifyPretty, toJson } from '../../lib/core/json-output.ts';
import { parseJson } from '../../lib/core/json-parser.ts';

test('long integers and whole doubles survive a round trip', () => {
  const text = '{"long":9007199254740993,"negative":-9223372036854775808,"double":3.0,"integer":3}';
  const value = parseJson(text);
  expect(value).toEqual({ long: 9007199254740993n, negative: -(2n ** 63n), double: new WholeDouble(3), integer: 3 });
  expect(stringifyJson(value)).toBe(text);
});

test('whatever JSON.stringify writes is read back as the same value', async () => {
  const property = fc.property(fc.jsonValue({ stringUnit: 'binary' }), (value) => {
    const text = JSON.stringify(value);
    expect(JSON.parse(stringifyJson(parseJson(text)))).toEqual(JSON.parse(text));
  });
  await fc.assert(property, { seed: 1, numRuns: 500 });
});

test('__proto__ is an ordinary key', () => {
  const merged = mergeJson(parseJson('{"__proto__":{"a":1}}'), parseJson('{"__proto__":{"b":2}}'));
  expect(stringifyJson(toJson(merged))).toBe('{"__proto__":{"a":1,"b":2}}');
  expect({}.a).toBeUndefined();
});

test('comments are skipped', () => {
  expect(parseJson('{ /* one */ "a": 1 // two\n}')).toEqual({ a: 1 });
});

test.each([
  ['{"a":1,"a":2}', /Duplicate field 'a'/],
  ['{\n "a": }', /\[2:7\] Unexpected character/],
  ['{"a":1} x', /expected the end of the input/],
  ['[01]', /Unexpected character/],
  ['"\\x"', /escape/],
  ['1e999', /out of range/],
  ['['.repeat(100_000), /nested deeper/],
])('malformed input is refused with its cause (%#)', (text, cause) => {
  expect(() => parseJson(text)).toThrow(cause);
});

test('3 and 3.0 differ, and the order of keys does not count', () => {
  expect(jsonEquals(parseJson('[3]'), parseJson('[3.0]'))).toBe(false);
  expect(jsonEquals(parseJson('{"a":1.0,"b":2}'), parseJson('{"b":2,"a":1.0}'))).toBe(true);
});

test('raw JSON goes out byte for byte, and is laid out by pretty', () => {
  const response = { _source: new RawJson('{"price": 1.10}'), absent: undefined };
  expect(stringifyJson(response)).toBe('{"_source":{"price": 1.10}}');
  expect(stringifyPretty(response)).toBe('{\n  "_source" : {\n    "price" : 1.1\n  }\n}');
});

test('the exact writer and the native one agree on what both can write', async () => {
  const agrees = fc.property(fc.jsonValue({ stringUnit: 'binary' }), fc.double(), (value, number) => {
    const list = [value, number, '\ud800', '"\\\u007f'];
    expect(stringifyJson([1n, ...list])).toBe(JSON.stringify([1, ...list]));
  });
  await fc.assert(agrees, { seed: 9, numRuns: 500 });
});
