/** The best scores of a task's segments so far. A later segment need not score rows that cannot reach the last of them. */
export class ScoreFloor {
  #best = new Float32Array();
  #rowsSeen = 0;

  /** Zero unless `count` hits are known, from at least as many rows as the next segment has: it would find a better one. */
  valueFor(count: number, rowCount: number): number {
    return this.#best.length >= count && this.#rowsSeen >= rowCount ? this.#best[this.#best.length - count] : 0;
  }

  add(scores: Float32Array, count: number, rowCount: number): void {
    const all = new Float32Array(this.#best.length + scores.length);
    all.set(this.#best);
    all.set(scores, this.#best.length);
    this.#best = all.sort().subarray(-count);
    this.#rowsSeen += rowCount;
  }
}
