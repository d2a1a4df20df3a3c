import { expect, test } from 'vitest';
import {
  type Deployment,
  drawOf,
  fixedRadiusOf,
  maxRadiusOf,
  moveCostOf,
  type Problem,
} from '../../lib/model/problem.js';
import { layoutOf, type Stretch, startOf } from '../../lib/model/site.js';
import { unwatchedBy } from '../../lib/model/verify.js';
import { rosterOf } from '../../lib/report/summary/deployment.js';
import { bestStandIn, openings } from '../../lib/report/summary/failures.js';
import { solveProblem } from '../../lib/solver/solve.js';
import { problemsOf } from '../sweeps/helpers.js';
import { problemOf } from './pages.js';
import { blob, PIECES, planted } from './sites.js';

/** What the verifier finds with one sensor switched off, apart from the slivers that rounding makes. */
function plainOpening(problem: Problem, deployment: Deployment, i: number): Stretch[] {
  const without = { ...deployment, radius: deployment.radius.with(i, 0) };
  const sliver = 1e-9 * problem.length;
  const joined: Stretch[] = [];
  for (const hole of unwatchedBy(problem, without)) {
    const last = joined.at(-1);
    if (last?.line === hole.line && hole.from - last.to < sliver) last.to = hole.to;
    else joined.push(hole);
  }
  return joined.filter(({ from, to }) => to - from > sliver);
}

/** How long a sensor lasts at a place on a line, or at its start if it is a post, with the radius that points of the opening need. */
function lastsAt(problem: Problem, i: number, opening: Stretch[], line: number, at: number): number {
  const layout = layoutOf(problem);
  const [isPost, length] = [moveCostOf(problem, i) === Infinity, layout.lengths[line]];
  let needed = 0;
  for (const piece of opening) {
    const { from, to } = piece;
    if (isPost) {
      for (const [x, y] of layout.pathOf(piece))
        needed = Math.max(needed, Math.hypot(x - problem.x[i], y - (problem.y?.[i] ?? 0)));
    } else if (piece.line !== line) return 0;
    else if (!layout.isRing(line)) needed = Math.max(needed, at - from, to - at);
    else {
      const opposite = (at + length / 2) % length;
      const round = (point: number) => Math.min(Math.abs(point - at), length - Math.abs(point - at));
      needed = Math.max(needed, round(from), round(to), from <= opposite && opposite <= to ? length / 2 : 0);
    }
  }
  const fixed = fixedRadiusOf(problem, i);
  if (needed > (fixed || maxRadiusOf(problem, i))) return 0;
  const fare = isPost ? 0 : moveCostOf(problem, i) * layout.distanceTo(line, at, ...startOf(problem, i));
  return Math.max(0, problem.battery[i] - fare) / drawOf(problem, i, fixed || needed);
}

/** The best over a grid of places along the opening's line, and over a finer one round the best of those. */
function plainStandIn(problem: Problem, i: number, opening: Stretch[]): number {
  const [{ line }] = opening;
  const length = layoutOf(problem).lengths[line];
  let best = { at: length / 2, lasts: 0 };
  for (const reach of moveCostOf(problem, i) === Infinity ? [0] : [length / 2, length / 400, length / 1e5]) {
    const middle = best.at;
    for (let k = -300; k <= (reach > 0 ? 300 : -300); k++) {
      const at = Math.max(0, Math.min(length, middle + (reach * k) / 300));
      const lasts = lastsAt(problem, i, opening, line, at);
      if (lasts > best.lasts) best = { at, lasts };
    }
  }
  return best.lasts;
}

function solved(spec: object) {
  return problemsOf({ family: 'scatter', order: 'given', radii: 'fixed', alpha: 2, seeds: 3, ...spec }).flatMap(
    (problem) => {
      const { deployment } = solveProblem(problem);
      return deployment === undefined ? [] : { problem, deployment };
    },
  );
}

