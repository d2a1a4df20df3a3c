import assert from 'node:assert/strict';
import { solveProblem } from '../../lib/solver/solve.js';
import { count, printTable } from './pipeline/fleets.js';
import { sized } from './size.js';
import { dear, fleet, median, seeds, timed } from './solver/measure.js';

const percent = (share) => (share < 1e-8 ? '0' : `${Number((100 * share).toPrecision(2))}%`);

function row(n, radii, moveCost, label) {
  const runs = seeds(sized(10, 1)).map((seed) => {
    const { value, ms } = timed(() => solveProblem(fleet(n, radii, 'free', { moveCost, seed })));
    const kept = solveProblem(fleet(n, radii, 'given', { moveCost, seed }));
    assert.ok(['optimal', 'feasible', 'infeasible'].includes(value.status), `seed ${seed} is ${value.status}`);
    assert.ok(value.lifetime >= kept.lifetime * (1 - 2e-9), `seed ${seed} is worse than its starting order`);
    return { ...value, ms, gain: value.lifetime / kept.lifetime - 1 };
  });
  const covered = runs.filter(({ status }) => status !== 'infeasible');
  const gaps = covered.map(({ lifetime, upperBound }) => upperBound / lifetime - 1);
  const gains = covered.map(({ gain }) => gain);
  const proven = runs.filter(({ status }) => status !== 'feasible').length;
  const infeasible = runs.length - covered.length;
  return [
    radii,
    label,
    count(n),
    percent(median(gaps)),
    percent(Math.max(...gaps)),
    `${proven}/10${infeasible > 0 ? ` (${infeasible} infeasible)` : ''}`,
    percent(median(gains)),
    `${(median(runs.map(({ ms }) => ms)) / 1000).toFixed(2)} s`,
  ];
}

/** How near the any-order search comes to its own bound, in the default 10 s on one core. */
export async function run() {
  const rows = [];
  for (const radii of ['fixed', 'variable']) {
    for (const cost of [() => [2, '2'], dear]) {
      for (const n of sized([20, 50, 200, 1000, 10_000], [20])) rows.push(row(n, radii, ...cost(n, radii)));
    }
  }
  // Between those two costs lies the hardest kind of fleet.
  for (const n of sized([1000, 10_000], [20])) rows.push(row(n, 'variable', n / 20, 'n/20'));
  printTable(['Radii', 'moveCost', 'Sensors', 'Median gap', 'Worst gap', 'Proven', 'Median gain', 'Median time'], rows);
}
