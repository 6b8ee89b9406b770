import { invariant } from '../../core/errors.ts';
import { ByteWriter } from '../format/byte-writer.ts';
import { readTermIndex, TERMS_PER_BLOCK, TermBlock, type TermIndex, termBlockRange } from '../format/dictionary.ts';
import { ENTRY_OVERHEAD_BYTES } from '../segment-cache.ts';
import type { TermBound, TermList } from '../segment-reader.ts';
import { compareTerms, concatenateTerms, gallopTo, NO_TERMS, sortTerms, termCountOf } from '../term-list.ts';
import type { FieldAccess } from './field-access.ts';
import { TermHashes } from './term-hashes.ts';

/** A field's blocks share one cache entry, so a join over thousands of them makes one look-up. */
type CachedDictionary = {
  readonly index: TermIndex;
  readonly blocks: TermBlock[];
  byteLength: number;
  hashes?: TermHashes;
};

/** Hashing a block pays only if it is searched again, so it waits for a long list whose blocks are all cached. */
const FEWEST_HASHED_TERMS = 256;

/** A bound, as the point in the dictionary just before or just after its term. */
type Cut = { readonly term: TermList; readonly isAfterTerm: boolean; readonly block: number };

export function blockOf(ordinal: number): number {
  return Math.floor(ordinal / TERMS_PER_BLOCK);
}

export function slotOf(ordinal: number): number {
  return ordinal % TERMS_PER_BLOCK;
}

/** The distinct blocks of ascending ordinals, skipping -1. */
export function blocksOf(ordinals: ArrayLike<number>): number[] {
  const blocks: number[] = [];
  for (let at = 0, last = -1; at < ordinals.length; at++) {
    if (ordinals[at] < 0 || blockOf(ordinals[at]) === last) continue;
    last = blockOf(ordinals[at]);
    blocks.push(last);
  }
  return blocks;
}

function cachedDictionary({ cache, field, keyOf }: FieldAccess): CachedDictionary {
  let dictionary = cache.get<CachedDictionary>(keyOf('dictionary'));
  if (!dictionary) {
    const index = readTermIndex(field);
    const byteLength = field.termIndex.length + 3 * index.blockOffsets.byteLength;
    dictionary = { index, blocks: new Array(termCountOf(index.separators)), byteLength };
    cache.set(keyOf('dictionary'), dictionary, byteLength);
  }
  return dictionary;
}

/** The stored size of those of these blocks that are not in the cache. */
export function uncachedBlockBytes(access: FieldAccess, wanted: readonly number[]): number {
  const { index, blocks } = cachedDictionary(access);
  return wanted.reduce((total, block) => total + (blocks[block] ? 0 : termBlockRange(index, block).length), 0);
}

/** The field's blocks by number, of which only the wanted ones are sure to be there. */
export async function loadTermBlocks(access: FieldAccess, wanted: readonly number[]): Promise<readonly TermBlock[]> {
  const dictionary = cachedDictionary(access);
  const { index, blocks } = dictionary;
  const missing = wanted.filter((block) => !blocks[block]);
  if (missing.length === 0) return blocks;
  invariant(
    missing.every((block) => block >= 0 && block < blocks.length),
    'an ordinal is outside the dictionary',
  );
  const stored = await access.file.read(missing.map((block) => termBlockRange(index, block)));
  for (const [at, block] of missing.entries()) {
    if (blocks[block]) continue;
    blocks[block] = new TermBlock(stored[at], access.field, block);
    dictionary.byteLength += blocks[block].byteLength + 2 * ENTRY_OVERHEAD_BYTES;
  }
  access.cache.set(access.keyOf('dictionary'), dictionary, dictionary.byteLength);
  return blocks;
}

export async function findTerms(access: FieldAccess, sought: TermList): Promise<Int32Array> {
  const dictionary = cachedDictionary(access);
  const soughtCount = termCountOf(sought);
  const { wanted, shares } = shareAmongBlocks(dictionary.index.separators, sought);
  const ordinals = new Int32Array(soughtCount).fill(-1);
  const isCached = wanted.every((block) => dictionary.blocks[block]);
  const blocks = isCached ? dictionary.blocks : await loadTermBlocks(access, wanted);
  if (isCached && soughtCount >= FEWEST_HASHED_TERMS) {
    cachedHashes(access, dictionary).join(blocks, wanted, shares, sought, ordinals);
    return ordinals;
  }
  for (const [at, block] of wanted.entries()) {
    joinBlock(blocks[block].terms, block * TERMS_PER_BLOCK, sought, shares[at], shares[at + 1], ordinals);
  }
  return ordinals;
}

/** The ordinal of a list's one term, or -1. Undefined if its block is not cached, or the list has not one term. */
export function cachedOrdinal(access: FieldAccess, term: TermList): number | undefined {
  if (termCountOf(term) !== 1) return undefined;
  const { index, blocks } = cachedDictionary(access);
  const block = blockHolding(index.separators, 0, term, 0);
  if (!blocks[block]) return undefined;
  const { terms } = blocks[block];
  const termCount = termCountOf(terms);
  const slot = gallopTo(terms, 0, termCount, term, 0, termCount);
  return slot < termCount && compareTerms(terms, slot, term, 0) === 0 ? block * TERMS_PER_BLOCK + slot : -1;
}

