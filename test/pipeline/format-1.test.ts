import { describe, expect, it } from 'vitest';
import { verify } from '../../lib/index.js';
import { findRun, listRuns, openRunFile, retryRun, waitForRun } from '../../lib/pipeline/client.js';
import { collect } from '../../lib/pipeline/parallel.js';
import { read, readAll, STORED_VERSION } from '../../lib/pipeline/storage/objects.js';
import { decodeMessage } from '../../lib/pipeline/storage/records.js';
import { allRuns, checkDone, latestRun, linesOf, rowsOf } from '../sim/checks.js';
import type { SimCloud } from '../sim/cloud.js';
import { solveFile } from '../sim/inputs.js';
import { restore } from './snapshot.js';
import { finish } from './support.js';

const solved = (cloud: SimCloud, name: string) => solveFile(cloud.store.text(`inbox/${name}`) ?? '');

describe('format version 1', () => {
  it('opens a finished run', async () => {
    const { store } = restore(1, 'finished');
    const ref = await findRun(store, 'north.jsonl');
    const status = await waitForRun(store, ref);
    expect(status).toMatchObject({ formatVersion: 1, state: 'done', instances: 2, counts: { failed: 1 } });
    expect(await collect(listRuns(store))).toEqual([status]);
    const lines = (await readAll(await openRunFile(store, ref, 'results.jsonl'))).toString().trim().split('\n');
    expect(lines.map((line) => JSON.parse(line).id)).toEqual(['fence-1', 'fence-2']);
    const [first] = (store.text('inbox/north.jsonl') ?? '').split('\n');
    expect(verify(JSON.parse(first), JSON.parse(lines[0]))).toMatchObject({ ok: true, bound: 'proven' });
  });

  it('retries a finished run', async () => {
    const cloud = restore(1, 'finished');
    const retry = await finish(cloud, retryRun(cloud.store, await findRun(cloud.store, 'north.jsonl')));
    checkDone(cloud, retry, await solved(cloud, 'north.jsonl'));
    expect(retry.usage?.probeJobs).toBe(2);
  });

  it.each([
    ['its messages', true],
    ['its objects alone', false],
  ])('completes a half-finished run from %s', async (_, withMessages) => {
    const cloud = restore(1, 'half-finished', withMessages);
    expect(allRuns(cloud).map(({ state }) => state)).toEqual(['running', 'running']);
    await cloud.settle();
    for (const name of ['mixed.jsonl', 'grid.json']) {
      checkDone(cloud, latestRun(cloud, `inbox/${name}`), await solved(cloud, name));
    }
    const [row] = rowsOf(cloud, latestRun(cloud, 'inbox/mixed.jsonl'), 'deployments.csv');
    expect(Object.keys(row)).toEqual(['instance', 'id', 'x', 'y', 'radius']);
    for (const status of allRuns(cloud)) {
      const page = linesOf(cloud, status, 'report.html').join('');
      expect(page).toContain(status.name === 'grid.json' ? 'moveCost' : 'fence-1');
      expect(page.replace(/<script>.*?<\/script>/g, '').match(/.{0,40}(NaN|undefined)/)).toBeNull();
    }
    expect(cloud.metrics.StalledRuns === undefined).toBe(withMessages);
  });

  it('refuses what a later version wrote', async () => {
    expect(() => decodeMessage('{"formatVersion": 2}')).toThrow(/format version 2.*upgrade picket/);
    const { store } = restore(1, 'finished');
    const [plan] = store.keys('work/runs/').filter((key) => key.endsWith('/plan'));
    await store.put(`${plan}-2`, Buffer.from(`{"formatVersion": ${STORED_VERSION + 1}}`));
    await expect(read(store, `${plan}-2`)).rejects.toThrow(/upgrade picket/);
    const rewrite = (file: string) => {
      for (const [key, held] of store.objects) if (key.endsWith(file)) held.bytes = Buffer.from('{"formatVersion": 2}');
    };
    rewrite('latest.json');
    await store.delete('inbox/north.jsonl');
    await expect(collect(listRuns(store))).rejects.toThrow(/format version 2/);
    rewrite('status.json');
    await expect(findRun(store, 'north.jsonl')).rejects.toThrow(/format version 2/);
  });
});
