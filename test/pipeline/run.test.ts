import './plain-report.js';
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import type { Problem } from '../../lib/model/problem.js';
import { certificateFault } from '../../lib/model/proof/certificate.js';
import type { Certificate } from '../../lib/model/result.js';
import { toEntry } from '../../lib/model/validate.js';
import { dollars, totalUsage } from '../../lib/pipeline/billing.js';
import { cancelRun, retryRun } from '../../lib/pipeline/client.js';
import { chooseProbes, Planner, refusalOf } from '../../lib/pipeline/planning/planner.js';
import { DEFAULT_SETTINGS, FUNCTIONS } from '../../lib/pipeline/settings.js';
import { keys } from '../../lib/pipeline/storage/keys.js';
import type { RunPlan, Verdict } from '../../lib/pipeline/storage/records.js';
import type { RunStatus } from '../../lib/pipeline/storage/status.js';
import { LONG_FLEET } from '../../lib/solver/any-order/windows.js';
import { estimateWork } from '../../lib/solver/method.js';
import { allRuns, checkDone, latestRun, resultsOf } from '../sim/checks.js';
import { SimCloud } from '../sim/cloud.js';
import { Dice } from '../sim/dice.js';
import { jsonLines, site, solveFile } from '../sim/inputs.js';
import { HOUR, MINUTE } from '../sim/triggers.js';
import { finish, fleets, hardFleet, probeRounds, resent, SMALL_SHARDS, statusOf, upload } from './support.js';

const cases = (file: string) => readFileSync(new URL(`../fixtures/cases/${file}`, import.meta.url), 'utf8');

describe('a run', () => {
  it.each([
    ['the planner', { 'time-limit': '600' }],
    ['four single decisions a round', { 'time-limit': '600', probes: '4', 'probe-seconds': '0' }],
  ])('finds the listed lifetimes with %s', async (_, metadata) => {
    const cloud = new SimCloud({ concurrency: 50, settings: { maxRunHours: 1000 } });
    // Every fourth case, since each hard one is a shard of its own. The command's tests run them all.
    const sample = (file: string) =>
      cases(file)
        .trim()
        .split('\n')
        .filter((_, i) => i % 4 === 0);
    const status = await finish(cloud, upload(cloud, 'cases.jsonl', sample('instances.jsonl').join('\n'), metadata));
    const answers = sample('answers.jsonl').map((line) => JSON.parse(line));
    const results = resultsOf(cloud, status);
    expect(results.map(({ id }) => id)).toEqual(answers.map(({ id }) => id));
    for (const [i, { lifetime }] of answers.entries()) {
      expect(Math.abs((results[i].lifetime ?? NaN) - lifetime), answers[i].id).toBeLessThanOrEqual(1e-7 * lifetime);
    }
  });

  it('joins its shards in input order, in one round, and sends nothing twice', async () => {
    const cloud = new SimCloud({ settings: SMALL_SHARDS });
    const text = `${fleets(30)}{"id": "bad", "alpha": 2, "moveCost": 1, "sensors": []}\n`;
    const status = await finish(cloud, upload(cloud, 'north.jsonl', text));
    checkDone(cloud, status, await solveFile(text));
    expect(status.counts?.invalid).toBe(1);
    expect(status.usage?.shards).toBeGreaterThan(3);
    expect(status.usage?.rounds).toBe(1);
    expect(resent(cloud)).toBe(0);
    expect(cloud.store.text(keys.file('inbox/north.jsonl', status.run, 'report.html'))).toContain('fence-30');
  });

  it('says what it used, as the cloud counted it', async () => {
    const cloud = new SimCloud({ settings: SMALL_SHARDS });
    const real = totalUsage();
    cloud.triggers.ticking = false;
    cloud.onCall = (_, { op }) => {
      if (op === 'read') real.s3Reads++;
      if (op === 'write' || op === 'list') real.s3Writes++;
      if (op === 'send') real.sqsRequests++;
      return false;
    };
    cloud.onBilled = (role, ms) => {
      real.invocations++;
      if (role !== 'ingest') real.sqsRequests += 2;
      if (role !== 'user') real.gbSeconds += (FUNCTIONS[role].memoryMb / 1024) * (ms / 1000);
    };
    const { usage } = await finish(cloud, upload(cloud, 'a.jsonl', fleets(100, { probeSeconds: 0, tolerance: 0.1 })));
    expect([usage?.invocations, usage?.sqsRequests]).toEqual([real.invocations, real.sqsRequests]);
    for (const field of ['s3Writes', 's3Reads', 'gbSeconds'] as const) {
      expect(Math.abs((usage?.[field] ?? 0) / real[field] - 1), field).toBeLessThan(0.1);
    }
    expect(Math.abs((usage?.dollars ?? 0) / dollars(real) - 1)).toBeLessThan(0.1);
  });

  it('is rejected before any job when its worst case is past the cap', async () => {
    const cloud = new SimCloud({ settings: { maxRunHours: 1 } });
    const status = await finish(cloud, upload(cloud, 'a.jsonl', hardFleet('a', 200, { timeLimit: 3600, probes: 8 })));
    expect(status.state).toBe('rejected');
    expect(status.error).toMatch(/needs 8.* hours.*cap for one run is 1\. Lower timeLimit.*maxRunHours/);
    expect(cloud.triggers.sent.size).toBe(0);
  });
});

