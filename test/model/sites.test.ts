import { readFileSync } from 'node:fs';
import { Ajv } from 'ajv';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { SharedBarrier } from '../../lib/model/barrier.js';
import { toInstance } from '../../lib/model/instance.js';
import { drawOf, isPlain } from '../../lib/model/problem.js';
import { metresBetween, toGlobe } from '../../lib/model/site.js';
import { toEntry } from '../../lib/model/validate.js';
import { FIELD, MIXED, points, YARD } from './support.js';

const conforms = new Ajv().compile(JSON.parse(readFileSync('schemas/instance.schema.json', 'utf8')));

function read(instance) {
  const notices = [];
  const where = { place: 'line 3', notice: (text) => notices.push(text), onExtra: (name) => notices.push(name) };
  return { ...toEntry(instance, where), notices };
}

/** The instance with these fields on its second sensor. */
const second = (instance, fields) => ({
  ...instance,
  sensors: instance.sensors.map((sensor, i) => (i === 1 ? { ...sensor, ...fields } : sensor)),
});
const each = (instance, change) => ({ ...instance, sensors: instance.sensors.map(change) });

test.each([YARD, FIELD, MIXED])('$id meets the schema, and is the same when spelt out and read again', (instance) => {
  const { problem, notices } = read(instance);
  expect(notices).toEqual([]);
  expect(conforms(instance)).toBe(true);
  expect(conforms(toInstance(problem))).toBe(true);
  expect(toEntry(toInstance(problem)).problem).toEqual(problem);
});

describe('a barrier', () => {
  test('loses its repeated vertices, and is as long as its lines together', () => {
    const { problem } = read({ ...YARD, barrier: [points('0 0, 0 0, 3 4, 3 4, 0 0'), points('0 0, 0 7')] });
    expect([...problem.barrier.starts]).toEqual([0, 3, 5]);
    expect(problem.length).toBe(17);
  });

  const zigzag = (count) => Array.from({ length: count }, (_, k) => [k, k % 2]);

  test('may reach its limits', () => {
    expect(read({ ...YARD, barrier: zigzag(100_000) }).problem.barrier.x).toHaveLength(100_000);
    expect(read({ ...YARD, barrier: Array(1000).fill(zigzag(2)), coverage: 8 }).error).toBeUndefined();
  });

  test.each([
    [[], 'barrier is an empty list. Give a list of at least two points'],
    ['fence.kml', 'is given with --barrier'],
    [{ type: 'LineString', coordinates: points('0 0, 1 1') }, 'barrier is an object. Give a list'],
    [[0, 100], 'barrier[0] is 0. Give a point as [x, y].'],
    [[[1, 2]], 'barrier has only one point. Give at least two points that differ.'],
    [points('1 2, 1 2'), 'barrier has no length'],
    [[points('0 0, 1 1'), [[5, 5]]], 'barrier[1] has only one point'],
    [[points('0 0, 1 1'), []], 'barrier[1] is an empty list. Give a line'],
    [[...points('0 0'), [1, '2']], 'barrier[1][1] is "2". Give a number, without quotes.'],
    [[...points('0 0'), { x: 1, y: 2 }], 'barrier[1] is an object. Give a point as [x, y].'],
    [points('0 0, 1'), 'barrier[1] has 1 item.'],
    [points('0 0, 1 2 3'), 'barrier[1] has 3 items.'],
    [points('0 0, NaN 2'), 'barrier[1][0] is NaN.'],
    [points('0 0, 1e200 2'), 'barrier[1][0] is 1e+200.'],
    [points('0 0, 1e-200 0'), 'too short to compute with'],
    [zigzag(100_001), 'barrier has more vertices than the limit of 100,000. Simplify it'],
    [Array(1001).fill(zigzag(2)), 'barrier has more lines than the limit of 1,000.'],
  ])('that is malformed gets its place and mend (%#)', (barrier, message) => {
    const { error } = read({ ...YARD, barrier });
    expect(error).toMatch(/^line 3: barrier/);
    expect(error).toContain(message);
  });

  test('never throws, whatever it is', () => {
    const nested = fc.letrec((tie) => ({
      item: fc.oneof(fc.double(), fc.nat(3), fc.array(tie('item'), { maxLength: 3 })),
    }));
    const property = fc.property(
      fc.constantFrom(YARD, FIELD),
      fc.oneof(nested.item, fc.jsonValue()),
      (site, barrier) => {
        const { problem, error } = toEntry({ ...site, barrier });
        expect(problem === null ? error : problem.length > 0).toBeTruthy();
      },
    );
    fc.assert(property, { seed: 5, numRuns: 300 });
  });

  test('from a file is shared by its instances, and must be in their coordinates', () => {
    const barrier = new SharedBarrier(FIELD.barrier, 'fence.kml', true);
    const [first, other] = [read({ ...FIELD, barrier }), read({ ...FIELD, barrier })];
    expect(other.problem.barrier).toBe(first.problem.barrier);
    expect(read({ ...YARD, barrier }).error).toContain('have x and y, but fence.kml is in longitude and latitude');
  });
});

