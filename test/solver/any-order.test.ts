import { describe, expect, it } from 'vitest';
import { decide, solve } from '../../lib/index.js';
import { toInstance } from '../../lib/model/instance.js';
import { estimateWork } from '../../lib/solver/method.js';
import { depot, scatter } from '../../lib/sweeps/fleets.js';
import { partition, partitionNumbers } from '../../lib/sweeps/reductions.js';
import { THOROUGH } from '../thorough.js';
import { bruteDecide } from './brute-force.js';
import { solveInRounds, tickingClock } from './rounds.js';

const options = (sensors, radii, moveCost, seed, alpha = 2) => ({
  sensors,
  radii,
  moveCost,
  seed,
  alpha,
  order: 'free',
});
/** Time enough that a busy machine cannot change the outcome. */
const fleet = (...args) => ({ ...toInstance(scatter(options(...args))), timeLimit: 50 });

describe('with too many sensors for a quick exact answer', () => {
  it.each([
    ['fixed', 2, 1],
    ['fixed', 0.5, 2.7],
    ['fixed', 1.5, 2],
    ['variable', 2, 2],
    ['variable', 4, 1],
  ])('%s radii, moveCost %d and alpha %d match a brute force', (radii, moveCost, alpha) => {
    expect(estimateWork(scatter(options(13, radii, moveCost, 5, alpha))).hard).toBe(true);
    const instance = fleet(13, radii, moveCost, 5, alpha);
    const { status, upperBound } = solve(instance);
    expect(status).toBe('optimal');
    expect(bruteDecide(instance, upperBound * (1 + 1e-8))).toBe(false);
  });

  it('a fleet that cannot cover is infeasible, as a brute force confirms', () => {
    const instance = fleet(13, 'fixed', 3, 5);
    expect(solve(instance).status).toBe('infeasible');
    expect(bruteDecide(instance, 1e-12)).toBe(false);
  });

  it.each(['fixed', 'variable'])('20 sensors with %s radii are proven optimal, alone or by four jobs', (radii) => {
    const instance = fleet(20, radii, 2, 1);
    const [alone, together] = [solve(instance), solveInRounds(instance, 4)];
    expect([alone.status, together.status]).toEqual(['optimal', 'optimal']);
    expect(together.lifetime / alone.lifetime).toBeCloseTo(1, 8);
    expect(decide(instance, alone.lifetime * 0.999).answer).toBe('yes');
    expect(decide(instance, alone.upperBound * 1.000001).answer).toBe('no');
  });

  it('Partition with 20 numbers is decided both ways', () => {
    const halves = partitionNumbers(19, 400, 4);
    const excess = halves.reduce((sum, number) => (sum > 0 ? sum - number : sum + number), 0);
    const yes = [...halves, Math.abs(excess)];
    // All even, with an odd half: no parity of the total gives the answer away.
    const no = [...halves.map((number) => 2 * number), 2 * Math.abs(excess) + 2];
    const [split, unsplit] = [yes, no].map((numbers) =>
      solve({ ...toInstance(partition({ numbers, moveCost: 3, alpha: 2 })), timeLimit: 50 }),
    );
    expect(split.status).toBe('optimal');
    expect(split.lifetime).toBeCloseTo(3, 7);
    expect(unsplit.status).toBe('infeasible');
  });

  it('no time limit puts a bound below the optimum or a lifetime above it', () => {
    const statuses = new Set();
    for (const [n, radii, moveCost, seed] of [
      [22, 'variable', 2, 1],
      [40, 'variable', 8, 4],
      [200, 'fixed', 200 / 30, 3],
    ]) {
      const instance = fleet(n, radii, moveCost, seed);
      const best = solve(instance);
      expect(best.status).toBe('optimal');
      for (const looks of [1, 2, 4, 8, 16, 32]) {
        const cut = solveInRounds({ ...instance, timeLimit: looks }, 1, { now: tickingClock(1000) });
        expect(cut.upperBound).toBeGreaterThanOrEqual(best.lifetime);
        expect(cut.lifetime).toBeLessThanOrEqual(best.upperBound);
        statuses.add(cut.status);
      }
    }
    expect(statuses).toContain('feasible');
  });

  it('a seed repeats its result, and a loose tolerance ends the search early', () => {
    const instance = { ...fleet(120, 'variable', 2, 2), tolerance: 2e-3, seed: 9 };
    const result = solve(instance);
    expect(result.status).toBe('optimal');
    expect(solve(instance)).toEqual(result);
  });

  it.runIf(THOROUGH)('the search stops by itself when it no longer gains, even if the clock stands still', () => {
    const result = solveInRounds({ ...fleet(100, 'variable', 2, 1), timeLimit: 0.2 }, 1, { now: () => 0 });
    expect(result.status).toBe('feasible');
    expect(result.upperBound / result.lifetime).toBeLessThan(1.01);
  });

  it('a long barrier is bounded closely by its weak part, also at a loose tolerance', () => {
    const instance = { ...fleet(1000, 'variable', 100, 3), tolerance: 0.01, timeLimit: 10 };
    expect(solveInRounds(instance, 1, { now: () => 0 }).status).toBe('optimal');
  });

  it.each(['fixed', 'variable'])('5,000 identical sensors with %s radii at one depot are easy', (radii) => {
    const sensor = { x: 0.3, battery: 2, ...(radii === 'fixed' && { radius: 1.2e-4 }) };
    expect(solve({ moveCost: 1, alpha: 2, sensors: Array(5000).fill(sensor) }).status).toBe('optimal');
  });

  it('two kinds of sensor at one depot are searched by their counts', () => {
    const instance = { ...toInstance(depot(options(80, 'variable', 1, 1))), timeLimit: 50 };
    instance.sensors = instance.sensors.map((sensor, i) => ({ ...sensor, battery: 1 + (i % 2) }));
    expect(solve(instance).status).toBe('optimal');
  });
});
