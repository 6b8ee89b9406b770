import { validationError } from '../../core/errors.ts';
import { parseBulk } from '../../ingest/bulk-parser.ts';
import { applyPipelines } from '../../ingest/pipelines/apply-pipelines.ts';
import { parseUpdate } from '../../ingest/update.ts';
import { writeDocuments, writePiped } from '../../ingest/write-documents.ts';
import { preconditionOf, WRITE_ACTIONS, type WriteRequest } from '../../ingest/write-request.ts';
import type { Precondition } from '../../shard/shard-writer.ts';
import { describeBulk } from '../bulk-response.ts';
import type { RestRequest, RestResponse, Route } from '../route.ts';
import type { Services } from '../services.ts';
import { SOURCE_PARAMS, sourceOptionOf } from '../source-params.ts';
import { asksForRefresh, describeWrite, statusOfWrite, WRITE_PARAMS } from '../write-results.ts';

const VERSION_PARAMS = ['version', 'version_type', 'if_seq_no', 'if_primary_term'];
const INDEX_ROUTE = {
  permission: { index: WRITE_ACTIONS.index },
  params: [...WRITE_PARAMS, ...VERSION_PARAMS, 'op_type', 'pipeline', 'require_alias'],
  takesBody: true,
};

export const documentWriteRoutes: Route[] = [
  { ...INDEX_ROUTE, methods: ['PUT', 'POST'], paths: ['/{index}/_doc/{id}'], handle: indexing(['index', 'create']) },
  { ...INDEX_ROUTE, methods: ['POST'], paths: ['/{index}/_doc'], handle: indexing(['index', 'create']) },
  { ...INDEX_ROUTE, methods: ['PUT', 'POST'], paths: ['/{index}/_create/{id}'], handle: indexing(['create']) },
  {
    methods: ['DELETE'],
    paths: ['/{index}/_doc/{id}'],
    permission: { index: WRITE_ACTIONS.delete },
    params: [...WRITE_PARAMS, ...VERSION_PARAMS],
    handle: (request, services) =>
      writeOne(
        { action: 'delete', id: request.path.required('id'), ...addressOf(request, 'delete') },
        request,
        services,
      ),
  },
  {
    methods: ['POST'],
    paths: ['/{index}/_update/{id}'],
    permission: { index: WRITE_ACTIONS.update },
    params: [...WRITE_PARAMS, ...VERSION_PARAMS, ...SOURCE_PARAMS, 'retry_on_conflict', 'require_alias'],
    takesBody: true,
    handle(request, services) {
      const address = addressOf(request, 'update');
      const update = parseUpdate(request.body.json(), {
        precondition: address.precondition,
        retryOnConflict: request.params.integer('retry_on_conflict') ?? 0,
        source: sourceOptionOf(request.params),
      });
      const id = request.path.required('id');
      return writeOne({ action: 'update', id, pipeline: null, ...address, ...update }, request, services);
    },
  },
  {
    methods: ['POST', 'PUT'],
    paths: ['/_bulk', '/{index}/_bulk'],
    permission: { index: 'indices:data/write/bulk' },
    params: [...WRITE_PARAMS, ...SOURCE_PARAMS, 'pipeline', 'require_alias', 'batch_size'],
    takesBody: true,
    handle: bulk,
  },
];

/** The first of `opTypes` is the default. */
function indexing(opTypes: readonly ('index' | 'create')[]): Route['handle'] {
  return (request, services) => {
    const action = request.params.choice('op_type', opTypes) ?? opTypes[0];
    const id = request.path.string('id') ?? null;
    const address = addressOf(request, action);
    if (id === null && action === 'index' && address.precondition) {
      throw validationError('an id must be provided if version type or value are set');
    }
    const pipeline = request.params.string('pipeline') ?? null;
    return writeOne({ action, id, ...address, pipeline, source: request.body.required() }, request, services);
  };
}

function addressOf(
  { path, params }: RestRequest,
  action: WriteRequest['action'],
): { index: string; routing: string | null; requireAlias: boolean; precondition: Precondition | null } {
  return {
    index: path.required('index'),
    routing: params.string('routing') || null,
    requireAlias: params.boolean('require_alias') ?? false,
    precondition: preconditionOf(action, {
      version: params.string('version'),
      versionType: params.string('version_type'),
      ifSeqNo: params.integer('if_seq_no'),
      ifPrimaryTerm: params.integer('if_primary_term'),
    }),
  };
}

async function writeOne(write: WriteRequest, request: RestRequest, services: Services): Promise<RestResponse> {
  const refreshed = asksForRefresh(request.params);
  const [result] = await writeDocuments([write], request, services);
  if ('error' in result) throw result.error;
  const location = `/${encodeURIComponent(result.index)}/_doc/${encodeURIComponent(result.id)}`;
  const headers = result.result === 'created' ? { location } : undefined;
  return { status: statusOfWrite(result), headers, json: describeWrite(result, refreshed) };
}

async function bulk(request: RestRequest, services: Services): Promise<RestResponse> {
  const { params } = request;
  const refreshed = asksForRefresh(params);
  const writes = parseBulk(request.body.required(), {
    index: request.path.string('index'),
    routing: params.string('routing'),
    pipeline: params.string('pipeline'),
    requireAlias: params.boolean('require_alias') ?? false,
    source: sourceOptionOf(params),
  });
  const { clock } = services.cloud;
  const pipelinesBegan = clock.now();
  const piped = await applyPipelines(writes, request, services);
  const ingestTook = piped === writes ? undefined : clock.now() - pipelinesBegan;
  const results = await writePiped(piped, request, services);
  const errors = results.some((result) => 'error' in result);
  const summary = { took: clock.now() - request.now, ingest_took: ingestTook, errors };
  return { json: describeBulk(summary, writes, results, refreshed) };
}
