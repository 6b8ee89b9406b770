import { SegmentBuilder } from '../../lib/segment/segment-builder.ts';
import { createShardStore } from '../../lib/shard/shard-store.ts';
import { createMemoryCloud } from '../support/memory-cloud.ts';
import { seededRandom } from '../support/seeded-random.ts';
import { createVirtualClock } from '../support/virtual-clock.ts';

export const SHARD = { indexUuid: 'uuid', shard: 0 };
export const MINUTE = 60_000;
const TEXT = { name: 'text', storage: 'terms' };

/** A cloud, and the maintenance that its shards have asked for. Each `process()` has caches of its own. */
export function createWorld() {
  const clock = createVirtualClock();
  const cloud = createMemoryCloud({ clock });
  const requests = [];
  const requestMaintenance = async (shard, reason, delaySeconds) => {
    requests.push({ shard, reason, dueAt: clock.now() + delaySeconds * 1000 });
  };
  const options = { cacheBytes: 32 << 20, requestMaintenance, announceSegment: async () => {} };
  const process = (ports = cloud) => createShardStore(ports, options);
  /** Runs each request at its time, until none is due by `end`. */
  const maintainUntil = async (end = Number.POSITIVE_INFINITY) => {
    const { maintenance } = process();
    while (requests.sort((left, right) => left.dueAt - right.dueAt)[0]?.dueAt <= end) {
      const { shard, reason, dueAt } = requests.shift();
      clock.advance(Math.max(0, dueAt - clock.now()));
      while (await maintenance.run(shard, reason));
    }
  };
  return { clock, cloud, requests, process, maintainUntil };
}

/** A write with no `text` is a delete. `padding` is bytes that do not compress; `children` are nested rows. */
export function batchOf(writes) {
  const documents = new SegmentBuilder();
  const operations = writes.map(({ id, text, precondition = null, children = 0, padding = 0 }) => {
    if (text === undefined) return { id, row: null, precondition, idIsFresh: false };
    documents.beginDocument();
    for (let child = 0; child < children; child++) {
      documents.beginNested('child');
      documents.addTerm(TEXT, `child of ${text}`);
      documents.endNested();
    }
    documents.addTerm(TEXT, text);
    const random = seededRandom(padding);
    const noise = Buffer.from(Uint8Array.from({ length: padding }, () => random() * 256));
    const source = Buffer.concat([Buffer.from(`${text}\n`), noise]);
    return { id, row: documents.finishDocument({ id, routing: null, source }), precondition, idIsFresh: false };
  });
  return { indexName: 'index', documents, operations };
}

/** Too large to go inline. */
export const large = (id, text = id) => ({ id, text, padding: 20_000 });

export const write = (store, ...writes) => store.writer.write(SHARD, batchOf(writes));

export const textOf = ({ source }) => Buffer.from(source).toString().split('\n')[0];

/** Every live document as `[id, text, version, seqNo]`, in order of sequence number. */
export async function contents(store, snapshot?) {
  const found = [];
  for (const state of (snapshot ?? (await store.reader.snapshot(SHARD))).segments) {
    const { reader, live, versions } = await store.reader.open(state);
    const rows = (await reader.documentRows()).intersectWith(live).toRows();
    const [documents, rowVersions] = await Promise.all([reader.documents(rows), versions(rows)]);
    found.push(...documents.map((each, at) => [each.id, textOf(each), rowVersions[at].version, rowVersions[at].seqNo]));
  }
  return found.sort((left, right) => left[3] - right[3]);
}

export async function liveRowCount(store) {
  const { segments } = await store.reader.snapshot(SHARD);
  const opened = await Promise.all(segments.map((state) => store.reader.open(state)));
  return opened.reduce((sum, { live }) => sum + live.count(), 0);
}
