import { mkdir, writeFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { type BuildResult, build, type Plugin } from 'esbuild';
import { type Zippable, zipSync } from 'fflate';
import { SERVER_BUNDLE } from './server-bundle.ts';
import { oneStartUpChunk } from './start-up-chunk.ts';

type Bundle = BuildResult<{ write: false; metafile: true }>;

export const PROJECT_ROOT = SERVER_BUNDLE.absWorkingDir;
const FUNCTIONS = ['api', 'search', 'job', 'watch'];
/** A fixed date, so that unchanged code makes an identical archive and is not uploaded again. */
const ARCHIVE_DATE = new Date(2000, 0, 1);
const RE2_FILE = 're2js.cjs';

/** Start-up time follows the bytes parsed. Names stay, so that a logged stack can be read without a source map. */
const OUTPUT = {
  write: false,
  minifySyntax: true,
  minifyWhitespace: true,
  lineLimit: 200,
  legalComments: 'eof',
} as const;

/** It is loaded by `require`, which gets no file of its own, so every cold start would parse it. */
const separateRe2: Plugin = {
  name: 'separate-re2',
  setup(bundler): void {
    bundler.onResolve({ filter: /^re2js$/ }, () => ({ path: `./${RE2_FILE}`, external: true }));
  },
};

/** Writes the archives that serverless.yml names, under `serviceDir`. */
export async function buildFunctions(serviceDir: string): Promise<void> {
  const folder = join(serviceDir, 'dist', 'functions');
  await mkdir(folder, { recursive: true });
  await Promise.all(FUNCTIONS.map(async (name) => writeFile(join(folder, `${name}.zip`), await buildArchive(name))));
}

export async function bundleFunction(name: string): Promise<Bundle> {
  const entryPoint = `functions/${name}.ts`;
  const bundle = (...plugins: Plugin[]): Promise<Bundle> =>
    build({
      ...SERVER_BUNDLE,
      ...OUTPUT,
      entryPoints: { index: entryPoint },
      outdir: name,
      outExtension: { '.js': '.mjs' },
      metafile: true,
      plugins: [...SERVER_BUNDLE.plugins, separateRe2, ...plugins],
      // The SDK's ES modules shed unused commands; its CommonJS builds do not.
      mainFields: ['module', 'main'],
    });
  return bundle(oneStartUpChunk(PROJECT_ROOT, entryPoint, (await bundle()).metafile));
}

function bundleRe2(): Promise<BuildResult<{ write: false }>> {
  const { absWorkingDir, platform, target } = SERVER_BUNDLE;
  return build({ ...OUTPUT, absWorkingDir, platform, target, bundle: true, entryPoints: ['re2js'], outfile: RE2_FILE });
}

async function buildArchive(name: string): Promise<Uint8Array> {
  const outputFiles = (await Promise.all([bundleFunction(name), bundleRe2()])).flatMap((built) => built.outputFiles);
  const files: Zippable = Object.fromEntries(outputFiles.map((file) => [basename(file.path), file.contents]));
  return zipSync(files, { level: 1, mtime: ARCHIVE_DATE });
}
