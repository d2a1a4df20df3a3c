import './plain-report.js';
import { describe, expect, it } from 'vitest';
import { verify } from '../../lib/index.js';
import { toInstance } from '../../lib/model/instance.js';
import { toEntry } from '../../lib/model/validate.js';
import { findRun, retryRun } from '../../lib/pipeline/client.js';
import { decodePack } from '../../lib/pipeline/storage/pack.js';
import { allRuns, checkDone, latestRun, resultsOf } from '../sim/checks.js';
import type { SimCloud } from '../sim/cloud.js';
import { solveFile } from '../sim/inputs.js';
import { restore } from './snapshot.js';
import { finish } from './support.js';

const textOf = (cloud: SimCloud, name: string) => cloud.store.text(`inbox/${name}`) ?? '';
const instancesOf = (cloud: SimCloud, name: string) =>
  textOf(cloud, name)
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

describe('format version 2', () => {
  it("verifies a finished run's results for sites, with their certificates", () => {
    const cloud = restore(2, 'finished');
    const results = resultsOf(cloud, latestRun(cloud, 'inbox/north.jsonl')).slice(2);
    expect(results.map(({ id, formatVersion, status }) => [id, formatVersion, status])).toEqual([
      ['yard', 2, 'optimal'],
      ['field', 2, 'optimal'],
      ['mixed', 1, 'optimal'],
      ['twice', 2, 'infeasible'],
    ]);
    for (const [i, instance] of instancesOf(cloud, 'north.jsonl').slice(2).entries()) {
      const certifiedBound = results[i].certificate?.lifetime;
      expect(verify(instance, results[i])).toEqual({ ok: true, faults: [], bound: 'proven', certifiedBound });
    }
  });

  it('retries a finished run', async () => {
    const cloud = restore(2, 'finished');
    const retry = await finish(cloud, retryRun(cloud.store, await findRun(cloud.store, 'north.jsonl')));
    checkDone(cloud, retry, await solveFile(textOf(cloud, 'north.jsonl')));
  });

  it('opens packs of sites and mixed fleets whole', () => {
    const cloud = restore(2, 'half-finished');
    const packs = [...cloud.store.objects].filter(([key]) => key.includes('/pack'));
    const entries = packs.flatMap(([, { bytes }]) => decodePack(bytes).entries);
    for (const instance of instancesOf(cloud, 'mixed.jsonl').slice(-4)) {
      const [stored, { problem }] = [entries.find(({ id }) => id === instance.id)?.problem, toEntry(instance)];
      if (problem.globe === undefined) expect(stored).toEqual(problem);
      else {
        // A projection's last digits depend on the machine.
        expect(toInstance(stored)).toEqual(toInstance(problem));
        expect(stored.length).toBeCloseTo(problem.length, 6);
      }
    }
  });

  it.each([
    ['its messages', true],
    ['its objects alone', false],
  ])('completes a half-finished run from %s', async (_, withMessages) => {
    const cloud = restore(2, 'half-finished', withMessages);
    expect(allRuns(cloud).map(({ state }) => state)).toEqual(['running', 'running']);
    await cloud.settle();
    for (const name of ['mixed.jsonl', 'grid.json']) {
      checkDone(cloud, latestRun(cloud, `inbox/${name}`), await solveFile(textOf(cloud, name)));
    }
  });
});
