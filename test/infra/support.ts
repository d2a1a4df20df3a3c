import { readFileSync } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, expect } from 'vitest';
import { openRunFile, submit, waitForRun } from '../../lib/pipeline/client.js';
import { readAll } from '../../lib/pipeline/storage/objects.js';

export const CASES = fileURLToPath(new URL('../fixtures/cases/instances.jsonl', import.meta.url));

export const linesOf = (text) =>
  `${text}`
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));
export const jsonLines = (values) => Buffer.from(values.map((value) => `${JSON.stringify(value)}\n`).join(''));

/** One sensor that cannot move, in the middle of a unit barrier: radius 1/2 at alpha 1 lasts twice its battery. */
export const lasting = (lifetime, fields = {}) => ({
  moveCost: 'static',
  alpha: 1,
  sensors: [{ x: 0.5, battery: lifetime / 2 }],
  ...fields,
});

/** The first known case, whose optimum takes a search. */
export const SEARCHED = linesOf(readFileSync(CASES))[0];
const ANSWERS = linesOf(readFileSync(CASES.replace(/instances.jsonl$/, 'answers.jsonl')));
export const SEARCHED_LIFETIME = ANSWERS[0].lifetime;

export function expectLifetimes(results, lifetimes) {
  expect(results.map(({ status }) => status)).toEqual(lifetimes.map(() => 'optimal'));
  for (const [i, lifetime] of lifetimes.entries()) expect(results[i].lifetime / lifetime).toBeCloseTo(1, 7);
}

export function expectKnownAnswers(results) {
  expect(results.map(({ id, status }) => [id, status])).toEqual(ANSWERS.map(({ id, status }) => [id, status]));
  const wrong = results.filter(({ lifetime }, i) => !(Math.abs(lifetime - ANSWERS[i].lifetime) <= 1e-7 * lifetime));
  expect(wrong).toEqual([]);
}

/** Waits for a run, and returns its status with its results if it has any. */
export async function ended(store, ref) {
  const status = await waitForRun(store, ref, { pollMs: 25 });
  const file = status.state === 'done' ? await readAll(await openRunFile(store, ref, 'results.jsonl')) : '';
  return { ...status, results: linesOf(file) };
}

export async function runOn(store, name, body, metadata = {}) {
  return ended(store, await submit(store, name, body, metadata));
}

/** A folder that is removed after this file's tests. */
export async function scratchFolder() {
  const folder = await mkdtemp(join(tmpdir(), 'picket-'));
  afterAll(() => rm(folder, { recursive: true, force: true }));
  return folder;
}

/** Puts `intercept` before the workers. It may call `go` to let an invocation through. */
export const intercepting = (intercept) => (variables, makeWorkers) => {
  const workers = makeWorkers(variables);
  return { invoke: (call) => intercept(call, () => workers.invoke(call)), stop: () => workers.stop() };
};

/** Something to wait at until a test opens it. */
export function gate() {
  let open = () => {};
  const opened = new Promise<void>((resolve) => {
    open = resolve;
  });
  return { opened, open };
}
