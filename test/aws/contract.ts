import { ReceiveMessageCommand, SendMessageCommand } from '@aws-sdk/client-sqs';
import { expect, test } from 'vitest';
import { failureRecord } from '../../infra/local/events.js';
import { PART_BYTES } from '../../lib/aws/s3-store.js';
import { collect } from '../../lib/pipeline/parallel.js';
import { readAll } from '../../lib/pipeline/storage/objects.js';

const bytes = (text) => Buffer.from(text);
async function* streamOf(...chunks) {
  for (const chunk of chunks) {
    if (chunk instanceof Error) throw chunk;
    yield Buffer.from(chunk);
  }
}

/** What the steps may assume of any store. */
export function storeContract(store) {
  const text = async (key, options?) => (await readAll(await store.get(key, options))).toString();
  const keysOf = async (...query) => (await collect(store.list(...query))).map(({ key }) => key);

  test('a missing key is null, and deleting it succeeds', async () => {
    await store.put('deleted', bytes('x'));
    for (const key of ['deleted', 'never']) {
      await store.delete(key);
      expect([await store.head(key), await store.get(key)]).toEqual([null, null]);
    }
  });

  test('put, head, get and list agree about an object', async () => {
    const { etag } = await store.put('info/a', bytes('hello'), { metadata: { 'Move-Cost': '2' } });
    const head = await store.head('info/a');
    expect(head).toMatchObject({ etag, size: 5, metadata: { 'move-cost': '2' } });
    expect(Math.abs(head.modified - Date.now())).toBeLessThan(60_000);
    const object = await store.get('info/a');
    object.close();
    expect(object).toMatchObject(head);
    const [listed] = await collect(store.list('info/'));
    expect(listed).toMatchObject({ key: 'info/a', size: 5 });
    expect(Math.abs(listed.modified - head.modified)).toBeLessThan(1000);
  });

  test('a create-only write leaves an existing object alone, even an equal one', async () => {
    expect(await store.put('once', bytes('first'), { ifAbsent: true })).not.toBeNull();
    for (const body of [bytes('first'), bytes('second'), streamOf('third'), streamOf(Buffer.alloc(PART_BYTES + 1))]) {
      expect(await store.put('once', body, { ifAbsent: true })).toBeNull();
    }
    expect(await text('once')).toBe('first');
  });

  test('ifMatch needs the current ETag of an object that exists', async () => {
    const { etag: ifMatch } = await store.put('swap', bytes('1'));
    expect(await store.put('swap', bytes('2'), { ifMatch })).not.toBeNull();
    expect(await store.put('swap', bytes('3'), { ifMatch })).toBeNull();
    expect(await store.put('no-swap', bytes('3'), { ifMatch })).toBeNull();
    expect([await text('swap'), await store.head('no-swap')]).toEqual(['2', null]);
  });

  test('the same content again has the same ETag', async () => {
    const first = await store.put('again', bytes('A'));
    expect((await store.put('again', bytes('B'))).etag).not.toBe(first.etag);
    expect((await store.put('again', bytes('A'))).etag).toBe(first.etag);
  });

  test('a range leaves out its end, and may reach past the object', async () => {
    await store.put('digits', bytes('0123456789'));
    expect(await text('digits', { range: { start: 2, end: 5 } })).toBe('234');
    expect(await text('digits', { range: { start: 8, end: 50 } })).toBe('89');
  });

  test('a stream of any length appears whole or not at all', async () => {
    for (const length of [0, 7, PART_BYTES]) {
      await store.put('stream', streamOf(Buffer.alloc(length >> 1, 'a'), Buffer.alloc(length - (length >> 1), 'a')));
      expect((await text('stream')) === 'a'.repeat(length)).toBe(true);
    }
    await expect(store.put('torn', streamOf('half', new Error('torn')))).rejects.toThrow('torn');
    expect(await store.head('torn')).toBeNull();
  });

  test('a listing is in key order, under its prefix, after its start', async () => {
    const keys = ['B', '_', 'a b+c', 'a/b', 'b%25', 'é界'].map((name) => `list/${name}`);
    for (const key of ['lisu', ...keys.toReversed()]) await store.put(key, bytes(key));
    expect(await keysOf('list/')).toEqual(keys);
    expect(await keysOf('list/', keys[2])).toEqual(keys.slice(3));
    expect(await keysOf('nothing/')).toEqual([]);
    for (const key of keys) expect(await text(key)).toBe(key);
  });
}

/** What the steps may assume of any queues. `receive` and `bury` play Lambda's part. */
export function queuesContract({ queues, receive, bury }) {
  test('each message arrives on its own queue, and stops waiting once it is received', async () => {
    const bodies = Array.from({ length: 12 }, (_, i) => `{"job":${i}}`);
    await queues.send('probe', bodies);
    await queues.send('aggregate', []);
    expect([await queues.waiting('probe'), await queues.waiting('aggregate')]).toEqual([12, 0]);
    const received = [];
    for (const _ of bodies) received.push(await receive('probe'));
    expect(received.map(({ body }) => body).sort()).toEqual(bodies.toSorted());
    expect(new Set(received.map(({ id }) => id)).size).toBe(12);
    expect(await queues.waiting('probe')).toBe(0);
  });

  test('each dead letter is handed out once, with its source', async () => {
    const letters = [
      { source: 'ingest', uploads: [{ key: 'inbox/a b' }], cause: 'timed out' },
      { source: 'probe', body: 'p' },
      { source: 'aggregate', body: 'a' },
    ];
    for (const letter of letters) await bury(letter);
    const found = await collect(queues.deadLetters());
    expect(found).toMatchObject(letters);
    await found[0].remove();
    expect(await collect(queues.deadLetters())).toEqual([]);
  });
}

/** Lambda's part, on SQS. */
export function onSqs({ sqs, queues }, urls) {
  const receive = async (queue) => {
    const { Messages } = await sqs.send(new ReceiveMessageCommand({ QueueUrl: urls.jobs[queue] }));
    return { id: Messages[0].MessageId, body: Messages[0].Body };
  };
  const bury = ({ source, body, uploads = [], cause }) => {
    const Records = uploads.map(({ key }) => ({
      eventName: 'ObjectCreated:Put',
      s3: { object: { key: encodeURI(key) } },
    }));
    const MessageBody = body ?? JSON.stringify(failureRecord('id', { Records }, 3, new Error(cause)));
    return sqs.send(new SendMessageCommand({ QueueUrl: urls.deadLetters[source], MessageBody }));
  };
  return { queues, receive, bury };
}
