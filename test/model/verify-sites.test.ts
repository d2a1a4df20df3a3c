import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { solve, verify } from '../../lib/index.js';
import { seededRandom } from '../../lib/model/random.js';
import { toEntry } from '../../lib/model/validate.js';
import { unwatchedBy, verifyDeployment } from '../../lib/model/verify.js';
import { FIELD, MIXED, points, YARD } from './support.js';

/** Each place is `[line, at, radius]`. */
const deploy = (places) => ({
  line: Int32Array.from(places, ([line]) => line),
  y: Float64Array.from(places, ([, at]) => at),
  radius: Float64Array.from(places, ([, , radius]) => radius),
});

const faults = (instance, places, lifetime = 1) =>
  verifyDeployment(toEntry(instance).problem, deploy(places), lifetime).join('; ');

describe('on the yard', () => {
  // a goes 90 and has 93 left for a draw of 2.42. b goes 60 and has 74 left for a draw of 2.02.
  const [a, b, mast] = points('0 240 110, 0 95 90, -1 0 150');

  it('accepts a sound plan until its first battery is empty', () => {
    expect(faults(YARD, [a, b, mast], 74 / 2.02)).toBe('');
    expect(faults(YARD, [a, b, mast], (74 / 2.02) * (1 + 1e-10))).toMatch(/^sensor "b" needs .* of energy/);
  });

  it.each([
    [
      'a gap beside what the post sees',
      [[0, 225, 110], b, mast],
      /nobody watches the stretch from 335 to 335\.33\d+ of line 0/,
    ],
    ['a post that is off', [a, b, [-1, 0, 0]], /nobody watches the stretch from 0 to 5 of line 0/],
    ['a radius above the cap', [[0, 240, 110.001], b, mast], /above its maxRadius of 110/],
    ["a radius above a post's cap", [a, b, [-1, 0, 151]], /above its maxRadius of 150/],
    ['a radius that is not the fixed one', [a, [0, 95, 89], mast], /fixed at 90/],
    ['a post that moves', [a, b, [0, 480, 150]], /"mast" goes to line 0, but it is static/],
    ['a mover that watches from its start', [[-1, 0, 110], b, mast], /"a" is on but stands on no line/],
    ['a sensor that moves and is off', [a, [0, 95, 0], mast], /"b" goes to line 0, but it is off/],
    ['a line that is not there', [[1, 240, 110], b, mast], /line 1, which the barrier does not have/],
    ['a place beyond the line', [[0, 840, 110], b, mast], /off line 0, whose length is 600/],
    ['a place that is not a number', [[0, Number.NaN, 110], b, mast], /off line 0/],
  ])('rejects %s', (_, places, fault) => {
    expect(faults(YARD, places)).toMatch(fault);
  });
});

