import { countBits } from '../../../bitmap/row-set.ts';
import { FOLDED_POSITIONS, type IndexedPostings } from '../../../segment/indexed-postings.ts';

const POSITION_BITS = 2 ** FOLDED_POSITIONS - 1;

/** A term's postings, and how far after the phrase's first token it stands. */
type PlacedTerm = { readonly postings: IndexedPostings; readonly offset: number };

/**
 * Keeps, in place, the rows in which a phrase with no slop may occur, by shifting and intersecting the masks of its
 * terms' positions. Beside each is the phrase's frequency, or NaN where only the positions themselves can tell.
 */
export function siftPhrase(
  terms: readonly PlacedTerm[],
  candidates: Uint32Array,
): { rows: Uint32Array; frequencies: Float32Array } {
  const starts = new Int32Array(candidates.length).fill(POSITION_BITS);
  let count = candidates.length;
  for (const term of terms) count = keepAligned(term, candidates, starts, count);
  const span = Math.max(...terms.map(({ offset }) => offset));
  // A later start would have its last term in the mask only by wrapping round.
  const unwrappedStarts = span < FOLDED_POSITIONS ? POSITION_BITS >>> span : 0;
  const frequencies = new Float32Array(count);
  for (let at = 0; at < count; at++) {
    frequencies[at] = starts[at] < 0 ? Number.NaN : countBits(starts[at] & unwrappedStarts);
  }
  return { rows: candidates.subarray(0, count), frequencies };
}

/** Without branches: which rows stay is not predictable. A mask's sign, which says that it is inexact, is kept. */
function keepAligned({ postings, offset }: PlacedTerm, rows: Uint32Array, starts: Int32Array, count: number): number {
  const masks = postings.positionMasks();
  const shift = offset % FOLDED_POSITIONS;
  let kept = 0;
  for (let at = 0, place = 0; at < count; at++) {
    place = postings.placeOf(rows[at], place);
    const positions = masks[place] & POSITION_BITS;
    const rotated = (positions >>> shift) | (positions << (FOLDED_POSITIONS - shift));
    const aligned = starts[at] & rotated & POSITION_BITS;
    rows[kept] = rows[at];
    starts[kept] = aligned | ((starts[at] | masks[place]) & ~POSITION_BITS);
    kept += +(aligned !== 0);
  }
  return kept;
}
