import './plain-report.js';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../lib/model/input-error.js';
import {
  cancelRun,
  cancelRuns,
  findRun,
  listRuns,
  retryRun,
  scheduleSweep,
  submit,
  unschedule,
  waitForRun,
} from '../../lib/pipeline/client.js';
import { collect } from '../../lib/pipeline/parallel.js';
import { keys } from '../../lib/pipeline/storage/keys.js';
import { allRuns } from '../sim/checks.js';
import { SimCloud } from '../sim/cloud.js';
import { HOUR, MINUTE } from '../sim/triggers.js';
import { finish, fleets, statusOf, upload } from './support.js';

describe('the bucket client', () => {
  it('finds a run by its bare name, its key or its folder, also before it has begun', async () => {
    const cloud = new SimCloud();
    const { run } = await upload(cloud, 'north/a.json', 'not a batch');
    expect((await findRun(cloud.store, 'north/a.json')).run).toBe(run);
    await cloud.settle();
    for (const name of ['north/a.json', 'inbox/north/a.json', 'results/north/a.json/']) {
      expect(await findRun(cloud.store, name)).toEqual({ key: 'inbox/north/a.json', run });
    }
  });

  it('finds the run of the newest upload at every moment, however far behind latest.json is', async () => {
    const cloud = new SimCloud();
    for (const text of ['one', 'two', 'one']) {
      const { run } = await upload(cloud, 'a.json', text);
      do {
        expect((await findRun(cloud.store, 'a.json')).run).toBe(run);
        await cloud.runFor(1);
      } while (!cloud.idle);
    }
  });

  it('explains a name, an id or a retry that cannot be', async () => {
    const cloud = new SimCloud();
    const ref = await upload(cloud, 'a.json', 'not a batch');
    await expect(findRun(cloud.store, 'b.json')).rejects.toThrow(/no run of "b.json"/);
    await expect(findRun(cloud.store, 'a.json', '../x')).rejects.toThrow(/20 hexadecimal digits/);
    await expect(submit(cloud.store, 'folder/', Buffer.alloc(0))).rejects.toThrow(InputError);
    await expect(retryRun(cloud.store, ref)).rejects.toThrow(/has not ended/);
  });

  it('stops waiting for an upload that was overwritten before it was read', async () => {
    const cloud = new SimCloud();
    const first = await upload(cloud, 'a.json', 'one');
    await finish(cloud, upload(cloud, 'a.json', 'two'));
    await expect(waitForRun(cloud.store, first, { pollMs: 1 })).rejects.toThrow(/replaced or deleted/);
  });

  it('cannot start a run with a request that is malformed or points outside the inbox', async () => {
    const cloud = new SimCloud();
    const [a, b, c] = ['a', 'b', 'c'].map((digit) => digit.repeat(20));
    const request = (run: string, key: string) => ({ formatVersion: 1, run, submittedAt: '', input: { key } });
    const requests = { [a]: request(a, 'work/recovery/cursor'), [b]: request(a, 'inbox/a.json'), [c]: null };
    for (const [run, body] of Object.entries(requests)) {
      await cloud.store.put(keys.request(run, 0), Buffer.from(JSON.stringify(body)));
    }
    await cloud.settle();
    expect(allRuns(cloud)).toEqual([]);
  });
});

const SPEC = JSON.stringify({ sweep: { family: 'scatter', sensors: 3, moveCost: 1, alpha: 2 }, every: '1 hour' });
const schedule = ({ store }: SimCloud, name: string) =>
  scheduleSweep(store, name, { bytes: Buffer.from(SPEC), periodSeconds: 3600 });
const listed = async ({ store }: SimCloud) => (await collect(listRuns(store))).map(({ run, state }) => [run, state]);

