import { randomBytes } from 'node:crypto';
import { requireIndexPermission } from '../core/caller.ts';
import { EbbError, indexNotFound } from '../core/errors.ts';
import type { JsonObject } from '../core/json.ts';
import { Options } from '../core/options.ts';
import type { RequestScope } from '../core/request-scope.ts';
import { matchesWildcard } from '../core/wildcard.ts';
import { resolveDateMathName } from '../time/date-math-names.ts';
import { aliasesOf } from './alias-lookup.ts';
import { CHANGE_ALIASES_ACTION, checkAliasesAgree, type DefiningScope } from './aliases/alias-definition.ts';
import type { Catalog, CatalogDraft, CatalogState, IndexMetadata } from './catalog.ts';
import { stringClusterSetting } from './cluster-settings.ts';
import {
  checkShardLayout,
  composeDefinitions,
  EMPTY_DEFINITION,
  type IndexDefinition,
  parseIndexDefinition,
} from './index-definition.ts';
import { indexAlreadyExists, invalidIndexName } from './index-errors.ts';
import { checkAliasName, checkIndexName } from './index-names.ts';
import { integerSetting } from './index-settings.ts';
import { checkRuntimeScripts } from './runtime-scripts.ts';
import { asList } from './setting-definition.ts';
import { templateLayersFor, winningTemplate } from './templates/match-templates.ts';
import { INDEX_TEMPLATES } from './templates/stored-templates.ts';

export const CREATE_INDEX_ACTION = 'indices:admin/create';
const AUTO_CREATE_ACTION = 'indices:admin/auto_create';
const UUID_BYTES = 16;

/** Tools read `index.version.created` to learn which dialect an index speaks. */
export const CREATED_VERSION = { id: '8190099', text: '8.19.0' };

export type NewIndex = Omit<IndexMetadata, 'revision'>;

/** Returns the name of the new index, with any date math resolved. */
export async function createIndex(
  catalog: Catalog,
  providedName: string,
  body: JsonObject,
  scope: DefiningScope,
): Promise<string> {
  const definition = parseIndexDefinition(new Options(body, 'create index'), scope);
  requireCreatePermission(providedName, definition, scope);
  await checkRuntimeScripts(definition.mappings);
  const { result } = await catalog.update((draft) => {
    const index = planIndex(draft.state, providedName, definition, scope.now);
    addIndex(draft, index);
    return index.name;
  });
  return result;
}

/** For a write to a name that does not exist. Losing the race to another writer is no error. */
export async function autoCreateIndex(
  catalog: Catalog,
  providedName: string,
  scope: RequestScope,
): Promise<CatalogState> {
  const name = resolveDateMathName(providedName, scope.now);
  requireAutoCreatePermission(name, scope);
  const { state } = await catalog.update((draft) => {
    if (draft.state.indices.has(name) || aliasesOf(draft.state).has(name)) return;
    requireAutoCreatable(draft.state, name, scope);
    addIndex(draft, planIndex(draft.state, providedName, EMPTY_DEFINITION, scope.now));
  });
  return state;
}

/** Throws what a write to this missing index would fail with. */
export function requireAutoCreatable(state: CatalogState, name: string, scope: RequestScope): void {
  requireAutoCreatePermission(name, scope);
  const refusal = autoCreateRefusal(state, name);
  if (!refusal) return;
  const { status, type, message, details } = indexNotFound(name);
  throw new EbbError(status, type, `${message} and ${refusal}`, { details });
}

function requireAutoCreatePermission(name: string, { caller }: RequestScope): void {
  if (!caller.mayIndex(AUTO_CREATE_ACTION, name)) requireIndexPermission(caller, CREATE_INDEX_ACTION, name);
}

/** The aliases that templates add need no permission: whoever stored the template had it. */
export function requireCreatePermission(providedName: string, definition: IndexDefinition, scope: RequestScope): void {
  const name = resolveDateMathName(providedName, scope.now);
  requireIndexPermission(scope.caller, CREATE_INDEX_ACTION, name);
  for (const alias of Object.keys(aliasesForIndex(definition.aliases, name, scope.now))) {
    requireIndexPermission(scope.caller, CHANGE_ALIASES_ACTION, name);
    requireIndexPermission(scope.caller, CHANGE_ALIASES_ACTION, alias);
  }
}

/** The index that the templates and `definition` make together. It changes nothing. */
export function planIndex(
  state: CatalogState,
  providedName: string,
  definition: IndexDefinition,
  now: number,
): NewIndex {
  const name = resolveDateMathName(providedName, now);
  checkIndexName(name);
  const existing = state.indices.get(name);
  if (existing) throw indexAlreadyExists(existing);
  if (aliasesOf(state).has(name)) throw invalidIndexName(name, 'already exists as alias');

  const isHidden = definition.settings['index.hidden'] === 'true';
  const composed = composeDefinitions([...templateLayersFor(state, name, isHidden), definition]);
  checkShardLayout(composed);
  const uuid = newIndexUuid();
  const shardCount = integerSetting(composed, 'index.number_of_shards');
  const settings = {
    'index.creation_date': String(now),
    ...composed.settings,
    'index.number_of_shards': String(shardCount),
    'index.number_of_replicas': String(integerSetting(composed, 'index.number_of_replicas')),
    'index.provided_name': providedName,
    'index.uuid': uuid,
    'index.version.created': CREATED_VERSION.id,
  };
  const aliases = aliasesForIndex(composed.aliases, name, now);
  return { name, uuid, shardCount, state: 'open', settings, mappings: composed.mappings, aliases };
}

/** For an index whose shards are empty. */
export function addIndex(draft: CatalogDraft, index: NewIndex): void {
  draft.putIndex(index);
  draft.putEnvelope(index.uuid, 'unwritten');
  checkAliasesAgree(draft.state, Object.keys(index.aliases));
}

/** Fills in `{index}` and date math in the names of aliases. */
export function aliasesForIndex(
  aliases: IndexMetadata['aliases'],
  indexName: string,
  now: number,
): IndexMetadata['aliases'] {
  const named = Object.entries(aliases).map(([pattern, definition]) => {
    const name = resolveDateMathName(pattern.split('{index}').join(indexName), now);
    checkAliasName(name);
    return [name, definition];
  });
  return Object.fromEntries(named);
}

/** A template's `allow_auto_create` overrules the cluster setting, whose first fitting pattern decides. */
function autoCreateRefusal(state: CatalogState, name: string): string | undefined {
  const [templateName, template] = winningTemplate(INDEX_TEMPLATES.all(state), name, false) ?? [];
  if (template?.allow_auto_create === true) return undefined;
  if (template?.allow_auto_create === false) return `composable template [${templateName}] forbids index auto creation`;

  const setting = stringClusterSetting(state, 'action.auto_create_index');
  if (setting === 'true') return undefined;
  if (setting === 'false') return '[action.auto_create_index] is [false]';
  const rule = asList(setting).find((pattern) => matchesWildcard(pattern.replace(/^[-+]/, ''), name));
  if (rule === undefined) return `[action.auto_create_index] ([${setting}]) doesn't match`;
  if (!rule.startsWith('-')) return undefined;
  return `[action.auto_create_index] contains [${rule}] which forbids automatic creation of the index`;
}

export function newIndexUuid(): string {
  return randomBytes(UUID_BYTES).toString('base64url');
}