describe('a mixed fleet', () => {
  test("takes a sensor's own value over the instance's", () => {
    const { problem } = read(YARD);
    expect([...problem.moveCosts]).toEqual([0.3, 0.1, Infinity]);
    expect([...problem.radius]).toEqual([0, 90, 0]);
    expect([...problem.maxRadii]).toEqual([110, Infinity, 150]);
    expect([0, 1].map((i) => drawOf(problem, i, 100))).toEqual([2, 2.4]);
  });

  test('has no senseCost beside a sensePower, and then needs no alpha', () => {
    const sensors = [{ x: 0, battery: 1, radius: 3, sensePower: 0.5 }];
    expect(drawOf(read({ moveCost: 1, sensors }).problem, 0, 3)).toBe(0.5);
    const { problem } = read({ moveCost: 1, alpha: 2, sensors: [...sensors, { x: 0, battery: 1, radius: 3 }] });
    expect([0, 1].map((i) => drawOf(problem, i, 3))).toEqual([0.5, 9]);
  });

  test("whose sensors all agree is the paper's", () => {
    const sensors = [0, 1].map((x) => ({ x, battery: 1 }));
    const { problem } = read(each({ alpha: 2, sensors }, (sensor) => ({ ...sensor, moveCost: 2, senseCost: 3 })));
    expect(isPlain(problem)).toBe(true);
    expect(problem).toEqual(read({ alpha: 2, moveCost: 2, senseCost: 3, sensors }).problem);
  });

  test("keeps a fixed radius above the instance's cap", () => {
    const { problem } = read({ ...MIXED, maxRadius: 5 });
    expect([...problem.maxRadii]).toEqual([30, 20, 5]);
  });

  test('takes a battery above its capacity as full, and says so', () => {
    const { problem, notices } = read(second(YARD, { capacity: 50 }));
    expect([...problem.capacities]).toEqual([Number.NaN, 80, Number.NaN]);
    expect(notices).toEqual([expect.stringContaining('sensors[1].battery is 80, above its capacity of 50')]);
  });
});

test.each([
  [{ ...YARD, length: 600 }, 'length is given beside a barrier'],
  [{ ...YARD, order: 'given' }, 'order is "given", but with a barrier it must be "free"'],
  [{ ...MIXED, coverage: 2, order: 'given' }, 'with a coverage of 2 it must be "free"'],
  [{ ...YARD, coverage: 9 }, 'coverage is 9. Give a whole number from 1 to the limit of 8.'],
  [{ ...YARD, coverage: 1.5 }, 'coverage is 1.5.'],
  [{ ...YARD, certify: 'yes' }, 'certify is "yes". Give true or false.'],
  [{ ...YARD, moveCost: undefined }, 'sensors[0].moveCost is missing.'],
  [{ ...YARD, alpha: undefined }, 'alpha is missing.'],
  [{ ...YARD, senseCost: 0 }, 'sensors[0].senseCost is 0, so that sensing would draw nothing.'],
  [{ ...YARD, maxRange: 5 }, 'Did you mean "maxRadius"?'],
  [second(YARD, { radius: undefined, senseCost: 0 }), 'sensors[1].radius is missing, and with a senseCost of 0'],
  [second(YARD, { maxRadius: 50 }), 'sensors[1].radius is 90, above its maxRadius of 50.'],
  [second(YARD, { sensePower: -1 }), 'sensors[1].sensePower is -1.'],
  [second(YARD, { y: '60' }), 'sensors[1].y is "60".'],
  [second(YARD, { capacity: 'large' }), 'sensors[1].capacity is "large".'],
  [second(YARD, { driveCost: 1, moveCost: undefined }), 'Did you mean "moveCost"?'],
  [second(YARD, { x: undefined, lon: 1, lat: 2 }), 'sensors[1].x is missing, and lon and lat are given instead.'],
  [second(MIXED, { max_radius: 5 }), 'Did you mean "maxRadius"?'],
  [second(MIXED, { x: 112 }), 'For starts off the barrier, give a "barrier"'],
  [
    each(YARD, (sensor) => ({ ...sensor, maxRadius: undefined })),
    'sensors[0].radius is missing, but sensors[1] has one',
  ],
  [each(FIELD, (sensor) => ({ ...sensor, x: 0 })), 'sensors[0].x is given beside lon and lat.'],
  [second(FIELD, { lat: undefined }), 'sensors[1].lat is missing.'],
  [second(FIELD, { lat: 120 }), 'Are latitude and longitude swapped?'],
  [second(FIELD, { sensePower: 0 }), 'sensors[1].sensePower is missing or 0, while other sensors have one.'],
  [{ ...FIELD, barrier: undefined }, 'sensors[0].lon and lat need a barrier.'],
  [{ ...FIELD, units: { length: 'ft' } }, 'on the globe lengths are metres'],
])('a fault is named with its place and mend (%#)', (instance, message) => {
  const { error } = read(instance);
  expect(error).toMatch(/^line 3: /);
  expect(error).toContain(message);
});

