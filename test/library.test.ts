import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { decide, InputError, solve, verify } from '../lib/index.js';
import { FIELD, MIXED, YARD } from './model/support.js';

const fence = {
  id: 'north-fence',
  length: 300,
  moveCost: 0.05,
  senseCost: 0.00002,
  alpha: 2,
  sensors: [{ id: 's1', x: 0, battery: 90, radius: 150 }],
};

describe('the library', () => {
  it('solves an instance in its own units, and leaves it as it was', () => {
    const copy = structuredClone(fence);
    expect(solve(copy, { tolerance: 1e-10 })).toMatchObject({
      formatVersion: 1,
      id: 'north-fence',
      status: 'optimal',
      method: 'endpoints',
      lifetime: expect.closeTo(550 / 3, 7),
      sensors: [{ id: 's1', x: 0, y: expect.closeTo(150, 9), radius: 150 }],
    });
    expect(copy).toEqual(fence);
  });

  it('names sensors by their position, however many there are', () => {
    const { sensors } = solve({ moveCost: 0, alpha: 1, sensors: Array(12_345).fill({ x: 0, battery: 1 }) });
    expect(sensors.map(({ id }) => id)).toEqual(Array.from({ length: 12_345 }, (_, i) => String(i + 1)));
  });

  it('takes an option only where the instance is silent', () => {
    expect(solve(fence, { tolerance: 0.1 }).tolerance).toBe(0.1);
    expect(solve({ ...fence, tolerance: 0.2 }, { tolerance: 0.1 }).tolerance).toBe(0.2);
  });

  it('takes null for a field that is left out', () => {
    const sensors = YARD.sensors.map((sensor) => ({ radius: null, maxRadius: null, capacity: null, ...sensor }));
    expect(solve({ ...YARD, length: null, coverage: null, sensors })).toEqual(solve(YARD));
  });

  it('refuses an option that it does not know', () => {
    expect(() => solve(fence, { timelimit: 1 })).toThrow(/"timelimit" is not an option; use .*timeLimit/);
  });

  it('decides one lifetime, with a deployment for a yes', () => {
    expect(decide(fence, 183)).toEqual({ answer: 'yes', sensors: [{ id: 's1', x: 0, y: 150, radius: 150 }] });
    expect(decide(fence, 184)).toEqual({ answer: 'no' });
    expect(decide(fence, Infinity)).toEqual({ answer: 'no' });
    expect(() => decide(fence, 0)).toThrow(InputError);
  });

  it('answers a malformed instance with invalid from solve, and with an error from the others', () => {
    const malformed = { ...fence, alpha: 0.5 };
    expect(solve(malformed)).toMatchObject({
      status: 'invalid',
      lifetime: null,
      error: expect.stringMatching(/alpha/),
    });
    expect(solve(null).status).toBe('invalid');
    expect(() => decide(malformed, 1)).toThrow(InputError);
    expect(() => verify(malformed, solve(fence))).toThrow(InputError);
  });

  it.each([YARD, FIELD, MIXED])('solves, decides and verifies $id, and leaves it as it was', (instance) => {
    const copy = structuredClone(instance);
    const result = solve(copy);
    expect(result).toMatchObject({ status: 'optimal', formatVersion: instance === MIXED ? 1 : 2 });
    expect(verify(copy, JSON.parse(JSON.stringify(result)))).toMatchObject({ ok: true, bound: 'proven' });
    expect(decide(copy, result.upperBound * 1.001)).toEqual({ answer: 'no' });
    const lifetime = result.lifetime * 0.999;
    const { sensors } = decide(copy, lifetime);
    expect(verify(copy, { ...result, status: 'feasible', lifetime, sensors, travel: undefined }).faults).toEqual([]);
    expect(copy).toEqual(instance);
  });

  it("judges a ring's result at a ring's default tolerance", () => {
    const { lifetime, ...result } = solve(YARD);
    const isOk = (share) => verify(YARD, { ...result, lifetime, upperBound: lifetime * (1 + share) }).ok;
    expect([isOk(0.9e-6), isOk(1.1e-6)]).toEqual([true, false]);
  });

  it('solves the examples of docs/sites.md as that page says', () => {
    const page = readFileSync('docs/sites.md', 'utf8');
    const results = [...page.matchAll(/```json\n(.*?)```/gs)].map(([, text]) => solve(JSON.parse(text)));
    expect(results.map(({ status }) => status)).toEqual(['optimal', 'optimal']);
    expect(page).toContain(`the lifetime ${results[0].lifetime.toFixed(4)}.`);
  });

  it('has types that hold for sites, and for a program written against the first release', () => {
    const tsc = ['node_modules/typescript/bin/tsc', '--project', 'test/programs'];
    expect(spawnSync(process.execPath, tsc, { encoding: 'utf8' })).toMatchObject({ stdout: '', status: 0 });
  });
});
