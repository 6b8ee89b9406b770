import { asEbbError } from '../core/errors.ts';
import { getOrAdd } from '../core/maps.ts';
import { idGenerator } from './document-ids.ts';
import type { DocumentIndexer } from './document-indexer.ts';
import type { IngestContext, WriteScope } from './ingest-context.ts';
import { applyPipelines } from './pipelines/apply-pipelines.ts';
import { type ShardItem, ShardWrite } from './shard-write.ts';
import { checkId, type WriteRequest, type WriteResult } from './write-request.ts';
import { haveSameTarget, type WriteTarget, WriteTargets } from './write-targets.ts';

/**
 * Writes to any number of indices, through their pipelines, with one commit for each shard. Items fail one by one,
 * never the call, and those on one id apply in order. Results are in the order of the requests.
 */
export async function writeDocuments(
  requests: readonly WriteRequest[],
  scope: WriteScope,
  context: IngestContext,
): Promise<WriteResult[]> {
  return writePiped(await applyPipelines(requests, scope, context), scope, context);
}

/** The second half of `writeDocuments`, for what `applyPipelines` returned. */
export async function writePiped(
  requests: readonly (WriteRequest | WriteResult)[],
  scope: WriteScope,
  context: IngestContext,
): Promise<WriteResult[]> {
  const results = new Array<WriteResult>(requests.length);
  const commits: Promise<void>[] = [];
  for (const [indexer, shards] of await groupByShard(requests, scope, context, results)) {
    for (const [shard, items] of shards) {
      const write = new ShardWrite(indexer, shard, scope, context, results);
      // Shards are indexed in turn, so that fields are mapped as the documents come; they commit in parallel.
      const firstRound = await write.prepareRound(items);
      commits.push(write.commitAll(firstRound));
    }
  }
  await Promise.all(commits);
  return results;
}

async function groupByShard(
  requests: readonly (WriteRequest | WriteResult)[],
  scope: WriteScope,
  context: IngestContext,
  results: WriteResult[],
): Promise<Map<DocumentIndexer, Map<number, ShardItem[]>>> {
  const targets = new WriteTargets(scope, context);
  const nextId = idGenerator(scope.now);
  const noShards = (): Map<number, ShardItem[]> => new Map();
  const noItems = (): ShardItem[] => [];
  const groups = new Map<DocumentIndexer, Map<number, ShardItem[]>>();
  let previous: { readonly request: WriteRequest; readonly target: WriteTarget } | undefined;
  for (let place = 0; place < requests.length; place++) {
    const request = requests[place];
    if (!('action' in request)) {
      results[place] = request;
      continue;
    }
    try {
      if (request.id !== null) checkId(request.id);
      if (!previous || !haveSameTarget(previous.request, request)) {
        previous = { request, target: await targets.of(request) };
      }
      const { target } = previous;
      const id = request.id ?? nextId();
      const shard = target.shardOf(id);
      const shards = getOrAdd(groups, target.indexer, noShards);
      getOrAdd(shards, shard, noItems).push({ place, request, id, routing: target.routing, conflicts: 0 });
    } catch (thrown) {
      results[place] = { index: request.index, id: request.id, error: asEbbError(thrown) };
    }
  }
  return groups;
}
