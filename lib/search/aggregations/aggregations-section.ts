import { asEbbError, invariant } from '../../core/errors.ts';
import { getOrAdd } from '../../core/maps.ts';
import { DOC_COUNT_FIELD } from '../../mapping/metadata-fields.ts';
import type { SegmentReader } from '../../segment/segment-reader.ts';
import { checkCostLimit } from '../../usage/cost-limit.ts';
import { reduceError } from '../execution/shard-failures.ts';
import type { FetchScope } from '../fetch/fetch-step.ts';
import type { ProfileNode } from '../profile/profile-node.ts';
import { timedLoader } from '../profile/timed.ts';
import { loadedForSelection } from '../scripting/selected-loader.ts';
import type { SearchSection, SectionNeeds } from '../search-section.ts';
import type { Aggregation, AggregationType, BindScope, ChildParts, Loader, Merge, Reducer } from './aggregation.ts';
import { AGGREGATION_TYPES } from './aggregation-types.ts';
import { markLasting } from './lasting-arrays.ts';
import { BucketLimit, MemoryBudget } from './limits.ts';
import { mergeOf, perBucket } from './merging.ts';
import { parseAggregations } from './parse-aggregations.ts';
import { preparePipelines } from './pipelines/run-pipelines.ts';
import { type Results, showResults } from './results.ts';
import { selectionOf } from './selection.ts';
import { numbersWithMissing } from './values/missing-values.ts';

type ReduceScope = Omit<Reducer, 'reduceChildren'>;

/** By plan, so that all the indices and tasks of a search share one. */
const budgets = new WeakMap<readonly Aggregation[], MemoryBudget>();

/** A task's part is the list of its segments' parts. */
export const aggregationsSection: SearchSection<readonly Aggregation[], ChildParts[]> = {
  parse(body, parser) {
    const nodes = parseAggregations(body, parser);
    return nodes.length > 0 ? nodes : undefined;
  },

  needs: (nodes) => ({ scores: anyNeeds(nodes, 'scores'), everySegment: anyNeeds(nodes, 'everySegment') }),

  bind(nodes, index, search, profile) {
    const load = bindLevel(nodes, search, null, profile);
    const budget = getOrAdd(budgets, nodes, () => new MemoryBudget());
    return (segments) => {
      const collecting = segments.map(async (searched) => {
        const [collect, weights, matches] = await Promise.all([
          load({ ...searched, indexName: index.metadata.name, budget }),
          loadWeights(searched.segment.reader),
          searched.matches,
        ]);
        const { documents } = searched.segment;
        markLasting(documents);
        checkCostLimit();
        return collect(selectionOf(matches.rows.count() === documents.count() ? documents : matches.rows, weights));
      });
      return Promise.all(collecting);
    };
  },

  async reduce(nodes, ofTasks, { context, indices, typedKeys }) {
    if (indices.length === 0) return {};
    const merge = { bucketCount: 1, parts: ofTasks.flat().map((part) => ({ part, targets: Int32Array.of(0) })) };
    try {
      const runPipelines = await preparePipelines(nodes);
      const [results] = await reduceLevel(nodes, merge, { indices, bucketLimit: new BucketLimit(context.catalog) });
      return { aggregations: showResults(nodes, runPipelines(results), typedKeys) };
    } catch (thrown) {
      throw reduceError(asEbbError(thrown));
    }
  },
};

function collected(nodes: readonly Aggregation[]): Aggregation[] {
  return nodes.filter((node) => node.shape !== 'pipeline');
}

function typeOf(node: Aggregation): AggregationType {
  const type = AGGREGATION_TYPES.get(node.type);
  invariant(type, `no aggregation type [${node.type}]`);
  return type;
}

function anyNeeds(nodes: readonly Aggregation[], need: keyof SectionNeeds): boolean {
  return collected(nodes).some((node) => typeOf(node).needs?.(node.spec)[need] || anyNeeds(node.children, need));
}

function bindLevel(
  nodes: readonly Aggregation[],
  search: FetchScope,
  nestedPath: string | null,
  parentProfile?: ProfileNode,
): Loader<ChildParts> {
  const loaders = collected(nodes).map((node) => {
    const profile = parentProfile?.addChild(node.type, node.name);
    const load = bindNode(node, {
      index: search.index,
      search,
      nestedPath,
      bindChildren: (parent, path = nestedPath) => bindLevel(parent.children, search, path, profile),
    });
    return profile ? timedLoader(load, profile) : load;
  });
  return async (segment) => {
    const collectors = await Promise.all(loaders.map(async (load) => load(segment)));
    return (selection) => Promise.all(collectors.map(async (collect) => collect(selection)));
  };
}

function bindNode(node: Aggregation, scope: BindScope): Loader<unknown> {
  const type = typeOf(node);
  const { bound, runsScripts } = scope.index.scripts.watch(() => type.bind(node, scope));
  if (!runsScripts) return bound;
  return loadedForSelection(bound, scope.nestedPath === null && type.needs?.(node.spec).everySegment === true);
}

async function loadWeights(reader: SegmentReader): Promise<Float64Array | null> {
  if (!reader.field(DOC_COUNT_FIELD.name)) return null;
  return numbersWithMissing(await reader.numbers(DOC_COUNT_FIELD.name), 1).values;
}

async function reduceLevel(
  nodes: readonly Aggregation[],
  merge: Merge<ChildParts>,
  scope: ReduceScope,
  along?: readonly string[],
): Promise<Results[]> {
  const reducer: Reducer = {
    ...scope,
    reduceChildren: (node, inner, path = along?.slice(1)) => reduceLevel(node.children, inner, scope, path),
  };
  if (!along) scope.bucketLimit.addResults(nodes.length * merge.bucketCount);
  const ofBuckets = perBucket(merge, (): Results => new Map());
  const reducing = collected(nodes).map(async (node, at) => {
    if (along && along[0] !== node.name) return;
    const own = mergeOf(merge, (parts) => parts[at]);
    const results = await typeOf(node).reduce(node, own, reducer);
    for (const [bucket, result] of results.entries()) ofBuckets[bucket].set(node.name, result);
  });
  await Promise.all(reducing);
  return ofBuckets;
}
