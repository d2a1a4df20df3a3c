import { describe, expect, test } from 'vitest';
import { solve, verify } from '../../lib/index.js';
import { seededRandom } from '../../lib/model/random.js';
import { Reach } from '../../lib/solver/geometry/reach.js';
import { narrow } from '../../lib/solver/narrow.js';
import { Blocks } from '../../lib/solver/ordered/blocks.js';
import { narrowOrdering } from '../../lib/solver/ordered/bottleneck.js';
import { bySketch } from '../../lib/solver/ordered/tangents.js';
import { solveProblem } from '../../lib/solver/solve.js';
import { Task } from '../../lib/solver/task.js';
import { scatter } from '../../lib/sweeps/fleets.js';

describe('a long given order', () => {
  const sensors = 6000;
  const random = seededRandom(1);
  const SHAPES = {
    strewn: () => ({}),
    'with uneven batteries': ({ battery }) => ({ battery: battery.map(() => Math.exp(3 * random())) }),
    'that weakens': ({ battery }) => ({ battery: battery.map((b, i) => b * (1.3 - (0.6 * i) / sensors)) }),
    'given as a list': ({ x }) => ({ x: x.toReversed(), order: Uint32Array.from(x.keys()).reverse() }),
  };
  const problems = (shape) =>
    ['fixed', 'variable'].flatMap((radii) =>
      [0.01, 1.5, 8, 40, 300, 5000].map((moveCost, seed) => {
        const problem = scatter({ sensors, radii, order: 'given', moveCost, alpha: [1, 2, 2.7][seed % 3], seed });
        return { ...problem, ...SHAPES[shape](problem), id: `${radii}, moveCost ${moveCost}` };
      }),
    );

  test.each(Object.keys(SHAPES))('%s gets the lifetime that whole passes find', (shape) => {
    for (const problem of problems(shape)) {
      const task = new Task(problem);
      const plain = { lower: 0, upper: task.ceiling };
      narrow(task, plain, task.free);
      const { status, lifetime, upperBound } = solveProblem(problem);
      expect(status, problem.id).toBe(plain.lower > 0 ? 'optimal' : 'infeasible');
      expect(lifetime, problem.id).toBeLessThanOrEqual(plain.upper);
      expect(upperBound, problem.id).toBeGreaterThanOrEqual(plain.lower);
    }
  });

  test('is closed by two or three whole passes', () => {
    for (const problem of problems('strewn')) {
      const task = new Task(problem);
      let changes = 0;
      const bounds = new Proxy(
        { lower: 0, upper: task.ceiling },
        {
          set(target, key, value) {
            changes += Number(target[key] !== value);
            return Reflect.set(target, key, value);
          },
        },
      );
      narrowOrdering(task, task.orderingAt(1), bounds, task.free);
      expect(changes, problem.id).toBeLessThanOrEqual(3);
    }
  });

  test.each([1, 2, 2.7])('is estimated from a sketch in the work of three passes, at alpha %d', (alpha) => {
    for (const [seed, moveCost] of [0.1, 1, 10, 60].entries()) {
      // The last block is not full.
      const task = new Task(scatter({ sensors: 40_010, radii: 'variable', order: 'given', moveCost, alpha, seed }));
      const plain = { lower: 0, upper: task.ceiling };
      narrow(task, plain, task.free);
      const blocks = new Blocks(task.orderingAt(1));
      const estimate = bySketch(blocks, task.ceiling, 1e-9);
      expect(Math.abs(estimate / plain.lower - 1), `moveCost ${moveCost}`).toBeLessThan(1.5e-9);
      expect(blocks.work, `moveCost ${moveCost}`).toBeLessThanOrEqual(3 * blocks.count);
    }
  });

  test('keeps a round lifetime round', () => {
    const fleet = Array.from({ length: sensors }, (_, i) => ({ x: 2 * i + 1, battery: 100 + (i % 7), radius: 1 }));
    fleet[4000] = { x: 8000.5, battery: 90, radius: 1 };
    const instance = { length: 2 * sensors, moveCost: 10, alpha: 2, order: 'given', sensors: fleet };
    expect(solve(instance)).toMatchObject({ status: 'optimal', lifetime: 85 });
  });

  test('has the same radii from the table of roots as from their equation', () => {
    for (let trial = 0; trial < 4000; trial++) {
      const alpha = [1.001, 1.5, 2.7, 6][trial >> 10];
      const moveCost = 10 ** (-4 + 4 * random());
      const reach = new Reach({ moveCost, senseCost: 1, alpha, x: new Float64Array(sensors) }, 1);
      const y = ((random() - 0.5) * 1.6) / moveCost;
      const r = reach.radiusAfter(1, Math.abs(y));
      if (y > 0 && r < 2 * reach.peakRadius) continue;
      const slope = (moveCost * r) / (alpha * r ** alpha);
      if (y > 0 && slope > 0.5) continue;
      const rounding = 4e-15 / r ** alpha;
      expect(Math.abs(reach.attach(1, 1, r - y) / r - 1), `trial ${trial}`).toBeLessThan(rounding);
    }
  });
});

