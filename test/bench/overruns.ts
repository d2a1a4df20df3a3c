import assert from 'node:assert/strict';
import { toEntry } from '../../lib/model/validate.js';
import { loadBundled } from '../sim/bundle.js';
import { count, printTable } from './pipeline/fleets.js';
import { sized } from './size.js';
import { hardFleet } from './solver/fleets.js';
import { timed } from './solver/measure.js';

const LIMITS = sized([1, 3, 10], [0.1]);
const SIZES = sized([500, 5000, 20_000, 100_000], [40]);
/** Fleets whose gap stays open, so that the clock ends their search. The solver was tuned on other seeds. */
const KINDS = [
  { family: 'uneven', radii: 'variable', range: 1000, alpha: 1, seed: 921 },
  { family: 'scatter', radii: 'variable', range: 10_000, alpha: 3, seed: 922 },
  { family: 'uneven', radii: 'fixed', range: 3000, alpha: 2, seed: 923 },
];

/** The time of a solve as a share of its limit, in a copy of the solver that has never run. */
async function coldShare(options, timeLimit) {
  const { solveProblem } = await loadBundled('lib/solver/solve.ts');
  const { problem } = toEntry({ ...hardFleet(options), timeLimit });
  globalThis.gc?.();
  const { value, ms } = timed(() => solveProblem(problem));
  assert.match(value.status, /^(optimal|feasible|infeasible|unknown)$/, problem.id);
  return ms / 1000 / timeLimit;
}

/** How well a search keeps to its time limit, with its set-up, its travel step and its verification. */
export async function run() {
  const rows = [];
  for (const shape of ['line', 'ring']) {
    for (const sensors of SIZES) {
      const row = [shape, count(sensors)];
      for (const timeLimit of LIMITS) {
        let worst = 0;
        for (const kind of KINDS) worst = Math.max(worst, await coldShare({ ...kind, shape, sensors }, timeLimit));
        row.push(`${worst.toFixed(2)}×`);
      }
      rows.push(row);
    }
  }
  printTable(
    ['Barrier', 'Sensors', ...LIMITS.map((seconds, k) => `${k === 0 ? '`timeLimit` ' : ''}${seconds} s`)],
    rows,
  );
}
