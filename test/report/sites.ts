import type { Site } from '../../lib/model/instance.js';
import { drawOf, type Problem } from '../../lib/model/problem.js';
import { seededRandom } from '../../lib/model/random.js';
import type { Answer } from '../../lib/model/result.js';
import { layoutOf, startOf } from '../../lib/model/site.js';
import { verifyDeployment } from '../../lib/model/verify.js';
import { addToDigest, newDigest } from '../../lib/report/digest.js';
import { renderReport } from '../../lib/report/render.js';
import { problemOf } from './pages.js';

/** A ring of about 2 km with bays and headlands. */
export const blob = (vertices: number) =>
  Array.from({ length: vertices + 1 }, (_, k) => {
    const angle = (2 * Math.PI * (k % vertices)) / vertices;
    const radius = 280 + 50 * Math.sin(3 * angle) + 25 * Math.cos(5 * angle + 1);
    return [1.25 * radius * Math.cos(angle), radius * Math.sin(angle)];
  });

export const PIECES = [
  [
    [0, 0],
    [220, 30],
    [330, 180],
  ],
  [
    [380, 250],
    [380, 420],
    [160, 470],
    [20, 380],
  ],
  [
    [90, 160],
    [190, 160],
    [190, 280],
    [90, 280],
    [90, 160],
  ],
];

/**
 * A square of 100 m. `mast` sees 60 m each way from its corner for 100 h, `a` and `b` share the rest and last longer,
 * and `spare` could stand in for either.
 */
export const YARD = {
  id: 'yard',
  barrier: [
    [0, 0],
    [100, 0],
    [100, 100],
    [0, 100],
    [0, 0],
  ],
  units: { length: 'm', energy: 'Wh', time: 'h' },
  moveCost: 1,
  sensePower: 1,
  sensors: [
    { id: 'mast', x: 0, y: 0, battery: 100, radius: 60, moveCost: 'static' },
    { id: 'a', x: 90, y: 30, battery: 130, radius: 70 },
    { id: 'b', x: 30, y: 80, battery: 145, radius: 70 },
    { id: 'spare', x: 60, y: 60, battery: 80, radius: 70 },
  ],
};

export const LIFETIME = 500;

interface Planting {
  barrier: number[][] | number[][][];
  /** About so many for each level of coverage. */
  working: number;
  idle?: number;
  posts?: number;
  coverage?: number;
  seed?: number;
  /** The id of the sensor at an index. */
  name?(index: number): string;
}

/**
 * A mixed fleet made to fit a deployment that overlaps unevenly, so that the report is tested apart from the solver.
 * The first sensor runs out first, at LIFETIME.
 */
export function planted({ barrier, working, idle = 0, posts = 0, coverage = 1, seed = 1, name }: Planting) {
  const random = seededRandom(seed);
  const units = { length: 'm', energy: 'Wh', time: 'h' };
  const settings = { id: 'site', barrier, coverage, units, alpha: 2, sensePower: 0.5, senseCost: 1e-4, moveCost: 0.3 };
  const layout = layoutOf(problemOf({ ...settings, sensors: [{ x: 0, battery: 1 }] }));
  const near = (line: number, at: number, spread: number) => {
    const [x, y] = layout.pointAt(line, at);
    return { x: x + spread * (random() - 0.5), y: y + spread * (random() - 0.5) };
  };
  const anywhere = () => {
    const line = Math.floor(random() * layout.lengths.length);
    return near(line, random() * layout.lengths[line], 150);
  };
  const kind = (radius: number) => (random() < 0.5 ? { radius } : { maxRadius: 2 * radius });
  const places: { sensor: object; line: number; at: number; radius: number }[] = [];
  for (let level = 0; level < coverage; level++) {
    for (const [line, length] of layout.lengths.entries()) {
      const count = Math.max(1, Math.round((working * length) / layout.length));
      const turn = layout.isRing(line) ? random() * length : 0;
      const cuts = Array.from(
        { length: count + 1 },
        (_, k) => ((k % count ? k + 0.5 * random() - 0.25 : k) * length) / count,
      );
      for (let k = 0; k < count; k++) {
        const at = ((cuts[k] + cuts[k + 1]) / 2 + turn) % length;
        const radius = ((cuts[k + 1] - cuts[k]) / 2) * (random() < 0.5 ? 1 + 1e-13 : 1 + 0.6 * random());
        places.push({ sensor: { ...near(line, at, 200), ...kind(radius) }, line, at, radius });
      }
    }
  }
  const typical = layout.length / (2 * working);
  for (let k = 0; k < posts; k++) {
    const radius = Math.min(200, typical) * (1 + random());
    places.push({ sensor: { ...anywhere(), radius, moveCost: 'static' }, line: -1, at: 0, radius });
  }
  for (let k = 0; k < idle; k++) {
    const moveCost = [0.1, 0.5, 3, 'static'][k % 4];
    places.push({
      sensor: { ...anywhere(), ...kind(typical * (0.5 + 3 * random())), moveCost },
      line: -1,
      at: 0,
      radius: 0,
    });
  }
  const sensors = places.map(({ sensor }, i) => ({ id: name?.(i) ?? `RG-${i + 1}`, battery: 1, ...sensor }));
  const problem: Problem = problemOf({ ...settings, sensors } as Site);
  for (const [i, { line, at, radius }] of places.entries()) {
    const travel = line < 0 ? 0 : layout.distanceTo(line, at, ...startOf(problem, i));
    const lasts = LIFETIME * (i === 0 ? 1 : 1.02 + random());
    problem.battery[i] = radius > 0 ? 0.3 * travel + lasts * drawOf(problem, i, radius) : 100 + 200 * random();
  }
  const deployment = {
    y: Float64Array.from(places, (place) => place.at),
    radius: Float64Array.from(places, (place) => place.radius),
    line: Int32Array.from(places, (place) => place.line),
  };
  const [fault] = verifyDeployment(problem, deployment, LIFETIME);
  if (fault !== undefined) throw new Error(fault);
  const answer: Answer = { id: 'site', status: 'feasible', lifetime: LIFETIME, upperBound: 1.5 * LIFETIME, deployment };
  return { problem, deployment, answer };
}

export function pageOf(...solved: { problem: Problem; answer: Answer }[]): string {
  const digest = newDigest('batch');
  for (const [index, { problem, answer }] of solved.entries())
    addToDigest(digest, index, { id: problem.id, problem }, answer);
  return renderReport({ name: 'robots.csv', digest });
}
