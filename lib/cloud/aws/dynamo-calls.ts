import type {
  DeleteItemInput,
  GetItemInput,
  GetItemOutput,
  PutItemInput,
  QueryInput,
  QueryOutput,
} from '@aws-sdk/client-dynamodb';
import { asBuffer, decodeUtf8 } from '../../core/utf8.ts';
import { type Connection, DEFAULT_SILENCE_SECONDS } from './client-options.ts';
import { DirectClient, type DirectReply } from './direct-client.ts';
import { directTargetOf } from './direct-target.ts';
import type { DynamoSdkCalls } from './dynamo-sdk-calls.ts';
import { once } from './once.ts';

const FAILED_CONDITION = /"__type"\s*:\s*"[^"]*#ConditionalCheckFailedException"/;

/** DynamoDB's operations. The common ones are tried directly first. Writes answer whether their condition held. */
export class DynamoCalls {
  readonly #direct: DirectClient | undefined;
  readonly #sdk: () => Promise<DynamoSdkCalls>;

  constructor(connection: Connection) {
    const target = directTargetOf('dynamodb', connection, process.env);
    this.#direct = target && new DirectClient(target, DEFAULT_SILENCE_SECONDS);
    this.#sdk = once(async () => new (await import('./dynamo-sdk-calls.ts')).DynamoSdkCalls(connection));
  }

  async getItem(input: GetItemInput): Promise<GetItemOutput> {
    return outputOf(await this.#send('GetItem', input)) ?? (await this.#sdk()).getItem(input);
  }

  async query(input: QueryInput): Promise<QueryOutput> {
    return outputOf(await this.#send('Query', input)) ?? (await this.#sdk()).query(input);
  }

  async putItem(input: PutItemInput): Promise<boolean> {
    const reply = await this.#send('PutItem', input);
    if (reply?.status === 200) return true;
    const isRefused = reply?.status === 400;
    if (isRefused && FAILED_CONDITION.test(decodeUtf8(reply.body))) return false;
    return (await this.#sdk()).putItem(input, this.#direct !== undefined && !isRefused);
  }

  async deleteItem(input: DeleteItemInput): Promise<boolean> {
    return (await this.#sdk()).deleteItem(input);
  }

  #send(operation: string, input: object): Promise<DirectReply | undefined> | undefined {
    const headers = { 'content-type': 'application/x-amz-json-1.0', 'x-amz-target': `DynamoDB_20120810.${operation}` };
    return this.#direct?.send({ method: 'POST', path: '', headers, body: JSON.stringify(input, withBase64) });
  }
}

/** On the wire, a binary value is `{"B": base64}`. */
function withBase64(_key: string, value: unknown): unknown {
  const isBinary = typeof value === 'object' && value !== null && 'B' in value && value.B instanceof Uint8Array;
  return isBinary ? { B: asBuffer(value.B as Uint8Array).toString('base64') } : value;
}

function withBytes(key: string, value: unknown): unknown {
  // A copy, because a pooled buffer would keep its neighbours alive in a cache.
  return key === 'B' && typeof value === 'string' ? new Uint8Array(Buffer.from(value, 'base64')) : value;
}

function outputOf<Output>(reply: DirectReply | undefined): Output | undefined {
  if (reply?.status !== 200) return undefined;
  try {
    return JSON.parse(decodeUtf8(reply.body), withBytes);
  } catch {
    return undefined;
  }
}
