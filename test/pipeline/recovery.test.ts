import './plain-report.js';
import { describe, expect, it, vi } from 'vitest';
import { cancelRun, retryRun } from '../../lib/pipeline/client.js';
import { DAY_MS, RETRY_DAYS } from '../../lib/pipeline/settings.js';
import { keys } from '../../lib/pipeline/storage/keys.js';
import type { ProbeReport } from '../../lib/pipeline/storage/records.js';
import { openRun } from '../../lib/pipeline/storage/runs.js';
import { renderReport } from '../../lib/report/render.js';
import { allRuns, checkDone, latestRun, linesOf, resultsOf } from '../sim/checks.js';
import { SimCloud } from '../sim/cloud.js';
import { solveFile } from '../sim/inputs.js';
import { InjectedError } from '../sim/invocation.js';
import { HOUR, MINUTE } from '../sim/triggers.js';
import { finish, fleets, hardFleet, poison, probeRounds, resent, SMALL_SHARDS, statusOf, upload } from './support.js';

const TEXT = fleets(8);
const EXPECTED = await solveFile(TEXT);

describe('the scheduled step', () => {
  it('starts an upload whose event never came', async () => {
    const cloud = new SimCloud();
    cloud.dice.rates = { drop: 1 };
    const ref = await upload(cloud, 'a.jsonl', TEXT);
    cloud.dice.rates = {};
    await cloud.runFor(30 * MINUTE);
    checkDone(cloud, await finish(cloud, ref), EXPECTED);
    expect(cloud.metrics.StalledRuns).toBe(1);
  });

  it('sends again the one job that was lost, and no other', async () => {
    const cloud = new SimCloud({ settings: SMALL_SHARDS });
    const ref = await upload(cloud, 'a.jsonl', TEXT);
    await cloud.runUntil(() => cloud.queues.size > 0, HOUR);
    cloud.queues.remove('probe', [...cloud.queues.messages.probe][0]);
    checkDone(cloud, await finish(cloud, ref), EXPECTED);
    expect(resent(cloud)).toBe(1);
  });

  it('resends nothing while jobs wait for hours behind the concurrency cap', async () => {
    const timing = { call: () => 25_000, delivery: () => 10, coldStart: 0, compute: 0 };
    const cloud = new SimCloud({ settings: SMALL_SHARDS, concurrency: 1, timing });
    const slow = timing.call;
    timing.call = () => 10;
    cloud.onCall = ({ role }) => {
      timing.call = role === 'probe' ? slow : () => 10;
      return false;
    };
    const status = await finish(cloud, upload(cloud, 'a.jsonl', fleets(200)));
    expect(Date.parse(status.finishedAt ?? '') - Date.parse(status.startedAt)).toBeGreaterThan(2 * HOUR);
    expect([status.state, resent(cloud), cloud.metrics.StalledRuns]).toEqual(['done', 0, undefined]);
  });

  it('makes as few requests after thirty old runs as after one', async () => {
    const requestsAfter = async (runs: number) => {
      const cloud = new SimCloud();
      for (let i = 0; i < runs; i++) await upload(cloud, `${i}.jsonl`, 'not a batch');
      await cloud.runFor(2 * HOUR + MINUTE);
      let requests = 0;
      cloud.onCall = () => ++requests < 0;
      await cloud.runFor(HOUR);
      return requests;
    };
    expect(await requestsAfter(30)).toBe(await requestsAfter(1));
  });

  it('rejects an upload that ingest dies on every time, and a retry reads it again', async () => {
    const cloud = new SimCloud();
    cloud.onCall = ({ role }, { target }) => role === 'ingest' && target.includes('/packs/');
    const ref = await upload(cloud, 'a.jsonl', TEXT);
    expect(await finish(cloud, ref)).toMatchObject({
      state: 'rejected',
      error: expect.stringMatching(/function died\). See the logs/),
    });
    cloud.onCall = () => false;
    checkDone(cloud, await finish(cloud, retryRun(cloud.store, ref)), EXPECTED);
  });

  it('sends a dead assembly again though the reply to its claim was lost', async () => {
    const cloud = new SimCloud({ settings: { stallSeconds: 1e7 } });
    cloud.onCall = ({ role, subject }, { op }) => {
      cloud.dice.rates = role === 'sweep' ? { lostReply: 1 } : {};
      return subject.includes('assemble') && op === 'read' && cloud.queues.buried.length === 0;
    };
    checkDone(cloud, await finish(cloud, upload(cloud, 'a.jsonl', TEXT)), EXPECTED);
  });

  it('ends a run whose files can never be written', async () => {
    const cloud = new SimCloud();
    cloud.onCall = (_, { op, target }) => op === 'write' && target.endsWith('summary.csv');
    const status = await finish(cloud, upload(cloud, 'a.jsonl', TEXT));
    expect(status).toMatchObject({ state: 'rejected', error: expect.stringMatching(/could not be written/) });
  });
});

