import type { Context, Store } from './ports.js';
import { FUNCTIONS, type FunctionName, type Settings } from './settings.js';

/** What a run is billed for. */
export interface Usage {
  invocations: number;
  gbSeconds: number;
  /** PUT and LIST requests. */
  s3Writes: number;
  /** GET and HEAD requests. */
  s3Reads: number;
  sqsRequests: number;
}

/** AWS list prices in US dollars, before the free tier. Storage, logs and idle polling are not a run's own. */
export const TARIFF = {
  asOf: '2026-12',
  region: 'us-east-1',
  gbSecond: { arm64: 0.0000133334, x86_64: 0.0000166667 },
  invocation: 0.2 / 1e6,
  s3Write: 0.005 / 1e3,
  s3Read: 0.0004 / 1e3,
  sqsRequest: 0.4 / 1e6,
} as const;

export function dollars(usage: Usage, architecture: Settings['architecture'] = 'arm64'): number {
  return (
    usage.gbSeconds * TARIFF.gbSecond[architecture] +
    usage.invocations * TARIFF.invocation +
    usage.s3Writes * TARIFF.s3Write +
    usage.s3Reads * TARIFF.s3Read +
    usage.sqsRequests * TARIFF.sqsRequest
  );
}

export function totalUsage(...parts: Partial<Usage>[]): Usage {
  const total: Usage = { invocations: 0, gbSeconds: 0, s3Writes: 0, s3Reads: 0, sqsRequests: 0 };
  for (const part of parts) {
    for (const field of Object.keys(total) as (keyof Usage)[]) total[field] += part[field] ?? 0;
  }
  return total;
}

const KEYS_PER_PAGE = 1000;
const MESSAGES_PER_SEND = 10;
const PART_BYTES = 8 * 1024 * 1024;

export function sendRequests(messages: number): number {
  return Math.ceil(messages / MESSAGES_PER_SEND);
}

/** A large body goes up in parts, between a request that opens the upload and one that completes it. */
export function putRequests(bytes: number): number {
  return bytes <= PART_BYTES ? 1 : 2 + Math.ceil(bytes / PART_BYTES);
}

export interface Metered extends Context {
  /** What this invocation has used so far, plus what it is about to: its commit cannot count itself. */
  used(ahead: Partial<Usage>): Usage;
}

function countingWrites(store: Store, usage: Usage): Omit<Store, 'head' | 'get'> {
  async function* measured(body: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
    let bytes = 0;
    for await (const chunk of body) {
      bytes += chunk.length;
      yield chunk;
    }
    usage.s3Writes += putRequests(bytes);
  }
  return {
    put(key, body, options) {
      if (!(body instanceof Uint8Array)) return store.put(key, measured(body), options);
      usage.s3Writes++;
      return store.put(key, body, options);
    },
    async *list(prefix, startAfter) {
      let count = 0;
      usage.s3Writes++;
      for await (const object of store.list(prefix, startAfter)) {
        if (count > 0 && count % KEYS_PER_PAGE === 0) usage.s3Writes++;
        count++;
        yield object;
      }
    },
    delete: (key) => store.delete(key),
  };
}

/** Counts an invocation's time and requests, so that a run's status can say what it used. */
export function meter(context: Context, name: FunctionName): Metered {
  const start = context.now();
  // Lambda receives a queue message with one request and deletes it with another.
  const usage = totalUsage({ invocations: 1, sqsRequests: name === 'ingest' ? 0 : 2 });
  const gigabytes = FUNCTIONS[name].memoryMb / 1024;
  const waits = { ms: 0, count: 0 };
  async function timed<T>(request: () => Promise<T>): Promise<T> {
    const sent = context.now();
    const reply = await request();
    usage.s3Reads++;
    waits.ms += context.now() - sent;
    waits.count++;
    return reply;
  }
  const { store } = context;
  return {
    ...context,
    store: {
      ...countingWrites(store, usage),
      head: (key, options) => timed(() => store.head(key, options)),
      get: (key, options) => timed(() => store.get(key, options)),
    },
    used(ahead) {
      // Each request ahead is taken to last as long as the reads so far did.
      const { s3Reads, s3Writes, sqsRequests } = totalUsage(ahead);
      const ms = context.now() - start + ((s3Reads + s3Writes + sqsRequests) * waits.ms) / Math.max(1, waits.count);
      return totalUsage(usage, ahead, { gbSeconds: (gigabytes * ms) / 1000 });
    },
  };
}
