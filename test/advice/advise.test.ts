import { describe, expect, test } from 'vitest';
import { leastCount, leastFactor, leastSet, Trials } from '../../lib/advice/trials.js';
import { type Addition, advise, decide, InputError, type Site, type SiteSensor, solve } from '../../lib/index.js';
import { seededRandom } from '../../lib/model/random.js';
import { fleetOn, GROUNDS, type Ground } from './fleets.js';

const changed = (site: Site, change: (sensor: SiteSensor) => object): Site => ({
  ...site,
  sensors: site.sensors.map((sensor) => ({ ...sensor, ...change(sensor) })),
});
const scaled = (site: Site, factor: number) =>
  changed(site, ({ battery }) => ({ battery: battery * factor, capacity: undefined }));
const recharged = (site: Site, ids: unknown[]) =>
  changed(site, ({ id, capacity }) => (ids.includes(id) ? { battery: capacity } : {}));

function enlarged(site: Site, { sensor, after }: Addition<SiteSensor>, count: number): Site {
  const slot = after === undefined ? site.sensors.length : site.sensors.findIndex(({ id }) => id === after) + 1;
  return { ...site, sensors: site.sensors.toSpliced(slot, 0, ...new Array(count).fill(sensor)) };
}

function subsets<T>(items: readonly T[], size: number): T[][] {
  if (size === 0) return [[]];
  return items.flatMap((item, k) => subsets(items.slice(k + 1), size - 1).map((rest) => [item, ...rest]));
}

describe.each((Object.keys(GROUNDS) as Ground[]).filter((ground) => ground !== 'ring watched twice'))(
  '%s',
  (ground) => {
    test.each([1, 2])('each piece of advice reaches the target, and a little less does not (seed %d)', (seed) => {
      // On a ring, each further digit of a proof takes longer than all before it.
      const site = ground === 'ring' ? { ...fleetOn(ground, seed, 4), tolerance: 1e-4 } : fleetOn(ground, seed);
      const ids = site.sensors.map(({ id }) => id);
      const [now, full] = [site, recharged(site, ids)].map((fleet) => solve(fleet).lifetime as number);
      const target = (now + full) / 2;
      const advice = advise(site, target);
      if (advice.met) throw new Error('Recharging gains nothing on this fleet');
      const { batteryFactor, recharge, add } = advice;
      const reaches = (fleet: Site) => expect(solve(fleet).lifetime).toBeGreaterThanOrEqual(target);
      const misses = (fleet: Site) => expect(decide(fleet, target).answer).toBe('no');
      expect(advice).toMatchObject({ lifetime: now, proven: { batteryFactor: true, recharge: true } });

      reaches(scaled(site, batteryFactor as number));
      misses(scaled(site, (batteryFactor as number) * 0.999));
      reaches(recharged(site, recharge as string[]));
      for (const fewer of subsets(ids, (recharge as string[]).length - 1)) misses(recharged(site, fewer));
      expect(add).toHaveLength(ground === 'posts' ? 3 : 2);
      expect(add.some(({ count }) => count !== null)).toBe(true);
      for (const piece of add) {
        expect(piece.sensor.battery).toBe(piece.sensor.capacity);
        if (piece.count !== null) reaches(enlarged(site, piece, piece.count));
        misses(enlarged(site, piece, (piece.count ?? 4) - 1));
      }
    });
  },
);

