import assert from 'node:assert/strict';
import { solveProblem } from '../../lib/solver/solve.js';
import { partition, partitionNumbers, sum, threePartition, threePartitionTarget } from '../../lib/sweeps/reductions.js';
import { printTable } from './pipeline/fleets.js';
import { sized } from './size.js';
import { fleet, percent, seeds, timed } from './solver/measure.js';

function splits(numbers) {
  const reachable = numbers.reduce((sums, number) => sums | (sums << BigInt(number)), 1n);
  return sum(numbers) % 2 === 0 && ((reachable >> BigInt(sum(numbers) / 2)) & 1n) === 1n;
}

function row(name, problems) {
  const runs = problems.map(([problem, expected]) => {
    const { value, ms } = timed(() => solveProblem(problem));
    const proven = value.status === 'optimal' || value.status === 'infeasible';
    if (proven) assert.equal(value.status, expected);
    return { proven, ms };
  });
  const slowest = Math.max(...runs.map(({ ms }) => ms));
  return [name, `${runs.filter(({ proven }) => proven).length}/${runs.length}`, `${(slowest / 1000).toFixed(1)} s`];
}

/** Instances that should end in a proof within the default 10 s. */
export async function run() {
  const lists = seeds(40).map((seed) => partitionNumbers(sized(20, 14), 999, seed));
  const reduced = (yes) =>
    lists
      .filter((numbers) => splits(numbers) === yes)
      .slice(0, sized(10, 2))
      .map((numbers, k) => [partition({ numbers, moveCost: 1, alpha: 1 + (k % 2) }), yes ? 'optimal' : 'infeasible']);
  const equal = fleet(sized(1_000_000, 1000), 'fixed', 'free');
  equal.radius.fill(0.65 / equal.x.length);
  printTable(
    ['Instances', 'Proven', 'Slowest'],
    [
      row('Partition of 20 numbers below 1,000 that split evenly', reduced(true)),
      row('The same, that do not', reduced(false)),
      row('1,000,000 scattered sensors of equal radius', [[equal, 'optimal']]),
    ],
  );
  for (const alpha of sized([1, 2, 3], [])) {
    const options = { numbers: [4, 4, 5, 5, 4, 4], moveCost: 1, alpha };
    const problem = threePartition(options);
    const { lifetime, upperBound } = solveProblem(problem);
    const share = (lifetime / threePartitionTarget(options)).toFixed(6);
    const gap = percent(upperBound / lifetime - 1);
    console.log(
      `3-Partition, alpha ${alpha}, ${problem.x.length} sensors: ${share} of the target, with a gap of ${gap}.`,
    );
  }
}
