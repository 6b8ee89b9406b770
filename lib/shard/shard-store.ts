import type { Cloud } from '../cloud/ports.ts';
import { Collector } from './collector.ts';
import { createShardReader } from './logged-reader.ts';
import { LoggedWriter } from './logged-writer.ts';
import type { ForceMergeGoal } from './merge-policy.ts';
import { Merger } from './merger.ts';
import { SegmentOpener } from './segment-opener.ts';
import { ShardLogs } from './shard-logs.ts';
import type { AnnounceSegment, ShardWriter } from './shard-writer.ts';
import type { ShardId, ShardReader, SnapshotHolds } from './shards.ts';
import { StoredHolds } from './stored-holds.ts';
import { COLLECT_DELAY_MILLISECONDS, type MaintenanceReason, type RequestMaintenance } from './wakeups.ts';

export interface ShardMaintenance {
  /** Does one piece of what was requested, such as one merge. True while there may be more. Safe to run twice. */
  run(shard: ShardId, reason: MaintenanceReason): Promise<boolean>;
  forceMerge(shard: ShardId, goal: ForceMergeGoal): Promise<void>;
  /** Requests a `drop` of each shard, for after the grace period. */
  scheduleDrop(indexUuid: string, shardCount: number): Promise<void>;
}

export type ShardStore = {
  readonly reader: ShardReader;
  readonly writer: ShardWriter;
  readonly holds: SnapshotHolds;
  readonly maintenance: ShardMaintenance;
};

type ShardStoreOptions = {
  readonly cacheBytes: number;
  readonly requestMaintenance: RequestMaintenance;
  readonly announceSegment: AnnounceSegment;
};

/** One for each function instance: it holds the caches. */
export function createShardStore(cloud: Cloud, options: ShardStoreOptions): ShardStore {
  const { cacheBytes, requestMaintenance, announceSegment } = options;
  const logs = new ShardLogs(cloud, requestMaintenance);
  const opener = new SegmentOpener(cloud.objects, cacheBytes);
  const holds = new StoredHolds(cloud);
  const merger = new Merger(cloud, logs, opener);
  const collector = new Collector(cloud, logs, holds);
  const maintenance: ShardMaintenance = {
    async run(shard, reason) {
      if (reason !== 'collect' && reason !== 'drop') return merger.mergeNext(shard, reason);
      await collector[reason](shard);
      // A collection follows every upload at a distance. It goes first, so that a failing merge cannot hold it up.
      if (reason === 'collect') await merger.compact(shard);
      return false;
    },
    forceMerge: (shard, goal) => merger.forceMerge(shard, goal),
    async scheduleDrop(indexUuid, shardCount) {
      const dueAt = cloud.clock.now() + COLLECT_DELAY_MILLISECONDS;
      await Promise.all(shardsOf(indexUuid, shardCount).map((shard) => logs.wakeAt(shard, 'drop', dueAt)));
    },
  };
  const reader = createShardReader(cloud.objects, logs, opener);
  return { reader, writer: new LoggedWriter(cloud, logs, opener, announceSegment), holds, maintenance };
}

export function shardsOf(indexUuid: string, shardCount: number): ShardId[] {
  return Array.from({ length: shardCount }, (_, shard) => ({ indexUuid, shard }));
}
