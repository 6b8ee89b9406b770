import type { Environment } from '../../core/environment.ts';
import type { Connection } from './client-options.ts';

export type DirectService = 's3' | 'dynamodb' | 'lambda';

/** Where a service's requests go, and who signs them. */
export type DirectTarget = {
  readonly service: DirectService;
  readonly region: string;
  readonly url: URL;
  readonly credentials: {
    readonly accessKeyId: string;
    readonly secretAccessKey: string;
    readonly sessionToken?: string;
  };
};

const COMMERCIAL_REGION = /^(?:af|ap|ca|eu|il|me|mx|sa|us)-[a-z]+-\d+$/;
/** A bucket with a dot in its name does not fit S3's certificate. */
const HOST_LABEL = /^[a-z0-9][a-z0-9-]*$/;
/** With any of these, only the SDK knows the endpoint or the credentials. */
const SDK_SETTINGS = [
  'AWS_PROFILE',
  'AWS_CONFIG_FILE',
  'AWS_USE_FIPS_ENDPOINT',
  'AWS_USE_DUALSTACK_ENDPOINT',
  'AWS_IGNORE_CONFIGURED_ENDPOINT_URLS',
];

/** Undefined unless the set-up is as plain as Lambda's own. `bucket` is for S3. */
export function directTargetOf(
  service: DirectService,
  connection: Connection,
  variables: Environment['variables'],
  bucket = '',
): DirectTarget | undefined {
  const { AWS_REGION: region = '', AWS_ACCESS_KEY_ID: accessKeyId, AWS_SECRET_ACCESS_KEY: secretAccessKey } = variables;
  const credentials =
    connection.credentials ??
    (accessKeyId && secretAccessKey && { accessKeyId, secretAccessKey, sessionToken: variables.AWS_SESSION_TOKEN });
  const needsSdk = [...SDK_SETTINGS, `AWS_ENDPOINT_URL_${service.toUpperCase()}`].some((name) => variables[name]);
  if (!credentials || needsSdk || !COMMERCIAL_REGION.test(region)) return undefined;
  if (bucket && !HOST_LABEL.test(bucket)) return undefined;
  const endpoint = connection.endpoint ?? variables.AWS_ENDPOINT_URL;
  const url = endpoint
    ? `${endpoint.replace(/\/$/, '')}/${bucket && `${bucket}/`}`
    : `https://${bucket && `${bucket}.`}${service}.${region}.amazonaws.com/`;
  return { service, region, url: new URL(url), credentials };
}
