import type { Cloud, FunctionBody } from '../cloud/ports.ts';
import type { Environment } from '../core/environment.ts';
import { createSearchFunction } from '../search/search-function.ts';
import { tariffOf } from '../usage/meter.ts';
import { meteredCloud } from '../usage/metered-cloud.ts';
import { openShards } from './open-shards.ts';

export function createSearchBody(cloud: Cloud, environment: Environment): FunctionBody {
  const { reader } = openShards(meteredCloud(cloud), environment);
  return createSearchFunction(reader, tariffOf(cloud.clock, environment), environment.reportFault);
}
