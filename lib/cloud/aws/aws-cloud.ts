import { systemClock } from '../../core/clock.ts';
import type { Environment } from '../../core/environment.ts';
import { invariant } from '../../core/errors.ts';
import { getOrAdd } from '../../core/maps.ts';
import type {
  Buckets,
  Cloud,
  FunctionInvoker,
  MetadataStore,
  ObjectStore,
  ScheduleRules,
  UploadSigner,
  Workflows,
} from '../ports.ts';
import type { Connection } from './client-options.ts';
import { DynamoMetadataStore } from './dynamo-metadata-store.ts';
import type { ExecutionStarter } from './execution.ts';
import { once } from './once.ts';
import { directGetter } from './s3-direct-reads.ts';

export interface AwsCloud extends Cloud {
  readonly workflows: Workflows & ExecutionStarter;
}

type Variables = Environment['variables'];

/** The ports on AWS. Each loads its SDK client only when it first needs it, which keeps cold starts short. */
export function openAwsCloud(variables: Variables, connection: Connection = {}): AwsCloud {
  const objects = objectStore(() => requiredVariable(variables, 'EBB_BUCKET'), connection, true);
  return {
    objects,
    uploads: uploadSigner(variables, connection),
    buckets: otherBuckets(connection),
    metadata: metadataStore(variables, connection),
    functions: functionInvoker(variables, objects, connection),
    rules: scheduleRules(variables, connection),
    workflows: workflows(variables, connection),
    clock: systemClock,
  };
}

export function requiredVariable(variables: Variables, name: string): string {
  const value = variables[name];
  invariant(value, `the environment variable [${name}] is not set`);
  return value;
}

function uploadSigner(variables: Variables, connection: Connection): UploadSigner {
  const signer = once(async () => {
    const { s3UploadSigner } = await import('./s3-upload-signer.ts');
    return s3UploadSigner(requiredVariable(variables, 'EBB_BUCKET'), connection);
  });
  return { presignPut: async (key, validSeconds) => (await signer()).presignPut(key, validSeconds) };
}

function otherBuckets(connection: Connection): Buckets {
  const stores = new Map<string, ObjectStore>();
  return { open: (name) => getOrAdd(stores, name, () => objectStore(() => name, connection, false)) };
}

function objectStore(bucketName: () => string, connection: Connection, hasOwnKeys: boolean): ObjectStore {
  const store = once(async () => {
    const { S3ObjectStore } = await import('./s3-object-store.ts');
    return new S3ObjectStore(bucketName(), connection, hasOwnKeys);
  });
  const getBySdk: ObjectStore['get'] = async (key, range) => (await store()).get(key, range);
  const getter = once(async () => (hasOwnKeys ? directGetter(bucketName(), connection, getBySdk) : getBySdk));
  return {
    put: async (key, bytes) => (await store()).put(key, bytes),
    get: async (key, range) => (await getter())(key, range),
    head: async (key) => (await store()).head(key),
    delete: async (keys) => (await store()).delete(keys),
    async *list(prefix) {
      yield* (await store()).list(prefix);
    },
  };
}

function metadataStore(variables: Variables, connection: Connection): MetadataStore {
  const store = once(async () => new DynamoMetadataStore(requiredVariable(variables, 'EBB_TABLE'), connection));
  return {
    get: async (key) => (await store()).get(key),
    put: async (item, condition) => (await store()).put(item, condition),
    delete: async (key, condition) => (await store()).delete(key, condition),
    query: async (query) => (await store()).query(query),
  };
}

function functionInvoker(variables: Variables, objects: ObjectStore, connection: Connection): FunctionInvoker {
  const invoker = once(async () => {
    const { LambdaInvoker } = await import('./lambda-invoker.ts');
    return new LambdaInvoker(requiredVariable(variables, 'EBB_FUNCTION_PREFIX'), objects, connection);
  });
  return {
    call: async (name, payload) => (await invoker()).call(name, payload),
    send: async (name, payload) => (await invoker()).send(name, payload),
  };
}

function scheduleRules(variables: Variables, connection: Connection): ScheduleRules {
  const rules = once(async () => {
    const { EventBridgeRules } = await import('./eventbridge-rules.ts');
    const settings = {
      namePrefix: requiredVariable(variables, 'EBB_RULE_PREFIX'),
      watchFunctionArn: requiredVariable(variables, 'EBB_WATCH_FUNCTION_ARN'),
      deadLetterQueueArn: requiredVariable(variables, 'EBB_DEAD_LETTER_QUEUE_ARN'),
    };
    return new EventBridgeRules(settings, connection);
  });
  return {
    put: async (rule) => (await rules()).put(rule),
    delete: async (name) => (await rules()).delete(name),
    list: async () => (await rules()).list(),
  };
}

function workflows(variables: Variables, connection: Connection): Workflows & ExecutionStarter {
  const machine = once(async () => {
    const { StepFunctionsWorkflows } = await import('./step-functions-workflows.ts');
    return new StepFunctionsWorkflows(requiredVariable(variables, 'EBB_STATE_MACHINE_ARN'), connection);
  });
  return {
    start: async (name, job, delaySeconds) => (await machine()).start(name, job, delaySeconds),
    startExecution: async (execution) => (await machine()).startExecution(execution),
  };
}
