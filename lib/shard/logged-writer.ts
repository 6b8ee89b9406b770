import type { Cloud } from '../cloud/ports.ts';
import type { Json } from '../core/json.ts';
import { earlierReceipt, isForgotten, receiptsOfJob, recordReceipt } from './job-receipts.ts';
import { PendingWrite } from './pending-write.ts';
import { SEQ_NO_FIELD } from './row-versions.ts';
import type { SegmentOpener } from './segment-opener.ts';
import type { ShardLogs } from './shard-logs.ts';
import type {
  AnnounceSegment,
  CommitKey,
  KeyedWrite,
  Receipt,
  ShardWriter,
  WriteBatch,
  WriteOutcome,
} from './shard-writer.ts';
import type { SegmentState, ShardId } from './shards.ts';

export class LoggedWriter implements ShardWriter {
  readonly #cloud: Cloud;
  readonly #logs: ShardLogs;
  readonly #opener: SegmentOpener;
  readonly #announceSegment: AnnounceSegment;

  constructor(cloud: Cloud, logs: ShardLogs, opener: SegmentOpener, announceSegment: AnnounceSegment) {
    this.#cloud = cloud;
    this.#logs = logs;
    this.#opener = opener;
    this.#announceSegment = announceSegment;
  }

  async write(shard: ShardId, batch: WriteBatch): Promise<WriteOutcome[]> {
    const write = await this.#prepare(shard, batch);
    const { edit, outcomes } = await this.#logs.commit(shard, async (state) => {
      const plan = await write.plan(state);
      return { change: plan.edit, result: plan };
    });
    if (!edit?.added) await write.discardUpload();
    return outcomes;
  }

  async writeOnce(
    shard: ShardId,
    batch: WriteBatch,
    key: CommitKey,
    receiptOf: (outcomes: readonly WriteOutcome[]) => Json,
  ): Promise<KeyedWrite> {
    const write = await this.#prepare(shard, batch);
    const { added, ...written } = await this.#logs.commit<KeyedWrite & { added?: SegmentState }>(
      shard,
      async (state) => {
        const earlier = earlierReceipt(state.jobs, key);
        if (earlier) return { change: null, result: { receipt: earlier, outcomes: null } };
        const { edit, outcomes } = await write.plan(state);
        const receipt = { step: key.step, value: receiptOf(outcomes) };
        const change = { ...edit, job: recordReceipt(key, receipt.value) };
        return { change, result: { receipt, outcomes, added: edit?.added } };
      },
    );
    if (!added) await write.discardUpload();
    return written;
  }

  async restore(shard: ShardId, segment: SegmentState, bytes: Uint8Array, key: CommitKey): Promise<void> {
    await this.#announceSegment(shard.indexUuid, segment.bounds);
    const { footerOffset } = segment.location;
    const pending = this.#logs.pendingSegment(shard, { ...segment, bytes, footerOffset });
    const highestSeqNo = await this.#highestSeqNo({ ...pending.inMemory(), versionRuns: segment.versionRuns });
    if (pending.mustBeUploaded) await pending.upload();
    const wasAdded = await this.#logs.commit(shard, async (state) => {
      if (earlierReceipt(state.jobs, key)) return { change: null, result: false };
      const { id, location } = await pending.placeBeside(state.segments);
      const change = {
        added: { ...segment, id, location },
        nextSeqNo: Math.max(state.nextSeqNo, highestSeqNo + 1),
        job: recordReceipt(key, null),
      };
      return { change, result: true };
    });
    if (!wasAdded) await pending.discard();
  }

  async receipts(shard: ShardId, job: string): Promise<Map<string, Receipt>> {
    return receiptsOfJob((await this.#logs.stateOf(shard)).jobs, job);
  }

  forgetJob(shard: ShardId, job: string): Promise<void> {
    return this.#logs.commit(shard, ({ jobs }) => ({
      change: isForgotten(jobs, job) ? null : { job: { kind: 'forget', job } },
      result: undefined,
    }));
  }

  async #prepare(shard: ShardId, batch: WriteBatch): Promise<PendingWrite> {
    const write = new PendingWrite(this.#cloud, this.#logs, this.#opener, shard, batch);
    const bounds = write.addedBounds();
    if (bounds) await this.#announceSegment(shard.indexUuid, bounds);
    await write.prepare();
    return write;
  }

  async #highestSeqNo(segment: SegmentState): Promise<number> {
    const reader = await this.#opener.openReader(segment);
    const { values } = await reader.numbers(SEQ_NO_FIELD);
    return values.reduce((highest, seqNo) => Math.max(highest, seqNo), -1);
  }
}
