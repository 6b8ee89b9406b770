import type { Cloud, FunctionBody, FunctionName } from '../cloud/ports.ts';
import type { Environment } from '../core/environment.ts';

/** Imports lazily, so that a worker thread's start pays only for its own code. */
export async function loadFunctionBody(
  name: FunctionName,
  cloud: Cloud,
  environment: Environment,
): Promise<FunctionBody> {
  if (name === 'search') return (await import('./search-body.ts')).createSearchBody(cloud, environment);
  if (name === 'watch') return (await import('./watch-function.ts')).createWatchBody(cloud, environment);
  return (await import('./job-function.ts')).createJobFunction(cloud, environment);
}
