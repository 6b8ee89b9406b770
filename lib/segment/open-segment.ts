import { decodeFooter, type Footer } from './format/footer.ts';
import { readPages } from './format/pages.ts';
import { RoutedFile } from './hints/routed-file.ts';
import { readExactly, SegmentFile, type SegmentSource } from './read/segment-file.ts';
import { StoredSegmentReader } from './read/stored-segment-reader.ts';
import type { BuiltSegment } from './segment-builder.ts';
import { ENTRY_OVERHEAD_BYTES, type SegmentCache } from './segment-cache.ts';
import type { SegmentReader } from './segment-reader.ts';

export type { SegmentSource };

/** A segment up to this size is read whole with its footer: one request, in place of four rounds. */
const MAX_RESIDENT_BYTES = 64 * 1024;

type Opened = { readonly footer: Footer; readonly residentBody: Uint8Array | null; readonly byteLength: number };

/** Costs one read, or none when the footer is in the cache. */
export async function openSegment(source: SegmentSource, cache: SegmentCache): Promise<SegmentReader> {
  const routed = new RoutedFile(source);
  const read = async (): Promise<Opened> => {
    const [opened] = await Promise.all([readFooter(source), isResident(source) ? undefined : routed.prefetch()]);
    return opened;
  };
  const { footer, residentBody } = await cache.load(`${source.id}\0footer`, read, (opened) => opened.byteLength);
  const file = residentBody ? new SegmentFile(source, residentBody) : routed;
  return new StoredSegmentReader(source.id, footer, file, cache);
}

export function openInMemory(
  { bytes, footerOffset }: BuiltSegment,
  id: string,
  cache: SegmentCache,
): Promise<SegmentReader> {
  const read: SegmentSource['read'] = async ({ offset, length }) => bytes.subarray(offset, offset + length);
  return openSegment({ id, footerOffset, sizeInBytes: bytes.length, read }, cache);
}

function isResident({ sizeInBytes }: SegmentSource): boolean {
  return sizeInBytes <= MAX_RESIDENT_BYTES;
}

async function readFooter(source: SegmentSource): Promise<Opened> {
  const { id, sizeInBytes, footerOffset } = source;
  const offset = isResident(source) ? 0 : footerOffset;
  const stored = await readExactly(source, { offset, length: sizeInBytes - offset });
  // A copy, so that the cache does not keep alive a larger buffer that the bytes came in.
  const footer = decodeFooter(new Uint8Array(stored.subarray(footerOffset - offset)), id);
  const residentBody = isResident(source) ? readPages(stored.subarray(0, footerOffset), 0, id) : null;
  return { footer, residentBody, byteLength: stored.length + ENTRY_OVERHEAD_BYTES * footer.fields.size };
}
