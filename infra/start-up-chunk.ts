import { readFile } from 'node:fs/promises';
import { join, relative, sep } from 'node:path';
import type { Metafile, Plugin } from 'esbuild';

/**
 * esbuild makes a file for each combination of lazy modules that shares some code, which cut start-up into seventy
 * files. If every lazy module seems to need all of start-up, that is one combination. `plain` describes a build
 * without this plugin.
 */
export function oneStartUpChunk(root: string, entryPoint: string, plain: Metafile): Plugin {
  const staticImportsOf = (path: string): string[] =>
    plain.inputs[path].imports
      .filter(({ kind, external }) => kind === 'import-statement' && !external)
      .map(({ path }) => path);
  const startUp = new Set([entryPoint]);
  for (const path of startUp) for (const imported of staticImportsOf(path)) startUp.add(imported);
  const lazyModules = new Set(Object.values(plain.outputs).map((output) => output.entryPoint)).difference(startUp);
  const startUpImports = staticImportsOf(entryPoint).map((path) => `\nimport ${JSON.stringify(join(root, path))};`);

  return {
    name: 'one-start-up-chunk',
    setup(bundler): void {
      bundler.onLoad({ filter: /\.ts$/ }, async ({ path }) => {
        if (!lazyModules.has(relative(root, path).replaceAll(sep, '/'))) return undefined;
        return { contents: (await readFile(path, 'utf8')) + startUpImports.join(''), loader: 'ts' };
      });
    },
  };
}
