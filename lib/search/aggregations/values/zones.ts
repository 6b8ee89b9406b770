import { getOrAdd } from '../../../core/maps.ts';

export const VALUES_PER_ZONE = 64;

/** The least and the greatest of each `VALUES_PER_ZONE` neighbours, and of all. */
export type Zones = {
  readonly lows: Float64Array;
  readonly highs: Float64Array;
  readonly min: number;
  readonly max: number;
};

const zonesOfColumns = new WeakMap<Float64Array, Zones>();

/** They live as long as `values`, which must not change, so those of a cached column are found once. */
export function zonesOf(values: Float64Array): Zones {
  return getOrAdd(zonesOfColumns, values, () => findZones(values));
}

function findZones(values: Float64Array): Zones {
  const lows = new Float64Array(Math.ceil(values.length / VALUES_PER_ZONE));
  const highs = new Float64Array(lows.length);
  let min = Number.POSITIVE_INFINITY;
  let max = Number.NEGATIVE_INFINITY;
  for (let zone = 0, at = 0; zone < lows.length; zone++) {
    let low = Number.POSITIVE_INFINITY;
    let high = Number.NEGATIVE_INFINITY;
    for (const end = Math.min(at + VALUES_PER_ZONE, values.length); at < end; at++) {
      if (values[at] < low) low = values[at];
      if (values[at] > high) high = values[at];
    }
    lows[zone] = low;
    highs[zone] = high;
    min = Math.min(min, low);
    max = Math.max(max, high);
  }
  return { lows, highs, min, max };
}