describe('a mixed fleet in a given order', () => {
  const PLACES = 240;

  function mixedInstance(seed) {
    const random = seededRandom(seed);
    const oneOf = (...values) => values[Math.floor(random() * values.length)];
    const n = 2 + Math.floor(random() * 5);
    const sensors = Array.from({ length: n }, (_, i) => {
      const size = Math.round(PLACES * (0.4 + 1.2 * random())) / n;
      return {
        x: Math.max(0, Math.min(PLACES, Math.round((PLACES * (i - 0.3 + 1.6 * random())) / n))),
        battery: 20 + 200 * random(),
        moveCost: oneOf(0, 0.3, 1, 1, 3, 'static'),
        ...oneOf(
          { senseCost: 0.01 + random(), maxRadius: PLACES },
          { senseCost: 0.01 + random(), maxRadius: size, sensePower: 30 * random() },
          { senseCost: 0.01 + random(), radius: size },
          { senseCost: 0, sensePower: 1 + 30 * random(), maxRadius: size },
        ),
      };
    });
    return { id: `seed ${seed}`, length: PLACES, alpha: oneOf(1, 2, 2.7), order: 'given', sensors };
  }

  /**
   * Tries every whole place for every sensor, and keeps the longest prefix for each place of the last one. With `grace`,
   * a move is that much shorter and a radius that much longer, which makes up for the places in between.
   */
  function coversOnGrid({ sensors, alpha }, t, grace) {
    let prefixes = new Array(PLACES + 1).fill(0);
    for (const { x, battery, moveCost, senseCost, sensePower = 0, radius, maxRadius } of sensors) {
      let best = -Infinity;
      prefixes = prefixes.map((prefix, y) => {
        best = Math.max(best, prefix);
        const distance = Math.max(0, Math.abs(y - x) - grace);
        const left = battery - (distance === 0 ? 0 : (moveCost === 'static' ? Infinity : moveCost) * distance);
        if (left < 0) return -Infinity;
        const most = left > t * sensePower ? ((left / t - sensePower) / senseCost) ** (1 / alpha) : 0;
        const r = radius === undefined ? Math.min(most, maxRadius) : most >= radius ? radius : 0;
        return r > 0 && y - r - grace <= best ? Math.max(best, y + r + grace) : best;
      });
    }
    return Math.max(...prefixes) >= PLACES;
  }

  test('agrees with a search over a grid of places, and with the checker', () => {
    let feasible = 0;
    for (let seed = 1; seed <= 400; seed++) {
      const instance = mixedInstance(seed);
      const result = solve(instance);
      expect(['optimal', 'infeasible'], instance.id).toContain(result.status);
      expect(coversOnGrid(instance, result.upperBound * (1 + 1e-9), 0), instance.id).toBe(false);
      const { ok, certifiedBound } = verify(instance, result);
      expect(ok, instance.id).toBe(true);
      if (result.status === 'infeasible') continue;
      feasible++;
      expect(coversOnGrid(instance, result.lifetime * (1 - 1e-9), 0.5), instance.id).toBe(true);
      expect(certifiedBound / result.upperBound, instance.id).toBeCloseTo(1, 5);
    }
    expect(feasible).toBeGreaterThan(100);
  });
});
