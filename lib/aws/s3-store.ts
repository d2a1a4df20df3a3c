import { createHash } from 'node:crypto';
import type { Readable } from 'node:stream';
import {
  AbortMultipartUploadCommand,
  type CompletedPart,
  CompleteMultipartUploadCommand,
  CreateMultipartUploadCommand,
  DeleteObjectCommand,
  GetObjectCommand,
  HeadObjectCommand,
  type HeadObjectOutput,
  ListObjectsV2Command,
  PutObjectCommand,
  type S3Client,
  UploadPartCommand,
} from '@aws-sdk/client-s3';
import { shown } from '../model/text.js';
import type {
  GetOptions,
  ListedObject,
  ObjectInfo,
  PutOptions,
  Store,
  StoredObject,
  Written,
} from '../pipeline/ports.js';
import { UnreadableError } from '../pipeline/ports.js';
import { backOff, httpStatus, isMissing, MAX_TRIES } from './clients.js';
import { decodeKey } from './events.js';

/** One object, and the means to reach it. */
interface Target {
  client: S3Client;
  at: { Bucket: string; Key: string };
  signal?: AbortSignal;
}

/** S3 calls the version "null" where versioning is suspended, and such a version can be overwritten. */
function versionOf({ VersionId }: { VersionId?: string }): { version?: string } {
  return VersionId === undefined || VersionId === 'null' ? {} : { version: VersionId };
}

function infoOf(output: HeadObjectOutput): ObjectInfo {
  return {
    etag: output.ETag ?? '',
    ...versionOf(output),
    size: Number(output.ContentRange?.split('/')[1] ?? output.ContentLength),
    modified: output.LastModified?.getTime() ?? 0,
    metadata: output.Metadata ?? {},
  };
}

/** Opens an object. If its connection breaks or falls silent, the body goes on from the same byte of the same object. */
async function openObject({ client, at, signal }: Target, options: GetOptions): Promise<StoredObject> {
  const { version, range } = options;
  let stream: Readable;
  let closed = false;
  const request = async (part?: { start: number; end: number }, IfMatch?: string) => {
    const Range = part && `bytes=${part.start}-${part.end - 1}`;
    const command = new GetObjectCommand({ ...at, VersionId: version, Range, IfMatch });
    const output = await client.send(command, { abortSignal: signal });
    // A reader meets the error when it reads; without a listener, one that comes sooner would end the process.
    stream = (output.Body as Readable).on('error', () => {});
    return output;
  };

  const info = infoOf(await request(range));
  const end = Math.min(range?.end ?? info.size, info.size);

  async function* body(): AsyncGenerator<Uint8Array> {
    let start = range?.start ?? 0;
    for (let tries = 1; ; tries++) {
      try {
        for await (const chunk of stream) {
          start += chunk.length;
          tries = 1;
          yield chunk;
        }
        if (start < end) throw new Error(`${at.Key} ended after ${start} of ${end} bytes`);
        return;
      } catch (error) {
        // An error after the last byte is a failed checksum, and those bytes have been handed out.
        if (closed || start >= end || tries === MAX_TRIES) throw error;
      }
      await backOff(tries, signal);
      await request({ start, end }, info.etag);
    }
  }

  const close = (): void => {
    closed = true;
    stream.destroy();
  };
  return { ...info, body: body(), close };
}

/** S3 wants at least 5 MiB in every part but the last, and at most 10,000 parts. */
export const PART_BYTES = 8 * 2 ** 20;
const PARTS_IN_FLIGHT = 4;

const conditions = ({ ifAbsent, ifMatch }: PutOptions) => ({
  IfNoneMatch: ifAbsent ? '*' : undefined,
  IfMatch: ifMatch,
});
const headers = ({ contentType, metadata }: PutOptions) => ({ ContentType: contentType, Metadata: metadata });
const written = (output: { ETag?: string; VersionId?: string }): Written => ({
  etag: output.ETag ?? '',
  ...versionOf(output),
});

/** Under `If-Match`, S3 answers 404 when the key is gone. */
function conditionFailed(error: unknown, options: PutOptions): boolean {
  return httpStatus(error) === 412 || (options.ifMatch !== undefined && isMissing(error));
}

