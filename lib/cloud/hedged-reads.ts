import type { Clock } from '../core/clock.ts';
import type { ByteRange, ObjectStore } from './ports.ts';

/** A slow connection's speed, so that a long read is not taken for a late one. */
const BYTES_PER_MILLISECOND = 40_000;
/** When the whole store is slow, second requests must not double its load or its bill. */
const HEDGES_PER_READ = 0.1;
const MOST_SAVED_HEDGES = 16;
const STEP_MILLISECONDS = 30;

/** Asks again for a range that is late, and takes the first answer: a round of reads is as slow as its slowest. */
export function withHedgedReads(objects: ObjectStore, clock: Clock, afterMilliseconds: number): ObjectStore {
  let savedHedges = MOST_SAVED_HEDGES;

  async function hedge(
    key: string,
    range: ByteRange,
    first: ReturnType<ObjectStore['get']>,
  ): ReturnType<ObjectStore['get']> {
    let isAnswered = false;
    const noteAnswer = (): void => {
      isAnswered = true;
    };
    first.then(noteAnswer, noteAnswer);
    // In steps, so that a long spell of decoding, in which no answer could be taken, counts as only one.
    let patience = afterMilliseconds + range.length / BYTES_PER_MILLISECOND;
    for (; patience > 0 && !isAnswered; patience -= STEP_MILLISECONDS) {
      await clock.sleep(Math.min(patience, STEP_MILLISECONDS), { ref: false });
    }
    if (isAnswered || savedHedges < 1) return first;
    savedHedges--;
    return objects.get(key, range).catch(() => first);
  }

  return {
    async get(key, range) {
      if (!range) return objects.get(key);
      savedHedges = Math.min(MOST_SAVED_HEDGES, savedHedges + HEDGES_PER_READ);
      const first = objects.get(key, range);
      return Promise.race([first, hedge(key, range, first)]);
    },
    put: (key, bytes) => objects.put(key, bytes),
    head: (key) => objects.head(key),
    list: (prefix) => objects.list(prefix),
    delete: (keys) => objects.delete(keys),
  };
}