describe('a job that keeps failing', () => {
  function searchedRanges(cloud: SimCloud, run: string): string[] {
    return [...new Set(probeRounds(cloud).flatMap((at) => (at.run === run ? [`${at.first}-${at.end}`] : [])))];
  }

  async function poisonedRun() {
    const cloud = new SimCloud();
    poison(cloud, 5);
    const ref = await upload(cloud, 'a.jsonl', TEXT);
    const status = await finish(cloud, ref);
    cloud.onCall = () => false;
    return { cloud, ref, status };
  }

  it('costs only the instance at fault', async () => {
    const { cloud, status } = await poisonedRun();
    checkDone(cloud, status, EXPECTED, (index) => index === 5);
    expect(resultsOf(cloud, status)[5]).toMatchObject({
      status: 'failed',
      error: expect.stringMatching(/memory or time/),
    });
    expect(cloud.metrics).toMatchObject({ ShardsHalved: 3, InstancesFailed: 1, InstancesAnswered: 7 });
  });

  it('is retried alone, once however often that is asked', async () => {
    const { cloud, ref, status } = await poisonedRun();
    await retryRun(cloud.store, ref);
    const retry = await finish(cloud, retryRun(cloud.store, ref));
    checkDone(cloud, retry, EXPECTED);
    expect(retry.retryOf).toBe(status.run);
    expect(allRuns(cloud)).toHaveLength(2);
    expect(latestRun(cloud, ref.key).run).toBe(retry.run);
    expect(searchedRanges(cloud, retry.run)).toEqual(['5-6']);
    await expect(retryRun(cloud.store, { ...ref, run: retry.run })).rejects.toThrow(/no failed instances/);
  });

  it.each([
    ['alone while its work files are young enough', RETRY_DAYS - 1, ['5-6']],
    ['with all the others when its work files are too old to build on', RETRY_DAYS + 1, ['0-8']],
  ])('is solved %s', async (_, days, searched) => {
    const { cloud, ref } = await poisonedRun();
    cloud.triggers.ticking = false;
    cloud.clock.now += days * DAY_MS;
    const retry = await finish(cloud, retryRun(cloud.store, ref));
    checkDone(cloud, retry, EXPECTED);
    expect(searchedRanges(cloud, retry.run)).toEqual(searched);
  });

  it('is solved afresh when its work files are gone', async () => {
    const { cloud, ref } = await poisonedRun();
    for (const key of cloud.store.keys('work/')) await cloud.store.delete(key);
    checkDone(cloud, await finish(cloud, retryRun(cloud.store, ref)), EXPECTED);
  });
});

