// Seeded sites, and an oracle for them that shares nothing with the solver: every side and every subset, with no pruning.
import { seededRandom } from '../../lib/model/random.js';
import { bisect, peak } from './brute-force.js';

const SHAPES = {
  straight: [
    [
      [0, 0],
      [320, 90],
    ],
  ],
  bent: [
    [
      [0, 0],
      [150, -10],
      [160, 120],
      [330, 100],
    ],
  ],
  hairpin: [
    [
      [0, 0],
      [200, 0],
      [200, 25],
      [10, 30],
    ],
  ],
  crossed: [
    [
      [0, 0],
      [150, 100],
      [150, 0],
      [0, 100],
    ],
  ],
  pieces: [
    [
      [0, 0],
      [120, 10],
    ],
    [
      [130, 60],
      [20, 70],
      [10, 140],
    ],
    [
      [200, 0],
      [210, 50],
    ],
  ],
  ring: [
    [
      [0, 0],
      [130, 0],
      [140, 90],
      [10, 100],
      [0, 0],
    ],
  ],
};
export const OPEN = ['straight', 'bent', 'hairpin', 'crossed', 'pieces'];

/** Few kinds of sensor and shared starts make ties, which is where the rules that prune the search apply. */
export function randomSite(seed, { least = 3, most = 7, shapes = OPEN, posts = true, ...fields } = {}) {
  const random = seededRandom(seed);
  const between = (low, high) => low + (high - low) * random();
  const oneOf = (...values) => values[Math.floor(random() * values.length)];
  const shape = oneOf(...shapes);
  const n = Math.floor(between(least, most + 1));
  const usual = (260 * (fields.coverage ?? 1)) / n;
  const kind = oneOf('variable', 'variable', 'fixed', 'equal', 'mixed');
  const alpha = oneOf(1, 1.5, 2, 2, 3);
  const anywhere = () => ({ x: between(-20, 260), y: between(-30, 140) });
  const depots = [anywhere(), anywhere()];
  const start = oneOf(anywhere, anywhere, () => oneOf(...depots));
  const own = {
    variable: () => ({}),
    fixed: () => ({ radius: usual * oneOf(0.7, 1, 1.4) }),
    equal: () => ({ radius: usual }),
    mixed: () => ({
      [oneOf('radius', 'maxRadius')]: usual * oneOf(0.8, 1.2, 2),
      moveCost: oneOf(0, 0.2, 0.5, posts ? 'static' : 1),
      sensePower: oneOf(0, 0, 0.2),
      senseCost: oneOf(1, 2) / usual ** alpha,
    }),
  }[kind];
  const sensors = Array.from({ length: n }, () => ({
    ...start(),
    battery: oneOf(60, 100, between(40, 140)),
    ...own(),
  }));
  const moveCost = oneOf(0.05, 0.2, 0.4, 0.7);
  const id = `${shape} ${kind} ${seed}`;
  return { id, barrier: SHAPES[shape], moveCost, senseCost: 1 / usual ** alpha, alpha, sensors, ...fields };
}

/** The sides of some lines, each with its ends on an axis and the point at each place. */
function sidesOf(lines) {
  let end = 0;
  return lines.flatMap((points, line) =>
    points.slice(1).map(([x, y], k) => {
      const [x0, y0] = points[k];
      const [from, length] = [end, Math.hypot(x - x0, y - y0)];
      end += length;
      const [cos, sin] = [(x - x0) / length, (y - y0) / length];
      const away = (sensor, s) =>
        Math.sqrt((x0 + cos * (s - from) - sensor.x) ** 2 + (y0 + sin * (s - from) - sensor.y) ** 2);
      return { line, from, to: end, away };
    }),
  );
}

/** The largest radius that lasts t after a trip of some distance; −1 if the battery does not suffice. */
function radiusByDistance(site, sensor, t) {
  const { moveCost, senseCost, sensePower = 0, radius, maxRadius = Infinity, battery, alpha } = { ...site, ...sensor };
  const needed = radius === undefined ? 0 : t * senseCost * radius ** alpha;
  return (distance) => {
    const left = battery - (distance === 0 ? 0 : moveCost * distance) - t * sensePower;
    return left < needed ? -1 : (radius ?? Math.min(maxRadius, (left / (t * senseCost)) ** (1 / alpha)));
  };
}

