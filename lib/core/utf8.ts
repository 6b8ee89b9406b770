import { isUtf8 } from 'node:buffer';
import { contentError } from './errors.ts';

/** Bounds the encoded size of a string by its length, without encoding it. */
export const MAX_BYTES_PER_CODE_UNIT = 3;

export function encodeUtf8(text: string): Buffer {
  return Buffer.from(text, 'utf8');
}

/** A Buffer over the same memory. */
export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

export function decodeUtf8(bytes: Uint8Array): string {
  return asBuffer(bytes).toString();
}

/** For a user's bytes, where a replacement character would lose data silently. */
export function decodeStrictUtf8(bytes: Uint8Array, what: string): string {
  if (!isUtf8(bytes)) throw contentError(`${what} is not valid UTF-8`);
  return decodeUtf8(bytes);
}

/** Orders strings as their UTF-8 bytes sort, which is the order of terms. JavaScript's `<` differs above U+D7FF. */
export function compareUtf8(left: string, right: string): number {
  const shared = Math.min(left.length, right.length);
  for (let at = 0; at < shared; at++) {
    const leftUnit = left.charCodeAt(at);
    const rightUnit = right.charCodeAt(at);
    if (leftUnit !== rightUnit) return codePointRank(leftUnit) - codePointRank(rightUnit);
  }
  return left.length - right.length;
}

/** Moves surrogates above the rest of the basic plane, where the characters that they spell belong. */
function codePointRank(unit: number): number {
  if (unit < 0xd800) return unit;
  return unit < 0xe000 ? unit + 0x2000 : unit - 0x800;
}
