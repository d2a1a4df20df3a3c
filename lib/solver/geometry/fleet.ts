import type { Problem } from '../../model/problem.js';
import { LARGEST, SMALLEST } from '../accuracy.js';
import { copyOf, floats } from '../sorting.js';

/** The sensors of a problem on the paper's line, with the one costly exponentiation per sensor worked out. */
export interface Fleet
  extends Pick<Problem, 'length' | 'moveCost' | 'senseCost' | 'alpha' | 'x' | 'battery' | 'radius'> {
  /** With fixed radii, the power that each sensor draws: c·ρ^α. Otherwise empty. */
  draw: Float64Array;
  /** With variable radii, b^(1/α), to which a sensor's radius is in proportion if it stays put. Otherwise empty. */
  batteryRoot: Float64Array;
}

const NONE = new Float64Array(0);

export const raised = (r: number, alpha: number): number =>
  alpha === 2 ? r * r : alpha === 1 ? r : alpha === 3 ? r * r * r : r ** alpha;

export function toFleet(problem: Omit<Fleet, 'draw' | 'batteryRoot'>): Fleet {
  const { length, moveCost, senseCost, alpha, x, battery, radius } = problem;
  const n = x.length;
  const draw = radius === null ? NONE : floats(n);
  const batteryRoot = radius !== null ? NONE : alpha === 1 ? battery : floats(n);
  if (radius === null) {
    if (alpha === 2) for (let i = 0; i < n; i++) batteryRoot[i] = Math.sqrt(battery[i]);
    else if (alpha !== 1) for (let i = 0; i < n; i++) batteryRoot[i] = battery[i] ** (1 / alpha);
  } else if (alpha === 1) for (let i = 0; i < n; i++) draw[i] = senseCost * radius[i];
  else if (alpha === 2) for (let i = 0; i < n; i++) draw[i] = senseCost * (radius[i] * radius[i]);
  else for (let i = 0; i < n; i++) draw[i] = senseCost * radius[i] ** alpha;
  return { length, moveCost, senseCost, alpha, x, battery, radius, draw, batteryRoot };
}

export function gather(values: Float64Array, indices: ArrayLike<number>): Float64Array {
  const picked = floats(indices.length);
  for (let k = 0; k < picked.length; k++) picked[k] = values[indices[k]];
  return picked;
}

/** The listed sensors, in the listed order. */
export function pick(fleet: Fleet, indices: ArrayLike<number>): Fleet {
  const { length, moveCost, senseCost, alpha, radius } = fleet;
  return {
    length,
    moveCost,
    senseCost,
    alpha,
    x: gather(fleet.x, indices),
    battery: gather(fleet.battery, indices),
    radius: radius && gather(radius, indices),
    draw: radius === null ? NONE : gather(fleet.draw, indices),
    batteryRoot: radius === null ? gather(fleet.batteryRoot, indices) : NONE,
  };
}

/** With variable radii, a sensor that stays put and lasts t has the radius `batteryRoot[i] * radiusScale(fleet, t)`. */
export function radiusScale(fleet: Pick<Fleet, 'senseCost' | 'alpha'>, t: number): number {
  return (t * fleet.senseCost) ** (-1 / fleet.alpha);
}

/** Distance per unit of energy. Finite, so that no energy buys no distance. */
export function mileage(fleet: Pick<Fleet, 'moveCost'>): number {
  return Math.min(1 / fleet.moveCost, Number.MAX_VALUE);
}

/**
 * An instance that cannot last this long is infeasible: a billionth of what the weakest sensor lasts without moving,
 * at its fixed radius or at the barrier's length. 0 if all batteries are empty.
 */
export function zeroThreshold(fleet: Fleet): number {
  const { battery, draw, radius } = fleet;
  let least = Infinity;
  let any = false;
  for (let i = 0; i < battery.length; i++) {
    if (battery[i] === 0) continue;
    any = true;
    const value = radius === null ? battery[i] : battery[i] / draw[i];
    if (value < least) least = value;
  }
  if (!any) return 0;
  return Math.max(SMALLEST, 1e-9 * (radius === null ? least / (fleet.senseCost * fleet.length ** fleet.alpha) : least));
}

/** The lifetime if movement were free (Theorem 5), which no deployment exceeds by more than rounding. */
export function freeLifetime(fleet: Fleet): number {
  const { radius, battery, draw, length } = fleet;
  if (radius === null) return ((2 * total(fleet.batteryRoot)) / length) ** fleet.alpha / fleet.senseCost;
  const lifetimes = floats(radius.length);
  for (let i = 0; i < radius.length; i++) lifetimes[i] = battery[i] / draw[i];
  return longestLivedFirst(lifetimes, copyOf(radius), length);
}

/** For values of 0 or more. */
export function largest(values: Float64Array): number {
  let most = 0;
  for (let i = 0; i < values.length; i++) if (values[i] > most) most = values[i];
  return most;
}

/** A compensated sum. */
export function total(values: Float64Array): number {
  let sum = 0;
  let carry = 0;
  for (let i = 0; i < values.length; i++) {
    const step = values[i] + carry;
    const next = sum + step;
    carry = step - (next - sum);
    sum = next;
  }
  return sum;
}

/**
 * The lifetime of the last sensor needed when the longest-lived are taken first, or 0 if all are too few. It is a
 * weighted selection, in linear time. Its plain sums are given the benefit of the doubt, so it errs only upwards.
 * It overwrites both arrays.
 */
export function longestLivedFirst(lifetimes: Float64Array, radii: Float64Array, length: number): number {
  let count = radii.length;
  let wanted = (length / 2) * (1 - (count + 100) * Number.EPSILON);
  let last = 0;
  for (let lot = 1; count > 0; lot = (lot * 48271) % 2147483647) {
    const pivot = lifetimes[Math.floor(((lot * 0.6180339887) % 1) * count)];
    let lasting = 0;
    for (let i = 0; i < count; i++) lasting += radii[i] * Number(lifetimes[i] >= pivot);
    const enough = lasting >= wanted;
    if (enough) last = pivot;
    else wanted -= lasting;
    const side = enough ? 1 : -1;
    let kept = 0;
    for (let i = 0; i < count; i++) {
      const lifetime = lifetimes[i];
      lifetimes[kept] = lifetime;
      radii[kept] = radii[i];
      kept += Number(side * lifetime > side * pivot);
    }
    count = kept;
  }
  return last;
}

/** Whether the instance's powers and lifetimes can be worked out in double precision. */
export function fitsDoubles(fleet: Fleet, free: number): boolean {
  const fits = (value: number): boolean => value > SMALLEST && value < LARGEST;
  const { draw, radius, senseCost, battery, length } = fleet;
  if (!fits(length)) return false;
  if (radius === null) return (fits(free) && fits(free * senseCost)) || battery.every((b) => b === 0);
  for (let i = 0; i < draw.length; i++) {
    if (!fits(draw[i]) || !fits(draw[i] / senseCost) || (battery[i] > 0 && !fits(battery[i] / draw[i]))) return false;
  }
  return true;
}
