import { expect, test } from 'vitest';
import { withHedgedReads } from '../../lib/cloud/hedged-reads.ts';
import { createVirtualClock } from '../support/virtual-clock.ts';

const RANGE = { offset: 0, length: 0 };

/** Request `n` takes `millisecondsOf(n)`, then answers with its number, or fails if that is in `failing`. */
function hedgedStore(millisecondsOf, failing = []) {
  const clock = createVirtualClock(0);
  let requests = 0;
  async function get() {
    const number = requests++;
    await clock.sleep(millisecondsOf(number));
    if (failing.includes(number)) throw new Error(`request ${number} failed`);
    return number;
  }
  return { store: withHedgedReads({ get }, clock, 100), clock, requests: () => requests };
}

test.each([
  ['a prompt read is made once', [99], [], { answer: 0, at: 99, requests: 1 }],
  ['a late read is overtaken by a second', [900, 30], [], { answer: 1, at: 130, requests: 2 }],
  ['a late read may still win', [110, 30], [], { answer: 0, at: 110, requests: 2 }],
  ['a second request that fails changes nothing', [900, 30], [1], { answer: 0, at: 900, requests: 2 }],
  ['a failure is not hidden', [50], [0], { answer: 'request 0 failed', at: 50, requests: 1 }],
])('%s', async (_, times, failing, expected) => {
  const { store, clock, requests } = hedgedStore((number) => times[number], failing);
  const answer = await store.get('key', RANGE).catch(({ message }) => message);
  const at = clock.now();
  await clock.sleep(1000);
  expect({ answer, at, requests: requests() }).toEqual(expected);
});

test('a store that is always slow gets about a tenth more requests', async () => {
  const { store, requests } = hedgedStore(() => 500);
  for (let read = 0; read < 400; read++) await store.get('key', RANGE);
  expect(requests()).toBe(455);
});

test('time in which the thread was busy does not make a read late', async () => {
  const clock = createVirtualClock(0);
  const busyUntil = 500;
  const sleep = (milliseconds) => clock.sleep(Math.max(milliseconds, busyUntil - clock.now()));
  let requests = 0;
  const get = () => clock.sleep(busyUntil + 1).then(() => ++requests);
  await withHedgedReads({ get }, { now: clock.now, sleep }, 100).get('key', RANGE);
  await clock.sleep(2000);
  expect(requests).toBe(1);
});