describe('advise', () => {
  // Moving is free, so n sensors with a battery of 10 last 20n / 8.
  const line = { length: 8, moveCost: 0, alpha: 1, sensors: [1, 7].map((x) => ({ x, battery: 10 })) };

  test('says only that a target is met, if it is, even at the very optimum', () => {
    expect(advise(line, 4)).toEqual({
      id: '1',
      met: true,
      lifetime: expect.closeTo(5),
      upperBound: expect.closeTo(5),
      target: 4,
    });
    expect(advise({ ...line, moveCost: 'static', tolerance: 0.1 }, 10 / 3).met).toBe(true);
  });

  test('gives the figures that hand calculation does', () => {
    expect(advise(line, 99, { depot: 3 })).toMatchObject({
      batteryFactor: expect.closeTo(99 / 5, 6),
      recharge: null,
      add: [{ sensor: { x: 3, battery: 10 }, count: 38, proven: true, like: '1' }],
    });
  });

  test('reads a time in the units of the instance', () => {
    expect(advise({ ...line, units: { time: 'h' } }, '2d').target).toBe(48);
    expect(() => advise(line, '2d')).toThrow(/unit of time is not known/);
  });

  test('helps a fleet that covers nothing, and proves what cannot help it', () => {
    const sensors = [
      { x: 1, battery: 5, capacity: 9, radius: 1 },
      { x: 4, battery: 9, radius: 0.5, moveCost: 'static' as const },
    ];
    expect(advise({ length: 8, moveCost: 1, alpha: 1, sensors }, 2)).toMatchObject({
      lifetime: 0,
      batteryFactor: null,
      recharge: null,
      add: [
        { count: 3, proven: true },
        { count: null, proven: true, atLeast: null },
      ],
      proven: { batteryFactor: true, recharge: true },
    });
  });

  test('tries other starts of a kind that cannot help from the first', () => {
    const sensors = [1, 1, 99].map((x) => ({ x, battery: x === 1 ? 30 : 1, capacity: 30, radius: 26 }));
    const { add } = advise({ length: 100, moveCost: 1, senseCost: 0.01, alpha: 1, sensors }, 10);
    expect(add).toMatchObject([{ sensor: { x: 99, battery: 30 }, count: 1 }]);
  });

  test('takes a depot on the globe with its latitude first or last', () => {
    const site = fleetOn('globe', 1);
    for (const depot of [
      [179.9998, -16],
      [-16, 179.9998],
    ]) {
      expect(advise(site, 100, { depot }).add?.[0].sensor).toMatchObject({ lon: 179.9998, lat: -16 });
    }
    expect(() => advise(site, 100, { depot: [3, 4] })).toThrow(/near the site/);
  });

  test('says how many kinds it left out', () => {
    const sensors = Array.from({ length: 23 }, (_, i) => ({ x: 0, battery: 10, radius: 1 + i / 100 }));
    const { add, kindsLeftOut } = advise({ length: 60, moveCost: 0, alpha: 1, sensors }, 1);
    expect([add?.length, add?.[0].like, kindsLeftOut]).toEqual([20, '4', 3]);
  });

  test.each([
    [0, undefined],
    [Number.NaN, undefined],
    ['soon', undefined],
    [9, 8.5],
    [9, [1, 2]],
  ])('refuses the target %s with the depot %s', (target, depot) => {
    expect(() => advise(line, target, { depot })).toThrow(InputError);
  });
});

describe('the searches', () => {
  const trials = () => new Trials(1, 60);

  test('find the smallest set, where the gains mislead', () => {
    const random = seededRandom(3);
    for (let round = 0; round < 200; round++) {
      // A set passes if it has an item from each group.
      const items = [...Array(8).keys()];
      const groups = Array.from({ length: 6 }, () => [...items.filter(() => random() < 0.2), Math.floor(8 * random())]);
      const passes = (set: number[]) => groups.every((group) => group.some((item) => set.includes(item)));
      const size = items.map((k) => k + 1).find((count) => subsets(items, count).some(passes));
      const { found, atLeast } = leastSet(
        (set) => (passes(set) ? 'yes' : 'no'),
        items.map((k) => 1 - k / 100),
        0.5,
        trials(),
      );
      expect([found?.length, atLeast, passes(found as number[])]).toEqual([size, size, true]);
    }
  });

  test('take no trial that ran out of time for a proof', () => {
    const vague = (size: number) => (size >= 7 ? 'yes' : size >= 5 ? 'undecided' : 'no');
    const count = leastCount(vague, 1, 100);
    expect([count.found, count.atLeast <= 5]).toEqual([7, true]);
    const factor = leastFactor(vague, 100, 1e-9, trials());
    expect([factor.found, factor.atLeast < 5]).toEqual([expect.closeTo(7, 1), true]);
    const set = leastSet(({ length }) => vague(length), new Array(9).fill(1), 0, trials());
    expect([set.found?.length, set.atLeast <= 5]).toEqual([7, true]);
  });
});
