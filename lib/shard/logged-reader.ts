import type { ObjectStore } from '../cloud/ports.ts';
import { IdLookup } from './id-lookup.ts';
import { hasLiveDocuments } from './live-rows.ts';
import { readSegmentBytes } from './segment-objects.ts';
import type { SegmentOpener } from './segment-opener.ts';
import type { ShardLogs } from './shard-logs.ts';
import type { FoundDocument, ShardReader, ShardSnapshot } from './shards.ts';

export function createShardReader(objects: ObjectStore, logs: ShardLogs, opener: SegmentOpener): ShardReader {
  return {
    async snapshot(shard) {
      const { state, commit } = await logs.logOf(shard).read();
      return { shard, commit, segments: state.segments.filter(hasLiveDocuments) };
    },
    open: (segment) => opener.open(segment),
    get: (snapshot, ids) => getDocuments(opener, snapshot, ids),
    bytesOf: (segment) => readSegmentBytes(objects, segment),
    copy: async (selections) => (await opener.merge(selections)).segment,
  };
}

async function getDocuments(
  opener: SegmentOpener,
  snapshot: ShardSnapshot,
  ids: readonly string[],
): Promise<(FoundDocument | undefined)[]> {
  const located = await new IdLookup(opener, ids).locate(snapshot.segments);
  const found = new Map<string, FoundDocument>();
  const fetches = [...Map.groupBy(located.values(), ({ segment }) => segment)].map(async ([{ reader }, places]) => {
    const documents = await reader.documents(places.map(({ row }) => row));
    for (const [at, document] of documents.entries()) found.set(document.id, { ...document, ...places[at] });
  });
  await Promise.all(fetches);
  return ids.map((id) => found.get(id));
}
