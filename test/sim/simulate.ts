import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { retryRun } from '../../lib/pipeline/client.js';
import { FUNCTIONS } from '../../lib/pipeline/settings.js';
import { PREFIXES } from '../../lib/pipeline/storage/keys.js';
import { inputOf, successorOf } from '../../lib/pipeline/storage/runs.js';
import type { RunStatus } from '../../lib/pipeline/storage/status.js';
import { allRuns, checkDone, checkMessages, failedAlone, isCancelled, latestRun } from './checks.js';
import { type Expected, solveFile } from './inputs.js';
import { SCHEDULED_KEY, Scenario } from './scenario.js';
import { MINUTE } from './triggers.js';

/** What happened under one seed. */
export interface Summary {
  counts: Record<string, number>;
  rounds: number;
  /** A hash of the bucket as it ended. */
  fingerprint: string;
}

/** Time for recovery to notice an upload whose event was lost. */
const NOTICE_MS = 35 * MINUTE;

async function heal({ cloud }: Scenario): Promise<void> {
  cloud.dice.rates = {};
  await cloud.runFor(NOTICE_MS);
  await cloud.settle();
}

function expectations({ texts, fleet }: Scenario): (status: RunStatus) => Promise<Expected[] | null> {
  const known = new Map<string, Promise<Expected[] | null>>();
  return ({ input: { key, etag } }) => {
    const answers = known.get(key + etag) ?? solveFile(texts.get(etag) as string, fleet);
    known.set(key + etag, answers);
    return answers;
  };
}

/** Only bad input, a replaced upload, or a step that died every time may cost a whole run. */
function checkRejected({ cloud }: Scenario, status: RunStatus, readable: boolean): void {
  const where = `run ${status.run} was rejected: ${status.error}`;
  assert.ok(status.error, where);
  assert.ok(!status.replaced || status.input.version === undefined, where);
  if (status.replaced || !readable) return;
  assert.match(status.error, /failed each time|could not be written/, where);
  const resent = cloud.metrics.StalledRuns ?? 0;
  assert.ok(cloud.queues.buried.length + resent >= 2, where);
}

/** latest.json names the run of what is in the inbox now, or its last retry. */
function checkLatest({ cloud }: Scenario, runs: RunStatus[]): void {
  for (const key of cloud.store.keys(PREFIXES.inbox)) {
    const { run, input, state, replaced } = latestRun(cloud, key);
    const current = cloud.store.info(key);
    assert.equal(input.fingerprint, current && inputOf(key, current).fingerprint, `latest.json of ${key} is stale`);
    assert.ok(!replaced, `the upload under ${key} has only a run that says it was replaced`);
    const retry = runs.find((other) => other.run === successorOf(run));
    assert.ok(
      retry === undefined || (retry.state === 'rejected' && state === 'done'),
      `latest.json of ${key} misses a retry`,
    );
  }
}

/** No period has two runs, however the ticks were doubled or delayed, and none starts once the sweep is removed. */
function checkSchedule({ user }: Scenario, runs: RunStatus[]): void {
  const scheduled = runs.filter(({ input, retryOf }) => input.key === SCHEDULED_KEY && retryOf === undefined);
  const periods = scheduled.map(({ submittedAt }) => Math.floor(Date.parse(submittedAt) / (120 * MINUTE)));
  assert.equal(new Set(periods).size, periods.length, 'a period has two runs');
  // A tick that had read the spec may still ask for its run.
  const last = user.unscheduledAt + 1000 * FUNCTIONS.sweep.timeoutSeconds;
  assert.ok(
    scheduled.every(({ submittedAt }) => Date.parse(submittedAt) <= last),
    'a removed sweep ran',
  );
}

/** Runs one seed: faults, then calm, then a retry of whatever failed. Throws if anything does not hold. */
export async function simulate(seed: number, trace?: (line: string) => void): Promise<Summary> {
  const scenario = new Scenario(seed, trace);
  const { cloud } = scenario;
  const expectedOf = expectations(scenario);
  await cloud.runFor(scenario.faultMs);
  await heal(scenario);

  const runs = allRuns(cloud);
  const retried: RunStatus[] = [];
  for (const status of runs) {
    const expected = await expectedOf(status);
    const mayFail = (i: number): boolean => isCancelled(cloud, status.run) || failedAlone(cloud, status.run, i);
    if (status.state === 'rejected') checkRejected(scenario, status, expected !== null);
    else checkDone(cloud, status, expected, mayFail);
    const current = cloud.store.info(status.input.key)?.etag === status.input.etag;
    const unlucky = status.state === 'rejected' && expected !== null && !status.replaced && current;
    const isLast = !runs.some(({ retryOf }) => retryOf === status.run);
    if (isLast && (status.counts?.failed || status.stopped || unlucky)) retried.push(status);
  }
  checkLatest(scenario, runs);
  checkSchedule(scenario, runs);
  scenario.user.checkAllRan();

  scenario.poison = null;
  for (const { input, run } of retried) cloud.act(0, (store) => retryRun(store, { key: input.key, run }));
  await cloud.runFor(MINUTE);
  await cloud.settle();
  const later = allRuns(cloud);
  for (const old of retried) {
    const retry = later.find(({ retryOf }) => retryOf === old.run);
    assert.ok(retry !== undefined, `run ${old.run} got no retry`);
    checkDone(cloud, retry, await expectedOf(old));
  }
  checkLatest(scenario, later);

  const { rounds, ...messages } = checkMessages(cloud, scenario.faults);
  const hash = createHash('sha256');
  for (const [key, { etag }] of cloud.store.objects) hash.update(key + etag);
  const stopped = later.filter((status) => status.stopped).length;
  const totals = { runs: later.length, retries: retried.length, stopped, faults: cloud.dice.faults, ...messages };
  return {
    counts: { ...totals, ...scenario.user.counts, ...cloud.dice.injected, ...cloud.metrics },
    rounds,
    fingerprint: hash.digest('hex'),
  };
}

/** Runs a seed, and on failure says how to replay it. */
export async function simulateOrExplain(seed: number, trace?: (line: string) => void): Promise<Summary> {
  try {
    return await simulate(seed, trace);
  } catch (cause) {
    const reason = cause instanceof Error ? cause.message : String(cause);
    throw new Error(`Seed ${seed} failed: ${reason}\nReplay it: npm run simulate -- --seed ${seed} --trace`, { cause });
  }
}
