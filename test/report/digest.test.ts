import { expect, test } from 'vitest';
import { toEntry } from '../../lib/model/validate.js';
import { addToDigest, mergeDigest, newDigest } from '../../lib/report/digest.js';
import { renderReport } from '../../lib/report/render.js';
import { describeInstance } from '../../lib/report/summary/detail.js';
import { solveProblem } from '../../lib/solver/solve.js';
import { generated, problemsOf } from '../sweeps/helpers.js';
import { answerTo, digestOf, FENCE, problemOf } from './pages.js';

const near = (value: number) => expect.closeTo(value, 6);
const detailOf = (problem) => describeInstance(problem, solveProblem(problem));

test('an instance is described by where its energy goes, who dies first and what moving is worth', () => {
  const { plan, ifNobodyMoved, ifMovingWereFree } = detailOf(problemOf(FENCE));
  expect(plan).toMatchObject({ on: 2, moved: 2, dyingFirst: 1, stretches: null });
  expect(plan.lanes).toMatchObject([
    { id: 'a', y: near(2), moving: near(2), sensing: near(10), left: near(0), lasts: near(5), diesFirst: true },
    { id: 'b', y: near(7), moving: near(1), sensing: near(15), left: near(6), lasts: near(7), diesFirst: false },
    { id: 'c', y: 9, radius: 0, moving: 0, sensing: 0, left: 1, lasts: null, reach: 2 },
  ]);
  expect(plan.energy).toEqual({ moving: near(3), sensing: near(25), left: near(7) });
  expect(ifNobodyMoved).toEqual({ status: 'infeasible', lifetime: 0 });
  expect(ifMovingWereFree).toEqual({ status: 'optimal', lifetime: expect.closeTo(6, 5) });
});

test('a large fleet is counted whole, and shown close up around the first to die', () => {
  const [problem] = problemsOf({
    family: 'scatter',
    sensors: 3000,
    moveCost: 3,
    alpha: 2,
    radii: 'fixed',
    order: 'given',
  });
  const answer = solveProblem(problem);
  const { plan } = describeInstance(problem, answer);
  const total = (field: 'starting' | 'sensing') => plan.stretches?.reduce((sum, stretch) => sum + stretch[field], 0);
  expect([total('starting'), total('sensing')]).toEqual([3000, answer.deployment?.radius.filter(Boolean).length]);
  expect((plan.firstToDie[0].lasts as number) / (answer.lifetime as number)).toBeCloseTo(1, 6);
  expect(plan.lanes).toHaveLength(24);
  expect(plan.lanes).toContainEqual(expect.objectContaining(plan.firstToDie[0]));
});

test('a long search is shown from its first round to its last', () => {
  const problem = problemOf(FENCE);
  const brackets = Array.from({ length: 100 }, (_, round): [number, number] => [5, 105 - round]);
  const { rounds } = describeInstance(problem, { ...solveProblem(problem), brackets });
  expect(rounds.map(({ round }) => round)).toEqual([0, 1, 2, 3, 4, 5, 21, 36, 52, 68, 83, 99]);
  expect(rounds[11]).toEqual({ round: 99, lower: 5, upper: 6 });
});

test('shards that were stored as JSON give the same page in any order', () => {
  const sweep = generated({
    family: 'scatter',
    sensors: 5,
    moveCost: [0, 3],
    alpha: 2,
    radii: 'fixed',
    order: 'given',
    seeds: 20,
  });
  const entries = Array.from({ length: sweep.size }, (_, index) => sweep.entry(index));
  entries[7] = toEntry({ id: 'broken' });
  const shards = [0, 1, 2].map(() => newDigest('sweep'));
  for (const [index, entry] of entries.entries()) addToDigest(shards[index % 3], index, entry, answerTo(entry));
  const merged = newDigest('sweep');
  for (const shard of shards.reverse()) mergeDigest(merged, JSON.parse(JSON.stringify(shard)));
  const whole = digestOf(entries, 'sweep');
  expect(renderReport({ name: '', digest: merged, sweep })).toBe(renderReport({ name: '', digest: whole, sweep }));
  expect(renderReport({ name: '', digest: merged })).toBe(renderReport({ name: '', digest: whole }));
});
