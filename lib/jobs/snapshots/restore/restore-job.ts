import type { NewIndex } from '../../../catalog/create-index.ts';
import { commitDeleting } from '../../../catalog/delete-index.ts';
import { type TimeEnvelope, widenedEnvelope } from '../../../catalog/time-envelope.ts';
import { mapConcurrently } from '../../../core/concurrency.ts';
import { invariant } from '../../../core/errors.ts';
import { sumOf } from '../../../core/numbers.ts';
import { shardsOf } from '../../../shard/shard-store.ts';
import type { SegmentState, ShardReader } from '../../../shard/shards.ts';
import type { JobKind } from '../../engine/job-kind.ts';
import type { SavedSegment } from '../repository/format.ts';
import { openRepository } from '../repository/open-repository.ts';
import { READS_AT_ONCE, type Repository } from '../repository/repository.ts';
import {
  type CopyTotals,
  copyStatus,
  dealSegments,
  NOTHING_COPIED,
  type PlacedSegment,
  totalsOf,
  withSegment,
} from '../segment-chunks.ts';
import { restoreRefusal } from '../snapshot-errors.ts';
import { applyRestore, isApplied, type Restore } from './apply-restore.ts';

export const RESTORE_ACTION = 'cluster:admin/snapshot/restore';

/** Fills shards that no index has yet, and then names them all in one commit of the catalog. */
export const restoreJob: JobKind<Restore, { readonly totals: CopyTotals }, CopyTotals> = {
  name: 'snapshot-restore',
  action: RESTORE_ACTION,
  async plan({ request, services }) {
    const chunks = await chunksOf(request, await openRepository(request.repository, services));
    return { plan: { totals: totalsOf(chunks) }, chunkCount: chunks.length };
  },
  async *runChunk({ id, request, services }, chunk, saved) {
    const repository = await openRepository(request.repository, services);
    let progress = saved ?? NOTHING_COPIED;
    for (const placed of (await chunksOf(request, repository))[chunk].slice(progress.segments)) {
      const shard = { indexUuid: request.targets[placed.index].index.uuid, shard: placed.shard };
      const bytes = await repository.segmentBytes(placed.segment);
      const commitKey = { job: id, key: 'restore', step: placed.position };
      await services.writer.restore(shard, stateOf(placed.segment, bytes), bytes, commitKey);
      progress = withSegment(progress, placed);
      yield { progress };
    }
  },
  status: copyStatus,
  async finish({ request, scope, services }, { isCancelled, now }) {
    const indices = request.targets.map(({ index }) => index);
    const envelopes = await mapConcurrently(indices, READS_AT_ONCE, (index) => envelopeOf(index, services.shards));
    await commitDeleting(services, (draft) => {
      if (isApplied(draft.state, request)) return [];
      if (isCancelled) throw restoreRefusal(request.repository.name, request.snapshot, 'the restore was cancelled');
      for (const [at, { uuid }] of indices.entries()) draft.putEnvelope(uuid, envelopes[at]);
      return applyRestore(draft, request, scope.caller, now);
    });
    const total = sumOf(indices, ({ shardCount }) => shardCount);
    const shards = { total, failed: 0, successful: total };
    return { snapshot: { snapshot: request.snapshot, indices: indices.map(({ name }) => name), shards } };
  },
  async cleanUp({ id, request, services: { writer, maintenance }, hasFailed }) {
    for (const { index } of request.targets) {
      const shards = shardsOf(index.uuid, index.shardCount);
      await mapConcurrently(shards, READS_AT_ONCE, (shard) => writer.forgetJob(shard, id));
      // A drop spares an index that exists, should the commit have been made after all.
      if (hasFailed) await maintenance.scheduleDrop(index.uuid, index.shardCount);
    }
  },
};

async function chunksOf({ manifestKey, targets }: Restore, repository: Repository): Promise<PlacedSegment[][]> {
  const { indices } = await repository.manifest(manifestKey);
  const byName = new Map(indices.map((index) => [index.metadata.name, index]));
  const sources = targets.map(({ origin }) => {
    const source = byName.get(origin.index);
    invariant(source, `the snapshot lacks the index [${origin.index}]`);
    return source;
  });
  return dealSegments(sources);
}

/** The shards were filled while the catalog had no index to keep an envelope for. */
async function envelopeOf({ uuid, shardCount, mappings }: NewIndex, shards: ShardReader): Promise<TimeEnvelope> {
  const snapshots = await Promise.all(shardsOf(uuid, shardCount).map((shard) => shards.snapshot(shard)));
  const bounds = snapshots.flatMap(({ segments }) => segments).map((segment) => segment.bounds);
  return widenedEnvelope('unwritten', bounds, mappings);
}

function stateOf({ key: _, footerOffset, ...segment }: SavedSegment, bytes: Uint8Array): SegmentState {
  return { ...segment, location: { kind: 'inline', bytes, footerOffset } };
}
