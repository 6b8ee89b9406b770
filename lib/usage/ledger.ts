import type { Cloud } from '../cloud/ports.ts';
import type { Environment } from '../core/environment.ts';
import { asEbbError } from '../core/errors.ts';
import { getOrAdd } from '../core/maps.ts';
import { DAY } from '../core/units.ts';
import { type Account, Meter, type Tariff, tariffOf } from './meter.ts';
import { writeUnitsOf } from './metered-cloud.ts';
import { costOf } from './prices.ts';
import { addUsage, type Usage } from './usage.ts';
import { UsageSheet } from './usage-sheets.ts';

/** An instance saves after every invocation of a burst this long, and then once in each interval. */
const SAVES_IN_A_BURST = 30;
const SAVE_INTERVAL_MILLISECONDS = 10_000;
const MOST_UNSAVED_DOLLARS = 0.001;
const LONGEST_USER_NAME = 512;
const OWN_ACCOUNT: Account = { kind: 'metering', user: null, watch: null, job: null };

const ledgers = new WeakMap<Cloud, Ledger>();

/** The one ledger of a function instance. It saves only when its host says so. */
export function ledgerOf(cloud: Cloud, environment: Environment): Ledger {
  return getOrAdd(ledgers, cloud, () => new Ledger(cloud, environment));
}

export function dayOf(time: number): string {
  return new Date(time).toISOString().slice(0, 10);
}

/** Totals what meters have counted in memory, and saves the totals now and then. */
export class Ledger {
  readonly tariff: Tariff;
  readonly #cloud: Cloud;
  readonly #environment: Environment;
  readonly #unsavedSheets = new Set<UsageSheet>();
  #sheet: UsageSheet | undefined;
  #dayNumber = Number.NEGATIVE_INFINITY;
  #unsavedDollars = 0;
  /** Each save moves this on by an interval. Saves are free while it is less than a burst's worth ahead. */
  #savesUsedUntil = 0;
  #lastSave: Promise<void> = Promise.resolve();

  constructor(cloud: Cloud, environment: Environment) {
    this.tariff = tariffOf(cloud.clock, environment);
    this.#cloud = cloud;
    this.#environment = environment;
  }

  /** Meters one invocation, and books it whether it succeeds or fails. */
  async meter<Result>(kind: Account['kind'], work: (meter: Meter) => Promise<Result>): Promise<Result> {
    const meter = new Meter(this.tariff, kind);
    try {
      return await meter.run(() => work(meter));
    } finally {
      this.#book(meter);
    }
  }

  /** For a host that is frozen between invocations, and may never wake. */
  async saveIfDue(): Promise<void> {
    const now = this.#cloud.clock.now();
    const hasSaveLeft = this.#savesUsedUntil - now <= (SAVES_IN_A_BURST - 1) * SAVE_INTERVAL_MILLISECONDS;
    if (hasSaveLeft) this.#savesUsedUntil = Math.max(this.#savesUsedUntil, now) + SAVE_INTERVAL_MILLISECONDS;
    if (hasSaveLeft || this.#unsavedDollars >= MOST_UNSAVED_DOLLARS) await this.save();
  }

  /** Never fails: what could not be saved waits for the next time. Saves take turns, so that no older total wins. */
  save(): Promise<void> {
    this.#lastSave = this.#lastSave.then(() => this.#saveSheets());
    return this.#lastSave;
  }

  /** Work on several indices is split evenly among them, so that every grouping adds up to the same total. */
  #book(meter: Meter): void {
    const usage = meter.read();
    const account = { ...meter.account, user: meter.account.user?.slice(0, LONGEST_USER_NAME) ?? null };
    const indices = meter.indices.size > 0 ? meter.indices : new Set([null]);
    for (const index of indices) addUsage(this.#rowOf(account, index), usage, 1 / indices.size);
    this.#unsavedDollars += costOf(usage, this.tariff.prices);
  }

  #rowOf(account: Account, index: string | null): Usage {
    const now = this.#cloud.clock.now();
    const dayNumber = Math.floor(now / DAY);
    if (!this.#sheet || this.#sheet.isFull || dayNumber !== this.#dayNumber) this.#sheet = new UsageSheet(dayOf(now));
    this.#dayNumber = dayNumber;
    this.#unsavedSheets.add(this.#sheet);
    return this.#sheet.rowOf(account, index);
  }

  async #saveSheets(): Promise<void> {
    const sheets = [...this.#unsavedSheets];
    this.#unsavedSheets.clear();
    this.#unsavedDollars = 0;
    await Promise.all(sheets.map((sheet) => this.#saveSheet(sheet)));
  }

  async #saveSheet(sheet: UsageSheet): Promise<void> {
    const ownUsage = sheet.rowOf(OWN_ACCOUNT, null);
    ownUsage.metadata_write_units += writeUnitsOf(sheet.toItem());
    try {
      await this.#cloud.metadata.put(sheet.toItem());
    } catch (thrown) {
      this.#unsavedSheets.add(sheet);
      this.#environment.reportFault(asEbbError(thrown));
    }
  }
}