/** Where on a side a test holds, if it holds at the place nearest the sensor and fails with distance. */
function around(side, sensor, holds) {
  const nearest = [side.from, side.to, peak((s) => -side.away(sensor, s), side.from, side.to)].reduce((p, q) =>
    side.away(sensor, q) < side.away(sensor, p) ? q : p,
  );
  return holds(nearest) ? [side.from, side.to].map((end) => (holds(end) ? end : bisect(holds, nearest, end))) : null;
}

/** How far a sensor that stands on one side carries a prefix. Its radius is concave there. */
function extender(site, sensor, t, side) {
  const after = radiusByDistance(site, sensor, t);
  const r = (s) => after(side.away(sensor, s));
  const stand = around(side, sensor, (s) => r(s) > 0);
  if (stand === null) return () => -Infinity;
  const best = (f) => [...stand, peak(f, ...stand)].reduce((p, q) => (f(q) > f(p) ? q : p));
  const [leftmost, rightmost] = [best((s) => r(s) - s), best((s) => s + r(s))];
  const [first, turn, farthest] = [leftmost - r(leftmost), rightmost - r(rightmost), rightmost + r(rightmost)];
  return (z) => {
    if (first > z + 1e-11) return -Infinity;
    if (turn <= z + 1e-11) return farthest;
    const s = bisect((y) => y - r(y) <= z + 1e-11, leftmost, rightmost);
    return s + r(s);
  };
}

function coversAxis(site, t, sides, [start, end]) {
  const isPost = (sensor) => sensor.moveCost === 'static';
  const watched = site.sensors.filter(isPost).flatMap((post) => {
    const radius = radiusByDistance(site, post, t)(0);
    return sides.map((side) => around(side, post, (s) => side.away(post, s) <= radius)).filter(Boolean);
  });
  const skip = (z) => {
    const next = watched.find(([from, to]) => from <= z + 1e-11 && to > z);
    return next ? skip(next[1]) : z;
  };
  const lineEnds = sides.filter((side, k) => sides[k + 1]?.line !== side.line).map(({ to }) => to);
  const movers = site.sensors
    .filter((sensor) => !isPost(sensor))
    .map((sensor) => sides.map((side) => extender(site, sensor, t, side)));
  const prefixes = new Float64Array(2 ** movers.length).fill(-Infinity);
  prefixes[0] = skip(start);
  for (let set = 0; set < prefixes.length; set++) {
    const z = prefixes[set];
    if (z >= end - 1e-11) return true;
    if (z === -Infinity) continue;
    const line = lineEnds.findIndex((lineEnd) => lineEnd > z + 1e-11);
    for (const [i, bySide] of movers.entries()) {
      if (set & (1 << i)) continue;
      const reach = Math.max(...bySide.map((extend, k) => (sides[k].line === line ? extend(z) : -Infinity)));
      if (reach > z)
        prefixes[set | (1 << i)] = Math.max(prefixes[set | (1 << i)], skip(Math.min(reach, lineEnds[line])));
    }
  }
  return false;
}

/** Whether a site of open lines can be watched for t. With a `coverage` above 1 it must have no posts. */
export function coversOpenSite(site, t) {
  const sides = sidesOf(
    Array(site.coverage ?? 1)
      .fill(site.barrier)
      .flat(),
  );
  return coversAxis(site, t, sides, [0, sides.at(-1).to]);
}

/** Whether one ring can be watched for t by a cover that begins at one of some evenly spread cuts. */
export function coversRingAtSomeCut(site, t, cuts) {
  const [ring] = site.barrier;
  const sides = sidesOf([[...ring, ...ring.slice(1), ...ring.slice(1), ...ring.slice(1)]]);
  const length = sides.at(-1).to / 4;
  const starts = Array.from({ length: cuts }, (_, k) => length * (1 + k / cuts));
  return starts.some((start) => coversAxis(site, t, sides, [start, start + length]));
}