/** Sought terms `shares[i]` up to `shares[i + 1]` belong in block `wanted[i]`. */
function shareAmongBlocks(separators: TermList, sought: TermList): { wanted: number[]; shares: number[] } {
  const soughtCount = termCountOf(sought);
  const blockCount = termCountOf(separators);
  const wanted: number[] = [];
  const shares = [0];
  for (let from = 0, block = 0; from < soughtCount; block++) {
    block = blockHolding(separators, block, sought, from);
    from = block + 1 < blockCount ? gallopTo(sought, from + 1, soughtCount, separators, block + 1) : soughtCount;
    wanted.push(block);
    shares.push(from);
  }
  return { wanted, shares };
}

/** See `TermHashes.soleRows`. Only a dictionary that has met long lists has them. */
export function soleRowsOf(access: FieldAccess): Int32Array | undefined {
  return cachedDictionary(access).hashes?.soleRows;
}

function cachedHashes({ cache, keyOf }: FieldAccess, dictionary: CachedDictionary): TermHashes {
  if (dictionary.hashes) return dictionary.hashes;
  dictionary.hashes = new TermHashes(dictionary.blocks.length);
  dictionary.byteLength += dictionary.hashes.byteLength;
  cache.set(keyOf('dictionary'), dictionary, dictionary.byteLength);
  return dictionary.hashes;
}

/** The block in which a term would be, known not to be before `firstBlock`. */
function blockHolding(separators: TermList, firstBlock: number, terms: TermList, at: number): number {
  const blockCount = termCountOf(separators);
  const block = gallopTo(separators, firstBlock, blockCount, terms, at);
  return block < blockCount && compareTerms(separators, block, terms, at) === 0 ? block : block - 1;
}

/** Whichever side is behind gallops, so the cost follows the shorter of the two. */
function joinBlock(
  terms: TermList,
  firstOrdinal: number,
  sought: TermList,
  from: number,
  to: number,
  ordinals: Int32Array,
): void {
  const termCount = termCountOf(terms);
  const termStride = Math.ceil(termCount / (to - from));
  const soughtStride = Math.ceil((to - from) / termCount);
  for (let slot = 0, at = from; slot < termCount && at < to; ) {
    const order = compareTerms(terms, slot, sought, at);
    if (order === 0) ordinals[at++] = firstOrdinal + slot++;
    else if (order < 0) slot = gallopTo(terms, slot + 1, termCount, sought, at, termStride);
    else at = gallopTo(sought, at + 1, to, terms, slot, soughtStride);
  }
}

function cutsOf(access: FieldAccess, lower: TermBound | null, upper: TermBound | null): [Cut | null, Cut | null] {
  const { separators } = cachedDictionary(access).index;
  const cutAt = (text: string, isAfterTerm: boolean): Cut => {
    const term = sortTerms([text]);
    return { term, isAfterTerm, block: blockHolding(separators, 0, term, 0) };
  };
  return [lower && cutAt(lower.term, !lower.inclusive), upper && cutAt(upper.term, upper.inclusive)];
}

function ordinalAt({ term, isAfterTerm, block }: Cut, blocks: readonly TermBlock[]): number {
  const { terms } = blocks[block];
  const slot = gallopTo(terms, 0, termCountOf(terms), term, 0);
  const skipsTerm = isAfterTerm && slot < termCountOf(terms) && compareTerms(terms, slot, term, 0) === 0;
  return block * TERMS_PER_BLOCK + slot + Number(skipsTerm);
}

export async function ordinalsBetween(
  access: FieldAccess,
  lower: TermBound | null,
  upper: TermBound | null,
): Promise<{ from: number; to: number }> {
  const [start, end] = cutsOf(access, lower, upper);
  const endBlocks = [start, end].flatMap((cut) => cut?.block ?? []);
  const blocks = await loadTermBlocks(access, endBlocks);
  const from = start ? ordinalAt(start, blocks) : 0;
  return { from, to: Math.max(from, end ? ordinalAt(end, blocks) : access.field.termCount) };
}

export async function termsBetween(
  access: FieldAccess,
  lower: TermBound | null,
  upper: TermBound | null,
): Promise<{ firstOrdinal: number; terms: TermList }> {
  const [start, end] = cutsOf(access, lower, upper);
  const firstBlock = start?.block ?? 0;
  const lastBlock = end?.block ?? blockOf(access.field.termCount - 1);
  const wanted = Array.from({ length: Math.max(0, lastBlock - firstBlock + 1) }, (_, at) => firstBlock + at);
  const [blocks, { from, to }] = await Promise.all([
    loadTermBlocks(access, wanted),
    ordinalsBetween(access, lower, upper),
  ]);
  if (from === to) return { firstOrdinal: from, terms: NO_TERMS };
  const parts = wanted.map((block) => {
    const { bytes, starts } = blocks[block].terms;
    const first = block * TERMS_PER_BLOCK;
    return { bytes, starts: starts.subarray(Math.max(0, from - first), to - first + 1) };
  });
  return { firstOrdinal: from, terms: concatenateTerms(parts) };
}

export async function termsAt(access: FieldAccess, ordinals: ArrayLike<number>): Promise<TermList> {
  const blocks = await loadTermBlocks(access, blocksOf(ordinals));
  const bytes = new ByteWriter();
  const starts = new Uint32Array(ordinals.length + 1);
  for (let at = 0; at < ordinals.length; at++) {
    const { terms } = blocks[blockOf(ordinals[at])];
    const slot = slotOf(ordinals[at]);
    bytes.copy(terms.bytes, terms.starts[slot], terms.starts[slot + 1]);
    starts[at + 1] = bytes.length;
  }
  return { bytes: bytes.written().slice(), starts };
}
