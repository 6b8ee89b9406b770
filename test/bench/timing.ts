const WARM_UP = { milliseconds: 2000, least: 2, most: Number.POSITIVE_INFINITY };
const TURN = { milliseconds: 300, least: 1, most: 41 };
const TURNS = 7;

export function median(values) {
  return values.toSorted((left, right) => left - right)[values.length >> 1];
}

async function repeat(run, { milliseconds, least, most }) {
  const runs = [];
  const end = performance.now() + milliseconds;
  while (runs.length < least || (runs.length < most && performance.now() < end)) runs.push(await run());
  return runs;
}

/**
 * Each of `runners` gives `{milliseconds, answer}`. All get the same time to warm up. They are then measured in turns,
 * so that a slow spell of the machine falls on all alike.
 */
export async function warmMedians(runners) {
  for (const run of runners) await repeat(run, WARM_UP);
  const measured = runners.map(() => []);
  for (let turn = 0; turn < TURNS; turn++) {
    for (const [at, run] of runners.entries()) measured[at].push(...(await repeat(run, TURN)));
  }
  return measured.map((runs) => ({
    milliseconds: median(runs.map(({ milliseconds }) => milliseconds)),
    answer: runs.at(-1).answer,
  }));
}

export async function warmMedian(run) {
  return (await warmMedians([run]))[0];
}

export async function timed(work) {
  const start = performance.now();
  const value = await work();
  return { milliseconds: performance.now() - start, value };
}
