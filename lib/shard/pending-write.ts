import { RowSet } from '../bitmap/row-set.ts';
import type { Cloud } from '../cloud/ports.ts';
import { IdLookup, type LocatedDocument } from './id-lookup.ts';
import { type Deletion, deletionOf, withDeletion } from './live-rows.ts';
import { type Resolution, resolveOperations } from './resolve-operations.ts';
import { encodeVersionRuns } from './row-versions.ts';
import type { PendingSegment } from './segment-objects.ts';
import type { SegmentOpener } from './segment-opener.ts';
import type { ShardLogs } from './shard-logs.ts';
import type { ShardEdit, ShardState } from './shard-state.ts';
import type { WriteBatch, WriteOutcome } from './shard-writer.ts';
import type { SegmentState, ShardId } from './shards.ts';
import { DEFAULT_TOMBSTONE_MILLISECONDS, deletedVersions, tombstoneGroup } from './tombstones.ts';

/** `edit` is null when no operation applies. */
type WritePlan = { readonly edit: ShardEdit | null; readonly outcomes: WriteOutcome[] };

/** A batch on its way into a shard. It keeps, from one attempt at the commit to the next, all that is costly. */
export class PendingWrite {
  readonly #cloud: Cloud;
  readonly #logs: ShardLogs;
  readonly #opener: SegmentOpener;
  readonly #shard: ShardId;
  readonly #batch: WriteBatch;
  /** Those that a stored document may have. */
  readonly #ids: readonly string[];
  readonly #idsRepeat: boolean;
  readonly #lookup: IdLookup;
  readonly #segment: PendingSegment | null;

  constructor(cloud: Cloud, logs: ShardLogs, opener: SegmentOpener, shard: ShardId, batch: WriteBatch) {
    this.#cloud = cloud;
    this.#logs = logs;
    this.#opener = opener;
    this.#shard = shard;
    this.#batch = batch;
    this.#ids = batch.operations.filter(({ idIsFresh }) => !idIsFresh).map(({ id }) => id);
    this.#lookup = new IdLookup(opener, this.#ids);
    this.#idsRepeat = this.#lookup.idCount < this.#ids.length;
    const hasDocuments = batch.operations.some(({ row }) => row !== null);
    this.#segment = hasDocuments ? logs.pendingSegment(shard, batch.documents.build()) : null;
  }

  /** Those of the segment that the write may add. Undefined when it only deletes. */
  addedBounds(): SegmentState['bounds'] | undefined {
    return this.#segment?.inMemory().bounds;
  }

  /** Does a large write's slow work before it enters the race, so that its attempts are as short as any other's. */
  async prepare(): Promise<void> {
    if (!this.#segment?.mustBeUploaded) return;
    const lookUp = async (): Promise<unknown> => this.#lookup.locate((await this.#logs.stateOf(this.#shard)).segments);
    await Promise.all([this.#segment.upload(), this.#ids.length > 0 && lookUp()]);
  }

  async plan(state: ShardState): Promise<WritePlan> {
    const live = await this.#lookup.locate(state.segments);
    const now = this.#cloud.clock.now();
    const deleted = deletedVersions(state.tombstones, this.#ids, now);
    const unseen = await this.#unseenIds(live);
    const known = { live, unseen, deleted, nextSeqNo: state.nextSeqNo, idsRepeat: this.#idsRepeat };
    const resolution = resolveOperations(this.#shard, this.#batch, known);
    const { outcomes, nextSeqNo, superseded, tombstones } = resolution;
    if (nextSeqNo === state.nextSeqNo) return { edit: null, outcomes };
    const tombstonesExpireAt = now + (this.#batch.tombstoneMilliseconds ?? DEFAULT_TOMBSTONE_MILLISECONDS);
    const edit = {
      nextSeqNo,
      added: await this.#addedSegment(state, resolution),
      deletions: deletionsOf(superseded),
      tombstones: tombstoneGroup(tombstones, tombstonesExpireAt),
    };
    return { edit, outcomes };
  }

  /** Only once it is certain that no commit names the upload. */
  async discardUpload(): Promise<void> {
    await this.#segment?.discard();
  }

  async #unseenIds(live: ReadonlyMap<string, LocatedDocument>): Promise<Set<string>> {
    const { guard } = this.#batch;
    if (!guard || live.size === 0) return new Set();
    const isSeen = await guard.sees([...live.values()]);
    return new Set([...live.keys()].filter((_, at) => !isSeen[at]));
  }

  async #addedSegment(state: ShardState, { survivors }: Resolution): Promise<SegmentState | undefined> {
    if (!this.#segment || !survivors.some((survivor) => survivor !== undefined)) return undefined;
    const documentRows = (await this.#documentsOf(this.#segment.inMemory())).toRows();
    const bornDead = [...documentRows.filter((row) => survivors[row] === undefined)];
    const placed = await this.#segment.placeBeside(state.segments);
    return withDeletion({ ...placed, versionRuns: encodeVersionRuns(documentRows, survivors) }, deletionOf(bornDead));
  }

  async #documentsOf(segment: SegmentState): Promise<RowSet> {
    if (segment.rowCount === segment.documentCount) return RowSet.full(segment.rowCount);
    return (await this.#opener.openReader(segment)).documentRows();
  }
}

function deletionsOf(superseded: readonly LocatedDocument[]): Map<string, Deletion> {
  const deletions = new Map<string, Deletion>();
  for (const [segmentId, documents] of Map.groupBy(superseded, ({ segment }) => segment.state.id)) {
    const deletion = deletionOf(documents.map(({ row }) => row));
    if (deletion) deletions.set(segmentId, deletion);
  }
  return deletions;
}
