import { createCatalog } from '../catalog/logged-catalog.ts';
import type { Cloud } from '../cloud/ports.ts';
import type { Environment } from '../core/environment.ts';
import type { Services } from '../rest/services.ts';
import { seesDocuments as seesAmong } from '../search/access/caller-view.ts';
import { RequestCache } from '../search/cache/request-cache.ts';
import { Security } from '../security/security.ts';
import { ledgerOf } from '../usage/ledger.ts';
import { meteredCloud } from '../usage/metered-cloud.ts';
import { openShards } from './open-shards.ts';

export function createServices(ports: Cloud, environment: Environment): Services {
  const cloud = meteredCloud(ports);
  const catalog = createCatalog(cloud);
  const { reader, writer, holds, maintenance } = openShards(cloud, environment, catalog);
  const seesDocuments: Services['seesDocuments'] = (index, documents, scope) =>
    seesAmong(index, documents, scope, { cloud, shards: reader, catalog: scope.catalog });
  const security = new Security({ cloud, environment, catalog, shards: reader, writer, seesDocuments });
  return {
    cloud,
    environment,
    catalog,
    shards: reader,
    writer,
    seesDocuments,
    holds,
    maintenance,
    dropIndexData: (index) => maintenance.scheduleDrop(index.uuid, index.shardCount),
    security,
    requestCache: new RequestCache(),
    ledger: ledgerOf(ports, environment),
    callerOf: (identity) => security.callerOf(identity),
  };
}
