import { expect, test } from 'vitest';
import { bundleFunction } from '../../infra/build.ts';

const LIGHT_LIBRARIES = /^(@aws-lambda-powertools\/|@aws\/lambda-invoke-store$|@middy\/core$|stemmer$|aws4$)/;

/** The files that an entry point imports statically. */
function filesLoadedBy(entryPoint, { outputs }) {
  const loaded = new Set(Object.keys(outputs).filter((file) => outputs[file].entryPoint === entryPoint));
  for (const file of loaded) {
    for (const { path, kind, external } of outputs[file].imports) {
      if (kind === 'import-statement' && !external) loaded.add(path);
    }
  }
  return [...loaded].map((file) => outputs[file]);
}

test.each([
  ['search', 1_100_000],
  ['api', 1_250_000],
])(
  'the %s function starts from a few files, without a heavy library',
  async (name, mostBytes) => {
    const files = filesLoadedBy(`functions/${name}.ts`, (await bundleFunction(name)).metafile);
    const sources = files.flatMap(({ inputs }) => Object.keys(inputs));
    const libraries = new Set(sources.flatMap((path) => /.*node_modules\/((@[^/]+\/)?[^/]+)/.exec(path)?.[1] ?? []));
    expect(libraries).toContain('@middy/core');
    expect([...libraries].filter((library) => !LIGHT_LIBRARIES.test(library))).toEqual([]);
    expect(files.reduce((total, { bytes }) => total + bytes, 0)).toBeLessThan(mostBytes);
    expect(files.length).toBeLessThan(8);
  },
  60_000,
);
