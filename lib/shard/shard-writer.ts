import type { EbbError } from '../core/errors.ts';
import type { Json } from '../core/json.ts';
import type { SegmentBuilder } from '../segment/segment-builder.ts';
import type { DocumentPlace, DocumentVersion, SegmentState, ShardId } from './shards.ts';

export const MAX_VERSION = 2n ** 63n - 1n;

/** What must hold of a document's current state for an operation to apply. */
export type Precondition =
  | { readonly kind: 'absent' }
  | { readonly kind: 'seq_no'; readonly seqNo: number; readonly primaryTerm: number }
  | { readonly kind: 'internal'; readonly currentVersion: number | bigint }
  | { readonly kind: 'external' | 'external_gte'; readonly version: number | bigint };

export type WriteOperation = {
  readonly id: string;
  /** The document's row in the batch's segment, or null to delete. */
  readonly row: number | null;
  readonly precondition: Precondition | null;
  /** The id was generated for this write, so no stored document can have it and none is looked for. */
  readonly idIsFresh: boolean;
  /** The document was made from the stored one, so it loses nothing by replacing it. */
  readonly isUpdate?: boolean;
};

/** For a writer who sees only part of an index. It is asked at each attempt to commit, so no race gets past it. */
export type WriteGuard = {
  /** Beside the stored documents. One that is not seen counts as absent, except that its id is taken. */
  sees(documents: readonly DocumentPlace[]): Promise<boolean[]>;
  /** When set, only an update may replace a stored document. */
  readonly refusalToReplace: EbbError | null;
};

/** Operations apply in order, and an id may repeat. Rows that no applied operation names are born deleted. */
export type WriteBatch = {
  /** The index's name, for error messages. */
  readonly indexName: string;
  readonly documents: Pick<SegmentBuilder, 'build'>;
  readonly operations: readonly WriteOperation[];
  /** How long a deleted id's version is remembered: `index.gc_deletes`. One minute by default. */
  readonly tombstoneMilliseconds?: number;
  readonly guard?: WriteGuard;
};

export type WriteOutcome =
  | (DocumentVersion & { readonly result: 'created' | 'updated' | 'deleted' | 'not_found' })
  | { readonly result: 'conflict'; readonly error: EbbError };

/**
 * Names a commit that a job may attempt many times. The steps of one key must be committed in ascending order: a
 * shard keeps only the last step's receipt, and takes every step up to that one as done.
 */
export type CommitKey = { readonly job: string; readonly key: string; readonly step: number };

/** `value` is the caller's: counts and a cursor, at most 4 KB as JSON. */
export type Receipt = { readonly step: number; readonly value: Json };

/** `outcomes` is null when an earlier attempt had committed, and `receipt` is then the stored one. */
export type KeyedWrite = { readonly receipt: Receipt; readonly outcomes: WriteOutcome[] | null };

/** Is awaited before the commit that adds a segment with these bounds, which may then fail or add nothing. */
export type AnnounceSegment = (indexUuid: string, bounds: SegmentState['bounds']) => Promise<void>;

export interface ShardWriter {
  /** One commit, durable and searchable on return. Outcomes are in the order of the operations. */
  write(shard: ShardId, batch: WriteBatch): Promise<WriteOutcome[]>;
  /** Commits the batch together with its receipt, at most once. `receiptOf` runs again after a lost race. */
  writeOnce(
    shard: ShardId,
    batch: WriteBatch,
    key: CommitKey,
    receiptOf: (outcomes: readonly WriteOutcome[]) => Json,
  ): Promise<KeyedWrite>;
  /**
   * Adds a segment of another shard's snapshot as it was, at most once: deletes, versions and sequence numbers too.
   * No ids are checked, so the shard must hold nothing but other segments of that snapshot.
   */
  restore(shard: ShardId, segment: SegmentState, bytes: Uint8Array, key: CommitKey): Promise<void>;
  /** By key. */
  receipts(shard: ShardId, job: string): Promise<Map<string, Receipt>>;
  /** Drops a job's receipts. A straggler that writes for the job afterwards gets a 409. */
  forgetJob(shard: ShardId, job: string): Promise<void>;
}
