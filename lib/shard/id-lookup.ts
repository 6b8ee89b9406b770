import { ID_FIELD } from '../core/field-storage.ts';
import type { TermList } from '../segment/segment-reader.ts';
import { sortTerms, termAt, termCountOf } from '../segment/term-list.ts';
import { hasLiveDocuments } from './live-rows.ts';
import type { SegmentOpener } from './segment-opener.ts';
import type { DocumentVersion, OpenSegment, SegmentState } from './shards.ts';

/** Up to this many hits in a segment, each one's row comes from its postings; beyond, from one pass over a column. */
const MAX_POSTINGS_LOOKUPS = 64;

export type LocatedDocument = DocumentVersion & { readonly segment: OpenSegment; readonly row: number };

type IdRow = { readonly id: string; readonly row: number };
type Match = IdRow & DocumentVersion;

/**
 * Finds the live documents of a set of ids, with one sorted join per segment. Rows only ever die, so a segment is
 * joined once: asked again after a lost race, it reads only the segments that are new.
 */
export class IdLookup {
  readonly #opener: SegmentOpener;
  readonly #sortedIds: TermList;
  readonly #matchesBySegment = new Map<string, Match[]>();

  constructor(opener: SegmentOpener, ids: readonly string[]) {
    this.#opener = opener;
    this.#sortedIds = sortTerms(ids);
  }

  /** Without repeats. */
  get idCount(): number {
    return termCountOf(this.#sortedIds);
  }

  /** Each call must pass a state at least as new as the call before. */
  async locate(segments: readonly SegmentState[]): Promise<Map<string, LocatedDocument>> {
    const located = new Map<string, LocatedDocument>();
    if (this.idCount === 0) return located;
    const mayMatch = (state: SegmentState): boolean =>
      hasLiveDocuments(state) && this.#matchesBySegment.get(state.id)?.length !== 0;
    const searches = segments.filter(mayMatch).map(async (state) => {
      const segment = await this.#opener.open(state);
      const matches = this.#matchesBySegment.get(state.id) ?? (await this.#join(segment));
      this.#matchesBySegment.set(state.id, matches);
      for (const { id, row, version, seqNo } of matches) {
        if (segment.live.has(row)) located.set(id, { segment, row, version, seqNo });
      }
    });
    await Promise.all(searches);
    return located;
  }

  async #join(segment: OpenSegment): Promise<Match[]> {
    const ordinals = await segment.reader.findTerms(ID_FIELD.name, this.#sortedIds);
    const idsByOrdinal = new Map<number, string>();
    for (let at = 0; at < ordinals.length; at++) {
      if (ordinals[at] >= 0) idsByOrdinal.set(ordinals[at], termAt(this.#sortedIds, at));
    }
    const findRows = idsByOrdinal.size <= MAX_POSTINGS_LOOKUPS ? liveRowsByPostings : liveRowsByColumn;
    const found = await findRows(segment, idsByOrdinal);
    const versions = await segment.versions(found.map(({ row }) => row));
    return found.map(({ id, row }, at) => ({ id, row, version: versions[at].version, seqNo: versions[at].seqNo }));
  }
}

async function liveRowsByPostings({ reader, live }: OpenSegment, idsByOrdinal: Map<number, string>): Promise<IdRow[]> {
  const lookups = [...idsByOrdinal].map(async ([ordinal, id]) => {
    const { rows } = await reader.postings(ID_FIELD.name, ordinal, 'rows');
    return Array.from(rows, (row) => ({ id, row }));
  });
  return (await Promise.all(lookups)).flat().filter(({ row }) => live.has(row));
}

async function liveRowsByColumn({ reader, live }: OpenSegment, idsByOrdinal: Map<number, string>): Promise<IdRow[]> {
  const rows = (await reader.rowsOfTerms(ID_FIELD.name, [...idsByOrdinal.keys()])).intersectWith(live);
  const { starts, values } = await reader.ordinals(ID_FIELD.name, rows);
  return Array.from(rows.toRows(), (row) => ({
    id: idsByOrdinal.get(values[starts ? starts[row] : row]) as string,
    row,
  }));
}