describe('what a sensor watches', () => {
  const site = (barrier, count, fields = {}) => ({
    barrier,
    moveCost: 0,
    alpha: 1,
    sensors: Array(count).fill({ x: 0, y: 0, battery: 1e6 }),
    ...fields,
  });
  const SQUARE = points('0 0, 10 0, 10 10, 0 10, 0 0');
  const HAIRPIN = points('0 0, 10 0, 10 1, 0 1');

  it('goes round the join of a ring, but not from one end of an open line to the other', () => {
    expect(faults(site(SQUARE, 2), points('0 1 10, 0 21 10'))).toBe('');
    const open = [...SQUARE.slice(0, -1), [0, 1e-6]];
    expect(faults(site(open, 2), points('0 1 10, 0 21 10'))).toMatch(/from 31 to 39\.99/);
  });

  it('is measured along the line for a mover, and as the crow flies for a post', () => {
    expect(faults(site(HAIRPIN, 1), points('0 0 10.1'))).toMatch(/from 10.1 to 21/);
    expect(faults(site(HAIRPIN, 1, { moveCost: 'static' }), points('-1 0 10.1'))).toBe('');
    expect(faults(site(HAIRPIN, 1, { moveCost: 'static' }), points('-1 0 10'))).toMatch(/from 10\S* to 11\.05/);
  });

  it('ends with its own line, even where the next one touches it', () => {
    const pieces = [points('0 0, 10 0'), points('10 0, 12 0')];
    expect(faults(site(pieces, 1), points('0 5 50'))).toMatch(/from 0 to 2 of line 1/);
  });

  it('counts once towards the coverage, though it reach round the ring twice', () => {
    expect(faults(site(SQUARE, 2, { coverage: 2 }), points('0 5 45, -1 0 0'))).toMatch(/fewer than 2 .* 0 to 40/);
    expect(faults(site(SQUARE, 2, { coverage: 2 }), points('0 5 45, 0 9 20'))).toBe('');
  });

  it('may cover a ring twice without making two covers', () => {
    const thirds = (radius) => [0, 40 / 3, 80 / 3].map((at) => [0, at, radius]);
    expect(faults(site(SQUARE, 3, { coverage: 2 }), thirds(40 / 3))).toBe('');
    expect(faults(site(SQUARE, 3, { coverage: 2 }), thirds(13.33))).toMatch(/fewer than 2 sensors/);
  });

  it('agrees with a count of the watchers at sampled points', () => {
    const seen = { watched: 0, unwatched: 0 };
    const property = fc.property(fc.nat(), (seed) => {
      const random = seededRandom(seed);
      const upTo = (most) => 1 + Math.floor(random() * most);
      const anywhere = () => [100 * random(), 100 * random()];
      const lines = Array.from({ length: upTo(3) }, () => Array.from({ length: 1 + upTo(12) }, anywhere));
      const rings = lines.map((line) => random() < 0.5 && line.push(line[0]));
      const sides = lines.map((line) => line.slice(1).map(([x, y], k) => Math.hypot(x - line[k][0], y - line[k][1])));
      const lengths = sides.map((list) => list.reduce((sum, side) => sum + side));
      const sensors = Array.from({ length: upTo(10) }, () => {
        const [x, y] = anywhere();
        return { x, y, battery: 1e6, moveCost: random() < 0.4 ? 'static' : 0 };
      });
      const places = sensors.map(({ moveCost }) => {
        const line = upTo(lines.length) - 1;
        return moveCost === 0
          ? [line, random() * lengths[line], 0.7 * random() * lengths[line]]
          : [-1, 0, 70 * random()];
      });
      const coverage = upTo(3);
      const holes = unwatchedBy(toEntry({ barrier: lines, alpha: 1, coverage, sensors }).problem, deploy(places));
      for (let sample = 0; sample < 60; sample++) {
        const line = upTo(lines.length) - 1;
        const [side, part] = [upTo(sides[line].length) - 1, random()];
        const at = sides[line].slice(0, side).reduce((sum, length) => sum + length, part * sides[line][side]);
        const [x, y] = [0, 1].map((axis) => (1 - part) * lines[line][side][axis] + part * lines[line][side + 1][axis]);
        const watchers = places.filter(([own, place, radius], i) => {
          if (own < 0) return Math.hypot(x - sensors[i].x, y - sensors[i].y) <= radius;
          const apart = Math.abs(place - at);
          return own === line && (apart <= radius || (rings[line] && lengths[line] - apart <= radius));
        });
        const inHole = holes.some((hole) => hole.line === line && hole.from <= at && at <= hole.to);
        expect(inHole).toBe(watchers.length < coverage);
        seen[inHole ? 'unwatched' : 'watched']++;
      }
    });
    fc.assert(property, { seed: 12, numRuns: 150 });
    expect(Math.min(seen.watched, seen.unwatched)).toBeGreaterThan(2000);
  });
});

it("on the globe allows for the last digits of a vertex's degrees, but not for a micrometre", () => {
  const site = { ...FIELD, alpha: 2, senseCost: 1e-4, sensors: FIELD.sensors.map(({ radius: _, ...rest }) => rest) };
  const result = solve(site);
  const withNorthSideMoved = (degrees) => {
    const barrier = site.barrier.map(([lon, lat]) => [lon, lat > 48 ? lat + degrees : lat]);
    return verify({ ...site, barrier }, { ...result, status: 'feasible', upperBound: 1e9, travel: undefined }).faults;
  };
  expect([-3e-14, 3e-14].flatMap(withNorthSideMoved)).toEqual([]);
  expect(withNorthSideMoved(9e-12).join()).toMatch(/nobody watches|needs .* of energy/);
});

describe('on a plain line with a mixed fleet', () => {
  const onLine = (instance, text, lifetime = 1) => {
    const { y, radius } = deploy(points(text).map((place) => [0, ...place]));
    return verifyDeployment(toEntry(instance).problem, { y, radius }, lifetime).join('; ');
  };
  const SOUND = '20 20, 60 20, 90 10';

  it("charges each sensor's own costs", () => {
    // The second draws 2 + 0.01 * 20^2 of its 70. The first pays 0.5 * 20 of its 90, and draws 4.
    expect(onLine(MIXED, SOUND, 70 / 6)).toBe('');
    expect(onLine(MIXED, SOUND, 70.001 / 6)).toMatch(/^sensor "2" needs/);
    expect(onLine(MIXED, SOUND, 20)).not.toMatch(/sensor "1"/);
    expect(onLine(MIXED, SOUND, 20.001)).toMatch(/^sensor "1" needs/);
  });

  it.each([
    [MIXED, '20 20, 60 20, 91 11', /"3" moves from 90 to 91, but it is static/],
    [MIXED, '20 20, 60 20, 90 26', /"3" has the radius 26, above its maxRadius of 25/],
    [MIXED, '20 31, 60 20, 90 10', /"1" has the radius 31, above its maxRadius of 30/],
    [{ ...MIXED, coverage: 2 }, '25 30, 20 20, 90 25', /fewer than 2 sensors watch the stretch from 40 to 100$/],
    [{ ...MIXED, order: 'given' }, '60 20, 20 20, 90 10', /the order is broken/],
  ])('rejects a planted fault (%#)', (instance, text, fault) => {
    expect(onLine(instance, text)).toMatch(fault);
  });
});
