import type { Catalog } from '../catalog/catalog.ts';
import { EnvelopeKeeper } from '../catalog/envelope-keeper.ts';
import { createCatalog } from '../catalog/logged-catalog.ts';
import { withHedgedReads } from '../cloud/hedged-reads.ts';
import type { Cloud } from '../cloud/ports.ts';
import type { Environment } from '../core/environment.ts';
import { parseByteSize, parseDuration } from '../core/units.ts';
import { maintenanceRequester } from '../jobs/maintenance-job.ts';
import { createShardStore, type ShardStore } from '../shard/shard-store.ts';

const DEFAULT_CACHE_SIZE = '768mb';

/** Writers should share the `catalog` that their requests read, which spares them a read of their own. */
export function openShards(
  cloud: Cloud,
  { variables }: Environment,
  catalog: Catalog = createCatalog(cloud),
): ShardStore {
  const cacheBytes = parseByteSize(variables.EBB_CACHE_SIZE ?? DEFAULT_CACHE_SIZE, 'EBB_CACHE_SIZE');
  const hedgeAfter = variables.EBB_HEDGE_AFTER;
  const objects = hedgeAfter
    ? withHedgedReads(cloud.objects, cloud.clock, parseDuration(hedgeAfter, 'EBB_HEDGE_AFTER'))
    : cloud.objects;
  const envelopes = new EnvelopeKeeper(catalog);
  return createShardStore(
    { ...cloud, objects },
    {
      cacheBytes,
      requestMaintenance: maintenanceRequester(cloud.workflows),
      announceSegment: (indexUuid, bounds) => envelopes.makeRoom(indexUuid, bounds),
    },
  );
}
