import type { JsonOutputObject } from '../core/json-output.ts';
import type { WriteSuccess } from '../ingest/write-request.ts';
import { PRIMARY_TERM } from '../shard/shards.ts';
import type { QueryParams } from './query-params.ts';

/** Accepted by every write. A write is searchable once acknowledged, and there are no replicas to wait for. */
export const WRITE_PARAMS = ['refresh', 'routing', 'timeout', 'wait_for_active_shards'];

const STATUS_OF_RESULT = { created: 201, updated: 200, deleted: 200, noop: 200, not_found: 404 };
const ONE_SHARD = { total: 1, successful: 1, failed: 0 };
const NO_SHARD = { total: 0, successful: 0, failed: 0 };

export function asksForRefresh(params: QueryParams): boolean {
  return params.string('refresh') !== 'wait_for' && (params.boolean('refresh') ?? false);
}

export function statusOfWrite(written: WriteSuccess): number {
  return STATUS_OF_RESULT[written.result];
}

export function describeWrite(written: WriteSuccess, refreshed: boolean, status?: number): JsonOutputObject {
  const { source, seqNo } = written;
  const isStored = seqNo >= 0;
  return {
    _index: written.index,
    _id: written.id,
    _version: written.version,
    result: written.result,
    forced_refresh: refreshed || undefined,
    _shards: written.result === 'noop' ? NO_SHARD : ONE_SHARD,
    _seq_no: isStored ? seqNo : undefined,
    _primary_term: isStored ? PRIMARY_TERM : undefined,
    get: source && { _seq_no: seqNo, _primary_term: PRIMARY_TERM, found: true, _source: source },
    status,
  };
}
