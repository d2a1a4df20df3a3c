import { describe, expect, test } from 'vitest';
import type { Problem } from '../../lib/model/problem.js';
import { verifyDeployment } from '../../lib/model/verify.js';
import { solveProblem } from '../../lib/solver/solve.js';
import {
  partition,
  partitionNumbers,
  sum,
  threePartition,
  threePartitionFault,
  threePartitionNumbers,
  threePartitionTarget,
} from '../../lib/sweeps/reductions.js';

function splitsInHalf(numbers: number[]) {
  const sums = numbers.reduce((reached, number) => reached.flatMap((total) => [total, total + number]), [0]);
  return sums.includes(sum(numbers) / 2);
}

describe('partition', () => {
  test.each([0.5, 0.3, 0.8])('from a depot at %d lasts if and only if the numbers split in half', (depot) => {
    const seen = new Set<boolean>();
    for (let seed = 0; seed < 30; seed++) {
      const numbers = partitionNumbers(6, 12, seed);
      const answer = solveProblem(partition({ numbers, moveCost: 3, alpha: [1, 2, 2.5][seed % 3], depot }));
      const isYes = splitsInHalf(numbers);
      seen.add(isYes);
      expect(answer.status, `seed ${seed}`).toBe(isYes ? 'optimal' : 'infeasible');
      expect(answer.lifetime).toBeCloseTo(isYes ? 3 : 0, 7);
    }
    expect(seen.size).toBe(2);
  });
});

/** Each three numbers in turn fill the next stretch between the blocks, which stay where they are. */
function tripleDeployment({ x }: Problem, numbers: number[]) {
  const m = numbers.length / 3;
  const Q = sum(numbers) / m;
  const delta = 1 / ((2 * m - 1) * Q);
  const y = x.slice();
  const radius = new Float64Array(x.length).fill((Q * delta * (m - 1)) / (2 * (x.length - numbers.length)));
  for (const [i, number] of numbers.entries()) {
    const triple = Math.floor(i / 3);
    y[i] = (2 * triple * Q + sum(numbers.slice(3 * triple, i)) + number / 2) * delta;
    radius[i] = (number * delta) / 2;
  }
  return { y, radius };
}

describe('3-partition', () => {
  const yes = [
    { numbers: [2, 2, 3], alpha: 2 },
    { numbers: [2, 2, 3, 3, 2, 2], alpha: 1 },
    { numbers: [4, 4, 5, 5, 4, 4], alpha: 1.3 },
    { numbers: [6, 6, 8, 6, 7, 7, 7, 6, 7], alpha: 2 },
    { numbers: [7, 7, 11, 7, 8, 10, 8, 8, 9, 7, 9, 9], alpha: 3.5 },
  ];

  test.each(yes)('the verifier passes the triples $numbers at alpha $alpha, for the target and no longer', (given) => {
    for (const moveCost of [0.01, 1, 40]) {
      const problem = threePartition({ ...given, moveCost });
      const target = threePartitionTarget({ ...given, moveCost });
      const deployment = tripleDeployment(problem, given.numbers);
      expect(verifyDeployment(problem, deployment, target)).toEqual([]);
      if (given.numbers.length > 3) expect(verifyDeployment(problem, deployment, target * 1.000001)).not.toEqual([]);
    }
  });

  test("the paper's own blocks serve a yes, but at alpha 1 can move 4Q times as far as its proof allows", () => {
    const given = { numbers: [2, 2, 3, 3, 2, 2], alpha: 1, moveCost: 1 };
    const [Q, delta, T] = [7, 1 / 21, threePartitionTarget(given)];
    const rho = (delta / 4) * (delta / 2);
    const block = Array.from({ length: Math.round((Q * delta) / (2 * rho)) }, (_, i) => Q * delta + (2 * i + 1) * rho);
    const problem = {
      ...threePartition(given),
      x: Float64Array.from([...given.numbers.map(() => 0), ...block]),
      battery: Float64Array.from([...given.numbers.map((k) => (T * k * delta) / 2 + 1), ...block.map(() => T * rho)]),
    };
    expect(verifyDeployment(problem, tripleDeployment(problem, given.numbers), T)).toEqual([]);
    expect((T * rho) / (delta / 8)).toBeCloseTo(4 * Q, 9);
  });

  test('the verifier refuses triples of unequal sum', () => {
    const given = { numbers: [4, 4, 4, 4, 4, 6], alpha: 2, moveCost: 1 };
    const problem = threePartition(given);
    expect(
      verifyDeployment(problem, tripleDeployment(problem, given.numbers), threePartitionTarget(given)),
    ).not.toEqual([]);
  });

  test.each(yes.slice(1))('numbers that fall one short cannot fill a stretch, at alpha $alpha', (given) => {
    const { numbers, alpha } = given;
    const m = numbers.length / 3;
    const Q = sum(numbers) / m;
    const delta = 1 / ((2 * m - 1) * Q);
    const { battery } = threePartition({ ...given, moveCost: 1 });
    const target = threePartitionTarget({ ...given, moveCost: 1 });
    // Even if a block's sensors sensed for free and the numbers' sensors moved for free.
    const leftByBlocks = Q * delta - 2 * battery[numbers.length];
    const widest = Math.max(...numbers.map((number, i) => (2 * (battery[i] / target) ** (1 / alpha)) / number));
    expect(battery[numbers.length]).toBeLessThanOrEqual((delta / 4) * (1 + 1e-12));
    expect((Q - 1) * widest).toBeLessThan(leftByBlocks);
  });

  test('the solver reaches the target for a yes, and proves it out of reach for a no', () => {
    const [yes, no] = [
      [4, 4, 5, 5, 4, 4],
      [4, 4, 4, 4, 4, 6],
    ].map((numbers) => {
      const given = { numbers, alpha: 10, moveCost: 1 };
      const { lifetime, upperBound } = solveProblem({ ...threePartition(given), timeLimit: 50, tolerance: 1e-7 });
      return [lifetime, upperBound].map((time) => Number(time) / threePartitionTarget(given));
    });
    expect(yes[0]).toBeGreaterThan(1 - 1e-7);
    expect(no[1]).toBeLessThan(1);
  });

  test('seeded numbers are always an instance', () => {
    for (let seed = 0; seed < 200; seed++) {
      const numbers = threePartitionNumbers(3 * (1 + (seed % 7)), [3, 4, 6, 50, 1e8][seed % 5], seed);
      expect(threePartitionFault(numbers), `seed ${seed}`).toBeNull();
    }
  });
});
