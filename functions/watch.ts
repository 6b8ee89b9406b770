import { answerWatchEvent, type WatchEvent } from '../lib/cloud/aws/function-events.ts';
import { createWatchBody } from '../lib/hosting/watch-function.ts';
import { cloud, environment, lambdaHandler, ledger } from './lambda-host.ts';

const body = createWatchBody(cloud, environment);

export const handler = lambdaHandler((event: WatchEvent) =>
  answerWatchEvent(cloud, body, event).finally(() => ledger.saveIfDue()),
);
