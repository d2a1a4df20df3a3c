import { createHash } from 'node:crypto';
import type {
  GetOptions,
  ListedObject,
  ObjectInfo,
  PutOptions,
  Store,
  StoredObject,
  Written,
} from '../../lib/pipeline/ports.js';
import { UnreadableError } from '../../lib/pipeline/ports.js';

export const PAGE_KEYS = 1000;
const CHUNK_BYTES = 64 * 1024;

export interface Held extends ObjectInfo {
  bytes: Buffer;
}

export interface MemoryStoreOptions {
  now?: () => number;
  versioned?: boolean;
  /** Is told of each write once it is visible. */
  onWrite?: (key: string, object: Held, replaced: Held | undefined) => void;
}

export async function bytesOf(body: Uint8Array | AsyncIterable<Uint8Array>): Promise<Buffer> {
  if (body instanceof Uint8Array) return Buffer.from(body);
  const chunks: Uint8Array[] = [];
  for await (const chunk of body) chunks.push(chunk);
  return Buffer.concat(chunks);
}

async function* chunksOf(bytes: Buffer, socket: { closed: boolean }): AsyncGenerator<Uint8Array> {
  for (let start = 0; start < bytes.length; start += CHUNK_BYTES) {
    if (socket.closed) throw new Error('An object was read after it had been closed');
    yield bytes.subarray(start, start + CHUNK_BYTES);
  }
}

/** Follows a listing from page to page. */
export async function* paged(
  page: (after: string) => ListedObject[] | Promise<ListedObject[]>,
  startAfter = '',
): AsyncGenerator<ListedObject> {
  for (let after = startAfter; ; ) {
    const objects = await page(after);
    yield* objects;
    if (objects.length < PAGE_KEYS) return;
    after = objects[PAGE_KEYS - 1].key;
  }
}

/** S3 in memory. Each request is one synchronous method, so that the simulation can choose when it takes effect. */
export class MemoryStore implements Store {
  readonly objects = new Map<string, Held>();
  /** Keys that answer a HEAD and refuse a GET. */
  readonly archived = new Set<string>();
  private readonly versions = new Map<string, Held>();

  constructor(private readonly options: MemoryStoreOptions = {}) {}

  private find(key: string, version?: string): Held | undefined {
    return version !== undefined && this.options.versioned
      ? this.versions.get(`${version} ${key}`)
      : this.objects.get(key);
  }

  info(key: string, { version }: GetOptions = {}): ObjectInfo | null {
    const held = this.find(key, version);
    if (held === undefined) return null;
    const { bytes: _, ...info } = held;
    return info;
  }

  open(key: string, { version, range }: GetOptions = {}): StoredObject | null {
    const held = this.find(key, version);
    if (held === undefined) return null;
    if (this.archived.has(key)) throw new UnreadableError(`"${key}" cannot be read: it is archived.`);
    const bytes = range === undefined ? held.bytes : held.bytes.subarray(range.start, range.end);
    const socket = { closed: false };
    const close = (): void => {
      socket.closed = true;
    };
    const { etag, modified, metadata } = held;
    const object: StoredObject = { etag, modified, metadata, size: bytes.length, body: chunksOf(bytes, socket), close };
    if (held.version !== undefined) object.version = held.version;
    return object;
  }

  write(key: string, bytes: Buffer, { ifAbsent, ifMatch, metadata = {} }: PutOptions = {}): Written | null {
    const { now = Date.now, versioned, onWrite } = this.options;
    const replaced = this.objects.get(key);
    if ((ifAbsent && replaced !== undefined) || (ifMatch !== undefined && replaced?.etag !== ifMatch)) return null;
    const written: Written = { etag: `"${createHash('md5').update(bytes).digest('hex')}"` };
    if (versioned) written.version = `v${this.versions.size}`;
    const lowered = Object.fromEntries(Object.entries(metadata).map(([name, value]) => [name.toLowerCase(), value]));
    // S3 dates an object to the second.
    const held = {
      ...written,
      bytes,
      size: bytes.length,
      modified: 1000 * Math.floor(now() / 1000),
      metadata: lowered,
    };
    this.objects.set(key, held);
    if (versioned) this.versions.set(`${written.version} ${key}`, held);
    onWrite?.(key, held, replaced);
    return written;
  }

  keys(prefix: string): string[] {
    const found: string[] = [];
    for (const key of this.objects.keys()) if (key.startsWith(prefix)) found.push(key);
    return found.sort();
  }

  page(prefix: string, after: string): ListedObject[] {
    const later = this.keys(prefix).filter((key) => key > after);
    return later.slice(0, PAGE_KEYS).map((key) => {
      const { size, modified } = this.objects.get(key) as Held;
      return { key, size, modified };
    });
  }

  text(key: string): string | undefined {
    return this.objects.get(key)?.bytes.toString();
  }

  json<T>(key: string): T | undefined {
    const text = this.text(key);
    return text === undefined ? undefined : JSON.parse(text);
  }

  async head(key: string, options?: GetOptions): Promise<ObjectInfo | null> {
    return this.info(key, options);
  }

  async get(key: string, options?: GetOptions): Promise<StoredObject | null> {
    return this.open(key, options);
  }

  async put(key: string, body: Uint8Array | AsyncIterable<Uint8Array>, options?: PutOptions): Promise<Written | null> {
    return this.write(key, await bytesOf(body), options);
  }

  list(prefix: string, startAfter?: string): AsyncIterable<ListedObject> {
    return paged((after) => this.page(prefix, after), startAfter);
  }

  async delete(key: string): Promise<void> {
    this.objects.delete(key);
  }
}
