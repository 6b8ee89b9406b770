import type { Catalog, CatalogState, IndexMetadata } from '../catalog/catalog.ts';
import type { Cloud } from '../cloud/ports.ts';
import type { Caller } from '../core/caller.ts';
import type { Environment } from '../core/environment.ts';
import type { JsonObject } from '../core/json.ts';
import { getOrAdd } from '../core/maps.ts';
import type { RequestScope } from '../core/request-scope.ts';
import type { IngestContext } from '../ingest/ingest-context.ts';
import type { ShardWriter } from '../shard/shard-writer.ts';
import type { ShardReader } from '../shard/shards.ts';
import { createDelivery } from './delivery/create-delivery.ts';
import type { Delivery, SecretBox } from './delivery/delivery.ts';
import { createSecretBox } from './delivery/secret-box.ts';
import { createScheduler } from './scheduler/create-scheduler.ts';
import type { Scheduler } from './scheduler/scheduler.ts';
import { WatchStore } from './store/watch-store.ts';

/** The part of a function instance's services that alerting uses. */
export interface HostServices {
  readonly cloud: Cloud;
  readonly environment: Environment;
  readonly catalog: Catalog;
  readonly shards: ShardReader;
  readonly writer: ShardWriter;
  readonly seesDocuments: IngestContext['seesDocuments'];
  dropIndexData(index: IndexMetadata): Promise<void>;
  callerOf(identity: JsonObject): Promise<Caller>;
}

export interface Alerting extends HostServices {
  readonly store: WatchStore;
  readonly scheduler: Scheduler;
  readonly delivery: Delivery;
  readonly secrets: SecretBox;
}

export interface AlertingScope extends RequestScope {
  /** The catalog as the request or the run began. */
  readonly catalog: CatalogState;
}

const instances = new WeakMap<HostServices, Alerting>();

/** Made on first use, and kept for as long as the services are. */
export function alertingOf(services: HostServices): Alerting {
  return getOrAdd(instances, services, () => createAlerting(services));
}

function createAlerting(services: HostServices): Alerting {
  const { cloud, environment } = services;
  const store = new WatchStore(cloud.metadata);
  return {
    ...services,
    store,
    scheduler: createScheduler(cloud, store),
    delivery: createDelivery(cloud, environment),
    secrets: createSecretBox(environment),
  };
}
