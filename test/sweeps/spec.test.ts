import { describe, expect, test } from 'vitest';
import { InputError } from '../../lib/model/input-error.js';
import { toEntry } from '../../lib/model/validate.js';
import { sweepSchema } from '../../lib/sweeps/spec.js';
import { type GeneratedSweep, parseSweep, type StoredSweep } from '../../lib/sweeps/sweep.js';
import { entriesOf, gather, generated, problemsOf } from './helpers.js';

const base = { family: 'scatter', sensors: 10, moveCost: 2, alpha: 2 };

describe('a grid', () => {
  const sweep = {
    ...base,
    sensors: [10, 100],
    moveCost: [0, 2, 'static'],
    alpha: [1, 2],
    radii: ['fixed', 'variable'],
  };

  test('has every combination once per seed', () => {
    const spec = { sweep: { ...sweep, order: 'given', seeds: 20 }, every: '1 day' };
    expect(sweepSchema.safeParse(spec).success).toBe(true);
    const parsed = parseSweep(spec) as GeneratedSweep;
    expect(parsed).toMatchObject({ cells: 24, size: 480, sensors: 26_400, periodSeconds: 86_400, deployments: false });
    expect(new Set(Array.from({ length: 480 }, (_, index) => parsed.idAt(index))).size).toBe(480);
    expect(parsed.entry(479)).toMatchObject({
      id: 'scatter/sensors=100/moveCost=static/alpha=2/radii=variable/seed=20',
      problem: { moveCost: Infinity, alpha: 2, radius: null, order: 'given' },
    });
  });

  test('takes seeds as a count from a first one, or as a list', () => {
    expect(problemsOf({ ...base, seeds: 2, seed: 5 })).toEqual(problemsOf({ ...base, seeds: [5, 6] }));
  });

  test('reads numbers in quotes, capitals and infinity as the plain spec', () => {
    const typed = { sensors: ['10', '1e2'], moveCost: ['0', 2, Infinity], radii: ['Fixed', ' variable'] };
    expect(generated({ ...sweep, ...typed }).grid).toEqual(generated(sweep).grid);
    expect(parseSweep({ sweep, every: '6 Hours' }).periodSeconds).toBe(21_600);
  });

  test('takes from the defaults only what the spec leaves out', () => {
    const parsed = parseSweep({ sweep: base }, { alpha: 3, timeLimit: 2, seed: 9 }) as GeneratedSweep;
    expect(parsed.entry(0).problem).toMatchObject({ alpha: 2, timeLimit: 2, seed: 9 });
  });
});

describe('a wrong spec is refused with its place, cause and mend', () => {
  const reduction = { sensors: undefined, family: '3-partition' };
  test.each<[object, string]>([
    [{ alpha: [1, 0.5] }, 'sweep.alpha[1] is 0.5. Give a number, 1 or more.'],
    [{ alpha: '1,2' }, 'sweep.alpha is "1,2". Give'],
    [{ alpha: null }, 'sweep.alpha is null. Give'],
    [{ alpha: [] }, 'sweep.alpha is an empty list.'],
    [{ alpha: [2, '2'] }, 'sweep.alpha holds 2 twice.'],
    [{ alpha: undefined }, 'sweep.alpha is missing. Add it'],
    [{ family: undefined }, 'sweep.family is missing. Give one of scatter,'],
    [{ family: 'ring' }, 'sweep.family is "ring". Give one of scatter,'],
    [{ move_cost: 1 }, 'unknown field "move_cost". Did you mean "moveCost"?'],
    [{ radius: 'fixed' }, 'Did you mean "radii"?'],
    [{ '\u001b[2J': 1 }, 'unknown field "\\u001b[2J". The fields are family,'],
    [{ every: '1 day' }, 'Move it out, next to "sweep".'],
    [{ seeds: [1, 2], seed: 3 }, 'Remove sweep.seed.'],
    [{ length: 300 }, 'Its barrier is 1 long'],
    [{ depot: 0.5 }, 'It belongs to depot and partition'],
    [{ from: 'fleets/a.csv' }, 'sweep.family is for generated instances'],
    [{ family: 'partition', moveCost: 0 }, 'sweep.moveCost is 0, which does not suit the family partition.'],
    [{ family: '3-partition' }, 'Give a multiple of 3.'],
    [{ ...reduction, numbers: [1, 2, 10] }, '1 is out of range'],
    [{ ...reduction, numbers: [4, 'x', 4] }, 'sweep.numbers[1] is "x".'],
    [{ family: '3-partition', sensors: 30, largest: 99, alpha: 1 }, 'in one instance, past the limit of 2,000,000'],
    [{ probes: 65 }, 'the limit of 64'],
    [{ sensors: 2_000_001 }, 'the limit of 2,000,000'],
    [{ seeds: 1e15 }, 'instances in one run, past the limit of 1,000,000'],
    [{ sensors: 1000, seeds: 100_001 }, '100,001,000 sensors in one sweep, past the limit of 100,000,000'],
  ])('%j: %s', (change, message) => {
    const parse = () => parseSweep(JSON.parse(JSON.stringify({ sweep: { ...base, ...change } })));
    expect(parse).toThrow(InputError);
    expect(parse).toThrow(message);
  });

  test('outside "sweep" too', () => {
    expect(() => parseSweep({ sweep: base, seeds: 3 })).toThrow('Move it inside "sweep".');
    expect(() => parseSweep({ sweep: base, every: 'often' })).toThrow('every is "often". Give a period');
    expect(() => parseSweep({ sweep: [base] })).toThrow('A sweep is one JSON object');
  });
});

