import { viewOf } from '../../bitmap/roaring-containers.ts';
import { RowSet } from '../../bitmap/row-set.ts';
import { getOrAdd } from '../../core/maps.ts';
import { sumOf } from '../../core/numbers.ts';
import { TERMS_PER_BLOCK, type TermBlock } from '../format/dictionary.ts';
import type { TermList } from '../segment-reader.ts';
import { termCountOf } from '../term-list.ts';

/** Half full, so that a probe soon meets an empty cell. */
const CELLS_PER_BLOCK = 2 * TERMS_PER_BLOCK;
const CELL_MASK = CELLS_PER_BLOCK - 1;
/** A cell holds some bits of the hash above a slot. The lowest of those is always set, so only an empty cell is 0. */
const SLOT_MASK = TERMS_PER_BLOCK - 1;
const TAG_MASK = 0xffff & ~SLOT_MASK;
const MIXER = 0x9e3779b1;
/** A bit for each hash in a block. With sixteen for each term, few absent terms find theirs set. */
const FILTER_BITS_PER_BLOCK = 16 * TERMS_PER_BLOCK;
const STARTS_PER_BLOCK = TERMS_PER_BLOCK + 1;
/** So many terms go through each step together: few enough that what one step fetched is there for the next. */
const TERMS_PER_BATCH = 128;

const hashesOfLists = new WeakMap<TermList, Int32Array>();
/** The terms that have passed the filter: where each is in the sought list, and its block. */
const batch = {
  places: new Int32Array(TERMS_PER_BATCH),
  blocks: new Int32Array(TERMS_PER_BATCH),
  fetched: new Int32Array(TERMS_PER_BATCH),
};

/**
 * A filter and a hash table for each block of a dictionary, all in a few arrays. A look-up waits mostly for memory, so
 * a batch of terms takes each step in a loop of its own, in which the waits overlap. Terms made to collide cost a
 * block's scan.
 */
export class TermHashes {
  /** By ordinal, one more than the row of a term that has a single row. Zero for others, and in unhashed blocks. */
  readonly soleRows: Int32Array;
  readonly #filter: RowSet;
  readonly #cells: Uint16Array;
  readonly #starts: Uint32Array;
  readonly #bytesOfBlocks: Uint8Array[];

  constructor(blockCount: number) {
    this.soleRows = new Int32Array(blockCount * TERMS_PER_BLOCK);
    this.#filter = new RowSet(blockCount * FILTER_BITS_PER_BLOCK);
    this.#cells = new Uint16Array(blockCount * CELLS_PER_BLOCK);
    this.#starts = new Uint32Array(blockCount * STARTS_PER_BLOCK);
    this.#bytesOfBlocks = new Array(blockCount);
  }

