import { setImmediate as nextTurn } from 'node:timers/promises';
import type { ByteRange } from '../../cloud/ports.ts';
import { EbbError } from '../../core/errors.ts';
import { getOrAdd } from '../../core/maps.ts';
import { HintBudget, type ReadHints } from './read-hints.ts';
import type { ReadRanges, ReadRoute } from './routed-file.ts';

/** What one call has done with one segment. */
type Trail = { readonly asked: (readonly ByteRange[])[]; needCount: number; hasRead: boolean };

/**
 * Notes the ranges that a call asks for, as hints for the next call. Once this call has all that it needs of a segment,
 * further reads are noted and then refused: the next call makes them beside the footer, which saves a round.
 */
export class Scout implements ReadRoute {
  readonly #runsAlone: () => boolean;
  readonly #trails = new Map<string, Trail>();
  readonly #underWay: Promise<unknown>[] = [];

  /** Calls that overlap in one instance share their loads, so a read is refused only while `runsAlone`. */
  constructor(runsAlone: () => boolean) {
    this.#runsAlone = runsAlone;
  }

  /** No read of the segment is refused until `work` has ended. */
  async needing<Result>(segmentId: string, work: () => Promise<Result>): Promise<Result> {
    const trail = getOrAdd(this.#trails, segmentId, () => ({ asked: [], needCount: 0, hasRead: false }));
    trail.needCount++;
    try {
      return await work();
    } finally {
      trail.needCount--;
    }
  }

  read(segmentId: string, ranges: readonly ByteRange[], readStored: ReadRanges): Promise<Uint8Array[]> {
    const trail = this.#trails.get(segmentId);
    if (!trail) return readStored(ranges);
    trail.asked.push(ranges);
    const reading = this.#readUnlessPostponed(trail, () => readStored(ranges));
    this.#underWay.push(reading.then(ignore, ignore));
    return reading;
  }

  /** Waits until every refusal has left the caches, so that no later call meets one. Nothing is refused afterwards. */
  async finish(): Promise<ReadHints> {
    while (this.#underWay.length > 0) {
      await Promise.all(this.#underWay.splice(0));
      await nextTurn();
    }
    const budget = new HintBudget();
    const hints = [...this.#trails].map(([segmentId, { asked }]) => [segmentId, budget.admit(asked.flat())] as const);
    this.#trails.clear();
    return new Map(hints.filter(([, ranges]) => ranges.length > 0));
  }

  async #readUnlessPostponed(trail: Trail, read: () => Promise<Uint8Array[]>): Promise<Uint8Array[]> {
    // The round that has just ended may be all that the needed work was waiting for.
    await nextTurn();
    // The round after the footer always goes ahead: its dictionary blocks say where the postings are.
    if (trail.hasRead && trail.needCount === 0 && this.#runsAlone()) {
      throw new EbbError(409, 'read_postponed_exception', 'the read is left to the next call');
    }
    const bytes = await read();
    trail.hasRead = true;
    return bytes;
  }
}

function ignore(): void {}