describe('the planner gives a hard instance', () => {
  const hard = (fields: object = {}) => JSON.parse(hardFleet('hard', 20_000, { timeLimit: 3600, ...fields }));
  const [free, fixed] = [toEntry(hard()), toEntry(hard({ probes: 3 }))];
  const { jobs } = estimateWork(free.problem as Problem);

  it.each([
    ['all the jobs that it can use', [free], 1000, 100, [jobs]],
    ['no more than can run at once', [free], 3, 100, [3]],
    ['its share of those', [free, free], 4, 100, [2, 2]],
    ['one at least', [free, free], 1, 100, [1, 1]],
    ['as many as fit the cap on compute', [free], 1000, 2.5, [2]],
    ['the number that it asks for', [fixed], 1000, 100, [3]],
  ])('%s', (_, entries, concurrency, maxRunHours, probes) => {
    const planner = new Planner();
    for (const entry of entries) planner.add(planner.loadOf(entry));
    const settings = { ...DEFAULT_SETTINGS, concurrency, maxRunHours };
    expect(jobs).toBeGreaterThan(3);
    expect(chooseProbes(planner.shards, settings).map((shard) => shard.probes)).toEqual(probes);
    expect(refusalOf(planner, settings)).toBeNull();
  });
});

describe('a run of sites', () => {
  const ROBOTS = 'id,lon,lat,battery\na,11.0002,48.0001,100\nb,11.0009,48.0004,120\n';
  const fence = (east: number) =>
    JSON.stringify({
      type: 'LineString',
      coordinates: [
        [11, 48],
        [11 + east, 48],
      ],
    });
  const FLAGS = { barrier: 'fleets/fence.geojson', 'move-cost': '0.3', alpha: '2' };
  const fileOf = (cloud: SimCloud, { input, run }: RunStatus, name: string) =>
    cloud.store.text(keys.file(input.key, run, name));

  it('joins the plans of all its shards, some of which have none', async () => {
    const cloud = new SimCloud({ settings: SMALL_SHARDS });
    const dice = new Dice(1);
    const sites = [false, true, false, true, true].map((onGlobe, i) => site(dice, `site "${i}",`, {}, onGlobe));
    const text = fleets(6) + jsonLines(sites);
    const status = await finish(cloud, upload(cloud, 'a.jsonl', text));
    expect(status.usage?.shards).toBeGreaterThan(3);
    checkDone(cloud, status, await solveFile(text));
    expect(fileOf(cloud, status, 'plan.kml')?.match(/<kml|<name>site|<\/kml>/g)).toHaveLength(2 + 3);
  });

  it('keeps the barrier that it read, and so does its retry', async () => {
    const cloud = new SimCloud();
    await cloud.store.put(FLAGS.barrier, Buffer.from(fence(0.001)));
    const ref = await upload(cloud, 'a.csv', ROBOTS, FLAGS);
    await cancelRun(cloud.store, ref);
    await cloud.settle();
    await cloud.store.put(FLAGS.barrier, Buffer.from(fence(0.002)));
    const status = await finish(cloud, retryRun(cloud.store, ref));
    expect(status).toMatchObject({
      counts: { optimal: 1 },
      flags: { barrier: FLAGS.barrier, moveCost: 0.3, alpha: 2 },
    });
    expect(fileOf(cloud, status, 'input-barrier.geojson')).toBe(fence(0.001));
    const reading = status.notices?.find((notice) => notice.startsWith('Read 2 sensors'));
    expect(JSON.parse(fileOf(cloud, status, 'report.html') ?? '').notices).toContain(reading ?? 'how it was read');
  });

  it.each([
    ['fleets/absent.kml', /not in the bucket/],
    ['work/recovery/cursor', /"fleets\/work\/recovery\/cursor", which is not in the bucket/],
    ['empty.kml', /^empty\.kml: /],
  ])('is rejected when its barrier is %s', async (barrier, error) => {
    const cloud = new SimCloud();
    await cloud.store.put('fleets/empty.kml', Buffer.from('<kml/>'));
    const status = await finish(cloud, upload(cloud, 'a.csv', ROBOTS, { ...FLAGS, barrier }));
    expect(status).toMatchObject({ state: 'rejected', error: expect.stringMatching(error) });
  });
});

