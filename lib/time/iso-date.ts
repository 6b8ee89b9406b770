import { DAY, HOUR, MINUTE, SECOND } from '../core/units.ts';
import { daysInMonth, epochDayOf, NANOS_PER_MILLI } from './calendar.ts';
import type { Instant, TimeZone } from './date-format.ts';
import { digitAt } from './pattern-parser.ts';
import { LARGEST_OFFSET, localToUtc } from './time-zone.ts';

const DATE_LENGTH = 'yyyy-MM-dd'.length;
const DATE_TIME_LENGTH = 'yyyy-MM-ddTHH:mm:ss'.length;
const LONGEST_FRACTION_END = DATE_TIME_LENGTH + '.123456789'.length;
/** Too large for any part of a date. An integer, which is quicker to work with than NaN. */
const NOT_DIGITS = 10_000;
const HYPHEN = 0x2d;
const POINT = 0x2e;
const COLON = 0x3a;
const LETTER_T = 0x54;
const LETTER_Z = 0x5a;

/**
 * The fast path for nearly every date that is ingested: `yyyy-MM-dd`, or that with `THH:mm:ss`, perhaps a fraction,
 * and perhaps `Z` or `+01:00`. Undefined means only that the general parser must decide.
 */
export function parseIsoDate(text: string, zone: TimeZone): Instant | undefined {
  if (text.length < DATE_LENGTH) return undefined;
  const midnight = readDate(text) * DAY;
  if (Number.isNaN(midnight)) return undefined;
  if (text.length === DATE_LENGTH) return { millis: localToUtc(midnight, zone), nanos: 0 };
  const clock = text.length < DATE_TIME_LENGTH ? Number.NaN : readClock(text);
  if (Number.isNaN(clock)) return undefined;

  let at = DATE_TIME_LENGTH;
  let nano = 0;
  const fractionEnd = Math.min(text.length, LONGEST_FRACTION_END);
  if (at + 1 < fractionEnd && text.charCodeAt(at) === POINT && digitAt(text, at + 1) >= 0) {
    for (at++; at < fractionEnd && digitAt(text, at) >= 0; at++) nano = nano * 10 + digitAt(text, at);
    for (let place = at; place < LONGEST_FRACTION_END; place++) nano *= 10;
  }
  const local = midnight + clock + Math.floor(nano / NANOS_PER_MILLI);
  const millis = at === text.length ? localToUtc(local, zone) : local - readOffset(text, at);
  return Number.isNaN(millis) ? undefined : { millis, nanos: nano % NANOS_PER_MILLI };
}

// The readers below give NaN for anything unexpected.

function readDate(text: string): number {
  const year = twoDigits(text, 0) * 100 + twoDigits(text, 2);
  const month = twoDigits(text, 5);
  const day = twoDigits(text, 8);
  const isShaped = text.charCodeAt(4) === HYPHEN && text.charCodeAt(7) === HYPHEN && year < NOT_DIGITS;
  const exists = month > 0 && month <= 12 && day > 0 && day <= daysInMonth(year, month);
  return isShaped && exists ? epochDayOf(year, month, day) : Number.NaN;
}

function readClock(text: string): number {
  const hour = twoDigits(text, 11);
  const minute = twoDigits(text, 14);
  const second = twoDigits(text, 17);
  const isShaped = text.charCodeAt(10) === LETTER_T && text.charCodeAt(13) === COLON && text.charCodeAt(16) === COLON;
  return isShaped && hour < 24 && minute < 60 && second < 60
    ? hour * HOUR + minute * MINUTE + second * SECOND
    : Number.NaN;
}

function readOffset(text: string, at: number): number {
  if (text.charCodeAt(at) === LETTER_Z && at + 1 === text.length) return 0;
  const sign = text[at];
  if ((sign !== '+' && sign !== '-') || at + 6 !== text.length || text[at + 3] !== ':') return Number.NaN;
  const minutes = twoDigits(text, at + 4);
  const size = twoDigits(text, at + 1) * HOUR + minutes * MINUTE;
  if (minutes > 59 || size > LARGEST_OFFSET) return Number.NaN;
  return sign === '-' ? -size : size;
}

function twoDigits(text: string, at: number): number {
  const tens = digitAt(text, at);
  const ones = digitAt(text, at + 1);
  return (tens | ones) < 0 ? NOT_DIGITS : tens * 10 + ones;
}
