/** What must hold once the faults have stopped and everything has come to rest. */
import assert from 'node:assert/strict';
import { parse } from 'csv-parse/sync';
import { readClaim } from '../../lib/formats/results/schema.js';
import type { Problem } from '../../lib/model/problem.js';
import type { Result } from '../../lib/model/result.js';
import { keys, PREFIXES } from '../../lib/pipeline/storage/keys.js';
import { decodeMessage, type Round } from '../../lib/pipeline/storage/records.js';
import type { Latest } from '../../lib/pipeline/storage/runs.js';
import type { RunStatus } from '../../lib/pipeline/storage/status.js';
import { auditClaim } from '../../lib/solver/audit.js';
import type { SimCloud } from './cloud.js';
import type { Expected } from './inputs.js';

export function allRuns({ store }: SimCloud): RunStatus[] {
  const statuses = [...store.keys(PREFIXES.results), ...store.keys(PREFIXES.scheduled)];
  return statuses.filter((key) => key.endsWith('/status.json')).map((key) => store.json(key) as RunStatus);
}

export function latestRun({ store }: SimCloud, key: string): RunStatus {
  const latest = store.json<Latest>(keys.latest(key));
  assert.ok(latest !== undefined, `${key} has no latest.json`);
  const status = store.json(keys.status(key, latest.run)) as RunStatus;
  assert.equal(latest.state, status.state, `latest.json of ${key} is behind its run`);
  return status;
}

export function linesOf({ store }: SimCloud, { input, run }: RunStatus, file: string): string[] {
  return (store.text(keys.file(input.key, run, file)) ?? '').split('\n').slice(0, -1);
}

/** The rows of a CSV file. Throws unless each is as wide as the header. */
export function rowsOf({ store }: SimCloud, { input, run }: RunStatus, file: string): Record<string, string>[] {
  return parse(store.text(keys.file(input.key, run, file)) ?? '', { bom: true, columns: true });
}

export function resultsOf(cloud: SimCloud, status: RunStatus): Result[] {
  return linesOf(cloud, status, 'results.jsonl').map((line) => JSON.parse(line));
}

function checkClaim(problem: Problem, result: Result, where: string): void {
  if (result.sensors !== undefined) assert.deepEqual(auditClaim(problem, readClaim(problem, result)).faults, [], where);
}

function checkResult(result: Result, { entry, answer }: Expected): void {
  const where = `instance ${entry.id}: ${JSON.stringify({ ...result, sensors: undefined })}`;
  assert.equal(result.status, answer.status, where);
  assert.equal(result.error, answer.error, where);
  assert.equal('certificate' in result, answer.certificate !== undefined, where);
  if (entry.problem === null) return;
  const [found, wanted] = [result.lifetime ?? NaN, answer.lifetime ?? NaN];
  const slack = (answer.tolerance ?? 0) * Math.min(found, wanted) * (1 + 1e-6);
  assert.ok(Math.abs(found - wanted) <= slack, `${where} should last ${wanted}`);
  assert.ok(wanted <= (result.upperBound ?? NaN) * (1 + 1e-12), `${where} has a bound below ${wanted}`);
  checkClaim(entry.problem, result, where);
}

/** A search that a cancel stopped has a sound deployment and a sound bound, with the optimum between them. */
function checkStopped(result: Result, { entry, answer }: Expected): void {
  const where = `instance ${entry.id} was stopped at ${result.lifetime} to ${result.upperBound}`;
  assert.ok(entry.problem !== null && answer.status === 'optimal', where);
  assert.ok((result.lifetime ?? NaN) <= (answer.upperBound ?? NaN) * (1 + 1e-12), where);
  assert.ok((answer.lifetime ?? NaN) <= (result.upperBound ?? NaN) * (1 + 1e-12), where);
  checkClaim(entry.problem, result, where);
}

