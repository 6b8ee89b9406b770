import { RowSet } from '../../bitmap/row-set.ts';
import { markBetween } from '../../bitmap/word-kernels.ts';
import { accumulate } from '../columns.ts';
import { type Bounds, boundsOf } from '../format/column-blocks.ts';

/** A power of two. More bins leave fewer rows to check, and each costs a bit a row. */
const BIN_COUNT = 32;
const SAMPLES_PER_BIN = 32;
/** Steps of this share of the rows fall evenly, and in step with no period in the data. */
const GOLDEN_RATIO = 0.618033988749895;

type Bin = {
  readonly rows: Uint32Array;
  /** Beside `rows`: checking them in the column itself would miss the processor's cache at every row. */
  readonly values: Float64Array;
  readonly bounds: Bounds;
  /** The rows of all earlier bins, and those with its own. */
  readonly rowsBefore: RowSet;
  readonly rowsThrough: RowSet;
};

/**
 * An index in memory over a column of one number a row. The values are cut into bins of about equal size, and a
 * set holds the rows up to each bin. A range is then the difference of two sets, with the bins at its ends checked.
 */
export class ValueBins {
  readonly #rowCount: number;
  /** Ascending, and none is empty. */
  readonly #bins: Bin[] = [];

  constructor(column: Float64Array) {
    this.#rowCount = column.length;
    const { starts, rows, values } = sortIntoBins(column);
    let rowsBefore = new RowSet(column.length);
    for (let bin = 0; bin < BIN_COUNT; bin++) {
      const [from, to] = [starts[bin], starts[bin + 1]];
      if (from === to) continue;
      const own = { rows: rows.subarray(from, to), values: values.subarray(from, to) };
      const rowsThrough = RowSet.of(column.length, own.rows).uniteWith(rowsBefore);
      this.#bins.push({ ...own, bounds: boundsOf(values, from, to), rowsBefore, rowsThrough });
      rowsBefore = rowsThrough;
    }
  }

  get byteLength(): number {
    return this.#rowCount * (Uint32Array.BYTES_PER_ELEMENT + Float64Array.BYTES_PER_ELEMENT + BIN_COUNT / 8);
  }

  /** Both bounds are inclusive. */
  rowsBetween(min: number, max: number): RowSet {
    const overlapping = this.#bins.filter(({ bounds }) => bounds.max >= min && bounds.min <= max);
    const inside = overlapping.filter(({ bounds }) => bounds.min >= min && bounds.max <= max);
    const rows = inside.at(-1)?.rowsThrough.clone().subtract(inside[0].rowsBefore) ?? new RowSet(this.#rowCount);
    for (const bin of overlapping) {
      if (!inside.includes(bin)) addRowsBetween(bin, min, max, rows);
    }
    return rows;
  }
}

function addRowsBetween({ rows, values }: Bin, min: number, max: number, { words }: RowSet): void {
  const marks = new RowSet(values.length);
  markBetween(values, min, max, marks.words);
  const places = marks.toRows();
  for (let at = 0; at < places.length; at++) {
    const row = rows[places[at]];
    words[row >>> 5] |= 1 << row;
  }
}

/** Bin `b` is from `starts[b]` up to `starts[b + 1]`. NaN, which is in no range, goes after the last. */
function sortIntoBins(column: Float64Array): { starts: Uint32Array; rows: Uint32Array; values: Float64Array } {
  const cuts = sampleCuts(column);
  const bins = new Uint8Array(column.length);
  const starts = new Uint32Array(BIN_COUNT + 2);
  for (let row = 0; row < column.length; row++) {
    let bin = 0;
    for (let step = BIN_COUNT >> 1; step > 0; step >>= 1) bin += step & -(column[row] >= cuts[bin + step]);
    bins[row] = Number.isNaN(column[row]) ? BIN_COUNT : bin;
    starts[bins[row] + 1]++;
  }
  const next = accumulate(starts).slice();
  const rows = new Uint32Array(column.length);
  const values = new Float64Array(column.length);
  for (let row = 0; row < column.length; row++) {
    const place = next[bins[row]]++;
    rows[place] = row;
    values[place] = column[row];
  }
  return { starts, rows, values };
}

/** The least value of each bin. Any ascending cuts give exact answers; even ones give quick answers. */
function sampleCuts(values: Float64Array): Float64Array {
  const sample = Float64Array.from(
    { length: BIN_COUNT * SAMPLES_PER_BIN },
    (_, at) => values[Math.floor(((at * GOLDEN_RATIO) % 1) * values.length)],
  ).sort();
  return sample.filter((_, at) => at % SAMPLES_PER_BIN === 0);
}