describe('a hard instance', () => {
  it('has a shard of its own', async () => {
    const cloud = new SimCloud();
    const text = fleets(2) + hardFleet('hard', 30, { timeLimit: 0.01 }) + fleets(4).split('\n').slice(2).join('\n');
    const { run } = await finish(cloud, upload(cloud, 'a.jsonl', text));
    const shards = cloud.store.json<RunPlan>(keys.plan(run))?.shards;
    expect(shards?.map(({ first, end }) => `${first}-${end}`)).toEqual(['0-2', '2-3', '3-5']);
  });

  it('is searched for longer than one invocation lasts, each round starting from the last', async () => {
    const cloud = new SimCloud({ settings: { turnSeconds: 0.002 } });
    const text = hardFleet('hard', 24, { timeLimit: 0.03, probes: 2 });
    const status = await finish(cloud, upload(cloud, 'a.jsonl', text));
    const [{ lifetime, brackets = [] }] = resultsOf(cloud, status);
    expect(status.usage?.rounds).toBeGreaterThan(3);
    expect(lifetime).toBeGreaterThan(0);
    for (const [i, [lower, upper]] of brackets.slice(1).entries()) {
      expect(lower).toBeGreaterThanOrEqual(brackets[i][0]);
      expect(upper).toBeLessThanOrEqual(brackets[i][1]);
    }
    const verdicts = probeRounds(cloud).map((at) => cloud.store.json<Verdict>(keys.verdict(at)));
    const passedOn = verdicts.flatMap((verdict) => verdict?.slots[0]?.bracket ?? []);
    const last = passedOn[passedOn.length - 1];
    expect(last.sequence?.length).toBeGreaterThan(0);
    expect(last.effort?.seconds).toBeGreaterThan(3 * cloud.settings.turnSeconds);
    expect(last.effort?.seconds).toBeLessThan(0.03);
    expect(lifetime).toBeGreaterThanOrEqual(last.lower * (1 - 1e-12));
  });
});

