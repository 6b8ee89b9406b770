import { EbbError } from '../../core/errors.ts';
import { decodeUtf8 } from '../../core/utf8.ts';
import { MAX_INLINE_CALL_BYTES } from '../limits.ts';
import { decodeError } from '../message.ts';
import type { FunctionInvoker, FunctionName, ObjectStore } from '../ports.ts';
import { type Connection, LAMBDA_SILENCE_SECONDS } from './client-options.ts';
import { DirectClient } from './direct-client.ts';
import { directTargetOf } from './direct-target.ts';
import type { Invoke, InvokeOutput } from './lambda-sdk-calls.ts';
import { once } from './once.ts';
import {
  type Invocation,
  type InvocationReply,
  MAX_INLINE_EVENT_BYTES,
  openParcel,
  type Parcel,
  packParcel,
} from './parcels.ts';

/** Lambda chooses the instance itself, so a call's affinity has no effect here. */
export class LambdaInvoker implements FunctionInvoker {
  readonly #direct: DirectClient | undefined;
  readonly #sdk: () => Promise<Invoke>;
  readonly #namePrefix: string;
  readonly #objects: ObjectStore;

  constructor(namePrefix: string, objects: ObjectStore, connection: Connection) {
    const target = directTargetOf('lambda', connection, process.env);
    this.#direct = target && new DirectClient(target, LAMBDA_SILENCE_SECONDS);
    this.#sdk = once(async () => (await import('./lambda-sdk-calls.ts')).sdkInvoke(connection));
    this.#namePrefix = namePrefix;
    this.#objects = objects;
  }

  async call(name: FunctionName, payload: Uint8Array): Promise<Uint8Array> {
    const parcel = await packParcel(this.#objects, 'requests', payload, MAX_INLINE_CALL_BYTES);
    const parcels = [parcel];
    try {
      const reply = readReply(name, await this.#invoke(name, { parcel, wantsReply: true }));
      if ('errorJson' in reply) throw decodeError(reply.errorJson);
      parcels.push(reply.parcel);
      return await openParcel(this.#objects, reply.parcel);
    } finally {
      await this.#discard(parcels);
    }
  }

  async send(name: FunctionName, payload: Uint8Array): Promise<void> {
    const parcel = await packParcel(this.#objects, 'requests', payload, MAX_INLINE_EVENT_BYTES);
    await this.#invoke(name, { parcel, wantsReply: false });
  }

  async #invoke(name: FunctionName, invocation: Invocation): Promise<InvokeOutput> {
    const functionName = `${this.#namePrefix}${name}`;
    const payload = JSON.stringify(invocation);
    // Other functions may call further ones, and need the header by which the SDK lets Lambda stop a loop.
    const mayGoDirectly = name === 'search' && invocation.wantsReply;
    const output = mayGoDirectly ? await this.#invokeDirectly(functionName, payload) : undefined;
    return output ?? (await this.#sdk())(functionName, payload, invocation.wantsReply);
  }

  async #invokeDirectly(functionName: string, body: string): Promise<InvokeOutput | undefined> {
    const path = `2015-03-31/functions/${encodeURIComponent(functionName)}/invocations`;
    const headers = { 'content-type': 'application/octet-stream', 'x-amz-invocation-type': 'RequestResponse' };
    const reply = await this.#direct?.send({ method: 'POST', path, headers, body });
    if (reply?.status !== 200) return undefined;
    return { Payload: reply.body, FunctionError: reply.headers['x-amz-function-error']?.toString() };
  }

  /** Never fails a call: the bucket's lifecycle rule removes what is left. */
  async #discard(parcels: readonly Parcel[]): Promise<void> {
    const keys = parcels.flatMap((parcel) => ('objectKey' in parcel ? [parcel.objectKey] : []));
    if (keys.length > 0) await Promise.allSettled([this.#objects.delete(keys)]);
  }
}

/** Lambda answers 200 also when the function crashed, timed out, or ran out of memory. */
function readReply(name: FunctionName, { Payload, FunctionError }: InvokeOutput): InvocationReply {
  const reply = Payload?.length ? JSON.parse(decodeUtf8(Payload)) : null;
  if (!FunctionError && (reply?.parcel || reply?.errorJson)) return reply;
  const why = reply?.errorMessage ?? 'it gave no reply';
  throw new EbbError(503, 'function_failed_exception', `the ${name} function stopped: ${why}`);
}
