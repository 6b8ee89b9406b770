import type { CatalogState } from '../../catalog/catalog.ts';
import { boundsOfEnvelope } from '../../catalog/time-envelope.ts';
import { isPruned } from '../matching/pruning.ts';
import { type RoutedIndex, type SearchedIndex, snapshotIndex } from '../searched-indices.ts';
import type { Execution } from './execution.ts';
import type { IndexSearch } from './index-search.ts';
import { needsEverySegment } from './plan-tasks.ts';

type Searches = ReadonlyMap<number, IndexSearch>;

/**
 * Reads the logs of the indices that may match. The shards of the others count as empty, which gives the tasks that
 * pruning each of their segments would. So the result serves this query and narrower ones, and must not be held.
 */
export async function snapshotUnlessRuledOut(
  routed: readonly RoutedIndex[],
  searches: Searches,
  execution: Execution,
): Promise<SearchedIndex[]> {
  const skipped = await indicesToSkip(searches, execution);
  return Promise.all(
    routed.map((index, number) =>
      skipped.has(number) ? asEmpty(index) : snapshotIndex(index, execution.context.shards),
    ),
  );
}

async function indicesToSkip(searches: Searches, { plan, sharesStatistics, context }: Execution): Promise<Searches> {
  // Shared statistics count every index, and the inner hits of a collapse may need them when this search does not.
  if (sharesStatistics || needsEverySegment(plan)) return new Map();
  const skipped = ruledOut(searches, context.catalog);
  if (skipped.size === 0 || !context.rereadCatalog) return skipped;
  return ruledOut(skipped, await context.rereadCatalog());
}

/** A writer widens an envelope before it commits, so each of these had no match at the moment `catalog` was read. */
function ruledOut(searches: Searches, catalog: CatalogState): Searches {
  return new Map(
    searches.entries().filter(([, { matcher, index }]) => {
      const bounds = boundsOfEnvelope(catalog.envelopes.get(index.metadata.uuid));
      return bounds !== undefined && isPruned({ bounds }, matcher, index);
    }),
  );
}

function asEmpty({ target, shards }: RoutedIndex): SearchedIndex {
  return { target, snapshots: shards.map((shard) => ({ shard, commit: 0, segments: [] })) };
}
