import { describe, expect, test } from 'vitest';
import { toInstance } from '../../lib/model/instance.js';
import { seededRandom } from '../../lib/model/random.js';
import { toEntry } from '../../lib/model/validate.js';
import { partitionNumbers, threePartitionNumbers } from '../../lib/sweeps/reductions.js';
import { FAMILIES } from '../../lib/sweeps/spec.js';
import { generated, problemsOf } from './helpers.js';

const fleet = (fields: object) => problemsOf({ family: 'scatter', sensors: 2000, moveCost: 1, alpha: 2, ...fields })[0];

function expectUniform(values: Float64Array, least: number, most: number) {
  const sorted = values.toSorted().map((value) => (value - least) / (most - least));
  expect(sorted[0]).toBeGreaterThanOrEqual(0);
  expect(sorted.at(-1)).toBeLessThanOrEqual(1);
  // Kolmogorov and Smirnov's bound at the 0.1% level.
  const farthest = Math.max(...sorted.map((value, i) => Math.abs(value - i / sorted.length)));
  expect(farthest).toBeLessThan(1.95 / Math.sqrt(sorted.length));
}

describe('seeds', () => {
  test('give the numbers that they gave in the first release', () => {
    expect([0, 1, 2 ** 48].map((seed) => seededRandom(seed)())).toMatchInlineSnapshot(`
      [
        0.5845650940227141,
        0.8894748224979835,
        0.09688632120704077,
      ]
    `);
    expect(toInstance(fleet({ sensors: 2, radii: 'fixed' })).sensors).toMatchInlineSnapshot(`
      [
        {
          "battery": 0.5609480356271546,
          "radius": 0.44516772572776664,
          "x": 0.8894748224979835,
        },
        {
          "battery": 0.6213018788203506,
          "radius": 0.35894740567118044,
          "x": 0.42783639085511904,
        },
      ]
    `);
    expect([partitionNumbers(4, 999, 1), threePartitionNumbers(6, 20, 1)].join(' ')).toMatchInlineSnapshot(
      `"889,61,869,428 16,11,13,13,12,17"`,
    );
  });

  test('that follow each other give unrelated fleets', () => {
    expectUniform(
      Float64Array.from({ length: 2000 }, (_, seed) => seededRandom(seed)()),
      0,
      1,
    );
  });

  test('give one fleet across the other axes', () => {
    const axes = { moveCost: [0, 'static'], alpha: [1, 3], radii: ['fixed', 'variable'], order: ['free', 'given'] };
    const problems = problemsOf({ family: 'scatter', sensors: 9, seeds: [7], ...axes });
    const fleets = problems.map(({ x, battery }) => String(Array.from(x, (start, i) => [start, battery[i]]).sort()));
    expect(fleets).toHaveLength(16);
    expect(new Set(fleets).size).toBe(1);
  });

  test('give a larger fleet the sensors of a smaller one', () => {
    expect(fleet({ sensors: 50 }).x.slice(0, 5)).toEqual(fleet({ sensors: 5 }).x);
  });
});

describe('families', () => {
  test('scatter draws starts, batteries and radii uniformly', () => {
    const { x, battery, radius } = fleet({ radii: 'fixed' });
    expectUniform(x, 0, 1);
    expectUniform(battery, 0.5, 1.5);
    expectUniform(radius as Float64Array, (0.5 * 1.3) / 4000, (1.5 * 1.3) / 4000);
  });

  test('a given order lists the starts from left to right', () => {
    expect(fleet({ order: 'given' }).x).toEqual(fleet({}).x.toSorted());
  });

  test('endpoints uses both ends, and depot one inner point', () => {
    expect(new Set(fleet({ family: 'endpoints' }).x)).toEqual(new Set([0, 1]));
    expect(new Set(fleet({ family: 'depot', depot: 0.25 }).x)).toEqual(new Set([0.25]));
    const drawn = new Set(fleet({ family: 'depot' }).x);
    expect([...drawn].map((point) => point >= 0.1 && point <= 0.9)).toEqual([true]);
  });

  test.each(FAMILIES)('%s makes valid instances of the size and id that it foretold', (family) => {
    const sweep = generated({ family, sensors: [3, 6], moveCost: 2, alpha: [2, 2.5], seeds: 2 });
    let sensors = 0;
    for (let index = 0; index < sweep.size; index++) {
      const entry = sweep.entry(index);
      expect(entry.problem && toEntry(toInstance(entry.problem))).toEqual(entry);
      expect([sweep.idAt(index), sweep.sensorsAt(index)]).toEqual([entry.id, entry.problem?.x.length]);
      sensors += sweep.sensorsAt(index);
    }
    expect(sweep.sensors).toBe(sensors);
  });
});
