import type { Clock } from '../core/clock.ts';
import { corruptData, EbbError, overloaded } from '../core/errors.ts';
import { MINUTE } from '../core/units.ts';
import { Backoff } from './backoff.ts';
import type { Decision, LogFormat, LogPosition, ManagedCommitLog } from './commit-log.ts';
import { type LogPorts, LogStorage, type StoredCommit } from './log-storage.ts';

/**
 * Every commit whose number is a multiple of this carries a checkpoint, so the newest commits of this count, which
 * are never trimmed, are all that any reader needs. Part of the stored format.
 */
export const CHECKPOINT_INTERVAL = 16;
/** How long a superseded commit stays: well beyond the 15 minutes that a function can live. */
export const TRIM_GRACE_MILLISECONDS = 30 * MINUTE;
/** A put this soon after reading the tail cannot meet a trimmed number, even between clocks that disagree. */
const TAIL_LEASE_MILLISECONDS = 5 * MINUTE;
const SELF_TRIM_INTERVAL = 4 * CHECKPOINT_INTERVAL;
const SELF_TRIM_PAGES = 2;
const TRIM_PAGE_SIZE = 64;
const READ_ATTEMPTS = 3;
const MAX_LOSSES = 200;
const MIN_LOSSES = 10;
/** An answer must reach the client within API Gateway's 29 seconds. */
const MAX_CONTENTION_MILLISECONDS = 20_000;

type Decide<State, Change, Result> = (
  position: LogPosition<State>,
) => Decision<Change, Result> | Promise<Decision<Change, Result>>;

type LogOptions = {
  /** Without this, an append now and then trims the log. */
  readonly ownerTrims?: boolean;
};

/** Keep the result: it caches the state, and queues this process's appends. `name` is safe in an object key. */
export function openCommitLog<State, Change>(
  ports: LogPorts,
  name: string,
  format: LogFormat<State, Change>,
  options: LogOptions = {},
): ManagedCommitLog<State, Change> {
  return new StoredLog(ports, name, format, options);
}

class StoredLog<State, Change> implements ManagedCommitLog<State, Change> {
  readonly #name: string;
  readonly #format: LogFormat<State, Change>;
  readonly #options: LogOptions;
  readonly #storage: LogStorage;
  readonly #clock: Clock;
  readonly #backoff = new Backoff();
  #known: LogPosition<State>;
  #lastAppend: Promise<unknown> = Promise.resolve();

  constructor(ports: LogPorts, name: string, format: LogFormat<State, Change>, options: LogOptions) {
    this.#name = name;
    this.#format = format;
    this.#options = options;
    this.#storage = new LogStorage(ports, name);
    this.#clock = ports.clock;
    this.#known = { state: format.empty, commit: 0 };
  }

