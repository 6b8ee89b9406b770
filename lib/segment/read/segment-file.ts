import type { ByteRange } from '../../cloud/ports.ts';
import { corruptData } from '../../core/errors.ts';
import { lastAtOrBefore } from '../../core/numbers.ts';
import { bytesIn } from '../format/byte-reader.ts';
import { PAGE_BYTES, readPages, STORED_PAGE_BYTES, unpagedLength } from '../format/pages.ts';

/** Where a segment's bytes come from. */
export interface SegmentSource {
  readonly id: string;
  readonly sizeInBytes: number;
  readonly footerOffset: number;
  read(range: ByteRange): Promise<Uint8Array>;
}

/** A request costs as much as 10 ms of a function, in which more than the widest of these gaps arrives. */
const NARROW_GAP_PAGES = 4;
const GAP_PAGES = 32;
/** Between those two, a gap may be this share of its segment, so that a selective search reads little of a small one. */
const GAP_SHARE = 1 / 100;
/** Past this many requests, some would wait for a connection, so much wider gaps are worth reading. */
const MAX_PARALLEL_REQUESTS = 48;
const WIDE_GAP_PAGES = 64;
/** One connection's bandwidth is limited, so a long read goes in parallel parts. */
const MAX_REQUEST_PAGES = 1024;

const NO_BYTES = new Uint8Array(0);

/** `end` is exclusive. */
type PageRun = { first: number; end: number };

type Batch = { readonly wanted: PageRun[]; readonly fetched: Promise<(range: ByteRange) => Uint8Array> };

/** Reads verified ranges of a segment's body. Those asked for in one turn of the event loop are fetched together. */
export class SegmentFile {
  readonly #source: SegmentSource;
  readonly #residentBody: Uint8Array | null;
  #batch: Batch | null = null;

  /** `residentBody` is the verified body of a segment that was read whole. */
  constructor(source: SegmentSource, residentBody: Uint8Array | null) {
    this.#source = source;
    this.#residentBody = residentBody;
  }

  get sizeInBytes(): number {
    return this.#source.sizeInBytes;
  }

  /** Each result is a view of a larger buffer: decode or copy it, rather than keep it. */
  async read(ranges: readonly ByteRange[]): Promise<Uint8Array[]> {
    const resident = this.#residentBody;
    if (resident) return ranges.map((range) => bytesIn(resident, range));
    if (ranges.every((range) => range.length === 0)) return ranges.map(() => NO_BYTES);
    this.#batch ??= this.#startBatch();
    for (const { offset, length } of ranges) {
      if (length === 0) continue;
      this.#batch.wanted.push({
        first: Math.floor(offset / PAGE_BYTES),
        end: Math.ceil((offset + length) / PAGE_BYTES),
      });
    }
    const bytesOf = await this.#batch.fetched;
    return ranges.map((range) => (range.length === 0 ? NO_BYTES : bytesOf(range)));
  }

  async readBody(): Promise<Uint8Array> {
    return this.#residentBody ?? this.#fetchRun({ first: 0, end: Infinity });
  }

  #startBatch(): Batch {
    const wanted: PageRun[] = [];
    const fetched = new Promise((resolve) => setImmediate(resolve)).then(async () => {
      this.#batch = null;
      const runs = planRuns(wanted, this.sizeInBytes / PAGE_BYTES);
      const offsets = runs.map((run) => run.first * PAGE_BYTES);
      const bodies = await Promise.all(runs.map((run) => this.#fetchRun(run)));
      return ({ offset, length }: ByteRange): Uint8Array => {
        const run = lastAtOrBefore(offsets, offset);
        return bytesIn(bodies[run], { offset: offset - offsets[run], length });
      };
    });
    return { wanted, fetched };
  }

  async #fetchRun({ first, end }: PageRun): Promise<Uint8Array> {
    const source = this.#source;
    const storedEnd = Math.min(end * STORED_PAGE_BYTES, source.footerOffset);
    const body = new Uint8Array(unpagedLength(storedEnd - first * STORED_PAGE_BYTES));
    const fetchFrom = async (page: number): Promise<void> => {
      const offset = page * STORED_PAGE_BYTES;
      const length = Math.min(MAX_REQUEST_PAGES * STORED_PAGE_BYTES, storedEnd - offset);
      const stored = await readExactly(source, { offset, length });
      readPages(stored, page, source.id, body.subarray((page - first) * PAGE_BYTES));
    };
    const parts: Promise<void>[] = [];
    for (let page = first; page * STORED_PAGE_BYTES < storedEnd; page += MAX_REQUEST_PAGES) parts.push(fetchFrom(page));
    await Promise.all(parts);
    return body;
  }
}

function planRuns(wanted: PageRun[], pageCount: number): PageRun[] {
  wanted.sort((left, right) => left.first - right.first);
  const runs = joinRuns(wanted, Math.min(GAP_PAGES, Math.max(NARROW_GAP_PAGES, pageCount * GAP_SHARE)));
  return runs.length > MAX_PARALLEL_REQUESTS ? joinRuns(runs, WIDE_GAP_PAGES) : runs;
}

function joinRuns(sorted: readonly PageRun[], gapPages: number): PageRun[] {
  const runs: PageRun[] = [];
  for (const { first, end } of sorted) {
    const last = runs.at(-1);
    if (last && first <= last.end + gapPages) last.end = Math.max(last.end, end);
    else runs.push({ first, end });
  }
  return runs;
}

/** Reads stored bytes, unverified. */
export async function readExactly(source: SegmentSource, { offset, length }: ByteRange): Promise<Uint8Array> {
  const bytes = await source.read({ offset, length });
  if (bytes.length !== length) {
    throw corruptData(`segment [${source.id}] is corrupt: ${bytes.length} bytes at ${offset} should be ${length}`);
  }
  return bytes;
}
