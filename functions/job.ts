import { answerJobEvent, type JobEvent } from '../lib/cloud/aws/function-events.ts';
import { createJobFunction } from '../lib/hosting/job-function.ts';
import { cloud, environment, lambdaHandler, ledger } from './lambda-host.ts';

const body = createJobFunction(cloud, environment);

export const handler = lambdaHandler((event: JobEvent) =>
  answerJobEvent(cloud, body, event).finally(() => ledger.save()),
);
