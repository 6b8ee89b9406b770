import { createHash, createHmac } from 'node:crypto';
import { SignatureV4 } from '@smithy/signature-v4';
import { afterAll, afterEach, beforeAll, expect, test, vi } from 'vitest';
import type { AwsCloud } from '../../lib/cloud/aws/aws-cloud.ts';
import { CONNECT_MILLISECONDS } from '../../lib/cloud/aws/client-options.ts';
import { directTargetOf } from '../../lib/cloud/aws/direct-target.ts';
import { systemClock } from '../../lib/core/clock.ts';
import { AwsError } from '../aws-local/aws-protocol.ts';
import type { AwsServices } from '../aws-local/aws-services.ts';
import { echo, json, openAws, text } from './clouds.ts';

const LAMBDA = { AWS_REGION: 'eu-west-2', AWS_ACCESS_KEY_ID: 'id', AWS_SECRET_ACCESS_KEY: 'secret' };
const KEY = 'segments/a-b_c.seg';
const RANGE = { offset: 1, length: 3 };

let cloud: AwsCloud;
let aws: AwsServices;

beforeAll(async () => {
  vi.stubEnv('AWS_SESSION_TOKEN', 'a/token+with=signs');
  ({ cloud, aws } = await openAws(systemClock, { search: echo, job: echo, watch: echo }));
  await cloud.objects.put(KEY, Buffer.from('whole'));
});
afterEach(() => aws.intercept(undefined));
afterAll(async () => {
  vi.unstubAllEnvs();
  await aws.close();
});

const item = (sort, stamp) => ({ partition: 'p', sort, stamp, value: Uint8Array.of(0, 255, 7) });
const isDirect = ({ headers }) => headers['amz-sdk-request'] === undefined;

/** The requests made from now on. `fault` answers the direct ones, if given. */
function watchRequests(fault) {
  const requests = [];
  aws.intercept((request, proceed) => {
    requests.push(request);
    return fault && isDirect(request) ? fault(proceed) : proceed();
  });
  return requests;
}

class Sha256 {
  #hash;
  constructor(secret) {
    this.#hash = secret ? createHmac('sha256', secret) : createHash('sha256');
  }
  update(data) {
    this.#hash.update(data);
  }
  async digest() {
    return this.#hash.digest();
  }
}

/** The authorization that the SDK's own signer gives to a request as it arrived. */
async function authorizationBySdk({ service, method, url, headers, body }) {
  const { AWS_REGION, AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY, AWS_SESSION_TOKEN } = process.env;
  const signer = new SignatureV4({
    service,
    region: AWS_REGION,
    sha256: Sha256,
    applyChecksum: service === 's3',
    uriEscapePath: service !== 's3',
    credentials: {
      accessKeyId: AWS_ACCESS_KEY_ID,
      secretAccessKey: AWS_SECRET_ACCESS_KEY,
      sessionToken: AWS_SESSION_TOKEN,
    },
  });
  const signingDate = new Date(headers['x-amz-date'].replace(/(....)(..)(..T..)(..)/, '$1-$2-$3:$4:'));
  const request = { method, path: url.pathname, headers, body, query: {} };
  return (await signer.sign(request, { signingDate, unsignableHeaders: new Set(['range']) })).headers.authorization;
}

test('what a search asks of AWS goes directly, once, and is signed as the SDK would sign it', async () => {
  const requests = watchRequests();
  expect(await cloud.metadata.put(item('é', 'mine'), 'absent')).toBe(true);
  expect(await cloud.metadata.put(item('é', 'other'), 'absent')).toBe(false);
  expect(await cloud.metadata.get(item('é'))).toEqual(item('é', 'mine'));
  expect(await cloud.metadata.query({ partition: 'p', from: 'é' })).toEqual([item('é', 'mine')]);
  expect(text(await cloud.objects.get(KEY, RANGE))).toBe('hol');
  expect(text(await cloud.functions.call('search', json(1)))).toBe('1');

  expect(requests.map(isDirect)).toEqual(Array(6).fill(true));
  for (const request of requests) expect(request.headers.authorization).toBe(await authorizationBySdk(request));
});

test.each([
  ['is refused', () => Promise.reject(new AwsError('SignatureDoesNotMatch', 'no', 403))],
  ['is dropped', async () => undefined],
  ['breaks off', async () => ({ status: 206, headers: { 'content-length': '3', connection: 'close' }, body: 'h' })],
])('a direct request that %s is repeated through the SDK', async (_, fault) => {
  const requests = watchRequests(fault);
  expect(text(await cloud.objects.get(KEY, RANGE))).toBe('hol');
  expect(await cloud.metadata.put(item('again', 'mine'))).toBe(true);
  expect(await cloud.metadata.get(item('again'))).toEqual(item('again', 'mine'));
  expect(text(await cloud.functions.call('search', json(1)))).toBe('1');
  expect(requests.map(isDirect)).toEqual(Array(4).fill([true, false]).flat());
});

test('a call may be silent for longer than connecting may take, on a kept connection and on a new one', async () => {
  await cloud.functions.call('search', json(0));
  const requests = watchRequests((proceed) => systemClock.sleep(CONNECT_MILLISECONDS + 300).then(proceed));
  const replies = await Promise.all([1, 2].map((number) => cloud.functions.call('search', json(number))));
  expect([replies.map(text), requests.map(isDirect)]).toEqual([
    ['1', '2'],
    [true, true],
  ]);
});

test('a missing object is missing, whichever way it is asked for', async () => {
  expect(await cloud.objects.get('absent', RANGE)).toBeUndefined();
});

test.each([
  ['s3', 'data', 'https://data.s3.eu-west-2.amazonaws.com/'],
  ['dynamodb', undefined, 'https://dynamodb.eu-west-2.amazonaws.com/'],
  ['lambda', undefined, 'https://lambda.eu-west-2.amazonaws.com/'],
])('on Lambda, %s is at its regional endpoint', (service, bucket, url) => {
  expect(directTargetOf(service, {}, LAMBDA, bucket).url.href).toBe(url);
});

test.each([
  [{ AWS_REGION: 'cn-north-1' }],
  [{ AWS_REGION: 'us-gov-west-1' }],
  [{ AWS_SECRET_ACCESS_KEY: undefined }],
  [{ AWS_USE_FIPS_ENDPOINT: 'true' }],
  [{ AWS_ENDPOINT_URL_S3: 'http://127.0.0.1:1' }],
  [{}, 'dotted.name'],
])('the set-up %j, with bucket %s, is left to the SDK', (variables, bucket = 'data') => {
  expect(directTargetOf('s3', {}, { ...LAMBDA, ...variables }, bucket)).toBeUndefined();
});