describe('a long barrier, whose jobs each have windows of their own,', () => {
  const fields = { moveCost: 600, senseCost: 1e6, alpha: 1, probes: 3, timeLimit: 0.1, certify: true };
  const text = hardFleet('long', LONG_FLEET, fields);
  const problem = toEntry(JSON.parse(text)).problem as Problem;

  it('ends as it does without faults when jobs are lost, repeated and killed', async () => {
    const [calm, stormy] = [1, 2].map((seed) => new SimCloud({ seed, settings: { turnSeconds: 0.05 } }));
    stormy.dice.rates = { drop: 0.15, duplicate: 0.3, crashBefore: 0.02, crashAfter: 0.02 };
    const [expected] = resultsOf(calm, await finish(calm, upload(calm, 'a.json', text)));
    const [result] = resultsOf(stormy, await finish(stormy, upload(stormy, 'a.json', text)));
    expect(Object.keys(stormy.dice.injected)).toEqual(expect.arrayContaining(['drop', 'duplicate', 'crashBefore']));
    const reports = calm.store.keys('work/runs/').filter((key) => key.includes('/report-'));
    expect(reports.filter((key) => calm.store.text(key)?.includes('"patches":[{')).length).toBeGreaterThan(1);
    expect(result).toEqual(expected);
    expect(certificateFault(problem, result.certificate as Certificate)).toBeNull();
    expect(result.certificate?.lifetime).toBeGreaterThanOrEqual(result.upperBound);
    expect(result.certificate?.lifetime).toBeLessThanOrEqual(result.upperBound * (1 + 1e-6));
  });

  it('is opened by its retry if a cancel came before the job that opens it', async () => {
    const cloud = new SimCloud();
    cloud.onCall = ({ role, subject }) => role === 'probe' && subject.endsWith('"probe":0}');
    const ref = await upload(cloud, 'a.json', text);
    await cloud.runFor(MINUTE);
    await cancelRun(cloud.store, ref);
    cloud.onCall = () => false;
    expect((await finish(cloud, ref)).counts?.failed).toBe(1);
    const retry = await retryRun(cloud.store, ref);
    await cloud.runUntil(() => statusOf(cloud, retry)?.searching !== undefined, HOUR);
    const verdict = cloud.store.json<Verdict>(keys.verdict({ run: retry.run, first: 0, end: 1, round: 1 }));
    expect(verdict?.slots[0].bracket?.history).toHaveLength(2);
    expect(verdict?.slots[0].bracket?.lower).toBeGreaterThan(0);
  });
});

describe.each([true, false])('uploads to a bucket with versions: %s', (versioned) => {
  const [A, B] = [fleets(2), fleets(3, {}, 2)];

  it.each(['a b+c (1).json', '50%25.json', 'süd/围栏 🚧.json', `${'长'.repeat(335)}.json`])(
    'run under awkward name %#',
    async (name) => {
      const cloud = new SimCloud({ versioned });
      const status = await finish(cloud, upload(cloud, name, A));
      expect(latestRun(cloud, `inbox/${name}`)).toMatchObject({ run: status.run, name, state: 'done' });
      for (const key of cloud.store.objects.keys()) expect(Buffer.byteLength(key)).toBeLessThanOrEqual(1024);
    },
  );

  it('pass over a folder marker, and reject an empty file', async () => {
    const cloud = new SimCloud({ versioned });
    await cloud.store.put('inbox/folder/', Buffer.alloc(0));
    await finish(cloud, upload(cloud, 'empty.json', ''));
    expect(allRuns(cloud)).toMatchObject([
      { name: 'empty.json', state: 'rejected', error: expect.stringMatching(/empty/) },
    ]);
  });

  it('end on the newer file when the older run finishes last', async () => {
    const cloud = new SimCloud({ versioned });
    const older = await upload(cloud, 'a.jsonl', fleets(2, { probes: 1, probeSeconds: 0 }));
    await cloud.runUntil(() => cloud.triggers.sent.size > 0, Infinity);
    const newer = await finish(cloud, upload(cloud, 'a.jsonl', B));
    expect((statusOf(cloud, older).finishedAt ?? '') > (newer.finishedAt ?? '')).toBe(true);
    expect(latestRun(cloud, older.key).run).toBe(newer.run);
  });

  it('end on A after A, B and A again', async () => {
    const cloud = new SimCloud({ versioned });
    for (const text of [A, B, A]) await finish(cloud, upload(cloud, 'a.jsonl', text));
    expect(latestRun(cloud, 'inbox/a.jsonl').instances).toBe(2);
    expect(allRuns(cloud)).toHaveLength(versioned ? 3 : 2);
  });

  it('start another run when only the options differ', async () => {
    const cloud = new SimCloud({ versioned });
    await finish(cloud, upload(cloud, 'a.jsonl', A));
    const coarse = await finish(cloud, upload(cloud, 'a.jsonl', A, { tolerance: '0.01' }));
    expect(resultsOf(cloud, coarse)[0].tolerance).toBe(0.01);
  });
});
