import { MEASURES } from '../model/fields.js';
import { newProblem, type Problem, setField } from '../model/problem.js';
import { seededRandom } from '../model/random.js';

export interface FleetOptions {
  sensors: number;
  /** Infinity stands for "static". */
  moveCost: number;
  alpha: number;
  radii: 'fixed' | 'variable';
  order: 'free' | 'given';
  seed: number;
}

/** What the fixed diameters add up to on average, in barrier lengths. */
const DIAMETER_TOTAL = 1.3;

/**
 * Every sensor takes three draws whatever the options are. So one seed gives one fleet under any movement cost,
 * alpha, radii, order or family, and a larger fleet begins with the sensors of a smaller one.
 */
function fleet(id: string, options: FleetOptions, start: (draw: number) => number): Problem {
  const { sensors: n, moveCost, alpha, order } = options;
  const random = seededRandom(options.seed);
  const x = new Float64Array(n);
  const battery = new Float64Array(n);
  const radius = options.radii === 'fixed' ? new Float64Array(n) : null;
  for (let i = 0; i < n; i++) {
    x[i] = start(random());
    battery[i] = 0.5 + random();
    const size = 0.5 + random();
    if (radius !== null) radius[i] = (size * DIAMETER_TOTAL) / (2 * n);
  }
  const problem = newProblem({ id, moveCost, alpha, order, x, battery, radius });
  if (order === 'free') return problem;
  const ranks = Array.from(x.keys()).sort((i, j) => x[i] - x[j]);
  for (const { column } of Object.values(MEASURES)) {
    setField(
      problem,
      column,
      problem[column]?.map((_, i, values) => values[ranks[i]]),
    );
  }
  return problem;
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
