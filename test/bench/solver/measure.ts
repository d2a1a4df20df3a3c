import assert from 'node:assert/strict';
import { scatter } from '../../../lib/sweeps/fleets.js';

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Runs `work` once; gives its value and its milliseconds. */
export function timed(work) {
  const start = performance.now();
  const value = work();
  return { value, ms: performance.now() - start };
}

/** The median milliseconds of each piece of work. They take turns, so that a slow spell of the machine hits all. */
export function race(rounds, ...works) {
  const laps = Array.from({ length: rounds }, () =>
    works.map((work) => {
      globalThis.gc?.();
      return timed(work).ms;
    }),
  );
  return works.map((_, k) => median(laps.map((lap) => lap[k])));
}

export function assertClose(one, other, tolerance) {
  assert.ok(Math.abs(one - other) <= tolerance * Math.max(one, other), `${one} and ${other} disagree`);
}

export function fleet(sensors, radii, order, { moveCost = 2, alpha = 2, seed = 1 } = {}) {
  return scatter({ sensors, radii, order, moveCost, alpha, seed });
}

/** A movement cost at which sensors reach only their neighbours, with its name in the tables. */
export const dear = (sensors, radii) => (radii === 'fixed' ? [sensors / 30, 'n/30'] : [sensors / 5, 'n/5']);

export const seeds = (count) => Array.from({ length: count }, (_, i) => i + 1);

export const percent = (share) => (share < 1e-8 ? '0' : `${Number((100 * share).toPrecision(2))}%`);
