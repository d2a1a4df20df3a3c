import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { assign, solveBatch } from '../../cli/batch/threads.js';
import { verify } from '../../lib/index.js';
import { InputError } from '../../lib/model/input-error.js';
import { toInstance } from '../../lib/model/instance.js';
import { collect } from '../../lib/pipeline/parallel.js';
import { estimateWork } from '../../lib/solver/method.js';
import { conclude, isSettled, mergeRound, openBracket, probe } from '../../lib/solver/search.js';
import { solveProblem } from '../../lib/solver/solve.js';
import { parseSweep } from '../../lib/sweeps/sweep.js';
import { startPicket } from '../infra/command.js';
import { jsonLines, lasting, linesOf, scratchFolder } from '../infra/support.js';

const cwd = await scratchFolder();
const scatter = (sensors, fields = {}, seed = 0) =>
  parseSweep({ sweep: { family: 'scatter', moveCost: 2, alpha: 2, sensors, seeds: seed + 1, ...fields } }, {}).entry(
    seed,
  );
const EASY = scatter(3);
const HARD = scatter(5000);

async function* stream(entries, error?) {
  yield* entries;
  if (error) throw error;
}

describe('the threads are divided', () => {
  const teams = async (kinds, threads, isPipe = false) => {
    const entries = [...kinds].map((kind) => (kind === 'H' ? HARD : EASY));
    return (await collect(assign(stream(entries), threads, isPipe))).map(({ team }) => team).join('');
  };

  test.each([
    ['within a lone hard instance', 'eHe', 4, '040'],
    ['across as many as there are threads', 'HHeHH', 2, '11011'],
    ['evenly among fewer', 'HeHH', 4, '2011'],
    ['within the one that is left over', 'HHH', 2, '112'],
  ])('%s', async (_, kinds, threads, expected) => expect(await teams(kinds, threads)).toBe(expected));

  test('without reading ahead in a pipe', async () => expect(await teams('eHHH', 4, true)).toBe('0411'));

  test('no further than an instance can use, or asks for', async () => {
    const asking = { ...HARD, problem: { ...HARD.problem, probes: 3 } };
    const [[most], [asked]] = await Promise.all(
      [HARD, asking].map((one) => collect(assign(stream([one]), 256, false))),
    );
    expect([most.team, asked.team]).toEqual([estimateWork(HARD.problem).jobs, 3]);
  });
});

async function answersOf(entries, threads, answers = []) {
  const onAnswer = async (_, answer) => void answers.push(answer);
  await solveBatch(entries, { threads, isPipe: false, onAnswer, onProgress: () => {} });
  return answers;
}

/** Its search ends by proof and not by the clock. */
const provable = (seed) => scatter(14, { timeLimit: 3600, tolerance: 1e-3 }, seed);

test("a team's answer is that of its jobs run one after the other, in any order", async () => {
  const entry = provable(0);
  const problem = { ...entry.problem, probes: 3 };
  let bracket = openBracket(problem);
  while (!isSettled(problem, bracket)) {
    const turn = (index) => ({ index, count: 3, narrowSeconds: Infinity, maxSeconds: Infinity });
    const findings = [2, 1, 0].map((index) => probe(structuredClone(problem), bracket, turn(index)));
    bracket = mergeRound(problem, bracket, findings.toReversed());
  }
  expect(await answersOf(stream([{ ...entry, problem }]), 3)).toEqual([conclude(problem, bracket)]);
});

test('answers come in input order and are those of one thread, even up to a fault in the file', async () => {
  const invalid = { id: 'wrong', problem: null, error: 'It is wrong.' };
  const entries = [provable(1), EASY, invalid, provable(2), scatter(12), EASY];
  const answers = [];
  await expect(answersOf(stream(entries, new InputError('Cut off.')), 2, answers)).rejects.toThrow('Cut off.');
  const expected = ({ problem }) => (problem ? solveProblem(problem) : expect.objectContaining({ status: 'invalid' }));
  expect(answers).toEqual(entries.map(expected));
});

test('easy instances that are worth it go to other threads, and come back in order', async () => {
  const entries = Array.from({ length: 40 }, (_, seed) => scatter(seed % 3 ? 12 : 3, {}, seed));
  const expected = entries.map(({ problem }) => solveProblem(problem));
  // The first takes long enough, by this clock, to be worth a thread.
  let now = 0;
  const clock = vi.spyOn(performance, 'now').mockImplementation(() => ++now * 1000);
  const started = vi.fn();
  process.on('worker', started);
  const answers = await answersOf(stream(entries), 2).finally(() => clock.mockRestore());
  process.off('worker', started);
  expect(answers).toEqual(expected);
  expect(started).toHaveBeenCalledTimes(2);
});

describe('Ctrl-C', () => {
  const instance = {
    ...toInstance(scatter(500, { moveCost: 25, timeLimit: 3000 }).problem),
    id: 'long',
    tolerance: 0,
  };
  const ON_A_TERMINAL = { NODE_OPTIONS: '--import=data:text/javascript,process.stderr.isTTY=true' };

  test.each([
    ['solve', [instance, { ...instance, id: 'never' }], '1', /Interrupted.*after the first 2 instances/],
    ['run', [instance], '2', /Stopping/],
  ])('ends the search that %s shows, with its best deployment', async (command, hard, threads, said) => {
    writeFileSync(join(cwd, 'long.jsonl'), jsonLines([lasting(1), ...hard]));
    const args = [command, 'long.jsonl', '--json', '--threads', threads, '--out', command];
    const { child, output, ended } = startPicket(args, cwd, ON_A_TERMINAL);
    await vi.waitUntil(() => /lifetime \S+, bound \S+, gap \S+%/.test(output.stderr), { timeout: 50_000 });
    child.kill('SIGINT');
    const { status, stdout, stderr } = await ended;
    const results = linesOf(stdout);
    expect([status, ...results.map((result) => result.status)]).toEqual(['SIGINT', 'optimal', 'feasible']);
    expect(verify({ ...instance, timeLimit: 0 }, results[1]).ok).toBe(true);
    expect(stderr).toMatch(said);
    expect(readFileSync(join(cwd, command, 'results.jsonl'), 'utf8')).toBe(stdout);
  });
});
