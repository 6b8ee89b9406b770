import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseBulk } from '../../lib/ingest/bulk-parser.ts';
import { ndjson } from '../support/api-client.ts';
import { testServer } from '../support/test-server.ts';

function parsedOrRefused(actionLine, index) {
  const defaults = { index, routing: 'r', pipeline: 'p', requireAlias: true, source: undefined };
  try {
    return parseBulk(Buffer.from(`${actionLine}\n{}\n`), defaults);
  } catch ({ status }) {
    return status;
  }
}

test('a plain action line means what it does as JSON, and is refused where that is', async () => {
  const piece = fc.constantFrom('"_index":"a"', '"_id": "1"', '"_id":""', '"_id":"é\\""', '"routing":"x"', ',', ' ');
  const line = fc
    .tuple(fc.constantFrom('index', 'create', 'delete'), fc.array(piece, { maxLength: 4 }))
    .map(([action, pieces]) => `{"${action}":{${pieces.join('')}}}`);
  const agrees = fc.property(line, fc.constantFrom('default', undefined), (text, index) => {
    // Leading white space keeps a line from being taken as plain.
    expect(parsedOrRefused(text, index)).toEqual(parsedOrRefused(`\t${text}`, index));
  });
  await fc.assert(agrees, { seed: 1, numRuns: 3000 });
});

test('a line that is nearly the same as the one before means what it does alone', async () => {
  const id = fc.constantFrom('', '1', '22', 'é', '\\n', '"', 'a","routing":"b', '\u007f', '}}');
  const line = fc.oneof(
    fc.constantFrom('{"index":{}}', '{"index":{} }', '{"index":{"_index":"a"}}', '{"index":{"_index":"ab"}}'),
    fc
      .tuple(fc.constantFrom('"index":{', '"create":{', '"index":{"_index":"a",'), id)
      .map(([head, id]) => `{${head}"_id":"${id}"}}`),
  );
  const agrees = fc.property(line, line, (first, second) => {
    const alone = [first, second].flatMap((text) => parsedOrRefused(`\t${text}`, 'default'));
    expect(parsedOrRefused(`${first}\n{}\n${second}`, 'default')).toEqual(alone.includes(400) ? 400 : alone);
  });
  await fc.assert(agrees, { seed: 1, numRuns: 3000 });
});

test('neighbouring bulk items keep their own action, index, id, version and result', async () => {
  const writes = [
    ['index', 'a', '1', 1, 'created', 0, 201],
    ['create', 'a', '2', 1, 'created', 1, 201],
    ['create', 'b', '2', 1, 'created', 0, 201],
    ['index', 'b', '2', 2, 'updated', 1, 200],
    ['index', 'b', '2', 3, 'updated', 2, 200],
    ['index', 'b', '"_seq_no":\\é\n', 1, 'created', 3, 201],
  ];
  const body = ndjson(writes.flatMap(([action, _index, _id]) => [{ [action]: { _index, _id } }, {}]));
  const same = { forced_refresh: true, _shards: { total: 1, successful: 1, failed: 0 }, _primary_term: 1 };
  expect((await testServer().ok('POST /_bulk?refresh', body)).items).toEqual(
    writes.map(([action, _index, _id, _version, result, _seq_no, status]) => ({
      [action]: { _index, _id, _version, result, _seq_no, status, ...same },
    })),
  );
});
