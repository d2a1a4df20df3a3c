// Fleets for which the order must be searched. The barrier has 100 for each sensor, and a typical battery is 1000.
import { seededRandom } from '../../../lib/model/random.js';

const MODELS = [
  { battery: 500, radius: 45, weight: 0.6 },
  { battery: 1000, radius: 65, weight: 1 },
  { battery: 2000, radius: 90, weight: 1.6 },
];

function dice(seed) {
  const random = seededRandom(seed);
  return {
    between: (low, high) => low + (high - low) * random(),
    normal: () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random()),
    oneOf: (values) => values[Math.floor(random() * values.length)],
  };
}

const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const ordinary = (x, { between }) => ({ x, battery: between(500, 1500), radius: between(40, 90) });

/** Places about evenly spread along the barrier. */
const spread = (count, length, { between }) => times(count, (k) => ((k + between(0.3, 0.7)) * length) / count);

/** Each gives the starts along the barrier, with a battery and a radius for each. */
const FAMILIES = {
  scatter: (n, length, d) => times(n, () => ordinary(d.between(0, length), d)),
  uneven: (n, length, d) =>
    times(n, () => ({ ...ordinary(d.between(0, length), d), battery: 1000 * Math.exp(0.8 * d.normal()) })),
  models: (n, length, d) => times(n, () => ({ x: d.between(0, length), ...d.oneOf(MODELS) })),
  airdrop(n, length, d) {
    const drops = spread(Math.ceil(n / 25), length, d);
    return times(n, (i) => ordinary(Math.min(length, Math.abs(drops[i % drops.length] + 700 * d.normal())), d));
  },
  depots(n, length, d, { range }) {
    const depots = spread(Math.max(3, Math.min(n / 5, Math.ceil(length / range))) | 0, length, d);
    return times(n, (i) => ordinary(depots[i % depots.length], d));
  },
  /** Evenly placed sensors have drained unevenly. A tenth have failed, and their spares wait in groups of five. */
  replan(n, length, d) {
    const stores = spread(Math.ceil(n / 50), length, d);
    return times(n, (i) =>
      d.between(0, 1) < 0.1
        ? { ...ordinary(d.oneOf(stores), d), battery: 1500 }
        : { ...ordinary(((i + 0.5) * length) / n, d), battery: d.between(200, 1200) },
    );
  },
  /** The sensors tile the barrier, and each has just the battery to reach its tile and watch it for `PLANTED`. */
  planted(n, length, d, { range, alpha, senseCost, place }) {
    const widths = times(n, () => d.between(0.5, 1.5));
    const unit = length / widths.reduce((sum, width) => sum + width);
    let end = 0;
    return widths.map((width) => {
      const radius = (width * unit) / 2;
      end += 2 * radius;
      const x = Math.max(0, Math.min(length, end - radius + d.between(-0.5, 0.5) * Math.min(range, length)));
      const [from, to] = [place(x), place(end - radius)];
      const battery =
        (1000 / range) * Math.hypot(from[0] - to[0], from[1] - to[1]) + PLANTED * senseCost * radius ** alpha;
      return { x, radius: radius * (1 + 1e-9), battery: battery * (1 + 1e-8), exact: true };
    });
  },
};

export const PLANTED = 400;
export const FAMILY_NAMES = Object.keys(FAMILIES);

/** Each gives vertices at any scale. */
const SHAPES = {
  ring: (vertices) =>
    times(vertices + 1, (k) => {
      const angle = (2 * Math.PI * (k % vertices)) / vertices;
      const reach = 1 + 0.25 * Math.sin(3 * angle) + 0.1 * Math.cos(7 * angle);
      return [reach * Math.cos(angle), reach * Math.sin(angle)];
    }),
  /** A river bank that doubles back on itself. */
  meander: (vertices) =>
    times(vertices + 1, (k) => {
      const angle = (8 * Math.PI * k) / vertices;
      return [angle / 2 + 0.9 * Math.sin(2 * angle), 3 * Math.sin(angle)];
    }),
};

/** A shape scaled to a length, and the point at each distance along it. */
function drawn(shape, vertices, length) {
  const points = SHAPES[shape](vertices);
  const along = [0];
  for (let k = 1; k < points.length; k++) {
    along.push(along[k - 1] + Math.hypot(points[k][0] - points[k - 1][0], points[k][1] - points[k - 1][1]));
  }
  const scale = length / along.at(-1);
  const barrier = points.map(([x, y]) => [x * scale, y * scale]);
  const place = (s) => {
    const k = Math.max(
      1,
      along.findIndex((end) => end * scale >= s * (1 - 1e-15)),
    );
    const share = (s / scale - along[k - 1]) / (along[k] - along[k - 1]);
    return [0, 1].map((axis) => barrier[k - 1][axis] + share * (barrier[k][axis] - barrier[k - 1][axis]));
  };
  return { barrier, place };
}

/**
 * `range` is how far a battery of 1000 can drive. On a site the starts lie off the barrier, each model has its own
 * costs, and with `posts` every twentieth sensor cannot move.
 */
export function hardFleet({ family, sensors: n, radii, range, alpha = 2, seed = 1, shape = 'line', ...more }) {
  const { vertices = 60, coverage = 1, posts = false } = more;
  const d = dice(seed);
  const length = (100 * n) / coverage;
  const moveCost = 1000 / range;
  const senseCost = 2.5 / 50 ** alpha;
  const { barrier, place } = shape === 'line' ? { place: (x) => [x, 0] } : drawn(shape, vertices, length);
  const starts = FAMILIES[family](n, length, d, { range, alpha, senseCost, place });
  const offsets = new Map();
  const sensors = starts.map(({ x, battery, radius, weight, exact }, i) => {
    const sensor = { x, battery, ...(radii === 'fixed' && { radius }) };
    if (!barrier) return sensor;
    if (!offsets.has(x))
      offsets.set(
        x,
        times(2, () => (exact ? 0 : 0.05 * Math.min(range, length) * d.normal())),
      );
    [sensor.x, sensor.y] = place(x).map(
      (value, axis) => value + offsets.get(x)[axis] * (posts && i % 20 === 0 ? 0 : 1),
    );
    if (weight) Object.assign(sensor, { moveCost: moveCost * weight, ...(radii !== 'fixed' && { maxRadius: radius }) });
    return posts && i % 20 === 0 ? { ...sensor, moveCost: 'static' } : sensor;
  });
  const kind = [shape, family, radii, coverage > 1 && `x${coverage}`, posts && 'posts'].filter(Boolean).join(' ');
  const id = `${kind}, n ${n}, range ${range}, alpha ${alpha}, seed ${seed}`;
  return {
    id,
    ...(barrier ? { barrier } : { length }),
    moveCost,
    senseCost,
    alpha,
    ...(coverage > 1 && { coverage }),
    sensors,
  };
}