describe.each([true, false])('the latest run of a name, in a bucket with versions: %s', (versioned) => {
  const send = ({ store }: SimCloud, text = fleets(1)) => submit(store, 'a.json', Buffer.from(text));

  async function cancelled() {
    const cloud = new SimCloud({ versioned });
    const ref = await send(cloud);
    await cancelRun(cloud.store, ref);
    await cloud.settle();
    return { cloud, ref };
  }

  it('is a retry from the moment that it is asked for', async () => {
    const { cloud, ref } = await cancelled();
    const retry = await retryRun(cloud.store, ref);
    expect(await findRun(cloud.store, 'a.json')).toEqual(retry);
    expect(await findRun(cloud.store, 'a.json', retry.run)).toEqual(retry);
    expect(await retryRun(cloud.store, retry)).toEqual(retry);
    expect(await listed(cloud)).toEqual([[retry.run, 'running']]);
    expect(await cancelRuns(cloud.store, 'a.json')).toEqual([retry]);
    await expect(retryRun(cloud.store, retry)).rejects.toThrow(/still stopping/);
    expect(await finish(cloud, retry)).toMatchObject({ cancelled: true });
  });

  it('is a retry that was rejected, which the next retry does not replay', async () => {
    const { cloud, ref } = await cancelled();
    cloud.onCall = ({ role }, { target }) => role === 'ingest' && target.endsWith('/plan');
    const rejected = await finish(cloud, retryRun(cloud.store, ref));
    expect([rejected.state, (await findRun(cloud.store, 'a.json')).run]).toEqual(['rejected', rejected.run]);
    cloud.onCall = () => false;
    expect(await finish(cloud, retryRun(cloud.store, ref))).toMatchObject({ retryOf: rejected.run, state: 'done' });
    await expect(retryRun(cloud.store, ref)).rejects.toThrow(/was retried as \w+, which has no failed/);
  });

  it('is a new one after the same file is submitted again', async () => {
    const { cloud, ref } = await cancelled();
    const again = await finish(cloud, send(cloud));
    expect(again.run).not.toBe(ref.run);
    expect(again.counts?.failed).toBe(0);
  });

  it.each([
    ['has started', 10_000],
    ['has had no event yet', 0],
  ])('does not hide an older one that %s, from status or from cancel', async (_, ms) => {
    const cloud = new SimCloud({ versioned });
    const older = await send(cloud, fleets(1, { probes: 1, probeSeconds: 0 }));
    if (ms > 0) await cloud.runFor(ms);
    const newer = await send(cloud);
    expect((await listed(cloud)).sort()).toEqual([older, newer].map(({ run }) => [run, 'running']).sort());
    expect((await cancelRuns(cloud.store, 'a.json')).map(({ run }) => run).sort()).toEqual(
      [older.run, newer.run].sort(),
    );
    await cloud.settle();
    for (const ref of [older, newer]) expect(statusOf(cloud, ref).counts?.optimal ?? 0).toBe(0);
  });

  it('is the newer of a one-off and a scheduled sweep, and each has a key of its own', async () => {
    const cloud = new SimCloud({ versioned });
    const once = await finish(cloud, send(cloud, SPEC));
    expect(once.notices?.join()).toMatch(/runs once.*picket schedule add/);
    await cloud.runFor(MINUTE);
    const first = await schedule(cloud, 'a.json');
    expect(await findRun(cloud.store, 'a.json')).toEqual(first);
    await cloud.runFor(1.5 * HOUR);
    const second = await findRun(cloud.store, 'a.json');
    expect(
      allRuns(cloud)
        .map(({ run }) => run)
        .sort(),
    ).toEqual([once.run, first.run, second.run].sort());
    expect((await findRun(cloud.store, 'inbox/a.json')).run).toBe(once.run);
    const again = await send(cloud, SPEC);
    expect((await findRun(cloud.store, 'a.json')).run).toBe(again.run);
    expect(await findRun(cloud.store, 'sweeps/a.json')).toEqual(second);

    expect(await unschedule(cloud.store, 'a.json')).toBe('sweeps/a.json');
    await cloud.runFor(2 * HOUR);
    expect(allRuns(cloud)).toHaveLength(4);
    await expect(unschedule(cloud.store, 'a.json')).rejects.toThrow(/No sweep is scheduled/);
  });
});

describe('waiting for a run', () => {
  const remove = (cloud: SimCloud, prefix: string) => {
    for (const key of cloud.store.keys(prefix)) cloud.store.objects.delete(key);
  };

  it.each([
    ['the whole bucket', ''],
    ['its work files', 'work/'],
  ])('ends when %s went in mid-run', async (_, prefix) => {
    const cloud = new SimCloud({ versioned: true });
    const ref = await upload(cloud, 'a.json', fleets(1));
    await cloud.runUntil(() => cloud.queues.size > 0, HOUR);
    const waiting = waitForRun(cloud.store, ref, { pollMs: 1, onProgress: () => remove(cloud, prefix) });
    await expect(waiting).rejects.toThrow(/is gone/);
  });

  it('ends when the request for a retry went, and not before', async () => {
    const cloud = new SimCloud();
    const ref = await upload(cloud, 'a.json', 'not a batch');
    await cloud.settle();
    const retry = await retryRun(cloud.store, ref);
    await expect(waitForRun(cloud.store, retry, { pollMs: 0, signal: AbortSignal.timeout(100) })).rejects.toThrow(
      /abort/,
    );
    remove(cloud, 'work/requests/');
    await expect(waitForRun(cloud.store, retry, { pollMs: 1 })).rejects.toThrow(/is gone/);
  });
});