const seeds = (make: (seed: number) => { problem: Problem; deployment: Deployment }) => () => [1, 2, 3].map(make);
const CASES = {
  'a line': () => solved({ sensors: 16, moveCost: 0.5 }),
  'a ring': seeds((seed) => planted({ barrier: blob(40), working: 6, idle: 6, posts: 1, seed })),
  'a ring with one or two at work': seeds((seed) =>
    planted({ barrier: blob(12), working: 1 + (seed % 2), idle: 8, posts: seed === 3 ? 0 : 1, seed }),
  ),
  'a ring watched twice': seeds((seed) =>
    planted({ barrier: blob(25), working: 3, idle: 6, posts: 1, coverage: 2, seed }),
  ),
  'a barrier in pieces': seeds((seed) => planted({ barrier: PIECES, working: 7, idle: 6, posts: 2, seed })),
};

test.each(Object.keys(CASES))('on %s, each opening and its best stand-in are those of a plain calculation', (name) => {
  let held = 0;
  for (const { problem, deployment } of CASES[name]()) {
    const { working, idle } = rosterOf(problem, deployment);
    const opening = openings(problem, deployment, working);
    for (const i of working) {
      const expected = plainOpening(problem, deployment, i);
      const near = expected.map(({ line, from, to }) => ({
        line,
        from: expect.closeTo(from, 6),
        to: expect.closeTo(to, 6),
      }));
      expect(opening(i)).toEqual(near);
      const found = bestStandIn(problem, idle, opening(i));
      const times = idle.map((j) => (expected.length > 0 ? plainStandIn(problem, j, expected) : 0));
      const longest = Math.max(0, ...times);
      expect(found?.lasts ?? 0).toBeGreaterThanOrEqual(longest * (1 - 1e-7));
      expect(found?.lasts ?? 0).toBeLessThanOrEqual(longest * (1 + 1e-4));
      if (found === undefined) continue;
      expect(times[idle.indexOf(found.sensor)] / longest).toBeGreaterThan(1 - 1e-4);
      held++;
    }
  }
  expect(held).toBeGreaterThan(2);
});

test('an opening that is its radius wide to the last bit can be held', () => {
  const sensors = [0.05, 0.15, 0.25, 0].map((x) => ({ x, battery: 1, radius: 0.05 }));
  const problem = problemOf({ length: 0.3, moveCost: 2, alpha: 1, sensors });
  const deployment = { y: problem.x, radius: Float64Array.of(0.05, 0.05, 0.05, 0) };
  const opening = openings(problem, deployment, [0, 1, 2]);
  expect([0, 1, 2].map((i) => bestStandIn(problem, [3], opening(i)))).toEqual(
    [0.05, 0.15, 0.25].map((travel) => ({
      sensor: 3,
      travel: expect.closeTo(travel, 9),
      lasts: expect.closeTo((1 - 2 * travel) / 0.05, 6),
    })),
  );
});

test('only a post can hold an opening that lies on two lines', () => {
  const barrier = [
    [
      [0, 0],
      [6, 0],
    ],
    [
      [0, 8],
      [6, 8],
    ],
  ];
  const sensors = [
    { x: 3, y: 4, battery: 50, radius: 5, moveCost: 'static' },
    { x: 3, y: 0, battery: 1000, radius: 100 },
    { x: 0, y: 0, battery: 30, maxRadius: 12, moveCost: 'static' },
  ];
  const problem = problemOf({ barrier, moveCost: 0, alpha: 1, sensors });
  const deployment = { y: new Float64Array(3), radius: Float64Array.of(5, 0, 0), line: Int32Array.of(-1, -1, -1) };
  const opening = openings(problem, deployment, [0])(0);
  expect(opening).toEqual([0, 1].map((line) => ({ line, from: 0, to: 6 })));
  expect(bestStandIn(problem, [1, 2], opening)).toEqual({ sensor: 2, travel: 0, lasts: 3 });
});