async function putBytes(
  { client, at, signal }: Target,
  Body: Uint8Array,
  options: PutOptions,
): Promise<Written | null> {
  for (let tries = 1; ; tries++) {
    try {
      const command = new PutObjectCommand({ ...at, Body, ...headers(options), ...conditions(options) });
      return written(await client.send(command, { abortSignal: signal }));
    } catch (error) {
      if (conditionFailed(error, options)) return null;
      // A 409 says that a rival write was under way, and decides nothing.
      if (httpStatus(error) !== 409 || tries === MAX_TRIES) throw error;
    }
    await backOff(tries, signal);
  }
}

/** Regroups a stream into full parts and a last, shorter one, which may be empty. */
async function* partsOf(body: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array, void> {
  let chunks: Uint8Array[] = [];
  let size = 0;
  for await (let chunk of body) {
    while (size + chunk.length >= PART_BYTES) {
      yield Buffer.concat([...chunks, chunk], PART_BYTES);
      chunk = chunk.subarray(PART_BYTES - size);
      chunks = [];
      size = 0;
    }
    chunks.push(chunk);
    size += chunk.length;
  }
  yield Buffer.concat(chunks);
}

/** The ETag that S3 gives an object made of these parts, unless it is encrypted with KMS. */
function multipartEtag(parts: CompletedPart[]): string {
  const digests = parts.map(({ ETag = '' }) => ETag.replaceAll('"', '')).join('');
  return `"${createHash('md5').update(digests, 'hex').digest('hex')}-${parts.length}"`;
}

/** A multipart upload that takes its parts one by one and sends a few at a time. */
class Multipart {
  private readonly parts: Promise<CompletedPart>[] = [];

  private constructor(
    private readonly target: Target,
    private readonly upload: Target['at'] & { UploadId: string | undefined },
    private readonly ChecksumAlgorithm: 'CRC32' | undefined,
  ) {}

  static async start(target: Target, options: PutOptions): Promise<Multipart> {
    const { client, at, signal } = target;
    // Where the SDK adds a checksum to each part, S3 must be told so at the start.
    const checksums = (await client.config.requestChecksumCalculation()) === 'WHEN_SUPPORTED';
    const ChecksumAlgorithm = checksums ? 'CRC32' : undefined;
    const command = new CreateMultipartUploadCommand({ ...at, ...headers(options), ChecksumAlgorithm });
    const { UploadId } = await client.send(command, { abortSignal: signal });
    return new Multipart(target, { ...at, UploadId }, ChecksumAlgorithm);
  }

  async add(Body: Uint8Array): Promise<void> {
    const { upload, ChecksumAlgorithm } = this;
    const PartNumber = this.parts.length + 1;
    const part = this.target.client
      .send(new UploadPartCommand({ ...upload, PartNumber, Body, ChecksumAlgorithm }), {
        abortSignal: this.target.signal,
      })
      .then(({ ETag, ChecksumCRC32 }) => ({ PartNumber, ETag, ChecksumCRC32 }));
    // Its failure is met when it is awaited, which may be some parts later.
    part.catch(() => {});
    this.parts.push(part);
    await this.parts.at(-PARTS_IN_FLIGHT);
  }

  async complete(options: PutOptions): Promise<Written> {
    const { client, at, signal: abortSignal } = this.target;
    const Parts = await Promise.all(this.parts);
    const command = new CompleteMultipartUploadCommand({
      ...this.upload,
      MultipartUpload: { Parts },
      ...conditions(options),
    });
    try {
      return written(await client.send(command, { abortSignal }));
    } catch (error) {
      if ((error as Error).name !== 'NoSuchUpload') throw error;
      // After a lost reply the SDK completes again, and the upload is gone because the first try worked.
      const found = await client.send(new HeadObjectCommand(at), { abortSignal }).catch(() => null);
      if (found?.ETag !== multipartEtag(Parts)) throw error;
      return written(found);
    }
  }

  /** If this fails too, the bucket's lifecycle rule removes the parts. */
  async abort(): Promise<void> {
    await Promise.allSettled(this.parts);
    await this.target.client.send(new AbortMultipartUploadCommand(this.upload)).catch(() => {});
  }
}

/**
 * Writes a stream of any length in bounded memory. A 409 on completing is thrown: S3 then wants the whole upload
 * again, and only the caller can make the stream anew.
 */
async function putStream(
  target: Target,
  body: AsyncIterable<Uint8Array>,
  options: PutOptions,
): Promise<Written | null> {
  let multipart: Multipart | undefined;
  try {
    for await (const part of partsOf(body)) {
      if (multipart === undefined && part.length < PART_BYTES) return await putBytes(target, part, options);
      multipart ??= await Multipart.start(target, options);
      if (part.length > 0) await multipart.add(part);
    }
  } catch (error) {
    await multipart?.abort();
    throw error;
  }
  // Only now may a 412 be ours: before, it could have come from the stream's own source.
  try {
    return await (multipart as Multipart).complete(options);
  } catch (error) {
    await multipart?.abort();
    if (conditionFailed(error, options)) return null;
    throw error;
  }
}

function nullIfMissing(error: unknown): null {
  if (isMissing(error)) return null;
  throw error;
}

/** Why S3 will never hand out an object as it is stored; null for any other error. */
function whyUnreadable({ name, message }: Error): string | null {
  if (name === 'InvalidObjectState') {
    return 'it is archived. Upload it again in the STANDARD storage class, or restore it and try again.';
  }
  if (name === 'InvalidRequest' && /Server Side Encryption/.test(message)) {
    return "it is encrypted with a key of your own (SSE-C). Upload it again with the bucket's own encryption.";
  }
  const refusedKey = /^KMS\.(Disabled|NotFound|KMSInvalidState|AccessDenied)/.test(name);
  if (refusedKey || (name === 'AccessDenied' && /kms:Decrypt/.test(message))) {
    return "it is encrypted with a KMS key that picket may not use. Upload it again with the bucket's own encryption.";
  }
  return null;
}

export class S3Store implements Store {
  constructor(
    private readonly client: S3Client,
    private readonly bucket: string,
    /** Ends every call under way, and refuses later ones. */
    private readonly signal?: AbortSignal,
  ) {}

  head(key: string, { version }: Pick<GetOptions, 'version'> = {}): Promise<ObjectInfo | null> {
    const command = new HeadObjectCommand({ ...this.target(key).at, VersionId: version });
    return this.client.send(command, { abortSignal: this.signal }).then(infoOf, async (error: unknown) => {
      const listed = httpStatus(error) === 400 ? await this.listed(key) : null;
      return listed ?? nullIfMissing(error);
    });
  }

  /** Of an object under SSE-C, S3 refuses even a HEAD. The listing says enough to give it a run that says so. */
  private async listed(key: string): Promise<ObjectInfo | null> {
    for await (const { key: first, size, modified } of this.list(key)) {
      return first === key ? { etag: `"${size}-${modified}"`, size, modified, metadata: {} } : null;
    }
    return null;
  }

  get(key: string, options: GetOptions = {}): Promise<StoredObject | null> {
    return openObject(this.target(key), options).catch((error: Error) => {
      const why = whyUnreadable(error);
      if (why === null) return nullIfMissing(error);
      throw new UnreadableError(`${shown(key)} cannot be read: ${why}`, { cause: error });
    });
  }

  put(key: string, body: Uint8Array | AsyncIterable<Uint8Array>, options: PutOptions = {}): Promise<Written | null> {
    const target = this.target(key);
    return body instanceof Uint8Array ? putBytes(target, body, options) : putStream(target, body, options);
  }

  async *list(prefix: string, startAfter?: string): AsyncIterable<ListedObject> {
    // XML cannot carry every character that a key can, so keys are asked for encoded. Some look-alikes ignore that.
    const query = { Bucket: this.bucket, Prefix: prefix, StartAfter: startAfter, EncodingType: 'url' } as const;
    let ContinuationToken: string | undefined;
    do {
      const command = new ListObjectsV2Command({ ...query, ContinuationToken });
      const page = await this.client.send(command, { abortSignal: this.signal });
      for (const { Key = '', LastModified, Size: size = 0 } of page.Contents ?? []) {
        yield { key: page.EncodingType === 'url' ? decodeKey(Key) : Key, size, modified: LastModified?.getTime() ?? 0 };
      }
      ContinuationToken = page.NextContinuationToken;
    } while (ContinuationToken !== undefined);
  }

  async delete(key: string): Promise<void> {
    await this.client.send(new DeleteObjectCommand(this.target(key).at), { abortSignal: this.signal });
  }

  private target(key: string): Target {
    return { client: this.client, at: { Bucket: this.bucket, Key: key }, signal: this.signal };
  }
}
