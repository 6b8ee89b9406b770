/** How one kind of log folds its commits into a state, and how both are stored. */
export interface LogFormat<State, Change> {
  readonly empty: State;
  /** Returns a new state and leaves the old one as it was. `commit` counts from 1. */
  apply(state: State, change: Change, commit: number): State;
  encodeChange(change: Change): Uint8Array;
  decodeChange(bytes: Uint8Array): Change;
  encodeState(state: State): Uint8Array;
  decodeState(bytes: Uint8Array): State;
}

export type LogPosition<State> = { readonly state: State; readonly commit: number };

/** `change` is null when there is nothing to commit. */
export type Decision<Change, Result> = { readonly change: Change | null; readonly result: Result };

/**
 * A sequence of commits that any number of processes append to. Commit `n + 1` is put only if absent, and that
 * put is the only commit point. Changes and checkpoints too big for an item go through the object store.
 */
interface CommitLog<State, Change> {
  /** Reflects every commit acknowledged before the call, at the cost of one metadata query. */
  read(): Promise<LogPosition<State>>;
  /** The newest position that this process has read or committed, with no query. */
  lastRead(): LogPosition<State>;
  /** Commits what `decide` makes of the current state. After a lost race, `decide` runs again on the newer one. */
  append<Result>(
    decide: (position: LogPosition<State>) => Decision<Change, Result> | Promise<Decision<Change, Result>>,
  ): Promise<Result>;
}

/** A log as its owner sees it. */
export interface ManagedCommitLog<State, Change> extends CommitLog<State, Change> {
  /** Deletes the commits that neither a reader nor a live writer can need. True if others only wait out their grace. */
  trim(): Promise<boolean>;
  /** Deletes the whole log. Its name must never be used again. */
  destroy(): Promise<void>;
}
