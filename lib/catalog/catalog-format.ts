import type { LogFormat } from '../commit-log/commit-log.ts';
import { corruptData } from '../core/errors.ts';
import { isJsonObject, type JsonObject } from '../core/json.ts';
import { stringifyJson } from '../core/json-output.ts';
import { parseJson } from '../core/json-parser.ts';
import { showValue } from '../core/options.ts';
import { decodeUtf8, encodeUtf8 } from '../core/utf8.ts';
import { type CatalogEdit, CatalogSnapshot } from './catalog-state.ts';

/** Version 2 adds time envelopes. A release that would write without widening them refuses to read it. */
const FORMAT_VERSION = 2;
const READABLE_VERSIONS = [1, FORMAT_VERSION];

/** A commit is `{version, edits}` as JSON. A checkpoint adds `revision`, and its edits start from nothing. */
export const CATALOG_FORMAT: LogFormat<CatalogSnapshot, readonly CatalogEdit[]> = {
  empty: CatalogSnapshot.empty,
  apply: (state, edits) => state.with(edits, state.revisionAfter(edits)),
  encodeChange: (edits) => encodeUtf8(stringifyJson({ version: FORMAT_VERSION, edits })),
  decodeChange: (bytes) => editsOf(decodeRecord(bytes)),
  encodeState: (state) =>
    encodeUtf8(stringifyJson({ version: FORMAT_VERSION, revision: state.revision, edits: state.asEdits() })),
  decodeState(bytes) {
    const record = decodeRecord(bytes);
    const revision = record.version === 1 ? record.commit : record.revision;
    if (typeof revision !== 'number') throw corruptData('a catalog checkpoint has no revision');
    return CatalogSnapshot.empty.with(editsOf(record), revision);
  },
};

function decodeRecord(bytes: Uint8Array): JsonObject {
  const record = parseRecord(bytes);
  if (READABLE_VERSIONS.some((version) => version === record.version)) return record;
  throw corruptData(
    `the catalog has format version [${showValue(record.version)}], and this release reads up to [${FORMAT_VERSION}]`,
  );
}

function parseRecord(bytes: Uint8Array): JsonObject {
  try {
    const record = parseJson(decodeUtf8(bytes));
    return isJsonObject(record) ? record : {};
  } catch (cause) {
    throw corruptData('a catalog record is not JSON', { cause });
  }
}

function editsOf(record: JsonObject): CatalogEdit[] {
  if (!Array.isArray(record.edits)) throw corruptData('a catalog record has no edits');
  return record.edits as CatalogEdit[];
}
