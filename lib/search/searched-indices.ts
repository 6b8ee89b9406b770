import type { IndexTarget } from '../catalog/catalog.ts';
import { shardLayoutOf } from '../catalog/index-settings.ts';
import { type IndexSelection, resolveIndices } from '../catalog/resolve-indices.ts';
import type { RequestScope } from '../core/request-scope.ts';
import { shardsForRouting } from '../shard/routing.ts';
import type { ShardId, ShardReader, ShardSnapshot } from '../shard/shards.ts';
import type { SearchContext } from './search-context.ts';

export const SEARCH_ACTION = 'indices:data/read/search';

/** An index, and the shards of it that a read covers. */
export type RoutedIndex = { readonly target: IndexTarget; readonly shards: readonly ShardId[] };

/** The same, with each shard as of one commit. */
export type SearchedIndex = { readonly target: IndexTarget; readonly snapshots: readonly ShardSnapshot[] };

/** Resolves names and checks the caller's permission. In order of name, which breaks ties. */
export function routeIndices(
  selection: IndexSelection,
  routings: readonly string[] | undefined,
  scope: RequestScope,
  context: SearchContext,
): RoutedIndex[] {
  return resolveIndices(context.catalog, selection.expressions, selection.options, scope, SEARCH_ACTION)
    .toSorted((left, right) => (left.index.name < right.index.name ? -1 : 1))
    .map((target) => ({
      target,
      shards: routedShards(target, routings).map((shard) => ({ indexUuid: target.index.uuid, shard })),
    }));
}

/** As `routeIndices`, with a snapshot of every shard. */
export function snapshotIndices(
  selection: IndexSelection,
  routings: readonly string[] | undefined,
  scope: RequestScope,
  context: SearchContext,
): Promise<SearchedIndex[]> {
  const routed = routeIndices(selection, routings, scope, context);
  return Promise.all(routed.map((index) => snapshotIndex(index, context.shards)));
}

export async function snapshotIndex({ target, shards }: RoutedIndex, reader: ShardReader): Promise<SearchedIndex> {
  return { target, snapshots: await Promise.all(shards.map((shard) => reader.snapshot(shard))) };
}

/** Where both an alias and the request give routings, only those in both count. */
function routedShards({ index, routings: ofAlias }: IndexTarget, requested: readonly string[] | undefined): number[] {
  const routings = ofAlias?.filter((routing) => requested?.includes(routing) ?? true) ?? requested;
  const shards = Array.from({ length: index.shardCount }, (_, shard) => shard);
  if (routings === undefined) return shards;
  const routed = new Set(routings.flatMap((routing) => shardsForRouting(shardLayoutOf(index), routing)));
  return shards.filter((shard) => routed.has(shard));
}
