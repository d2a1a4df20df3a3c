import type { Problem } from '../problem.js';
import { Sensor } from './sensor.js';

/** No less than where the prefix [0, z] ends once a sensor that stands in [low, high] has joined it. */
function extend(sensor: Sensor, z: number, low: number, high: number): number {
  const { x, range, pad } = sensor;
  const leftmost = Math.max(low, x - range);
  // Its right end rises up to the peak, so it wants the rightmost place before that which leaves no gap.
  let place = Math.min(high, x + range, z + sensor.radius(0), Math.max(low, x + sensor.peak()));
  // The gap is convex in the place, so Newton's steps from the right never pass the last place without one.
  for (let step = 0; range >= 0 && place >= leftmost; step++) {
    const radius = sensor.radius(Math.abs(place - x));
    const gap = place - radius - z;
    if (gap <= pad / 4 || step === 100) return Math.max(z, place + radius);
    const slope = 1 + Math.sign(place - x) * sensor.shrinking(Math.abs(place - x));
    if (slope <= 0) break;
    place -= gap / slope;
  }
  return z;
}

/** Whether one plain pass shows that the sensors, in the order that binds them, cannot last `lifetime`. */
export function orderRulesOut(problem: Problem, lifetime: number): boolean {
  const { order, length, battery } = problem;
  if (order === 'free') return false;
  const sensor = new Sensor(problem, lifetime);
  // On or off, a sensor stands no farther right than any later one can get, nor farther left than any earlier one.
  const high = new Float64Array(battery.length + 1).fill(length);
  for (let k = battery.length - 1; k >= 0; k--) {
    const i = order === 'given' ? k : order[k];
    high[k] = Math.min(high[k + 1], problem.x[i] + sensor.farthest(i));
  }
  let low = 0;
  let z = 0;
  for (let k = 0; k < battery.length; k++) {
    const i = order === 'given' ? k : order[k];
    low = Math.max(low, problem.x[i] - sensor.farthest(i));
    if (low > high[k]) return true;
    sensor.become(i);
    if (z < length) z = extend(sensor, z, low, high[k]);
  }
  return z < length;
}
