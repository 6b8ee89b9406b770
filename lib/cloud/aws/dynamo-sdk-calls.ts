import {
  DeleteItemCommand,
  type DeleteItemInput,
  DynamoDBClient,
  GetItemCommand,
  type GetItemInput,
  type GetItemOutput,
  PutItemCommand,
  type PutItemInput,
  QueryCommand,
  type QueryInput,
  type QueryOutput,
} from '@aws-sdk/client-dynamodb';
import { EbbError } from '../../core/errors.ts';
import { errorName, httpStatusOf, replyFrom, serviceError } from './aws-errors.ts';
import { type Connection, clientOptions } from './client-options.ts';

const SERVICE = 'DynamoDB';

type AttemptWatcher = <Args, Output>(next: (args: Args) => Promise<Output>) => (args: Args) => Promise<Output>;
/** Inside the SDK's retry loop, so that it sees every attempt. */
const AROUND_EACH_ATTEMPT = { step: 'finalizeRequest', priority: 'low' } as const;

/** Writes answer whether their condition held. */
export class DynamoSdkCalls {
  readonly #client: DynamoDBClient;

  constructor(connection: Connection) {
    this.#client = new DynamoDBClient(clientOptions(connection));
  }

  getItem(input: GetItemInput): Promise<GetItemOutput> {
    return replyFrom(SERVICE, this.#client.send(new GetItemCommand(input)));
  }

  query(input: QueryInput): Promise<QueryOutput> {
    return replyFrom(SERVICE, this.#client.send(new QueryCommand(input)));
  }

  /** `mayHaveTakenEffect` is about an attempt that was made before this call. */
  putItem(input: PutItemInput, mayHaveTakenEffect: boolean): Promise<boolean> {
    const command = new PutItemCommand(input);
    return write(mayHaveTakenEffect, (watcher) => {
      command.middlewareStack.add(watcher, AROUND_EACH_ATTEMPT);
      return this.#client.send(command);
    });
  }

  deleteItem(input: DeleteItemInput): Promise<boolean> {
    const command = new DeleteItemCommand(input);
    return write(false, (watcher) => {
      command.middlewareStack.add(watcher, AROUND_EACH_ATTEMPT);
      return this.#client.send(command);
    });
  }
}

/**
 * The SDK repeats a request that got no clear answer. If that attempt did take effect, a later "condition failed"
 * or "throttled" would wrongly tell the caller that nothing was written, so the outcome is reported as unknown.
 */
async function write(wasTried: boolean, send: (watcher: AttemptWatcher) => Promise<unknown>): Promise<boolean> {
  let mayHaveTakenEffect = wasTried;
  const watcher: AttemptWatcher = (next) => (args) =>
    next(args).catch((thrown) => {
      if (httpStatusOf(thrown) !== 400) mayHaveTakenEffect = true;
      throw thrown;
    });
  try {
    await send(watcher);
    return true;
  } catch (thrown) {
    if (mayHaveTakenEffect) {
      const reason = `${SERVICE} did not confirm a write, which may or may not have happened`;
      throw new EbbError(503, 'cloud_service_exception', reason, { cause: thrown });
    }
    if (errorName(thrown) === 'ConditionalCheckFailedException') return false;
    throw serviceError(SERVICE, thrown);
  }
}
