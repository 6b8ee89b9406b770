import { answerInvocation, type Invocation } from '../lib/cloud/aws/parcels.ts';
import { createSearchBody } from '../lib/hosting/search-body.ts';
import { cloud, environment, lambdaHandler } from './lambda-host.ts';

const body = createSearchBody(cloud, environment);

export const handler = lambdaHandler((event: Invocation) => answerInvocation(cloud.objects, body, event));