describe('a plain line', () => {
  const LINE = { length: 9, moveCost: 1, alpha: 2, sensors: [0, 1].map((x) => ({ x, battery: 1 })) };

  test.each([
    [second(LINE, { y: 'north' }), 'It counts only on a site: give a "barrier"'],
    [second(LINE, { lon: 3, lat: 50 }), 'Ignored the field "lon".'],
    [second(LINE, { maxRange: 900 }), 'Ignored the field "maxRange". To have it read, name it "maxRadius".'],
    [second(LINE, { travelCost: 4 }), 'name it "moveCost"'],
    [second(LINE, { Capacity: 4 }), 'name it "capacity"'],
    [second(LINE, { capacity: '2000 mAh' }), 'Ignored the field "capacity"'],
    [second(LINE, { capacity: Number.NaN }), 'Ignored the field "capacity"'],
    [second(LINE, { coverage: 4 }), 'coverage'],
    [{ ...LINE, barrier: 'North fence' }, 'Ignored the field "barrier"'],
    [{ ...LINE, Barrier: 7 }, 'Ignored the field "Barrier"'],
    [{ ...LINE, units: 'SI' }, 'Ignored the field "units".'],
  ])("passes over its user's own keys, with a notice (%#)", (instance, notice) => {
    const { problem, notices } = read(instance);
    expect(problem).toEqual(read(LINE).problem);
    expect(notices[0]).toContain(notice);
  });
});

describe('the globe', () => {
  const moved = (east, north) => {
    const wrap = (lon) => ((lon + east + 540) % 360) - 180;
    const site = each(FIELD, (sensor) => ({ ...sensor, lon: wrap(sensor.lon), lat: sensor.lat + north }));
    return { ...site, barrier: FIELD.barrier.map(([lon, lat]) => [wrap(lon), lat + north]) };
  };

  test('measures the equator and a meridian as WGS84 defines them', () => {
    const length = (text) =>
      read(each({ ...FIELD, barrier: points(text) }, (s) => ({ ...s, lon: 0, lat: 0 }))).problem.length;
    expect(length('0 0, 1 0')).toBeCloseTo((6_378_137 * Math.PI) / 180, 4);
    // The meridian's radius of curvature at the equator is a (1 - f)^2.
    expect(length('0 -0.005, 0 0.005')).toBeCloseTo((6_378_137 * (1 - 1 / 298.257223563) ** 2 * Math.PI) / 18_000, 4);
  });

  test.each([
    ['mid-latitudes', 0, 0],
    ['the meridian of 180°', 171.999, 0],
    ['the south', -100, -90],
    ['the pole', 0, 41.99],
  ])('keeps distances and gives places back near %s', (_, east, north) => {
    const site = moved(east, north);
    const { problem } = read(site);
    const onGround = site.barrier.slice(1).reduce((sum, vertex, k) => sum + metresBetween(site.barrier[k], vertex), 0);
    expect(problem.length).toBeCloseTo(onGround, 5);
    expect(problem.units).toEqual({ length: 'm', energy: 'Wh', time: 'h' });
    for (const [i, { lon, lat }] of site.sensors.entries()) {
      expect(metresBetween(toGlobe(problem.globe, problem.x[i], problem.y[i]), [lon, lat])).toBeLessThan(1e-7);
    }
  });

  test.each([
    [
      each(FIELD, (s) => ({ ...s, lon: s.lat, lat: s.lon })),
      /lies far from its barrier.*Swapping latitude and longitude/,
    ],
    [{ ...FIELD, barrier: FIELD.barrier.map(([lon, lat]) => [lat, lon]) }, /Swapping latitude and longitude/],
    [each(FIELD, (s) => ({ ...s, lon: -s.lon })), /The other sign of the longitude/],
    [each(FIELD, (s) => ({ ...s, lat: s.lat + 0.5 })), /lies far from its barrier.*Check that the barrier/],
    [each(FIELD, (s) => ({ ...s, lat: s.lat + 0.5, radius: undefined, senseCost: 1 })), /lies far from its barrier/],
    [second(FIELD, { lon: 0, lat: 0 }), /sensors\[1\].lat and lon .* wider than the limit of 500 km/],
    [{ ...FIELD, barrier: points('8 48, 8 53') }, /barrier is 556 km wide.*split it/],
    [{ ...FIELD, barrier: points('425000 5310000, 425100 5310000') }, /barrier\[0\] is .*, which is no \[lon, lat\]/],
  ])('refuses a site that is misplaced (%#)', (site, message) => {
    expect(read({ alpha: 2, ...site }).error).toMatch(message);
  });

  test('says that a fleet is far away, where it can still get there', () => {
    const { problem, notices } = read(each({ ...FIELD, moveCost: 1e-4 }, (s) => ({ ...s, lat: s.lat + 0.5 })));
    expect(problem).not.toBeNull();
    expect(notices).toEqual([expect.stringMatching(/far from its barrier: its nearest sensor is 55\.\d km/)]);
  });
});
