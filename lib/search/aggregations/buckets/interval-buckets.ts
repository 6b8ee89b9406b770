import { illegalArgument } from '../../../core/errors.ts';
import { jsonDouble } from '../../../core/json.ts';
import type { Options } from '../../../core/options.ts';
import type { Rounding } from '../../../time/rounding.ts';
import { type QueryValue, queryValue } from '../../values/query-value.ts';
import type { Aggregation, BindScope, Loader, Merge, ParsePlace, Reducer } from '../aggregation.ts';
import { type BucketOrder, KEY_ORDER, parseOrder, sortBuckets } from '../grouping/bucket-order.ts';
import { type GroupsPart, loadGroupCollector } from '../grouping/collect-groups.ts';
import { byKeys, keyOfGroup } from '../grouping/groups.ts';
import { fillBuckets, mergeGroups } from '../grouping/merge-groups.ts';
import type { BucketLimit } from '../limits.ts';
import { perBucket } from '../merging.ts';
import { readAtLeast } from '../option-checks.ts';
import type { BucketLabel, Result } from '../results.ts';
import { placesWithAtLeast, runOf, runsByBucket } from '../selection.ts';
import { DOUBLE_FORMAT, type ValueFormat } from '../values/value-format.ts';
import { bindValues, describeValues } from '../values/value-source.ts';
import type { ValueSpec } from '../values/value-spec.ts';
import { type Extent, intervalCoder, requireDates } from './interval-coder.ts';
import { type IntervalSpec, roundingOf } from './intervals.ts';

type GivenBounds = { readonly min: QueryValue | null; readonly max: QueryValue | null };

/** What `histogram` and `date_histogram` share. */
export type HistogramSpec = {
  readonly values: ValueSpec;
  readonly interval: IntervalSpec;
  readonly minDocCount: number;
  readonly extendedBounds: GivenBounds;
  readonly hardBounds: GivenBounds;
  readonly order: BucketOrder;
  readonly keyed: boolean;
};

/** A bucket's start, and its groups. */
export type Step = { readonly key: number; readonly groups: readonly number[] };

export function parseHistogram(
  body: Options,
  place: ParsePlace,
  values: ValueSpec,
  interval: IntervalSpec,
): HistogramSpec {
  return {
    values,
    interval,
    minDocCount: readAtLeast(body, 'min_doc_count', 0, place.name) ?? 0,
    extendedBounds: readBounds(body.section('extended_bounds')),
    hardBounds: readBounds(body.section('hard_bounds')),
    order: parseOrder(body, place, KEY_ORDER),
    keyed: body.boolean('keyed') ?? false,
  };
}

function readBounds(options: Options | undefined): GivenBounds {
  const [min, max] = ['min', 'max'].map((end) => {
    const json = options?.json(end);
    return json === undefined ? null : queryValue(json, end);
  });
  options?.done();
  return { min, max };
}

export function bindHistogram(node: Aggregation<HistogramSpec>, scope: BindScope): Loader<GroupsPart> {
  const { values, interval } = node.spec;
  const source = bindValues(values, scope.index);
  if (source.field?.type === 'ip_range')
    throw illegalArgument(`Expected numeric range type but found [ip_range] in [${node.name}]`);
  const rounding = roundingOf(interval, values);
  const { hard } = resolveBounds(node, source.format, rounding);
  const onlyCounts = node.children.every(({ shape }) => shape === 'pipeline');
  const coder = intervalCoder(source, interval, rounding, hard, onlyCounts);
  const loadChildren = scope.bindChildren(node);
  return (segment) => loadGroupCollector([coder], loadChildren, segment);
}