it('duplicates in the first rounds leave no trace thirty rounds later', async () => {
  const cloud = new SimCloud({ concurrency: 20 });
  const text = fleets(3, { probes: 2, probeSeconds: 0, tolerance: 1e-12 }).replace('"probes":2', '"probes":1');
  cloud.dice.rates = { duplicate: 0.5, lostReply: 0.5 };
  const ref = await upload(cloud, 'a.jsonl', text);
  await cloud.runUntil(() => probeRounds(cloud).some(({ round }) => round === 4), HOUR);
  cloud.dice.rates = {};
  const status = await finish(cloud, ref);
  checkDone(cloud, status, await solveFile(text));
  expect(status.usage?.rounds).toBeGreaterThan(34);
  const repeated = [...cloud.triggers.sent]
    .filter(([, count]) => count > 1)
    .map(([body]) => JSON.parse(body).at?.round);
  expect(Math.max(...repeated)).toBe(4);
});

it('a duplicate that opens a run after it has ended leaves no marker', async () => {
  const cloud = new SimCloud({ settings: { stallSeconds: 1e7 } });
  const status = await finish(cloud, upload(cloud, 'a.jsonl', TEXT));
  cloud.invoke('ingest', 'a duplicate', (context) => openRun(context, status));
  await cloud.runFor(MINUTE);
  expect(cloud.store.keys('work/open/')).toEqual([]);
});

it('a report that cannot be drawn costs no result', async () => {
  vi.mocked(renderReport).mockImplementationOnce(() => {
    throw new InjectedError({ op: 'write', target: 'report.html' });
  });
  const cloud = new SimCloud();
  const status = await finish(cloud, upload(cloud, 'a.jsonl', TEXT));
  checkDone(cloud, status, EXPECTED);
  expect(linesOf(cloud, status, 'report.html').join()).toMatch(/The other files are complete/);
});

describe('an upload that cannot be read', () => {
  it.each([true, false])('is rejected with the cause, and raises no alarm; versions: %s', async (versioned) => {
    const cloud = new SimCloud({ versioned });
    cloud.store.archived.add('inbox/a.jsonl').add('sweeps/b.json');
    await cloud.store.put('sweeps/b.json', Buffer.from('{}'));
    const ref = await upload(cloud, 'a.jsonl', TEXT);
    await cloud.runFor(HOUR);
    const rejected = { state: 'rejected', error: expect.stringMatching(/cannot be read: it is archived\.$/) };
    expect(allRuns(cloud)).toMatchObject([rejected, rejected]);
    expect(Object.keys(cloud.metrics)).toEqual(['RunsStarted', 'RunsRejected']);
    cloud.store.archived.clear();
    checkDone(cloud, await finish(cloud, retryRun(cloud.store, ref)), EXPECTED);
  });
});

describe('a version that a new bucket denies having', () => {
  it.each([
    ['2 minutes', 2, 4],
    ['15 minutes', 15, 21],
  ])('for %s starts its run soon after, without stall recovery', async (_, hidden, started) => {
    const cloud = new SimCloud({ versioned: true, settings: { stallSeconds: 1e7 } });
    cloud.dice.rates = { hiddenVersion: 1 };
    const ref = await upload(cloud, 'a.jsonl', TEXT);
    await cloud.runFor(hidden * MINUTE);
    cloud.dice.rates = {};
    await cloud.runFor((started - hidden) * MINUTE);
    checkDone(cloud, statusOf(cloud, ref), EXPECTED);
  });

  it('is let go if it never shows', async () => {
    const cloud = new SimCloud({ versioned: true });
    cloud.triggers.announce({ key: 'inbox/a.jsonl', version: 'deleted' });
    await cloud.settle(HOUR);
    expect([allRuns(cloud), cloud.metrics]).toEqual([[], { DeadLetters: 1 }]);
  });
});

describe('a job that Lambda throttles', () => {
  it('is sent again, and costs no instance and no halving', async () => {
    const cloud = new SimCloud();
    cloud.dice.rates = { throttle: 1 };
    const ref = await upload(cloud, 'a.jsonl', TEXT);
    await cloud.runFor(90 * MINUTE);
    cloud.dice.rates = {};
    checkDone(cloud, await finish(cloud, ref), EXPECTED);
    expect(cloud.metrics.ThrottledJobs).toBeGreaterThan(4);
    expect([cloud.metrics.DeadLetters, cloud.metrics.ShardsHalved]).toEqual([undefined, undefined]);
  });

  it('fails in the end, and blames the quota', async () => {
    const cloud = new SimCloud();
    const ref = await upload(cloud, 'a.jsonl', fleets(1));
    cloud.dice.rates = { throttle: 1 };
    await cloud.runUntil(() => [...cloud.triggers.sent.keys()].some((body) => body.includes('aggregate')), 48 * HOUR);
    cloud.dice.rates = {};
    expect(resultsOf(cloud, await finish(cloud, ref))[0].error).toMatch(
      /never ran it; check the account's concurrency/,
    );
  });
});

