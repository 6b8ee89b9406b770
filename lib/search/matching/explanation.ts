import { jsonDouble, type WholeDouble } from '../../core/json.ts';
import type { JsonOutputObject } from '../../core/json-output.ts';

const FLOAT32_DIGITS = 9;
const LEAST_NORMAL_FLOAT32 = 2 ** -126;

export type Explanation = {
  readonly value: number;
  readonly description: string;
  readonly details: readonly Explanation[];
};

export function explanation(value: number, description: string, details: readonly Explanation[] = []): Explanation {
  return { value, description, details };
}

export function showExplanation({ value, description, details }: Explanation): JsonOutputObject {
  return { value: showFloat(value), description, details: details.map(showExplanation) };
}

/** The shortest decimal that reads back as the same float32: how scores are printed. */
export function showFloat(value: number): number | WholeDouble {
  const float = Math.fround(value);
  // Six digits show any shorter decimal too, with zeros after it, except of the tiniest floats.
  for (let digits = Math.abs(float) >= LEAST_NORMAL_FLOAT32 ? 6 : 1; digits <= FLOAT32_DIGITS; digits++) {
    const shortened = Number(float.toPrecision(digits));
    if (Math.fround(shortened) === float) return jsonDouble(shortened);
  }
  return float;
}
