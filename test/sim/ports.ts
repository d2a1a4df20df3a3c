/** The store and the queues as one invocation sees them: every request waits its turn, and may go wrong. */
import type { GetOptions, QueueName, Queues, Store, StoredObject } from '../../lib/pipeline/ports.js';
import type { Invocation } from './invocation.js';
import type { MemoryQueues } from './memory-queues.js';
import { bytesOf, type MemoryStore, paged } from './memory-store.js';

const MESSAGES_PER_REQUEST = 10;
const REQUESTS_AT_ONCE = 8;

async function* bodyOf(invocation: Invocation, key: string, object: StoredObject): AsyncGenerator<Uint8Array> {
  await invocation.call({ op: 'download', target: key, bytes: object.size }, () => {});
  yield* object.body;
}

function download(invocation: Invocation, key: string, object: StoredObject): StoredObject {
  const handle = { key };
  invocation.open.add(handle);
  const close = (): void => {
    invocation.open.delete(handle);
    object.close();
  };
  return { ...object, body: bodyOf(invocation, key, object), close };
}

/** `isHidden` says whether S3 denies having a version, this once. */
export function storeFor(invocation: Invocation, store: MemoryStore, isHidden: () => boolean): Store {
  async function look<T>(key: string, options: GetOptions | undefined, effect: () => T): Promise<T | null> {
    // An error of the store's own is thrown in the function, and not in the clock.
    const hidden = await invocation.call(
      { op: 'read', target: key },
      () => options?.version !== undefined && isHidden(),
    );
    return hidden ? null : effect();
  }
  return {
    head: (key, options) => look(key, options, () => store.info(key, options)),
    async get(key, options) {
      const object = await look(key, options, () => store.open(key, options));
      return object && download(invocation, key, object);
    },
    async put(key, body, options) {
      const bytes = await bytesOf(body);
      return invocation.call({ op: 'write', target: key, bytes: bytes.length }, () => store.write(key, bytes, options));
    },
    list: (prefix, startAfter) =>
      paged((after) => invocation.call({ op: 'list', target: prefix }, () => store.page(prefix, after)), startAfter),
    delete: (key) => invocation.call({ op: 'delete', target: key }, () => void store.objects.delete(key)),
  };
}

function* groups<T>(items: T[], size: number): Generator<T[]> {
  for (let i = 0; i < items.length; i += size) yield items.slice(i, i + size);
}

export function queuesFor(
  invocation: Invocation,
  queues: MemoryQueues,
  post: (queue: QueueName, body: string) => void,
): Queues {
  const recover = <T>(target: string, effect: () => T) => invocation.call({ op: 'recover', target }, effect);
  return {
    async send(queue, bodies) {
      const request = (batch: string[]) =>
        invocation.call({ op: 'send', target: queue }, () => {
          for (const body of batch) post(queue, body);
        });
      for (const wave of groups([...groups(bodies, MESSAGES_PER_REQUEST)], REQUESTS_AT_ONCE)) {
        await Promise.all(wave.map(request));
      }
    },
    waiting: (queue) => recover(queue, () => queues.visible(queue)),
    async *deadLetters() {
      for (;;) {
        const letter = await recover('dead letters', () => queues.receiveLetter());
        if (letter === null) return;
        yield { ...letter, remove: () => recover('dead letter', () => void queues.letters.delete(letter)) };
      }
    },
  };
}
