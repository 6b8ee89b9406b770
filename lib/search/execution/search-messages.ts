import type { IndexMetadata } from '../../catalog/catalog.ts';
import type { ByteRange } from '../../cloud/ports.ts';
import { fromPortableError, type PortableError, toPortableError } from '../../core/errors.ts';
import { type JsonOutputObject, RawJson, stringifyJson } from '../../core/json-output.ts';
import { parseJson } from '../../core/json-parser.ts';
import type { ReadHints } from '../../segment/hints/read-hints.ts';
import type { IndexAccess } from '../access/index-access.ts';
import type { SearchPlan } from '../search-plan.ts';
import type { ShardResult } from '../shard-task.ts';
import type { HitAddress } from '../sort/ranked-hit.ts';
import type { Tallies } from '../statistics.ts';
import type { WarningsReport } from '../warnings.ts';
import type { FetchTask } from './executor.ts';
import type { Outcome } from './outcome.ts';

// A structured clone loses the classes that exact JSON needs, so users' JSON crosses as text.

type AccessMessage = Omit<IndexAccess, 'metadata'> & { readonly metadataJson: string };
type HitMessage = readonly (readonly [key: string, json: string])[];
type OutcomeMessage<Value> = { readonly value: Value } | { readonly errorJson: string };

/** What each phase answers for one task. */
export type PhaseResults = { count: Tallies; query: ShardResult; fetch: HitMessage[] };
export type Phase = keyof PhaseResults;

export type SearchCall = {
  readonly phase: Phase;
  readonly plan: SearchPlan;
  readonly now: number;
  readonly deadline: number;
  /** By index number, for the indices of these tasks. */
  readonly indices: ReadonlyMap<number, { readonly access: AccessMessage; readonly totals: Tallies }>;
  /** `hits` is empty before the fetch phase. */
  readonly work: readonly FetchTask[];
  readonly hints: ReadHints;
};

/** What the next phase will read. Ranges depend on hidden documents too, so they never reach a user. */
export type ReplyHints = {
  /** From a count. */
  readonly ofSegments?: ReadHints;
  /** From a query, by `addressKey`. */
  readonly ofHits?: ReadonlyMap<string, readonly ByteRange[]>;
};

export type SearchReply<Result> = {
  readonly outcomes: OutcomeMessage<Result>[];
  readonly warnings: WarningsReport;
  readonly hints: ReplyHints;
};

export function addressKey({ shardNumber, segmentNumber, row }: HitAddress): string {
  return `${shardNumber}/${segmentNumber}/${row}`;
}

export function packAccess({ metadata, ...rest }: IndexAccess): AccessMessage {
  return { ...rest, metadataJson: stringifyJson(metadata) };
}

export function unpackAccess({ metadataJson, ...rest }: AccessMessage): IndexAccess {
  return { ...rest, metadata: parseJson(metadataJson) as IndexMetadata };
}

export function packHit(hit: JsonOutputObject): HitMessage {
  return Object.entries(hit).flatMap(([key, value]) =>
    value === undefined ? [] : [[key, stringifyJson(value)] as const],
  );
}

/** Strings such as `_id` come back as strings. The rest stays the text that it will be sent as. */
export function unpackHit(hit: HitMessage): JsonOutputObject {
  return Object.fromEntries(
    hit.map(([key, json]) => [key, json.startsWith('"') ? parseJson(json) : new RawJson(json)]),
  );
}

export function packOutcome<Value>(outcome: Outcome<Value>): OutcomeMessage<Value> {
  return 'error' in outcome ? { errorJson: stringifyJson(toPortableError(outcome.error)) } : outcome;
}

export function unpackOutcome<Value>(message: OutcomeMessage<Value>): Outcome<Value> {
  return 'errorJson' in message ? { error: fromPortableError(parseJson(message.errorJson) as PortableError) } : message;
}
