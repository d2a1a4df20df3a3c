import { describe, expect, it } from 'vitest';
import { InputError } from '../../lib/model/input-error.js';
import { findRun, retryRun, submit, waitForRun } from '../../lib/pipeline/client.js';
import { keys } from '../../lib/pipeline/storage/keys.js';
import { allRuns } from '../sim/checks.js';
import { SimCloud } from '../sim/cloud.js';
import { finish, upload } from './support.js';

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