describe('a sweep from a stored batch', () => {
  const batch = problemsOf({ ...base, radii: ['fixed', 'variable'], timeLimit: 3 });
  const stored = (fields: object, defaults = {}) =>
    parseSweep({ sweep: { from: 'fleets/a.csv', ...fields } }, defaults) as StoredSweep;

  test('varies each instance, and keeps what it does not name', async () => {
    const sweep = stored({ moveCost: [0, 'static'] }, { alpha: 7 });
    const entries = await gather(sweep.expand(entriesOf(batch)));
    const seen = entries.map(({ id, problem }, i) => [id.split('/').at(-1), problem?.moveCost, sweep.cellOf(i)]);
    const variants = [
      ['moveCost=0', 0, 0],
      ['moveCost=static', Infinity, 1],
    ];
    expect(seen).toEqual([...variants, ...variants]);
    expect(entries[3].problem).toMatchObject({ alpha: 2, timeLimit: 3, x: batch[1].x });
    expect(sweep).toMatchObject({ deployments: true, defaults: { alpha: 7, moveCost: 0 } });
  });

  test('marks a variant that does not fit its instance invalid, and no other', async () => {
    const entries = await gather(stored({ length: [0.01, 1], radii: 'fixed' }).expand(entriesOf(batch)));
    expect(entries.map((entry) => (entry.problem === null ? entry.error.slice(0, 20) : null))).toEqual([
      'sweep.length is 0.01',
      null,
      'sweep.radii is "fixe',
      'sweep.radii is "fixe',
    ]);
  });

  test('stops at the limit on sensors', async () => {
    const sweep = stored({ alpha: Array.from({ length: 10_001 }, (_, i) => 1 + i) });
    const large = problemsOf({ ...base, sensors: 10_000 });
    await expect(gather(sweep.expand(entriesOf(large)))).rejects.toThrow('past the limit of 100,000,000');
  });
});

describe('a stored site', () => {
  const site = {
    barrier: [
      [0, 0],
      [9, 0],
    ],
    moveCost: 1,
    alpha: 2,
    maxRadius: 4,
    sensors: [
      { x: 1, y: 1, battery: 5, moveCost: 3, senseCost: 2 },
      { x: 4, y: 2, battery: 6, radius: 3 },
      { x: 9, y: 1, battery: 7, moveCost: 'static' },
    ],
  };
  const varied = async (fields: object) => {
    const sweep = parseSweep({ sweep: { from: 'fleets/site.json', ...fields } }) as StoredSweep;
    return gather(sweep.expand(entriesOf([toEntry(site).problem as Problem])));
  };

  test("takes the sweep's costs on every sensor, but keeps its posts and fixed radii", async () => {
    const [{ problem }] = await varied({ moveCost: 0.5, senseCost: 4, sensePower: 1, maxRadius: 2, coverage: 2 });
    const sensors = site.sensors.map((sensor, i) => ({ ...sensor, moveCost: i < 2 ? 0.5 : 'static', senseCost: 4 }));
    expect(problem).toEqual(toEntry({ ...site, sensePower: 1, maxRadius: 2, coverage: 2, sensors }).problem);
  });

  test.each([
    [{ length: 20 }, /this is a site/],
    [{ order: 'given' }, /on a site it must be free/],
    [{ radii: 'fixed' }, /some of these sensors have no radius/],
    [{ senseCost: 0 }, /sensing would draw nothing/],
  ])('is invalid with %j', async (fields, message) => {
    expect(await varied(fields)).toMatchObject([{ problem: null, error: expect.stringMatching(message) }]);
  });
});
