import { expect, onTestFinished, test } from 'vitest';
import { startLocalCloud } from '../../../infra/local/cloud.js';
import { submit } from '../../../lib/pipeline/client.js';
import { collect } from '../../../lib/pipeline/parallel.js';
import { ended, expectLifetimes, gate, intercepting, jsonLines, SEARCHED, SEARCHED_LIFETIME } from '../support.js';

test('work/ is freed once no run is open, and the results stay', async () => {
  const probing = gate();
  const release = gate();
  let ticks = 0;
  const cloud = await startLocalCloud({
    tickSeconds: 0,
    keepWork: { bytes: 0, seconds: 3600 },
    onEnd: (name) => name === 'sweep' && ticks++,
    invoker: intercepting(async ({ name }, go) => {
      if (name !== 'probe') return go();
      probing.open();
      await release.opened;
      return go();
    }),
  });
  onTestFinished(cloud.stop);
  const { store } = cloud;
  const work = async () => (await collect(store.list('work/runs/'))).length;
  const ref = await submit(store, 'a.json', jsonLines([SEARCHED]));
  await probing.opened;
  const before = ticks;
  await expect.poll(() => ticks, { timeout: 30_000 }).toBeGreaterThan(before + 1);
  expect(await work()).toBeGreaterThan(0);

  release.open();
  await expect.poll(work, { timeout: 30_000 }).toBe(0);
  expectLifetimes((await ended(store, ref)).results, [SEARCHED_LIFETIME]);
});