  async read(): Promise<LogPosition<State>> {
    for (let attempt = 0; attempt < READ_ATTEMPTS; attempt++) {
      const known = this.#known;
      const newest = await this.#storage.newestAfter(known.commit, CHECKPOINT_INTERVAL);
      const tail = newest.at(-1)?.commit ?? known.commit;
      if (tail <= this.#known.commit) return this.#known;
      const position = await this.#catchUp(this.#known, newest);
      if (position) return this.#remember(position);
    }
    throw corruptData(`the log [${this.#name}] lacks a commit or a checkpoint`);
  }

  lastRead(): LogPosition<State> {
    return this.#known;
  }

  append<Result>(decide: Decide<State, Change, Result>): Promise<Result> {
    const appended = this.#lastAppend.then(() => this.#appendInTurn(decide));
    this.#lastAppend = appended.catch(() => undefined);
    return appended;
  }

  async trim(maxPages = Number.POSITIVE_INFINITY): Promise<boolean> {
    const lastUnread = (await this.read()).commit - CHECKPOINT_INTERVAL;
    if (lastUnread <= 0) return false;
    const cutoff = this.#clock.now() - TRIM_GRACE_MILLISECONDS;
    for (let page = 1; ; page++) {
      const oldest = await this.#storage.oldest(TRIM_PAGE_SIZE + 1);
      if (oldest.length === 0) return false;
      // A commit's own time precedes its put by however long its writer stalled. Its successor's time follows it.
      const expiredCount = oldest.findIndex(
        ({ commit }, at) => commit > lastUnread || at + 1 === oldest.length || oldest[at + 1].writtenAt > cutoff,
      );
      await this.#storage.deleteCommits(oldest.slice(0, expiredCount));
      if (expiredCount === TRIM_PAGE_SIZE && page < maxPages) continue;
      const firstKept = oldest[expiredCount].commit;
      if (firstKept > 1) await this.#storage.deleteSpilledThrough(firstKept - 1);
      return firstKept <= lastUnread;
    }
  }

  async destroy(): Promise<void> {
    let oldest: StoredCommit[];
    do {
      oldest = await this.#storage.oldest(TRIM_PAGE_SIZE);
      await this.#storage.deleteCommits(oldest);
    } while (oldest.length > 0);
    await this.#storage.deleteSpilledThrough(Number.POSITIVE_INFINITY);
  }

  /** Undefined when a trim has overtaken this read. */
  async #catchUp(known: LogPosition<State>, newest: StoredCommit[]): Promise<LogPosition<State> | undefined> {
    const unseen = newest.filter(({ commit }) => commit > known.commit);
    const isAdjacent = known.commit > 0 && unseen[0].commit === known.commit + 1;
    const checkpoint = isAdjacent ? undefined : unseen.findLast((stored) => stored.checkpoint !== null);
    const replayed = unseen.filter(({ commit }) => commit > (checkpoint?.commit ?? 0));
    const [stateBytes, ...changes] = await Promise.all([
      checkpoint && this.#storage.load(checkpoint, 'checkpoint'),
      ...replayed.map((stored) => this.#storage.load(stored, 'change')),
    ]);
    if (checkpoint && !stateBytes) return undefined;
    let state = stateBytes ? this.#format.decodeState(stateBytes) : known.state;
    let commit = checkpoint?.commit ?? known.commit;
    for (const [at, change] of changes.entries()) {
      if (!change || replayed[at].commit !== ++commit) return undefined;
      state = this.#format.apply(state, this.#format.decodeChange(change), commit);
    }
    return { state, commit };
  }

  #remember(position: LogPosition<State>): LogPosition<State> {
    if (position.commit > this.#known.commit) this.#known = position;
    return this.#known;
  }

  async #appendInTurn<Result>(decide: Decide<State, Change, Result>): Promise<Result> {
    const deadline = this.#clock.now() + MAX_CONTENTION_MILLISECONDS;
    for (let losses = 0; losses < MAX_LOSSES && (losses < MIN_LOSSES || this.#clock.now() < deadline); losses++) {
      const delay = this.#backoff.delay(this.#clock.now(), losses);
      if (delay > 0) await this.#clock.sleep(delay);
      const readAt = this.#clock.now();
      const position = await this.read();
      const { change, result } = await decide(position);
      if (change === null) return result;
      if (await this.#tryCommit(position, change, readAt)) {
        this.#backoff.recordWin();
        await this.#trimIfDue(position.commit + 1);
        return result;
      }
      this.#backoff.recordLoss(this.#clock.now(), this.#clock.now() - readAt);
    }
    throw overloaded(`too many concurrent writes to [${this.#name}]: nothing was written, try again`);
  }

  async #tryCommit(position: LogPosition<State>, change: Change, readAt: number): Promise<boolean> {
    const leaseEnd = readAt + TAIL_LEASE_MILLISECONDS;
    if (this.#clock.now() > leaseEnd) return false;
    const commit = position.commit + 1;
    const state = this.#format.apply(position.state, change, commit);
    const checkpoint = commit % CHECKPOINT_INTERVAL === 0 ? this.#format.encodeState(state) : null;
    const won = await this.#storage.putIfAbsent(commit, this.#format.encodeChange(change), checkpoint);
    if (this.#clock.now() > leaseEnd) await this.#checkNeverTrimmed(commit);
    if (won) this.#remember({ state, commit });
    return won;
  }

  /** A put that stalled may have filled a trimmed number. No reader looks that far back, so it must not count. */
  async #checkNeverTrimmed(commit: number): Promise<void> {
    const tail = await this.read().catch(() => undefined);
    if (tail && tail.commit - commit < CHECKPOINT_INTERVAL) return;
    const reason = `a write to [${this.#name}] stalled for so long that its outcome is unknown`;
    throw new EbbError(503, 'unavailable_shards_exception', reason);
  }

  async #trimIfDue(commit: number): Promise<void> {
    if (this.#options.ownerTrims || commit % SELF_TRIM_INTERVAL !== 0) return;
    // The commit stands whatever happens here, and the next trim does what this one could not.
    await this.trim(SELF_TRIM_PAGES).catch(() => undefined);
  }
}