export async function reduceHistogram(
  node: Aggregation<HistogramSpec>,
  merge: Merge<GroupsPart>,
  reducer: Reducer,
): Promise<Result[]> {
  const { values, interval, minDocCount, order, keyed } = node.spec;
  const { format, type } = describeValues(values, reducer.indices);
  const rounding = roundingOf(interval, values);
  const { hard, extended } = resolveBounds(node, format, rounding);
  const isDated = interval.kind !== 'number';
  // As in Elasticsearch, dates stop short of the bucket that holds the upper hard bound.
  const excludesMax = isDated && type !== 'range';
  const lowest = type === 'range' && Number.isFinite(hard.min) ? rounding.round(hard.min) : hard.min;
  const isInBounds = ({ key }: Step): boolean => key >= lowest && (excludesMax ? key < hard.max : key <= hard.max);

  const merged = mergeGroups(merge, ['float']);
  const runs = runsByBucket(merged.groups.parents, merge.bucketCount);
  const planned = perBucket(merge, (parent) => {
    const groups = placesWithAtLeast(minDocCount, merged.groups.counts, runOf(runs, parent));
    const found = Array.from(groups.sort(byKeys(merged.groups)), (group) => ({
      key: Number(keyOfGroup(merged.groups, group)),
      groups: [group],
    })).filter(isInBounds);
    reducer.bucketLimit.add(found.length);
    const steps = minDocCount === 0 ? withEmptySteps(found, extended, rounding, reducer.bucketLimit) : found;
    return steps.map((step) => ({ ...stepLabel(step.key, format, isDated), groups: step.groups }));
  });
  return (await fillBuckets(node, merged, planned, reducer)).map((buckets) => ({
    shape: 'multi-bucket',
    type: node.type,
    keyed,
    buckets: sortBuckets(buckets, order),
  }));
}

export function stepLabel(key: number, format: ValueFormat, isDated: boolean): BucketLabel {
  const name = (format.isRaw && !isDated ? DOUBLE_FORMAT : format).show(key);
  return {
    keys: [key],
    name,
    fields: { key_as_string: format.isRaw ? undefined : name, key: isDated ? key : jsonDouble(key) },
  };
}

/** Fills the gaps between the steps that were found, and out to the finite ends of `extended`. */
function withEmptySteps(found: readonly Step[], extended: Extent, rounding: Rounding, limit: BucketLimit): Step[] {
  const steps: Step[] = [];
  let key = Number.isFinite(extended.min) ? rounding.round(extended.min) : Number.POSITIVE_INFINITY;
  const fillWhile = (isWanted: () => boolean): void => {
    for (; isWanted(); key = rounding.next(key)) {
      limit.add(1);
      steps.push({ key, groups: [] });
    }
  };
  for (const step of found) {
    fillWhile(() => key < step.key);
    steps.push(step);
    key = rounding.next(step.key);
  }
  if (Number.isFinite(extended.max)) fillWhile(() => key <= extended.max);
  return steps;
}

function resolveBounds(
  { name, spec }: Aggregation<HistogramSpec>,
  format: ValueFormat,
  rounding: Rounding,
): { hard: Extent; extended: Extent } {
  const isDated = spec.interval.kind !== 'number';
  const resolveEnd = (end: QueryValue): number => {
    const value = Number(typeof end === 'number' ? end : format.parse(end));
    if (!isDated) return value;
    requireDates({ min: value, max: value });
    // The offset moves the buckets, and the bounds with them.
    return rounding.round(Math.floor(value) + spec.interval.offset);
  };
  const resolve = (given: GivenBounds, option: string): Extent => {
    const min = given.min === null ? Number.NEGATIVE_INFINITY : resolveEnd(given.min);
    const max = given.max === null ? Number.POSITIVE_INFINITY : resolveEnd(given.max);
    if (min <= max) return { min, max };
    throw illegalArgument(
      `[${option}.min][${given.min}] cannot be greater than [${option}.max][${given.max}] for histogram aggregation [${name}]`,
    );
  };
  const hard = resolve(spec.hardBounds, 'hard_bounds');
  const extended = resolve(spec.extendedBounds, 'extended_bounds');
  if ([extended.min, extended.max].some((end) => Number.isFinite(end) && (end < hard.min || end > hard.max))) {
    throw illegalArgument(`Extended bounds have to be inside hard bounds in [${name}]`);
  }
  return { hard, extended };
}
