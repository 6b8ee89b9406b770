import { InvokeCommand, LambdaClient } from '@aws-sdk/client-lambda';
import { replyFrom } from './aws-errors.ts';
import { type Connection, clientOptions, LAMBDA_SILENCE_SECONDS } from './client-options.ts';

export type InvokeOutput = { readonly Payload?: Uint8Array; readonly FunctionError?: string };
export type Invoke = (functionName: string, payload: string, wantsReply: boolean) => Promise<InvokeOutput>;

export function sdkInvoke(connection: Connection): Invoke {
  const client = new LambdaClient(clientOptions(connection, LAMBDA_SILENCE_SECONDS));
  return (FunctionName, Payload, wantsReply) => {
    const InvocationType = wantsReply ? 'RequestResponse' : 'Event';
    return replyFrom('Lambda', client.send(new InvokeCommand({ FunctionName, InvocationType, Payload })));
  };
}
