import type { JsonObject } from '../core/json.ts';
import { DAY } from '../core/units.ts';
import { typeOf, walkDefinitions } from '../mapping/properties.ts';

const UNITS_PER_DAY = { date: DAY, date_nanos: DAY * 1_000_000 };
/** A day in any time zone, or with stragglers on both sides, lies within three of UTC. */
const MOVES_WITHOUT_SLACK = 2;

type DateType = keyof typeof UNITS_PER_DAY;
type Interval = { readonly min: number; readonly max: number };
/** The least and the greatest stored value of number fields, as a segment has them. It may omit any field. */
export type FieldBounds = ReadonlyMap<string, Interval>;

/** One end of a span: a day of UTC, counted from the epoch, and how often it has moved. */
type Edge = { readonly day: number; readonly moves: number };
type DaySpan = { readonly field: string; readonly type: DateType; readonly first: Edge; readonly last: Edge };

/**
 * The days that hold the dates of an index, for each date field that all its segments have bounds for. The first
 * segment chooses the fields. Later ones only widen a span or remove it, so an old envelope that covers a segment
 * shows that the newest does too.
 */
export type TimeEnvelope = 'unwritten' | readonly DaySpan[];

/** The envelope with room for these segments: the same object, if it had that. */
export function widenedEnvelope(
  envelope: TimeEnvelope,
  segments: readonly FieldBounds[],
  mappings: JsonObject,
): TimeEnvelope {
  if (segments.length === 0) return envelope;
  if (envelope === 'unwritten') return firstSpans(segments, mappings);
  const spans = envelope.map((span) => widenedSpan(span, segments));
  return spans.every((span, at) => span === envelope[at]) ? envelope : spans.filter((span) => span !== undefined);
}

/** Bounds that hold those of every segment. Undefined when the envelope tells nothing. */
export function boundsOfEnvelope(envelope: TimeEnvelope | undefined): FieldBounds | undefined {
  if (envelope === undefined || envelope === 'unwritten' || envelope.length === 0) return undefined;
  return new Map(
    envelope.map(({ field, type, first, last }) => [
      field,
      { min: first.day * UNITS_PER_DAY[type], max: (last.day + 1) * UNITS_PER_DAY[type] - 1 },
    ]),
  );
}

/** From the definitions, since in a parsed mapping a runtime field may hide a stored one. */
function firstSpans(segments: readonly FieldBounds[], mappings: JsonObject): DaySpan[] {
  return [...walkDefinitions(mappings)].flatMap(([field, definition]) => {
    const type = typeOf(definition);
    if (type !== 'date' && type !== 'date_nanos') return [];
    const days = daysOf(segments, field, type);
    return days ? [{ field, type, first: { day: days.min, moves: 0 }, last: { day: days.max, moves: 0 } }] : [];
  });
}

function widenedSpan(span: DaySpan, segments: readonly FieldBounds[]): DaySpan | undefined {
  const days = daysOf(segments, span.field, span.type);
  if (!days) return undefined;
  const first = days.min < span.first.day ? movedEdge(span.first, days.min, -1) : span.first;
  const last = days.max > span.last.day ? movedEdge(span.last, days.max, 1) : span.last;
  return first === span.first && last === span.last ? span : { ...span, first, last };
}

/**
 * An edge that keeps moving overshoots by twice as much each time, so ten years of days cost 15 commits. The slack
 * does not follow the span's width, or one stray date of 1970 would push the other edge decades into the future.
 */
function movedEdge({ moves }: Edge, day: number, direction: 1 | -1): Edge {
  const slack = moves < MOVES_WITHOUT_SLACK ? 0 : 2 ** (moves - MOVES_WITHOUT_SLACK);
  return { day: day + direction * slack, moves: moves + 1 };
}

/** Undefined when a segment has no bounds for the field, which leaves its values unknown. */
function daysOf(segments: readonly FieldBounds[], field: string, type: DateType): Interval | undefined {
  let min = Number.POSITIVE_INFINITY;
  let max = Number.NEGATIVE_INFINITY;
  for (const segment of segments) {
    const bounds = segment.get(field);
    if (!bounds) return undefined;
    min = Math.min(min, bounds.min);
    max = Math.max(max, bounds.max);
  }
  return { min: dayOf(min, type), max: dayOf(max, type) };
}

/** By the remainder, which is exact: a quotient may round a day's last nanoseconds up into the next. */
function dayOf(stored: number, type: DateType): number {
  const remainder = stored % UNITS_PER_DAY[type];
  return (stored - remainder) / UNITS_PER_DAY[type] - (remainder < 0 ? 1 : 0);
}
