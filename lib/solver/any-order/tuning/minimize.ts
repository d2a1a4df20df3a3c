/** Returns the value at `point` and writes the gradient there. */
export type Objective = (point: Float64Array, gradient: Float64Array) => number;

const MEMORY = 12;
/** The preconditioner is made afresh after this many steps. */
const REFRESH = 6;

function dot(u: Float64Array, v: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < u.length; i++) sum += u[i] * v[i];
  return sum;
}

function addScaled(target: Float64Array, factor: number, v: Float64Array): void {
  for (let i = 0; i < target.length; i++) target[i] += factor * v[i];
}

interface Pair {
  step: Float64Array;
  change: Float64Array;
  curvature: number;
}

export interface Descent {
  /** The most that one coordinate may change in one step. */
  stride: number;
  /** A gain that is too small to take a step for. */
  enough: number;
  /** Gives a positive definite guess at the inverse Hessian of the point last evaluated, which multiplies in place. */
  preconditioner: () => Product;
  proceed: () => boolean;
}

type Product = (v: Float64Array) => void;

function direction(gradient: Float64Array, pairs: Pair[], precondition: Product): Float64Array {
  const q = gradient.slice();
  const weights = pairs.map(({ step, change, curvature }) => {
    const weight = dot(step, q) / curvature;
    addScaled(q, -weight, change);
    return weight;
  });
  precondition(q);
  if (pairs.length > 0) {
    const bent = pairs[0].change.slice();
    precondition(bent);
    const scale = pairs[0].curvature / dot(pairs[0].change, bent);
    for (let i = 0; i < q.length; i++) q[i] *= scale;
  }
  for (let k = pairs.length - 1; k >= 0; k--) {
    addScaled(q, weights[k] - dot(pairs[k].change, q) / pairs[k].curvature, pairs[k].step);
  }
  return q;
}

/** Limited-memory BFGS with a backtracking line search. Returns the best point, which it evaluated last. */
export function minimize(objective: Objective, start: Float64Array, descent: Descent): Float64Array {
  let point = start;
  let gradient = new Float64Array(start.length);
  let value = objective(point, gradient);
  const pairs: Pair[] = [];
  let precondition = descent.preconditioner();
  for (let count = 1; descent.proceed(); count++) {
    if (count % REFRESH === 0) precondition = descent.preconditioner();
    const way = direction(gradient, pairs, precondition);
    const slope = dot(way, gradient);
    if (!(slope > (count > 2 ? descent.enough : 0))) break;
    const longest = way.reduce((most, part) => Math.max(most, Math.abs(part)), 0);
    let length = Math.min(1, descent.stride / longest);
    const next = new Float64Array(start.length);
    const nextGradient = new Float64Array(start.length);
    let nextValue = Infinity;
    for (let tries = 0; tries < 12; tries++, length /= 4) {
      next.set(point);
      addScaled(next, -length, way);
      nextValue = objective(next, nextGradient);
      if (nextValue <= value - 1e-4 * length * slope) break;
    }
    if (!(nextValue < value)) {
      objective(point, gradient);
      break;
    }
    const [step, change] = [next.slice(), nextGradient.slice()];
    addScaled(step, -1, point);
    addScaled(change, -1, gradient);
    const curvature = dot(step, change);
    if (curvature > 0) pairs.unshift({ step, change, curvature });
    pairs.length = Math.min(pairs.length, MEMORY);
    [point, gradient, value] = [next, nextGradient, nextValue];
  }
  return point;
}
