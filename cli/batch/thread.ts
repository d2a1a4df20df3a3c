// What runs on a thread of `picket solve`: whole easy instances, or one job in each round of a hard one.
import { parentPort, workerData } from 'node:worker_threads';
import type { Problem } from '../../lib/model/problem.js';
import type { Answer } from '../../lib/model/result.js';
import { type Bracket, conclude, isSettled, mergeRound, openBracket, probe } from '../../lib/solver/search.js';
import { solveProblem } from '../../lib/solver/solve.js';

/** A search goes on from a bracket, or has ended with an answer. */
type Progress = { bracket: Bracket } | { answer: Answer };

/** Becomes 1 at Ctrl-C. A searching thread reads no messages, so this is shared memory. */
const stopFlag: Int32Array = workerData;
const stop = (): boolean => Atomics.load(stopFlag, 0) === 1;

/** The hard instance in hand. It is sent once, and what the solver derives from it lasts for all its rounds. */
let problem: Problem;

const NEWS_EVERY_MS = 200;
let nextNews = 0;

/** Later rounds take minutes, so the main thread hears of gains within one. */
function onProgress(lower: number, upper: number): void {
  if (performance.now() < nextNews) return;
  nextNews = performance.now() + NEWS_EVERY_MS;
  parentPort?.postMessage({ lower, upper } satisfies News);
}

const UNHURRIED = { narrowSeconds: Infinity, maxSeconds: Infinity, stop, onProgress };

const judge = (bracket: Bracket): Progress =>
  stop() || isSettled(problem, bracket) ? { answer: conclude(problem, bracket) } : { bracket };

const calls = {
  solve: (easy: Problem): Answer => solveProblem(easy),
  take(hard: Problem): void {
    problem = hard;
  },
  open: (): Progress => judge(openBracket(problem)),
  probe: (bracket: Bracket, index: number, count: number): Bracket =>
    probe(problem, bracket, { index, count, ...UNHURRIED }),
  merge: (bracket: Bracket, findings: Bracket[]): Progress => judge(mergeRound(problem, bracket, findings)),
};

export type Calls = typeof calls;
export type News = Pick<Bracket, 'lower' | 'upper'>;
export type Reply = { value: unknown } | { error: string };

parentPort?.on('message', ([name, ...args]: [keyof Calls, ...unknown[]]) => {
  try {
    parentPort?.postMessage({ value: Reflect.apply(calls[name], null, args) } satisfies Reply);
  } catch (error) {
    parentPort?.postMessage({ error: error instanceof Error ? error.message : String(error) } satisfies Reply);
  }
});
