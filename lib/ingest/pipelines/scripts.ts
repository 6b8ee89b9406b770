import type { CatalogState } from '../../catalog/catalog.ts';
import { storedScriptsOf } from '../../catalog/stored-scripts.ts';
import { illegalArgument } from '../../core/errors.ts';
import { getOwn, type Json } from '../../core/json.ts';
import { getOrAdd } from '../../core/maps.ts';
import { lazyMap, paramsValue } from '../../script/host-values.ts';
import { fromJson } from '../../script/json-values.ts';
import { type CompiledScript, compilePainless } from '../../script/painless.ts';
import { contextNamed } from '../../script/script-contexts.ts';
import { parseScript, resolveScript, type ScriptDefinition } from '../../script/script-definition.ts';
import type { Value } from '../../script/values/value.ts';
import { writeFunctions } from '../../script/write-functions.ts';
import type { IngestDocument } from './ingest-document.ts';
import type { Condition } from './processor.ts';

/** An inline script is compiled at once. A stored one is read from the catalog of each request, since it may change. */
export function pipelineScript(definition: ScriptDefinition): (ctx: Value, document: IngestDocument) => Value {
  const context = contextNamed('ingest');
  const params = paramsValue(definition.params);
  const inline = 'source' in definition ? compilePainless(definition, context) : undefined;
  const stored = new WeakMap<CatalogState, CompiledScript>();
  function storedIn(catalog: CatalogState): CompiledScript {
    return getOrAdd(stored, catalog, () =>
      compilePainless(resolveScript(definition, storedScriptsOf(catalog)), context),
    );
  }
  return (ctx, { catalog, timestamp }) => {
    const functions = writeFunctions(ctx, () => ctx, Date.parse(timestamp));
    return (inline ?? storedIn(catalog)).run([params, ctx], functions);
  };
}

/** A processor's `if`. */
export function compileCondition(json: Json): Condition {
  const definition = parseScript(json);
  const run = pipelineScript(definition);
  const source = 'source' in definition ? definition.source : definition.id;
  return {
    source,
    holds(document) {
      const result = run(readOnlyView(document), document);
      if (typeof result === 'boolean') return result;
      throw illegalArgument(`the condition [${source}] must give true or false`);
    },
  };
}

/** Converts only the fields that the condition reads. */
function readOnlyView({ fields }: IngestDocument): Value {
  const converted = new Map<string, Value>();
  return lazyMap({
    keys: () => Object.keys(fields),
    get(key) {
      const value = getOwn(fields, key);
      if (value !== undefined && !converted.has(key)) converted.set(key, fromJson(value, true));
      return converted.get(key);
    },
  });
}