  get byteLength(): number {
    return sumOf([this.soleRows, this.#filter.words, this.#cells, this.#starts], (array) => array.byteLength);
  }

  /** Sought terms `shares[i]` up to `shares[i + 1]` belong in block `wanted[i]`. Those found get their ordinal. */
  join(
    blocks: readonly TermBlock[],
    wanted: readonly number[],
    shares: readonly number[],
    sought: TermList,
    ordinals: Int32Array,
  ): void {
    const hashes = getOrAdd(hashesOfLists, sought, () => hashTerms(sought));
    for (const block of wanted) {
      if (!this.#bytesOfBlocks[block]) this.#addBlock(block, blocks[block]);
    }
    const filter = this.#filter.words;
    let size = 0;
    // Without branches: neither where a block's share ends nor which terms pass is predictable.
    for (let place = 0, share = 0, end = hashes.length; place < end; place++) {
      share += +(place === shares[share + 1]);
      const bit = filterBitOf(wanted[share], hashes[place]);
      batch.places[size] = place;
      batch.blocks[size] = wanted[share];
      size += (filter[bit >>> 5] >>> bit) & 1;
      if (size < TERMS_PER_BATCH) continue;
      this.#joinBatch(hashes, sought, size, ordinals);
      size = 0;
    }
    this.#joinBatch(hashes, sought, size, ordinals);
  }

  /** The first three loops only bring into the processor's cache what the last will most likely read. */
  #joinBatch(hashes: Int32Array, sought: TermList, size: number, ordinals: Int32Array): void {
    const { places, blocks, fetched } = batch;
    for (let at = 0; at < size; at++) fetched[at] = this.#entryAt(blocks[at], hashes[places[at]] >>> 16);
    for (let at = 0; at < size; at++) {
      const hash = hashes[places[at]];
      const slot = this.#entryAt(blocks[at], this.#nextTagged(blocks[at], hash, hash >>> 16)) & SLOT_MASK;
      fetched[at] = this.#starts[blocks[at] * STARTS_PER_BLOCK + slot];
    }
    for (let at = 0; at < size; at++) fetched[at] = this.#bytesOfBlocks[blocks[at]][fetched[at]];
    for (let at = 0; at < size; at++)
      ordinals[places[at]] = this.#find(blocks[at], hashes[places[at]], sought, places[at]);
  }

  #addBlock(block: number, { terms, rowCounts, inlineStarts, inlineRows }: TermBlock): void {
    const cells = this.#cells.subarray(block * CELLS_PER_BLOCK);
    const hashes = hashTerms(terms);
    for (let slot = 0; slot < hashes.length; slot++) {
      let cell = hashes[slot] >>> 16;
      while (cells[cell & CELL_MASK] !== 0) cell++;
      cells[cell & CELL_MASK] = tagOf(hashes[slot]) | slot;
      this.#filter.add(filterBitOf(block, hashes[slot]));
      if (rowCounts[slot] === 1) this.soleRows[block * TERMS_PER_BLOCK + slot] = inlineRows[inlineStarts[slot]] + 1;
    }
    this.#starts.set(terms.starts, block * STARTS_PER_BLOCK);
    this.#bytesOfBlocks[block] = terms.bytes;
  }

  #entryAt(block: number, cell: number): number {
    return this.#cells[block * CELLS_PER_BLOCK + (cell & CELL_MASK)];
  }

  /** The first cell from this one on that is empty or has the hash's tag. */
  #nextTagged(block: number, hash: number, from: number): number {
    for (let cell = from; ; cell++) {
      const entry = this.#entryAt(block, cell);
      if (entry === 0 || (entry & TAG_MASK) === tagOf(hash)) return cell;
    }
  }

  #find(block: number, hash: number, sought: TermList, place: number): number {
    for (let cell = hash >>> 16; ; cell++) {
      cell = this.#nextTagged(block, hash, cell);
      const entry = this.#entryAt(block, cell);
      if (entry === 0) return -1;
      if (this.#holds(block, entry & SLOT_MASK, sought, place)) return block * TERMS_PER_BLOCK + (entry & SLOT_MASK);
    }
  }

  #holds(block: number, slot: number, { bytes, starts }: TermList, place: number): boolean {
    const stored = this.#bytesOfBlocks[block];
    const storedStart = this.#starts[block * STARTS_PER_BLOCK + slot] | 0;
    const start = starts[place] | 0;
    const length = (starts[place + 1] - start) | 0;
    if (this.#starts[block * STARTS_PER_BLOCK + slot + 1] - storedStart !== length) return false;
    for (let at = 0; at < length; at++) if (stored[storedStart + at] !== bytes[start + at]) return false;
    return true;
  }
}

/** From bits that neither the cell nor the tag depends on. */
function filterBitOf(block: number, hash: number): number {
  return block * FILTER_BITS_PER_BLOCK + (((hash << 8) | (hash >>> 24)) & (FILTER_BITS_PER_BLOCK - 1));
}

function tagOf(hash: number): number {
  return (hash & TAG_MASK) | TERMS_PER_BLOCK;
}

function hashTerms(terms: TermList): Int32Array {
  const { bytes, starts } = terms;
  const view = viewOf(bytes);
  const hashes = new Int32Array(termCountOf(terms));
  for (let term = 0; term < hashes.length; term++) {
    const end = starts[term + 1];
    let at = starts[term];
    let hash = end - at;
    for (; at + 4 <= end; at += 4) hash = mix(hash ^ view.getInt32(at, true));
    for (; at < end; at++) hash = mix(hash ^ bytes[at]);
    hashes[term] = mix(hash);
  }
  return hashes;
}

function mix(value: number): number {
  const product = Math.imul(value, MIXER);
  return product ^ (product >>> 15);
}
