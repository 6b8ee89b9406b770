import type { Readable } from 'node:stream';
import {
  DeleteObjectsCommand,
  GetObjectCommand,
  HeadObjectCommand,
  ListObjectsV2Command,
  PutObjectCommand,
  S3Client,
} from '@aws-sdk/client-s3';
import { checkObjectKey } from '../limits.ts';
import type { ByteRange, ObjectStore, ObjectSummary } from '../ports.ts';
import { errorName, httpStatusOf, replyFrom, replyUnless } from './aws-errors.ts';
import { type Connection, clientOptions, S3_SILENCE_SECONDS } from './client-options.ts';
import { BrokenDownload, collectBody } from './collect-body.ts';
import { PartialFailure, retrying } from './retry.ts';
import { rangeHeaderOf } from './s3-direct-reads.ts';
import { PART_BYTES, uploadInParts } from './s3-multipart.ts';

const SERVICE = 'S3';
const MAX_KEYS_PER_DELETE = 1000;

export class S3ObjectStore implements ObjectStore {
  readonly #client: S3Client;
  readonly #bucket: string;
  readonly #checkKey: (key: string) => void;

  constructor(bucket: string, connection: Connection, hasOwnKeys = true) {
    this.#checkKey = hasOwnKeys ? checkObjectKey : (): void => undefined;
    // A bucket of imports or snapshots may be in another region, for which S3 answers 301.
    this.#client = new S3Client({ ...clientOptions(connection, S3_SILENCE_SECONDS), followRegionRedirects: true });
    this.#bucket = bucket;
  }

  async put(key: string, bytes: Uint8Array): Promise<void> {
    const object = this.#object(key);
    const upload = async (): Promise<void> => {
      if (bytes.length > PART_BYTES) await uploadInParts(this.#client, object, bytes);
      else await this.#client.send(new PutObjectCommand({ ...object, Body: bytes }));
    };
    await replyFrom(SERVICE, retrying(isConflict, upload));
  }

  async get(key: string, range?: ByteRange): Promise<Uint8Array | undefined> {
    // HTTP cannot ask for an empty range, and S3 answers a malformed one with the whole object.
    if (range?.length === 0) return (await this.head(key)) && new Uint8Array();
    const download = retrying(
      (thrown) => thrown instanceof BrokenDownload,
      () => this.#download(key, range),
    );
    return replyUnless(SERVICE, 'NoSuchKey', download);
  }

  async head(key: string): Promise<ObjectSummary | undefined> {
    const reply = await replyUnless(SERVICE, 'NotFound', this.#client.send(new HeadObjectCommand(this.#object(key))));
    return reply && { key, size: reply.ContentLength ?? 0, modifiedAt: Number(reply.LastModified) };
  }

  async *list(prefix: string): AsyncIterable<ObjectSummary> {
    let token: string | undefined;
    do {
      const command = new ListObjectsV2Command({ Bucket: this.#bucket, Prefix: prefix, ContinuationToken: token });
      const page = await replyFrom(SERVICE, this.#client.send(command));
      for (const { Key: key = '', Size: size = 0, LastModified } of page.Contents ?? []) {
        yield { key, size, modifiedAt: Number(LastModified) };
      }
      token = page.NextContinuationToken;
    } while (token);
  }

  async delete(keys: readonly string[]): Promise<void> {
    keys.forEach(this.#checkKey);
    for (let start = 0; start < keys.length; start += MAX_KEYS_PER_DELETE) {
      const deletion = retrying(
        (thrown) => thrown instanceof PartialFailure || isConflict(thrown),
        () => this.#deleteBatch(keys.slice(start, start + MAX_KEYS_PER_DELETE)),
      );
      await replyFrom(SERVICE, deletion);
    }
  }

  async #download(key: string, range: ByteRange | undefined): Promise<Uint8Array> {
    const Range = range && rangeHeaderOf(range);
    try {
      const { Body, ContentLength = 0 } = await this.#client.send(
        new GetObjectCommand({ ...this.#object(key), Range }),
      );
      return await collectBody(Body as Readable, ContentLength);
    } catch (thrown) {
      if (errorName(thrown) === 'InvalidRange') return new Uint8Array();
      throw thrown;
    }
  }

  async #deleteBatch(keys: readonly string[]): Promise<void> {
    const Delete = { Objects: keys.map((Key) => ({ Key })), Quiet: true };
    const { Errors = [] } = await this.#client.send(new DeleteObjectsCommand({ Bucket: this.#bucket, Delete }));
    if (Errors.length > 0) throw new PartialFailure(Errors[0].Code);
  }

  #object(key: string): { Bucket: string; Key: string } {
    this.#checkKey(key);
    return { Bucket: this.#bucket, Key: key };
  }
}

function isConflict(thrown: unknown): boolean {
  return httpStatusOf(thrown) === 409;
}