describe('a cancel', () => {
  it('keeps what was settled and the best so far, and leaves the rest to a retry', async () => {
    const cloud = new SimCloud();
    const text = fleets(2) + fleets(4, { probes: 1, probeSeconds: 0 }).split('\n').slice(2).join('\n');
    const ref = await upload(cloud, 'a.jsonl', text);
    await cloud.runUntil(() => probeRounds(cloud).some(({ round }) => round === 4), HOUR);
    expect(await cancelRun(cloud.store, ref)).toBe(true);
    const status = await finish(cloud, ref);
    expect(status).toMatchObject({ state: 'done', cancelled: true, usage: { rounds: 5 } });
    expect(resultsOf(cloud, status)[3].status).toBe('feasible');
    checkDone(cloud, status, await solveFile(text));
    expect(await cancelRun(cloud.store, ref)).toBe(false);

    const retry = await finish(cloud, retryRun(cloud.store, ref));
    checkDone(cloud, retry, await solveFile(text));
    const [at] = probeRounds(cloud).filter(({ run }) => run === retry.run);
    expect(cloud.store.json<ProbeReport>(keys.report(at, 0))?.slots.slice(0, 2)).toEqual([{}, {}]);
  });

  it('answers a hard instance without waiting for its jobs, and a retry goes on from there', async () => {
    const cloud = new SimCloud({ settings: { turnSeconds: 0.01 } });
    const ref = await upload(cloud, 'a.jsonl', hardFleet('hard', 60, { timeLimit: 0.1, probes: 2 }));
    await cloud.runUntil(() => (statusOf(cloud, ref)?.searching?.[0].lifetime ?? 0) > 0, HOUR);
    const [shown] = statusOf(cloud, ref).searching ?? [];
    expect(shown).toMatchObject({ index: 0, id: 'hard', gap: (shown.upperBound - shown.lifetime) / shown.lifetime });
    // From here on no probe reports.
    poison(cloud, 0);
    await cancelRun(cloud.store, ref);
    await cloud.runFor(15_000);
    const status = statusOf(cloud, ref);
    expect(status).toMatchObject({ state: 'done', cancelled: true, stopped: 1, counts: { feasible: 1 } });
    expect(status.searching).toBeUndefined();
    const [stopped] = resultsOf(cloud, status);
    expect(stopped.lifetime).toBeGreaterThanOrEqual(shown.lifetime * (1 - 1e-12));
    expect(stopped.upperBound).toBeLessThanOrEqual(shown.upperBound);

    cloud.onCall = () => false;
    const retry = await retryRun(cloud.store, ref);
    await cloud.runUntil(() => statusOf(cloud, retry)?.instances === 1, HOUR);
    expect(statusOf(cloud, retry).searching).toMatchObject([{ id: 'hard', upperBound: stopped.upperBound }]);
    const [{ brackets = [] }] = resultsOf(cloud, await finish(cloud, retry));
    expect(brackets.length).toBeGreaterThan(stopped.brackets?.length ?? Infinity);
    expect(brackets.slice(0, stopped.brackets?.length)).toEqual(stopped.brackets);
  });

  it('holds when it comes before the run has begun', async () => {
    const cloud = new SimCloud();
    const ref = await upload(cloud, 'a.jsonl', TEXT);
    await cancelRun(cloud.store, ref);
    await cloud.settle();
    expect(statusOf(cloud, ref).counts).toMatchObject({ failed: 8 });
  });
});
