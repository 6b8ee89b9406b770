import { setOwn } from '../../core/json.ts';
import { type JsonOutput, type JsonOutputObject, RawJson } from '../../core/json-output.ts';
import type { Aggregation } from './aggregation.ts';
import type { Key } from './grouping/key-list.ts';

/** By name. Pipelines add theirs. */
export type Results = Map<string, Result>;

export type Result = MetricResult | SingleBucketResult | MultiBucketResult;

export interface MetricResult {
  readonly shape: 'metric';
  /** The prefix that `typed_keys` shows. */
  readonly type: string;
  body(): JsonOutputObject;
  /** A value by the name that a path gives it, or the only one for null. NaN is a gap; undefined is no such value. */
  value(name: string | null): number | undefined;
}

interface SingleBucketResult {
  readonly shape: 'single-bucket';
  readonly type: string;
  readonly bucket: BucketContents;
}

export interface MultiBucketResult {
  readonly shape: 'multi-bucket';
  readonly type: string;
  readonly buckets: readonly Bucket[];
  /** Shows the buckets as an object, by their names. */
  readonly keyed?: boolean;
  /** Shown beside the buckets. */
  readonly fields?: JsonOutputObject;
}

export type BucketContents = { readonly docCount: number; readonly results: Results };

export type BucketLabel = {
  /** What orders it by `_key`. */
  readonly keys: readonly (Key | null)[];
  /** The key as text: for `keyed`, and for paths. */
  readonly name: string;
  /** Shown before `doc_count`. */
  readonly fields: JsonOutputObject;
};

export type Bucket = BucketContents & BucketLabel;

export function showResults(nodes: readonly Aggregation[], results: Results, typedKeys: boolean): JsonOutputObject {
  return addResults({}, nodes, results, typedKeys);
}

function addResults(
  shown: Record<string, JsonOutput | undefined>,
  nodes: readonly Aggregation[],
  results: Results,
  typedKeys: boolean,
): JsonOutputObject {
  for (const node of nodes) {
    const result = results.get(node.name);
    if (!result) continue;
    const body = showResult(node, result, typedKeys);
    const key = typedKeys ? `${result.type}#${node.name}` : node.name;
    setOwn(shown, key, node.metaJson === null ? body : { meta: new RawJson(node.metaJson), ...body });
  }
  return shown;
}

function showResult({ children }: Aggregation, result: Result, typedKeys: boolean): JsonOutputObject {
  if (result.shape === 'metric') return result.body();
  const showBucket = ({ docCount, results }: BucketContents, fields?: JsonOutputObject): JsonOutputObject =>
    addResults({ ...fields, doc_count: docCount }, children, results, typedKeys);
  if (result.shape === 'single-bucket') return showBucket(result.bucket);
  const buckets = result.keyed
    ? Object.fromEntries(result.buckets.map((bucket) => [bucket.name, showBucket(bucket, bucket.fields)]))
    : result.buckets.map((bucket) => showBucket(bucket, bucket.fields));
  return { ...result.fields, buckets };
}
