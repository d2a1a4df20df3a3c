// The seeded families of fleets. Published sweeps are reproduced from their seeds, so no draw here may ever change.
import { selectSensors } from '../model/instance.js';
import { type Barrier, newProblem, type Problem } from '../model/problem.js';
import { seededRandom } from '../model/random.js';
import { Layout, layoutOf, type Point } from '../model/site.js';

export interface FleetOptions {
  sensors: number;
  /** Infinity stands for "static". */
  moveCost: number;
  alpha: number;
  radii: 'fixed' | 'variable';
  /** On a perimeter, and with a coverage above 1, it must be free. */
  order: 'free' | 'given';
  seed: number;
  /** Either way the mean is 1. */
  batteries?: 'uniform' | 'lognormal';
  /** Half the width of the batteries' range, or the standard deviation of their logarithm. */
  batterySpread?: number;
  /** Half the width of the fixed radii's range, as a share of their mean. */
  radiusSpread?: number;
  /** Fixed radii grow with it. */
  coverage?: number;
}

export interface PerimeterOptions extends FleetOptions {
  vertices?: number;
  /** How far from the barrier a start may lie, in barrier lengths. */
  offset?: number;
}

/** What the fixed diameters add up to on average, in barrier lengths for each unit of coverage. */
const DIAMETER_TOTAL = 1.3;
const SPREAD = 0.5;
const PERIMETER = { vertices: 60, offset: 0.05, depots: 3 };
const TURN = 2 * Math.PI;

/** What only some options need is drawn from a stream of its own, and so leaves the other draws as they are. */
const STREAMS = { lognormal: 1, outline: 2, offsets: 3, depots: 4 };
const streamOf = (seed: number, name: keyof typeof STREAMS): (() => number) =>
  seededRandom(seed + STREAMS[name] * 2 ** 49);

const around1 = (spread: number, draw: number): number => 1 - spread + 2 * spread * draw;

/** Turns a uniform draw into a battery. The normal draw is Box and Muller's. */
function batteryRule({ batteries, batterySpread: spread = SPREAD, seed }: FleetOptions): (draw: number) => number {
  if (batteries !== 'lognormal') return (draw) => around1(spread, draw);
  const random = streamOf(seed, 'lognormal');
  return (draw) => {
    const normal = Math.sqrt(-2 * Math.log(1 - random())) * -Math.cos(Math.PI * draw);
    return Math.exp(spread * (normal - spread / 2));
  };
}

/**
 * Every sensor takes three draws whatever the options are. So one seed gives one fleet under any movement cost,
 * alpha, radii, order or family, and a larger fleet begins with the sensors of a smaller one.
 */
function fleet(id: string, options: FleetOptions, start: (draw: number) => number): Problem {
  const { sensors: n, moveCost, alpha, order, radiusSpread = SPREAD, coverage = 1 } = options;
  const random = seededRandom(options.seed);
  const batteryFrom = batteryRule(options);
  const x = new Float64Array(n);
  const battery = new Float64Array(n);
  const radius = options.radii === 'fixed' ? new Float64Array(n) : null;
  for (let i = 0; i < n; i++) {
    x[i] = start(random());
    battery[i] = batteryFrom(random());
    const size = around1(radiusSpread, random());
    if (radius !== null) radius[i] = (size * DIAMETER_TOTAL * coverage) / (2 * n);
  }
  const problem = newProblem({ id, moveCost, alpha, order, x, battery, radius });
  if (coverage > 1) problem.coverage = coverage;
  if (order === 'free') return problem;
  const byStart = Array.from(x.keys()).sort((i, j) => x[i] - x[j]);
  return selectSensors(problem, byStart);
}

/** Sensors that start anywhere on the unit barrier. */
export function scatter(options: FleetOptions): Problem {
  return fleet('scatter', options, (draw) => draw);
}

/** Sensors that start at either end, by the toss of a coin. */
export function endpoints(options: FleetOptions): Problem {
  return fleet('endpoints', options, (draw) => (draw < 0.5 ? 0 : 1));
}

/** Sensors that all start at `depot`, which is otherwise drawn from [0.1, 0.9]. */
export function depot(options: FleetOptions & { depot?: number }): Problem {
  const point = options.depot ?? 0.1 + 0.8 * seededRandom(options.seed)();
  return fleet('depot', options, () => point);
}

/** A ring 1 long: a circle with four waves on its radius, which give it bays but never make it cross itself. */
function outline({ seed, vertices = PERIMETER.vertices }: PerimeterOptions): Barrier {
  const random = streamOf(seed, 'outline');
  const waves = [2, 3, 4, 5].map((crests) => ({ crests, height: (0.5 * random()) / crests, phase: TURN * random() }));
  const [x, y] = [new Float64Array(vertices + 1), new Float64Array(vertices + 1)];
  for (let v = 0; v <= vertices; v++) {
    const angle = (TURN * (v % vertices)) / vertices;
    const reach = waves.reduce((sum, { crests, height, phase }) => sum + height * Math.cos(crests * angle + phase), 1);
    [x[v], y[v]] = [reach * Math.cos(angle), reach * Math.sin(angle)];
  }
  const starts = Uint32Array.of(0, vertices + 1);
  const { length } = new Layout({ x, y, starts });
  return { x: x.map((east) => east / length), y: y.map((north) => north / length), starts };
}

/** Gives points that are uniform in the disc of radius `offset` about the point that lies a share of the way round. */
function strewer(barrier: Barrier, { seed, offset = PERIMETER.offset }: PerimeterOptions): (share: number) => Point {
  const layout = layoutOf({ barrier, length: 1 });
  const random = streamOf(seed, 'offsets');
  return (share) => {
    const [x, y] = layout.pointAt(0, share * layout.length);
    const [distance, angle] = [offset * Math.sqrt(random()), TURN * random()];
    return [x + distance * Math.cos(angle), y + distance * Math.sin(angle)];
  };
}

function site(id: string, options: FleetOptions, barrier: Barrier, start: (draw: number) => Point): Problem {
  const problem = fleet(id, { ...options, order: 'free' }, (draw) => draw);
  const { x } = problem;
  const y = new Float64Array(x.length);
  for (let i = 0; i < x.length; i++) [x[i], y[i]] = start(x[i]);
  return { ...problem, barrier, y, length: layoutOf({ barrier, length: 1 }).length };
}

/** Sensors that are strewn along a ring, on both sides of it. */
export function perimeter(options: PerimeterOptions): Problem {
  const barrier = outline(options);
  return site('perimeter', options, barrier, strewer(barrier, options));
}

/** Sensors that each start at one of a few depots. The ring is cut into equal parts, and each has a depot near it. */
export function perimeterDepots(options: PerimeterOptions & { depots?: number }): Problem {
  const { seed, depots: count = PERIMETER.depots } = options;
  const barrier = outline(options);
  const [near, random] = [strewer(barrier, options), streamOf(seed, 'depots')];
  const depots = Array.from({ length: count }, (_, k) => near((k + random()) / count));
  return site('perimeter-depots', options, barrier, (draw) => depots[Math.floor(draw * count)]);
}