/** Each instance has one result, in input order, and it is the one that `picket solve` gives unless it may fail. */
export function checkDone(
  cloud: SimCloud,
  status: RunStatus,
  expected: Expected[] | null,
  mayFail: (index: number) => boolean = () => false,
): void {
  assert.equal(status.state, 'done', `run ${status.run} is ${status.state}: ${status.error}`);
  assert.ok(expected !== null, `run ${status.run} is done, though its input cannot be read`);
  const results = resultsOf(cloud, status);
  assert.deepEqual(
    results.map(({ id }) => id),
    expected.map(({ entry }) => entry.id),
  );
  const counts = { optimal: 0, feasible: 0, infeasible: 0, unknown: 0, invalid: 0, failed: 0 };
  for (const [i, result] of results.entries()) {
    counts[result.status]++;
    if (status.cancelled && result.status === 'feasible') checkStopped(result, expected[i]);
    else if (result.status !== 'failed' || !mayFail(i)) checkResult(result, expected[i]);
  }
  if (status.cancelled) assert.equal(status.stopped ?? 0, counts.feasible);
  assert.deepEqual([status.counts, status.instances, status.finished], [counts, results.length, results.length]);
  const sensors = results.reduce((sum, result) => sum + (result.sensors?.length ?? 0), 0);
  assert.equal(rowsOf(cloud, status, 'summary.csv').length, results.length);
  assert.equal(rowsOf(cloud, status, 'deployments.csv').length, sensors);
  const onGlobe = expected.filter(({ entry }) => entry.problem?.globe).map(({ entry }) => entry.id);
  assert.equal(status.files?.includes('plan.geojson'), onGlobe.length > 0);
  if (onGlobe.length === 0) return;
  const { features } = JSON.parse(linesOf(cloud, status, 'plan.geojson').join(''));
  const drawn = features.map((feature: { properties: { instance: string } }) => feature.properties.instance);
  assert.deepEqual([...new Set(drawn)], onGlobe);
}

export function isCancelled({ store }: SimCloud, run: string): boolean {
  return store.objects.has(keys.cancel(run));
}

function roundOf(body: string): Round[] {
  const message = decodeMessage(body);
  return message.type === 'assemble' ? [] : [message.at];
}

/** Whether a job for this instance alone was dead-lettered, or sent over and over. Nothing else may cost it. */
export function failedAlone(cloud: SimCloud, run: string, index: number): boolean {
  const dead = cloud.queues.buried.flatMap((letter) => (letter.source === 'ingest' ? [] : [letter.body]));
  const lost = [...cloud.triggers.sent].filter(([, count]) => count > 4).map(([body]) => body);
  return [...dead, ...lost].flatMap(roundOf).some((at) => at.run === run && at.first === index && at.end === index + 1);
}

/**
 * Every message is needed once. A fault may have one follow-up sent again, and nothing may come of that. Only ingest's
 * follow-up, a run's first round, has more messages than the probes of one shard.
 */
export function checkMessages(cloud: SimCloud, faults: number): { needed: number; extra: number; rounds: number } {
  const sent = [...cloud.triggers.sent].map(([body, count]) => ({ ...decodeMessage(body), extra: count - 1 }));
  // A cancel's follow-up has a message for each open shard. Each is held to the faults as it is sent.
  const messages = sent.filter((message) => !('early' in message));
  const probes = messages.flatMap((message) => (message.type === 'probe' ? [message] : []));
  const opening = probes.filter(({ at }) => at.round === 0);
  const extraIn = (group: typeof messages): number => group.reduce((sum, { extra }) => sum + extra, 0);
  const [extra, first] = [extraIn(messages), extraIn(opening)];
  const k = Math.max(1, ...probes.map(({ at }) => at.probes));
  const followUps = first / Math.max(1, opening.length) + (extra - first) / k;
  assert.ok(followUps <= faults, `${faults} faults led to ${extra} messages beyond the ${messages.length} needed`);
  return { needed: messages.length, extra, rounds: Math.max(0, ...probes.map(({ at }) => at.round + 1)) };
}
