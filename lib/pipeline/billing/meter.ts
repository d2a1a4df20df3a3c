import type { Context, Store } from '../ports.js';
import { FUNCTIONS, type FunctionName } from '../settings.js';
import { totalUsage, type Usage } from './prices.js';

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
      head: (key) => timed(() => store.head(key)),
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
