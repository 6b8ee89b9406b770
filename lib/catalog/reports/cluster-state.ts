import { illegalArgument } from '../../core/errors.ts';
import type { JsonOutputObject } from '../../core/json-output.ts';
import type { CatalogState, IndexMetadata } from '../catalog.ts';
import { showSettings } from '../flat-settings.ts';
import { blocksOn } from '../index-blocks.ts';
import type { IndexFigures } from '../index-figures.ts';
import { showLegacyTemplates } from '../templates/show-templates.ts';
import { shardCountOf } from './cluster-health.ts';
import { byShardNumber, statsSections } from './index-stats.ts';
import { CLUSTER_NAME, CLUSTER_UUID, NODE, NODES_HEADER, SHARD_ROUTING } from './logical-node.ts';

type Subject = { readonly state: CatalogState; readonly indices: readonly IndexMetadata[]; readonly flat: boolean };

const STATE_PARTS = new Map<string, (subject: Subject) => JsonOutputObject>([
  ['version', ({ state }) => ({ version: state.revision })],
  ['master_node', () => ({ master_node: NODE.id })],
  ['cluster_manager_node', () => ({ cluster_manager_node: NODE.id })],
  ['blocks', ({ indices }) => ({ blocks: describeBlocks(indices) })],
  ['nodes', () => ({ nodes: { [NODE.id]: { name: NODE.name, roles: NODE.roles, attributes: {} } } })],
  ['metadata', (subject) => ({ metadata: describeMetadata(subject) })],
  ['routing_table', ({ indices }) => ({ routing_table: { indices: byIndex(indices, describeRouting) } })],
  [
    'routing_nodes',
    ({ indices }) => ({ routing_nodes: { unassigned: [], nodes: { [NODE.id]: indices.flatMap(shardRoutings) } } }),
  ],
]);

/** `GET /_cluster/state`. It never shows other catalog resources, which include roles and secrets. */
export function clusterState(subject: Subject, metrics: readonly string[]): JsonOutputObject {
  const wanted = metrics.length === 0 || metrics.includes('_all') ? [...STATE_PARTS.keys()] : metrics;
  const parts = wanted.map((metric) => {
    const describe = STATE_PARTS.get(metric);
    if (!describe) throw illegalArgument(`unknown cluster state metric [${metric}]`);
    return describe(subject);
  });
  return Object.assign({ cluster_name: CLUSTER_NAME, cluster_uuid: CLUSTER_UUID }, ...parts);
}

/** `GET /_cluster/stats`. */
export function clusterStats(
  measured: readonly IndexFigures[],
  { now, version, human }: { now: number; version: string; human: boolean },
): JsonOutputObject {
  const shardCount = shardCountOf(measured.map(({ index }) => index));
  return {
    ...NODES_HEADER,
    cluster_uuid: CLUSTER_UUID,
    timestamp: now,
    status: 'green',
    indices: {
      count: measured.length,
      shards: { total: shardCount, primaries: shardCount },
      ...statsSections(
        measured.flatMap(({ shards }) => shards),
        ['docs', 'store', 'fielddata', 'segments'],
        human,
      ),
    },
    nodes: { count: { total: 1, ...Object.fromEntries(NODE.roles.map((role) => [role, 1])) }, versions: [version] },
  };
}

function describeMetadata({ state, indices, flat }: Subject): JsonOutputObject {
  return {
    cluster_uuid: CLUSTER_UUID,
    templates: showLegacyTemplates(state, [], flat),
    indices: byIndex(indices, (index) => ({
      version: index.revision,
      state: index.state,
      settings: showSettings(index.settings, flat),
      mappings: Object.keys(index.mappings).length > 0 ? { _doc: index.mappings } : {},
      aliases: Object.keys(index.aliases),
    })),
  };
}

function describeBlocks(indices: readonly IndexMetadata[]): JsonOutputObject {
  const blocked = indices.filter((index) => blocksOn(index).length > 0);
  if (blocked.length === 0) return {};
  return {
    indices: byIndex(blocked, (index) =>
      Object.fromEntries(
        blocksOn(index).map(({ id, description, stops }) => [id, { description, retryable: false, levels: stops }]),
      ),
    ),
  };
}

function describeRouting(index: IndexMetadata): JsonOutputObject {
  return { shards: byShardNumber(shardRoutings(index), (routing) => routing) };
}

function shardRoutings({ name, shardCount }: IndexMetadata): JsonOutputObject[] {
  return Array.from({ length: shardCount }, (_, shard) => ({ ...SHARD_ROUTING, shard, index: name }));
}

function byIndex(
  indices: readonly IndexMetadata[],
  describe: (index: IndexMetadata) => JsonOutputObject,
): JsonOutputObject {
  return Object.fromEntries(indices.map((index) => [index.name, describe(index)]));
}
