import { describe, expect, test } from 'vitest';
import { toInstance } from '../../lib/model/instance.js';
import { seededRandom } from '../../lib/model/random.js';
import { layoutOf, startOf } from '../../lib/model/site.js';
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

  test('give the sites and lognormal batteries that they first gave', () => {
    const last = (family: string) => toInstance(fleet({ family, sensors: 3, batteries: 'lognormal' })).sensors[2];
    expect(['perimeter', 'perimeter-depots'].map(last)).toMatchInlineSnapshot(`
      [
        {
          "battery": 0.8522898122637588,
          "x": 0.09723526803184396,
          "y": 0.1080683783624534,
        },
        {
          "battery": 0.8522898122637588,
          "x": 0.01739134374052679,
          "y": 0.17140268927883023,
        },
      ]
    `);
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

  test('the spreads set the ranges, and leave the starts alone', () => {
    const { x, battery, radius } = fleet({ radii: 'fixed', batterySpread: 0.9, radiusSpread: 0.1, coverage: 2 });
    expect(x).toEqual(fleet({}).x);
    expectUniform(battery, 0.1, 1.9);
    expectUniform(radius as Float64Array, (0.9 * 2.6) / 4000, (1.1 * 2.6) / 4000);
    expect(new Set(fleet({ batterySpread: 0 }).battery)).toEqual(new Set([1]));
  });

  test('lognormal batteries have the quantiles of a mean of 1 and the given spread', () => {
    const logs = fleet({ sensors: 40_000, batteries: 'lognormal', batterySpread: 1.5 }).battery.map(Math.log).sort();
    const normal = { 0.0228: -2, 0.1587: -1, 0.5: 0, 0.8413: 1, 0.9772: 2 };
    for (const [share, z] of Object.entries(normal)) {
      expect((logs[Math.round(Number(share) * logs.length)] + 1.5 ** 2 / 2) / 1.5).toBeCloseTo(z, 1);
    }
  });

  test('a perimeter is a ring 1 long, with every start within the offset and the batteries of scatter', () => {
    const site = fleet({ family: 'perimeter', vertices: 17, offset: 0.02 });
    const layout = layoutOf(site);
    expect([layout.isRing(0), layout.along.length]).toEqual([true, 18]);
    expect(site.length).toBeCloseTo(1, 14);
    const within = (reach: number) => site.x.filter((_, i) => layout.inSight(...startOf(site, i), reach).length).length;
    expect(within(0.02)).toBe(2000);
    expect(within(0.01)).toBeLessThan(1500);
    expect(site.battery).toEqual(fleet({}).battery);
  });

  test('perimeter-depots has as many starts as depots, on the ring of perimeter', () => {
    const site = fleet({ family: 'perimeter-depots', depots: 5 });
    expect(new Set(Array.from(site.x, (_, i) => String(startOf(site, i)))).size).toBe(5);
    expect(site.barrier).toEqual(fleet({ family: 'perimeter' }).barrier);
  });

  test.each([
    [{ family: 'perimeter', order: 'given' }, /sweep.order .* On a ring the order is free/],
    [{ coverage: [1, 2], order: 'given' }, /sweep.order .* coverage above 1/],
    [{ vertices: 5 }, /belongs to perimeter and perimeter-depots/],
    [{ batterySpread: 2 }, /at most 1, or make sweep.batteries "lognormal"/],
    [{ radiusSpread: 0.2 }, /make sweep.radii "fixed"/],
    [{ family: 'partition', batteries: 'lognormal' }, /belongs to scatter, endpoints, depot, perimeter and/],
    [{ family: 'partition', coverage: 2 }, /watched once/],
  ])('%j is refused', (fields, message) => {
    expect(() => fleet(fields)).toThrow(message);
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
