import { expect, test } from 'vitest';
import type { Problem } from '../../lib/model/problem.js';
import { BASELINES, type Baseline, unanswered } from '../../lib/model/result.js';
import { toEntry } from '../../lib/model/validate.js';
import { solveProblem } from '../../lib/solver/solve.js';
import { withBaselines } from '../../lib/sweeps/baselines.js';
import { problemsOf } from './helpers.js';

const solved = { id: '', status: 'optimal', lifetime: 1, upperBound: 1 } as const;
const baselinesOf = (problem: Problem) =>
  withBaselines(BASELINES, problem, solved).baselines as Record<Baseline, number>;
const of = (instance: object) => baselinesOf(toEntry(instance).problem as Problem);
const near = (value: number) => expect.closeTo(value, 6);

test('on a line they are what hand calculation gives', () => {
  const sensors = [0.25, 0].map((x) => ({ x, battery: 1 }));
  // Evenly spaced, the one at 0.75 keeps half of its battery, and must still reach the end.
  expect(of({ moveCost: 1, alpha: 1, sensors })).toEqual({
    'starting-order': near(
      solveProblem(toEntry({ moveCost: 1, alpha: 1, sensors, order: [2, 1] }).problem as Problem).lifetime as number,
    ),
    even: near(0.5 / 0.25),
    static: near(1 / 0.75),
  });
});

test('on a ring they do not depend on where it begins', () => {
  const corners = [
    [0, 0],
    [2, 0],
    [2, 2],
    [0, 2],
  ];
  const barrier = [...corners, corners[0]];
  // Each stands 0.3 past the middle of a side, and so is already in the best place.
  const starts = [
    [1.3, 0],
    [2, 1.3],
    [0.7, 2],
    [0, 0.7],
  ];
  const found = of({ barrier, moveCost: 1, alpha: 2, sensors: starts.map(([x, y]) => ({ x, y, battery: 5 })) });
  expect(found).toMatchObject({ 'starting-order': near(5), even: near(5) });
  // Posts see across a corner: the point s past it is watched by two at the same distance.
  const s = (1.3 ** 2 - 0.7 ** 2) / 2.6;
  expect(found.static).toEqual(near(5 / (1.3 - s) ** 2));
});

test('each line of a site gets its share of evenly spaced sensors, and posts stay', () => {
  const barrier = [
    [
      [0, 0],
      [4, 0],
    ],
    [
      [0, 5],
      [2, 5],
    ],
  ];
  const sensors = [
    { x: 1, y: 0 },
    { x: 3, y: 0 },
    { x: 1, y: 4 },
    { x: 50, y: 50, moveCost: 'static' },
  ];
  const found = of({ barrier, moveCost: 1, alpha: 1, sensors: sensors.map((sensor) => ({ ...sensor, battery: 5 })) });
  expect(found.even).toEqual(near(4));
});

test('a straight site gives the baselines of the line', () => {
  for (const problem of problemsOf({
    family: 'scatter',
    sensors: 9,
    moveCost: 0.5,
    alpha: 2,
    radii: ['fixed', 'variable'],
    seeds: 5,
  })) {
    const barrier = { x: Float64Array.of(0, 1), y: new Float64Array(2), starts: Uint32Array.of(0, 2) };
    const [line, site] = [problem, { ...problem, barrier, y: new Float64Array(9) }].map(baselinesOf);
    for (const name of BASELINES) expect(site[name]).toBeCloseTo(line[name], 4);
  }
});

test('none that moves beats the proven bound, and even places do not beat the order that they keep', () => {
  const grid = {
    sensors: 5,
    moveCost: [0, 2],
    alpha: 2,
    radii: ['fixed', 'variable'],
    coverage: [1, 2],
    timeLimit: 0.01,
  };
  let positive = 0;
  for (const problem of problemsOf({ family: ['scatter', 'perimeter', 'perimeter-depots'], ...grid })) {
    const { even, 'starting-order': ordered } = baselinesOf(problem);
    expect(Math.max(even, ordered), problem.id).toBeLessThanOrEqual(
      (solveProblem(problem).upperBound as number) * (1 + 1e-7),
    );
    if (problem.coverage === undefined) expect(even, problem.id).toBeLessThanOrEqual(ordered * (1 + 1e-3));
    if (ordered > 0) positive++;
  }
  expect(positive).toBeGreaterThan(15);
});

test('an instance that was not solved has none', () => {
  const [problem] = problemsOf({ family: 'scatter', sensors: 3, moveCost: 1, alpha: 2 });
  expect(withBaselines(BASELINES, problem, unanswered('1', 'failed', 'lost')).baselines).toBeUndefined();
});
