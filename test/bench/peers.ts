// Loads the same rows into Ebb Search, Lucene and DuckDB, checks that their answers agree, and compares their times.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { writeNdjson } from './data/ndjson-file.ts';
import { startDuckDb } from './engines/duckdb.ts';
import { startEbb } from './engines/ebb.ts';
import { startLucene } from './engines/lucene.ts';
import { figure, geometricMean, printTable } from './report.ts';
import { warmMedians } from './timing.ts';

const SCORE_TOLERANCE = 1e-5;
const MEGABYTE = 1e6;

function checkAgreement(title, benchCase, ours, theirs) {
  assert.ok(ours > 0 || Object.keys(ours).length > 0, `${title} found nothing`);
  if (!benchCase.top) return assert.deepEqual(ours, theirs, `${title}: the answers differ`);
  const isClose = (score, at) => Math.abs(score - theirs[at]) <= SCORE_TOLERANCE * score;
  assert.ok(ours.length === theirs.length && ours.every(isClose), `${title}: scores ${ours} differ from ${theirs}`);
}

async function compareCase(engines, dataSet, benchCase) {
  const title = `${dataSet.name}: ${benchCase.name}`;
  const entrants = [engines.ebb, engines.lucene, ...(benchCase.query ? [] : [engines.duckDb])];
  const runners = await Promise.all(entrants.map((engine) => engine.prepare(dataSet, benchCase)));
  const [ebb, lucene, duckDb] = await warmMedians(runners);
  for (const peer of duckDb ? [lucene, duckDb] : [lucene]) checkAgreement(title, benchCase, ebb.answer, peer.answer);
  console.error(`${title} agrees`);
  return { title, ebb: ebb.milliseconds, lucene: lucene.milliseconds, duckDb: duckDb?.milliseconds };
}

async function compareLoad(engines, dataSet, workDir) {
  const path = join(workDir, `${dataSet.name}.ndjson`);
  const rowCount = await writeNdjson(dataSet, path);
  console.error(`loading ${rowCount} ${dataSet.name}`);
  const ebb = await engines.ebb.load(dataSet, path);
  const lucene = await engines.lucene.load(dataSet, path);
  await engines.duckDb.load(dataSet, path);
  const sideBySide = (key, unit) => [ebb[key] / unit, lucene[key] / unit, ebb[key] / lucene[key]].map(figure);
  return [
    `${dataSet.name}, ${figure(rowCount)} rows`,
    ...sideBySide('milliseconds', 1000),
    ...sideBySide('bytes', MEGABYTE),
    `${ebb.segments} / ${lucene.segments}`,
  ];
}

function printQueries(queries) {
  const rows = queries.map(({ title, ebb, lucene, duckDb }) => [
    title,
    ...[ebb, lucene, ebb / lucene].map(figure),
    ...(duckDb ? [duckDb, ebb / duckDb].map(figure) : ['', '']),
  ]);
  printTable(['warm query', 'Ebb, ms', 'Lucene, ms', 'ratio', 'DuckDB, ms', 'ratio'], rows);
  console.log(
    `\nGeometric mean of the ratios to Lucene: ${figure(geometricMean(queries.map((q) => q.ebb / q.lucene)))}`,
  );
}

export async function comparePeers({ dataSets, wantsCase, workDir }) {
  const engines = {};
  const loads = [];
  const queries = [];
  const floors = [];
  try {
    engines.lucene = await startLucene(join(workDir, 'lucene'));
    engines.duckDb = await startDuckDb();
    engines.ebb = await startEbb(join(workDir, 'ebb'));
    for (const dataSet of dataSets) {
      loads.push(await compareLoad(engines, dataSet, workDir));
      for (const benchCase of dataSet.cases().filter(wantsCase))
        queries.push(await compareCase(engines, dataSet, benchCase));
    }
    floors.push(...(await engines.ebb.measureFloors(dataSets.at(-1))));
  } finally {
    await Promise.all(Object.values(engines).map((engine) => engine.stop()));
  }
  console.log(`Lucene ${engines.lucene.version}; DuckDB ${engines.duckDb.version}`);
  printTable(['load', 'Ebb, s', 'Lucene, s', 'ratio', 'Ebb, MB', 'Lucene, MB', 'ratio', 'segments'], loads);
  if (queries.length > 0) printQueries(queries);
  printTable(
    ['request that does no work', 'ms'],
    floors.map(([name, time]) => [name, figure(time)]),
  );
}
