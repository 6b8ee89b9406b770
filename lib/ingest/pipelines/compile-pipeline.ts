import type { CatalogState } from '../../catalog/catalog.ts';
import { EbbError, illegalArgument } from '../../core/errors.ts';
import { isJsonObject, type Json, type JsonObject } from '../../core/json.ts';
import { getOrAdd } from '../../core/maps.ts';
import { showValue } from '../../core/options.ts';
import type { Pipeline, Step } from './processor.ts';
import { configurationError, ProcessorOptions, propertyError } from './processor-options.ts';
import { PROCESSOR_TYPES } from './processor-types.ts';
import { RunCounts } from './run-counts.ts';
import { compileCondition } from './scripts.ts';
import { PIPELINES } from './stored-pipelines.ts';

/** With the limit on nested pipelines, this bounds the stack. */
const MAX_STEP_DEPTH = 20;

const compiledPipelines = new WeakMap<JsonObject, Pipeline>();

export function requirePipeline(catalog: CatalogState, id: string): Pipeline {
  const pipeline = findPipeline(catalog, id);
  if (!pipeline) throw illegalArgument(`pipeline with id [${id}] does not exist`);
  return pipeline;
}

/** Compiled once for each stored definition. */
function findPipeline(catalog: CatalogState, id: string): Pipeline | undefined {
  const definition = PIPELINES.all(catalog).get(id);
  if (!definition) return undefined;
  return getOrAdd(compiledPipelines, definition, () => compilePipeline(id, definition));
}

export function compilePipeline(id: string, definition: JsonObject): Pipeline {
  const options = new ProcessorOptions(definition, id, 'pipeline');
  options.string('description');
  options.integer('version');
  options.object('_meta');
  options.boolean('deprecated');
  const steps = compileSteps(options.list('processors') ?? options.missing('processors'), 1);
  const onFailure = options.list('on_failure');
  options.done();
  if (onFailure?.length === 0)
    throw configurationError(`pipeline [${id}] cannot have an empty on_failure option defined`);
  return { id, steps, onFailure: compileSteps(onFailure ?? [], 1), counts: new RunCounts() };
}

function compileSteps(definitions: readonly Json[], depth: number): Step[] {
  return definitions.flatMap((definition) => {
    if (depth > MAX_STEP_DEPTH)
      throw configurationError(`processors cannot be nested more than [${MAX_STEP_DEPTH}] deep`);
    if (!isJsonObject(definition)) {
      throw configurationError(`a processor must be an object, but was [${showValue(definition)}]`);
    }
    return Object.entries(definition).map(([type, config]) => {
      try {
        return compileStep(type, type === 'script' && typeof config === 'string' ? { source: config } : config, depth);
      } catch (thrown) {
        throw namingProcessor(thrown, type, config);
      }
    });
  });
}

function compileStep(type: string, config: Json, depth: number): Step {
  const createProcessor = PROCESSOR_TYPES.get(type);
  if (!createProcessor) throw configurationError(`No processor type exists with name [${type}]`);
  const options = new ProcessorOptions(config, type);
  const condition = options.json('if');
  const onFailure = options.list('on_failure');
  if (onFailure?.length === 0) throw propertyError('on_failure', 'processors list cannot be empty');
  const step = {
    type,
    tag: options.string('tag'),
    description: options.string('description'),
    condition: condition === undefined ? undefined : compileCondition(condition),
    ignoreFailure: options.flag('ignore_failure'),
    onFailure: compileSteps(onFailure ?? [], depth + 1),
    processor: createProcessor(options, { compileInner: (inner) => compileSteps([inner], depth + 1), findPipeline }),
  };
  options.done();
  return step;
}

/** The innermost processor is the one named. */
function namingProcessor(thrown: unknown, type: string, config: Json): unknown {
  if (!(thrown instanceof EbbError) || 'processor_type' in thrown.details) return thrown;
  const details: JsonObject = { ...thrown.details, processor_type: type };
  if (isJsonObject(config) && typeof config.tag === 'string') details.processor_tag = config.tag;
  return new EbbError(thrown.status, thrown.type, thrown.message, { details, cause: thrown.cause });
}
