import type { CatalogState } from '../catalog/catalog.ts';
import type { Cloud } from '../cloud/ports.ts';
import type { ShardReader } from '../shard/shards.ts';
import type { RequestCache } from './cache/request-cache.ts';

/** What a read runs against. */
export interface SearchContext {
  readonly cloud: Pick<Cloud, 'functions' | 'clock'>;
  readonly shards: ShardReader;
  /** The catalog as the request began. */
  readonly catalog: CatalogState;
  /** For a read that may start long after `catalog` was read, and must still find every write acknowledged since. */
  readonly rereadCatalog?: () => Promise<CatalogState>;
  /** How much one function takes on, if not the default. A search of no more than this runs in place. */
  readonly rowsPerCall?: number;
  /** Without one, no result is cached. */
  readonly requestCache?: RequestCache;
  /** How many terms lookups this read is inside of. */
  readonly lookupDepth?: number;
}
