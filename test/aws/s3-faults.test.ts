import { randomBytes } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { PART_BYTES, S3Store } from '../../lib/aws/s3-store.js';
import { UnreadableError } from '../../lib/pipeline/ports.js';
import { commit, read, readAll } from '../../lib/pipeline/storage/objects.js';
import { exchange, hang, loseReply, pass, s3Error, send, stopAfter } from './proxy.js';
import { startRig } from './rig.js';

const { endpoint, proxy, direct, proxied, impatient } = await startRig();
const { store } = proxied;
const bytes = Buffer.from('some bytes');
const stored = async (key) => readAll(await direct.store.get(key));
const conflict = s3Error(409, 'ConditionalRequestConflict');

describe('writing', () => {
  test('a 409 decides nothing, so the write is sent again with its condition', async () => {
    proxy.faults.push(conflict, conflict);
    expect(await store.put('conflict', bytes, { ifAbsent: true })).not.toBeNull();
    expect(proxy.calls.map(({ headers }) => headers['if-none-match'])).toEqual(['*', '*', '*']);
    expect(await stored('conflict')).toEqual(bytes);
  });

  test('a 409 followed by a 412 is a loss', async () => {
    await direct.store.put('taken', bytes);
    proxy.faults.push(conflict);
    expect(await store.put('taken', Buffer.from('late'), { ifAbsent: true })).toBeNull();
    expect(await stored('taken')).toEqual(bytes);
  });

  test('a commit that meets its own write after a lost reply knows that it won', async () => {
    proxy.faults.push(loseReply);
    expect(await commit(store, 'commit', { writer: 'me' })).toMatchObject({ writer: 'me' });
    expect(proxy.calls.map(({ method }) => method)).toEqual(['PUT', 'PUT', 'GET']);
    expect(await commit(store, 'commit', { writer: 'rival' })).toMatchObject({ writer: 'me' });
  });

  test('503 SlowDown is waited out', async () => {
    proxy.faults.push(s3Error(503, 'SlowDown'));
    await store.put('slow', bytes);
    expect(proxy.calls).toHaveLength(2);
    expect(await stored('slow')).toEqual(bytes);
  });

  test('the 404 that S3 gives for If-Match on a deleted key is a failed condition', async () => {
    proxy.faults.push(s3Error(404, 'NoSuchKey'));
    expect(await store.put('gone', bytes, { ifMatch: '"abc"' })).toBeNull();
  });
});

describe('a multipart write', () => {
  const large = randomBytes(PART_BYTES + 1000);
  async function* chunks(failure?) {
    yield large;
    if (failure) throw failure;
  }

  test('survives a failed part', async () => {
    proxy.faults.push(pass, s3Error(500, 'InternalError'));
    await store.put('parts', chunks());
    expect((await stored('parts')).equals(large)).toBe(true);
  });

  test('is aborted when its source fails, and leaves no object', async () => {
    await expect(store.put('broken', chunks(new Error('disk')))).rejects.toThrow('disk');
    expect(proxy.calls.at(-1).method).toBe('DELETE');
    expect(await store.head('broken')).toBeNull();
  });

  test('is not reported as failed when only the reply to its completion was lost', async () => {
    proxy.faults.push(pass, pass, pass, loseReply);
    const written = await store.put('completed', chunks());
    expect(written).toEqual({ etag: (await direct.store.head('completed')).etag });
  });

  test('fails if its upload vanished, whatever else is under the key', async () => {
    await direct.store.put('vanished', bytes);
    proxy.faults.push(pass, pass, pass, s3Error(404, 'NoSuchUpload'));
    await expect(store.put('vanished', chunks())).rejects.toThrow('NoSuchUpload');
  });
});

