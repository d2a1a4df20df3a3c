import './plain-report.js';
import { describe, expect, it } from 'vitest';
import { cancelRun, retryRun } from '../../lib/pipeline/client.js';
import { estimateRun } from '../../lib/pipeline/planning/planner.js';
import { type GeneratedSweep, parseSweep } from '../../lib/sweeps/sweep.js';
import { allRuns, checkDone, latestRun, linesOf, resultsOf, rowsOf } from '../sim/checks.js';
import { SimCloud, START } from '../sim/cloud.js';
import { FLEET_KEY, solveFile } from '../sim/inputs.js';
import { HOUR, MINUTE } from '../sim/triggers.js';
import { finish, fleets, SMALL_SHARDS, upload } from './support.js';

const GRID = { family: 'scatter', sensors: [4, 9], moveCost: [0, 2, 'static'], alpha: 2, order: 'given', seeds: 5 };
const TINY = { family: 'scatter', sensors: 3, moveCost: 1, alpha: 2, order: 'given' };
const put = (cloud: SimCloud, key: string, value: object | string) =>
  cloud.store.put(key, Buffer.from(typeof value === 'string' ? value : JSON.stringify(value)));

describe('a sweep in the inbox', () => {
  it('runs once, makes its instances in the jobs, and leaves deployments out', async () => {
    const cloud = new SimCloud({ settings: SMALL_SHARDS });
    const text = JSON.stringify({ sweep: GRID, every: '1 hour' });
    const status = await finish(cloud, upload(cloud, 'grid.json', text));
    await cloud.runFor(3 * HOUR);
    expect(allRuns(cloud)).toHaveLength(1);
    checkDone(cloud, status, await solveFile(text));
    expect(linesOf(cloud, status, 'sweep.csv')).toHaveLength(1 + 6);
    expect(resultsOf(cloud, status).some((result) => 'sensors' in result)).toBe(false);
    const packs = cloud.store.keys(`work/runs/${status.run}/packs/`);
    expect(packs.length).toBeGreaterThan(3);
    for (const pack of packs) expect(cloud.store.text(pack)).not.toContain('seed=');
  });

  it.each([{}, { probes: 3, probeSeconds: 0 }])('uses what the dry run said it would, with %o', async (options) => {
    const cloud = new SimCloud({ settings: SMALL_SHARDS });
    const spec = { sweep: { ...GRID, ...options } };
    const estimate = await estimateRun(parseSweep(spec) as GeneratedSweep, cloud.settings);
    const { instances, usage } = await finish(cloud, upload(cloud, 'grid.json', JSON.stringify(spec)));
    if (usage === undefined) throw new Error('The run has no usage');
    expect([instances, usage.shards]).toEqual([estimate.instances, estimate.shards]);
    const used = {
      jobs: usage.probeJobs,
      requests: usage.s3Reads + usage.s3Writes + usage.sqsRequests,
      dollars: usage.dollars,
    };
    for (const field of ['jobs', 'requests', 'dollars'] as const) {
      expect(used[field], field).toBeGreaterThanOrEqual(estimate[field][0]);
      expect(used[field], field).toBeLessThanOrEqual(estimate[field][1]);
    }
  });

  it.each([{ ...TINY, seeds: 6 }, { from: FLEET_KEY }])(
    'has its baselines and axes in its files: %o',
    async (source) => {
      const cloud = new SimCloud({ settings: SMALL_SHARDS });
      await put(cloud, FLEET_KEY, fleets(6));
      const sweep = { ...source, moveCost: [1, 2], baselines: ['static'] };
      const status = await finish(cloud, upload(cloud, 'grid.json', JSON.stringify({ sweep })));
      expect(status.usage?.shards).toBeGreaterThan(1);
      expect(resultsOf(cloud, status).every(({ baselines }) => typeof baselines?.static === 'number')).toBe(true);
      for (const row of rowsOf(cloud, status, 'summary.csv')) expect(row.id).toContain(`moveCost=${row.moveCost}`);
    },
  );

  it('makes none of its instances once it is cancelled', async () => {
    const cloud = new SimCloud();
    const text = JSON.stringify({ sweep: GRID });
    const ref = await upload(cloud, 'grid.json', text);
    await cancelRun(cloud.store, ref);
    const status = await finish(cloud, ref);
    expect(status.counts?.failed).toBe(30);
    // A row of the summary counts the sensors of any instance that was made.
    for (const row of linesOf(cloud, status, 'summary.csv').slice(1))
      expect(row).toMatch(/,failed,{8}the run was cancelled/);
    checkDone(cloud, await finish(cloud, retryRun(cloud.store, ref)), await solveFile(text));
  });

  it('records the flags that its stored batch brought along', async () => {
    const cloud = new SimCloud();
    await cloud.store.put('fleets/a.csv', Buffer.from('x,battery\n5,9\n'), { metadata: { length: '20' } });
    const text = JSON.stringify({ sweep: { from: 'fleets/a.csv', alpha: [1, 2] } });
    const status = await finish(cloud, upload(cloud, 'a.json', text, { 'move-cost': '0.5' }));
    expect(status.flags).toEqual({ length: 20, moveCost: 0.5 });
  });

  it.each([
    ['fleets/missing.csv', /not in the bucket/],
    ['work/recovery/cursor', /not under fleets\/ or inbox\//],
  ])('is rejected when it names %s', async (from, error) => {
    const cloud = new SimCloud();
    const status = await finish(cloud, upload(cloud, 'a.json', JSON.stringify({ sweep: { from, alpha: [1, 2] } })));
    expect(status).toMatchObject({ state: 'rejected', error: expect.stringMatching(error) });
  });
});

describe('a sweep on the schedule', () => {
  const hoursOf = (cloud: SimCloud) =>
    allRuns(cloud)
      .map(({ submittedAt }) => Math.floor((Date.parse(submittedAt) - START) / HOUR))
      .sort((a, b) => a - b);

  it('runs once in each period though every tick is doubled', async () => {
    const cloud = new SimCloud();
    cloud.dice.rates = { duplicate: 1 };
    await put(cloud, 'sweeps/hourly.json', { sweep: TINY, every: '1 hour' });
    await cloud.runFor(3.9 * HOUR);
    expect(hoursOf(cloud)).toEqual([0, 1, 2, 3]);
    expect(cloud.store.keys('results/')).toEqual([]);
  });

  it('runs once after an outage', async () => {
    const cloud = new SimCloud();
    await put(cloud, 'sweeps/hourly.json', { sweep: TINY, every: '1 hour' });
    await cloud.runFor(30 * MINUTE);
    cloud.triggers.ticking = false;
    await cloud.runFor(9.6 * HOUR);
    cloud.triggers.ticking = true;
    await cloud.runFor(45 * MINUTE);
    expect(hoursOf(cloud)).toEqual([0, 10]);
  });

  it('reads its stored batch afresh each time', async () => {
    const cloud = new SimCloud();
    const text = JSON.stringify({ sweep: { from: FLEET_KEY, moveCost: [1, 'static'] }, every: '1 hour' });
    await put(cloud, 'sweeps/tonight.json', text);
    for (const fleet of [fleets(1), fleets(2, {}, 7)]) {
      await put(cloud, FLEET_KEY, fleet);
      await cloud.runFor(55 * MINUTE);
      checkDone(cloud, latestRun(cloud, 'sweeps/tonight.json'), await solveFile(text, fleet));
    }
  });

  it('is rejected once when it is broken, and holds up no other', async () => {
    const cloud = new SimCloud();
    await put(cloud, 'sweeps/a.json', '{"sweep": ');
    await put(cloud, 'sweeps/b.json', { sweep: TINY });
    await put(cloud, 'sweeps/c.json', fleets(1));
    await put(cloud, 'sweeps/d.json', { sweep: TINY, every: '1 day' });
    await cloud.runFor(2 * HOUR);
    expect(allRuns(cloud).map(({ state }) => state)).toEqual(['rejected', 'rejected', 'rejected', 'done']);
    expect(latestRun(cloud, 'sweeps/b.json').error).toMatch(/needs a period/);
    expect(cloud.metrics.RunsRejected).toBe(3);

    await put(cloud, 'sweeps/b.json', { sweep: TINY, every: '1 day' });
    await cloud.runFor(10 * MINUTE);
    expect(latestRun(cloud, 'sweeps/b.json').state).toBe('done');
  });
});
