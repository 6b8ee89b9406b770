import { checkObjectKey } from '../limits.ts';
import type { ByteRange, ObjectStore } from '../ports.ts';
import { type Connection, S3_SILENCE_SECONDS } from './client-options.ts';
import { DirectClient } from './direct-client.ts';
import { directTargetOf } from './direct-target.ts';

const PARTIAL_CONTENT = 206;

/** Reads ranges of the deployment's own bucket directly, and all else by `getBySdk`. */
export function directGetter(bucket: string, connection: Connection, getBySdk: ObjectStore['get']): ObjectStore['get'] {
  const target = directTargetOf('s3', connection, process.env, bucket);
  if (!target) return getBySdk;
  const client = new DirectClient(target, S3_SILENCE_SECONDS);
  return async (key, range) => {
    // The SDK verifies a whole object's checksum. A range has none to verify.
    if (!range?.length) return getBySdk(key, range);
    checkObjectKey(key);
    const path = key.split('/').map(encodeURIComponent).join('/');
    const reply = await client.send({ method: 'GET', path, headers: { range: rangeHeaderOf(range) } });
    return reply?.status === PARTIAL_CONTENT ? reply.body : getBySdk(key, range);
  };
}

export function rangeHeaderOf({ offset, length }: ByteRange): string {
  return `bytes=${offset}-${offset + length - 1}`;
}