describe('reading', async () => {
  const body = randomBytes(2 ** 20);
  await direct.store.put('body', body);

  test('a request that is never answered is sent again', async () => {
    proxy.faults.push(hang);
    expect((await impatient.store.head('body')).size).toBe(body.length);
    expect(proxy.calls.length).toBeGreaterThan(1);
  });

  test.each(['break', 'hang'])('a body goes on from the same byte after a %s', async (how) => {
    proxy.faults.push(stopAfter(1000, how));
    const object = await impatient.store.get('body', { range: { start: 10, end: 500_000 } });
    expect((await readAll(object)).equals(body.subarray(10, 500_000))).toBe(true);
    expect(proxy.calls.at(-1).headers['if-match']).toBe(object.etag);
  });

  test('a broken body is never continued from a newer object', async () => {
    await direct.store.put('changing', body);
    proxy.faults.push(stopAfter(1000, 'break'));
    const object = await store.get('changing');
    await direct.store.put('changing', randomBytes(body.length));
    await expect(readAll(object)).rejects.toMatchObject({ name: 'PreconditionFailed' });
  });

  test("more unread bodies than the SDK's 50 sockets block nothing, and closing frees them", async () => {
    const responses = [];
    const unfinished = (turn) => {
      responses.push(turn.response);
      return stopAfter(10, 'hang')(turn);
    };
    proxy.faults.push(...Array(60).fill(unfinished));
    const objects = await Promise.all(Array.from({ length: 60 }, () => store.get('body')));
    expect((await store.head('body')).size).toBe(body.length);
    for (const object of objects) object.close();
    await expect.poll(() => responses.filter(({ closed }) => closed).length, { timeout: 10_000 }).toBe(60);
  });

  test.each([
    [403, 'AccessDenied'],
    [404, 'NoSuchBucket'],
  ])('%i %s is a fault, not a missing key', async (status, name) => {
    proxy.faults.push(s3Error(status, name));
    await expect(read(store, 'body')).rejects.toMatchObject({ name });
  });

  test("the invocation's signal ends a hung call", async () => {
    const deadline = new AbortController();
    proxy.faults.push(() => deadline.abort());
    const call = new S3Store(proxied.s3, 'picket', deadline.signal).get('body');
    await expect(call).rejects.toMatchObject({ name: 'AbortError' });
  });

  test('a named version is asked for, and the one that came is reported', async () => {
    proxy.faults.push(async ({ response, forward }) => {
      const reply = await forward();
      send(response, { ...reply, headers: { ...reply.headers, 'x-amz-version-id': 'v7' } });
    });
    const object = await store.get('body', { version: 'v7' });
    object.close();
    expect(proxy.calls[0].url).toContain('versionId=v7');
    expect(object.version).toBe('v7');
  });
});

describe('listing', () => {
  const keysOf = async (prefix) => {
    const keys = [];
    for await (const { key } of store.list(prefix)) keys.push(key);
    return keys;
  };

  test('goes past 1,000 keys, and past a page that fails', async () => {
    const keys = Array.from({ length: 1010 }, (_, i) => `many/${'aB_-'[i % 4]}${i}`).sort();
    for (const key of keys) await exchange(`${endpoint}/picket/${key}`, { method: 'PUT', body: bytes });
    proxy.faults.push(pass, s3Error(500, 'InternalError'));
    expect(await keysOf('many/')).toEqual(keys);
    expect(proxy.calls).toHaveLength(3);
  });

  test('decodes the keys that S3 encodes', async () => {
    const page = '<EncodingType>url</EncodingType><Contents><Key>a+b%2Bc%2525%01</Key></Contents>';
    proxy.faults.push(({ response }) => response.end(`<ListBucketResult>${page}</ListBucketResult>`));
    expect(await keysOf('a')).toEqual(['a b+c%25\u0001']);
  });
});

describe('an object that no try will read', () => {
  test.each([
    [403, 'InvalidObjectState', "The operation is not valid for the object's storage class", /archived/],
    [403, 'AccessDenied', 'The role is not authorized to perform: kms:Decrypt', /KMS key/],
    [400, 'KMS.DisabledException', 'The key is disabled', /KMS key/],
    [400, 'InvalidRequest', 'The object was stored using a form of Server Side Encryption.', /SSE-C/],
  ])('is named with its cause after %i %s', async (status, code, message, cause) => {
    proxy.faults.push(s3Error(status, code, message));
    const error = await store.get('inbox/cold').catch((thrown) => thrown);
    expect(error).toBeInstanceOf(UnreadableError);
    expect(error.message).toMatch(cause);
  });

  test('is not one that a policy hides, which may be mended', async () => {
    proxy.faults.push(s3Error(403, 'AccessDenied'));
    await expect(store.get('inbox/cold')).rejects.not.toBeInstanceOf(UnreadableError);
  });

  test('is described from the listing if even a HEAD is refused', async () => {
    await direct.store.put('sealed', bytes);
    proxy.faults.push(s3Error(400, 'BadRequest'), pass, s3Error(400, 'BadRequest'));
    expect(await store.head('sealed')).toMatchObject({ size: bytes.length });
    await expect(store.head('seal')).rejects.toThrow();
  });
});
