import { type Problem, sensorId } from '../../model/problem.js';
import type { Deployment } from '../../model/result.js';
import { clip } from '../page/text.js';

export const MAX_LANES = 40;
const CLOSE_UP_LANES = 24;
const MAX_FIRST_TO_DIE = 6;
const SLICES = 60;
/** Sensors that run out within this fraction of the first count as dying with it. */
const TIE = 1e-6;

/** Where energy has gone when the lifetime is over. */
export interface Energy {
  moving: number;
  sensing: number;
  left: number;
}

export interface SensorView extends Energy {
  id: string;
  x: number;
  y: number;
  radius: number;
  /** When its battery runs out; null if it never does. */
  lasts: number | null;
  diesFirst: boolean;
  /** With a fixed radius, the farthest point from its start that it could watch at all. */
  reach?: number;
}

/** One of the equal stretches into which the barrier is cut to picture a large fleet. */
export interface Slice {
  starting: number;
  /** Sensors that end up here and sense. The other fields describe these. */
  sensing: number;
  /** Least, mean and greatest; moves to the left are negative. */
  move: [number, number, number];
  radius: [number, number, number];
}

/** A deployment boiled down to a size that does not depend on the number of sensors. */
export interface DeploymentSummary {
  on: number;
  moved: number;
  dyingFirst: number;
  energy: Energy;
  /** From left to right: every sensor, or in a large fleet the working neighbours of the first to die. */
  lanes: SensorView[];
  firstToDie: SensorView[];
  /** Null when `lanes` holds every sensor. */
  stretches: Slice[] | null;
}

/** The indices of the `most` smallest finite keys, in ascending order of key. */
function smallest(n: number, most: number, key: (i: number) => number): number[] {
  let kept: [number, number][] = [];
  let cutoff = Infinity;
  const trim = () => kept.sort((a, b) => a[0] - b[0]).slice(0, most);
  for (let i = 0; i < n; i++) {
    const value = key(i);
    if (!(value < cutoff) || kept.push([value, i]) < 8 * most) continue;
    kept = trim();
    cutoff = kept[most - 1][0];
  }
  return trim().map(([, i]) => i);
}

function cutIntoSlices({ x, length }: Problem, { y, radius }: Deployment): Slice[] {
  const stretches = Array.from(
    { length: SLICES },
    (): Slice => ({ starting: 0, sensing: 0, move: [0, 0, 0], radius: [0, 0, 0] }),
  );
  const at = (point: number) => stretches[Math.max(0, Math.min(SLICES - 1, Math.floor((point / length) * SLICES)))];
  const widen = (range: [number, number, number], value: number, seen: number) => {
    if (seen === 1 || value < range[0]) range[0] = value;
    if (seen === 1 || value > range[2]) range[2] = value;
    range[1] += (value - range[1]) / seen;
  };
  for (let i = 0; i < x.length; i++) {
    at(x[i]).starting++;
    if (radius[i] === 0) continue;
    const stretch = at(y[i]);
    stretch.sensing++;
    widen(stretch.move, y[i] - x[i], stretch.sensing);
    widen(stretch.radius, radius[i], stretch.sensing);
  }
  return stretches;
}

export function summarizeDeployment(problem: Problem, deployment: Deployment, lifetime: number): DeploymentSummary {
  const { x, battery, moveCost, senseCost, alpha } = problem;
  const { y, radius } = deployment;
  const n = x.length;
  const fare = (i: number) => (y[i] === x[i] || moveCost === Infinity ? 0 : moveCost * Math.abs(y[i] - x[i]));
  const draws = radius.map((r) => senseCost * r ** alpha);
  const lasts = draws.map((draw, i) => (draw > 0 ? Math.max(0, battery[i] - fare(i)) / draw : Infinity));
  const tied = lasts.reduce((a, b) => Math.min(a, b), Infinity) * (1 + TIE);
  const diesFirst = (i: number) => lasts[i] < Infinity && lasts[i] <= tied;
  const spend = (i: number): Energy => {
    const [moving, sensing] = [fare(i), draws[i] * lifetime];
    return { moving, sensing, left: Math.max(0, battery[i] - moving - sensing) };
  };
  const view = (i: number): SensorView => ({
    id: clip(sensorId(problem, i), 32),
    x: x[i],
    y: y[i],
    radius: radius[i],
    lasts: lasts[i] < Infinity ? lasts[i] : null,
    diesFirst: diesFirst(i),
    ...spend(i),
    ...(problem.radius && {
      reach: Math.min(problem.length, problem.radius[i] + (battery[i] && battery[i] / moveCost)),
    }),
  });

  const totals = { on: 0, moved: 0, dyingFirst: 0, energy: { moving: 0, sensing: 0, left: 0 } };
  for (let i = 0; i < n; i++) {
    if (radius[i] > 0) totals.on++;
    if (y[i] !== x[i]) totals.moved++;
    if (diesFirst(i)) totals.dyingFirst++;
    const { moving, sensing, left } = spend(i);
    totals.energy.moving += moving;
    totals.energy.sensing += sensing;
    totals.energy.left += left;
  }

  // Ties are listed in input order, not in the order that rounding gives them.
  const first = smallest(n, MAX_FIRST_TO_DIE, (i) => (diesFirst(i) ? 0 : lasts[i]));
  const isSmall = n <= MAX_LANES;
  const fromFirst = (i: number) => (radius[i] > 0 ? Math.abs(y[i] - y[first[0]]) : Infinity);
  const shown = isSmall ? Array.from(x.keys()) : smallest(n, CLOSE_UP_LANES, fromFirst);
  return {
    ...totals,
    lanes: shown.sort((i, j) => y[i] - y[j] || i - j).map(view),
    firstToDie: first.map(view),
    stretches: isSmall ? null : cutIntoSlices(problem, deployment),
  };
}
