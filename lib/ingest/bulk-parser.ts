import { type EbbError, illegalArgument, validationError } from '../core/errors.ts';
import { isJsonObject, type Json } from '../core/json.ts';
import { parseJson } from '../core/json-parser.ts';
import { Options, showValue } from '../core/options.ts';
import { asBuffer, decodeStrictUtf8 } from '../core/utf8.ts';
import type { Precondition } from '../shard/shard-writer.ts';
import { type PlainAction, PlainActions } from './plain-actions.ts';
import { parseUpdate } from './update.ts';
import { preconditionOf, type WriteRequest } from './write-request.ts';

/** What the URL gives to every item that does not say otherwise. */
type BulkDefaults = {
  readonly index: string | undefined;
  readonly routing: string | undefined;
  readonly pipeline: string | undefined;
  readonly requireAlias: boolean;
  readonly source: Json | undefined;
};

const ACTIONS = ['create', 'delete', 'index', 'update'] as const;
const NEWLINE = 0x0a;
const SPACE = 0x20;
const ABSENT: Precondition = { kind: 'absent' };

/** A malformed action refuses the whole request before anything is written. Documents are not read here. */
export function parseBulk(body: Uint8Array, defaults: BulkDefaults): WriteRequest[] {
  const lines = new Lines(asBuffer(body));
  const requests: WriteRequest[] = [];
  while (lines.advance()) {
    if (!lines.isBlank) requests.push(parsePlainItem(lines, defaults) ?? parseItem(lines, defaults));
  }
  if (requests.length === 0) throw validationError('no requests added');
  return requests;
}

class Lines {
  number = 0;
  readonly #bytes: Buffer;
  readonly #plainActions: PlainActions;
  #at = 0;
  #start = 0;
  #end = 0;

  constructor(bytes: Buffer) {
    this.#bytes = bytes;
    this.#plainActions = new PlainActions(bytes);
  }

  get isBlank(): boolean {
    return this.#end === this.#start;
  }

  bytes(): Buffer {
    return this.#bytes.subarray(this.#start, this.#end);
  }

  plainAction(): PlainAction | undefined {
    return this.#plainActions.read(this.#start, this.#end);
  }

  /** Moves to the next line, without its trailing white space. False after the last. */
  advance(): boolean {
    const bytes = this.#bytes;
    const start = this.#at;
    if (start >= bytes.length) return false;
    const newline = bytes.indexOf(NEWLINE, start);
    let end = newline < 0 ? bytes.length : newline;
    this.#at = end + 1;
    this.number++;
    while (end > start && bytes[end - 1] <= SPACE) end--;
    // Only the final newline tells a whole request from one that was cut short.
    if (newline < 0 && end > start) throw illegalArgument('The bulk request must be terminated by a newline [\\n]');
    this.#start = start;
    this.#end = end;
    return true;
  }
}

/** What `parseItem` would give, where the action is plain. */
function parsePlainItem(lines: Lines, defaults: BulkDefaults): WriteRequest | undefined {
  const plain = lines.plainAction();
  const index = plain?.index ?? defaults.index;
  if (!plain || index === undefined) return undefined;
  const { creates, id } = plain;
  return {
    action: creates ? 'create' : 'index',
    index,
    id,
    routing: defaults.routing || null,
    precondition: creates ? ABSENT : null,
    requireAlias: defaults.requireAlias,
    pipeline: defaults.pipeline ?? null,
    source: documentLine(lines),
  };
}

function parseItem(lines: Lines, defaults: BulkDefaults): WriteRequest {
  const [declaredAction, metadata] = parseActionLine(lines.bytes(), lines.number);
  const opType = metadata.choice('op_type', ['index', 'create']);
  const action = declaredAction === 'index' ? (opType ?? 'index') : declaredAction;
  const index = metadata.string('_index') ?? defaults.index;
  const id = metadata.string('_id') ?? null;
  const routing = (metadata.string('routing') ?? defaults.routing) || null;
  const requireAlias = metadata.boolean('require_alias') ?? defaults.requireAlias;
  const pipeline = metadata.string('pipeline') ?? defaults.pipeline ?? null;
  const retryOnConflict = metadata.integer('retry_on_conflict') ?? 0;
  const source = metadata.json('_source') ?? defaults.source;
  const precondition = preconditionOf(action, {
    version: metadata.string('version'),
    versionType: metadata.string('version_type'),
    ifSeqNo: metadata.integer('if_seq_no'),
    ifPrimaryTerm: metadata.integer('if_primary_term'),
  });
  // Clients of the 6.x and 7.x lines send a type, which has had no meaning since.
  metadata.acceptWithoutEffect('_type');
  const [unknown] = metadata.unreadKeys();
  if (unknown !== undefined) {
    throw illegalArgument(`Action/metadata line [${lines.number}] contains an unknown parameter [${unknown}]`);
  }
  if (index === undefined) throw validationError('index is missing');
  if (action === 'index' || action === 'create') {
    return { action, index, id, routing, precondition, requireAlias, pipeline, source: documentLine(lines) };
  }
  if (id === null) throw validationError('id is missing');
  if (action === 'delete') return { action, index, id, routing, precondition, requireAlias: false };
  const body = parseJson(decodeStrictUtf8(documentLine(lines), 'an update'));
  const update = parseUpdate(body, { precondition, retryOnConflict, source });
  return { action, index, id, routing, requireAlias, pipeline, ...update };
}

function parseActionLine(line: Buffer, number: number): [WriteRequest['action'], Options] {
  const malformed = (problem: string, cause?: unknown): EbbError =>
    illegalArgument(`Malformed action/metadata line [${number}], ${problem}`, { cause });
  let json: Json;
  try {
    json = parseJson(decodeStrictUtf8(line, 'the line'));
  } catch (thrown) {
    throw malformed('expected one JSON object on one line', thrown);
  }
  if (!isJsonObject(json)) throw malformed(`expected START_OBJECT but found [${showValue(json)}]`);
  const [name, extra] = Object.keys(json);
  if (name === undefined) throw malformed('expected FIELD_NAME but found [END_OBJECT]');
  const action = ACTIONS.find((candidate) => candidate === name);
  if (!action) throw malformed(`expected one of [${ACTIONS.join(', ')}] but found [${name}]`);
  if (extra !== undefined) throw malformed(`expected END_OBJECT but found [${extra}]`);
  return [action, new Options(json[action], action, malformed)];
}

function documentLine(lines: Lines): Buffer {
  if (!lines.advance()) throw illegalArgument(`the action on line [${lines.number}] is not followed by a document`);
  return lines.bytes();
}
