import type { Readable } from 'node:stream';

export class BrokenDownload extends Error {
  override readonly name = 'BrokenDownload';
}

/** Fills one unpooled buffer, so that a big object is not held twice and typed arrays can lie over it. */
export function collectBody(body: Readable, length: number): Promise<Uint8Array> {
  return new Promise((resolve, reject) => {
    const bytes = Buffer.allocUnsafeSlow(length);
    let filled = 0;
    const settle = (cause?: unknown): void => {
      if (filled === length && !cause) resolve(bytes);
      else reject(new BrokenDownload(`got [${filled}] of [${length}] bytes`, { cause }));
    };
    body.on('data', (piece: Uint8Array) => {
      if (filled + piece.length <= length) bytes.set(piece, filled);
      filled += piece.length;
    });
    body.on('error', settle).once('end', settle).once('close', settle);
  });
}
