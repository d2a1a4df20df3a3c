import { readFileSync } from 'node:fs';
import { Ajv } from 'ajv';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readOutcomes } from '../../lib/formats/results/read.js';
import { readAnswer } from '../../lib/formats/results/schema.js';
import { toResult } from '../../lib/model/result.js';
import { toEntry } from '../../lib/model/validate.js';
import { solveProblem } from '../../lib/solver/solve.js';

const FENCE = {
  id: 7,
  length: 10,
  moveCost: 1,
  alpha: 1,
  sensors: [0, 8, 9].map((x) => ({ x, battery: 12 })),
};
const entry = toEntry(FENCE);
const solved = solveProblem(entry.problem);
const result = toResult(entry.problem, solved);
const answer = { ...solved, travel: result.travel };
const [a, b, c] = result.sensors;
const readBack = (change: object, into = entry) => readAnswer(into, { ...result, ...change }, 'line 4');

test('a result reads back as its answer, also after a table library has been at it', () => {
  expect(readBack({})).toEqual(answer);
  const sensors = [a, b, c].map((sensor) => ({ ...sensor, id: Number(sensor.id) }));
  expect(readBack({ id: 7, reason: null, error: null, note: 'checked', sensors })).toEqual(answer);
});

test.each([
  [{ status: 'great' }, 'line 4 is not a sound result: its status is "great".'],
  [{ status: undefined }, 'it has no status.'],
  [{ lifetime: '5' }, 'its lifetime is "5".'],
  [{ lifetime: null }, 'its lifetime is null'],
  [{ lifetime: 0 }, 'it is optimal but its lifetime is 0.'],
  [{ upperBound: 1 }, 'is above its upperBound 1.'],
  [{ brackets: [[0, '<b>']] }, 'its brackets is a list.'],
  [{ formatVersion: 3 }, 'from a later picket'],
  [{ id: 'other' }, 'it is the result for "other", not for "7"'],
  [{ sensors: [a, b] }, 'it lists 2 sensors, and the instance has 3'],
  [{ sensors: [a, null, c] }, 'sensors[1] is not sensor "2"'],
  [{ sensors: [a, { ...b, id: 'z' }, c] }, 'sensors[1] is not sensor "2"'],
  [{ sensors: [a, { ...b, x: 1 }, c] }, 'sensor "2" starts at 8, not at 1'],
  [{ lifetime: 50, upperBound: 60 }, 'does not hold for the instance.'],
])('%j is refused', (change, message) => {
  expect(() => readBack(change)).toThrow(message);
});

test('a forgotten flag is named as the likely cause', () => {
  expect(() => readBack({}, toEntry({ ...FENCE, alpha: undefined }))).toThrow(/the flags that .*\n.*alpha/);
});

test('whatever the published schema refuses is refused', () => {
  const conforms = new Ajv().compile(JSON.parse(readFileSync('schemas/result.schema.json', 'utf8')));
  expect(conforms(result)).toBe(true);
  const changes = [-1, 0.5, 'text', true, [], [[1]], {}].flatMap((odd) => [
    ...[...Object.keys(result), 'reason', 'error'].map((name) => ({ [name]: odd })),
    ...Object.keys(b).map((name) => ({ sensors: [a, { ...b, [name]: odd }, c] })),
  ]);
  const refused = changes.filter((change) => !conforms({ ...result, ...change }));
  expect(refused.length).toBeGreaterThan(60);
  for (const change of refused) expect(() => readBack(change), JSON.stringify(change)).toThrow('line 4');
});

test("a large file's outcomes are read wherever its bytes are cut, and wherever `sensors` stands", async () => {
  const id = fc.constantFrom('a', '边界', '"sensors":[{', 'x":1}]');
  const lines = fc.array(fc.record({ id, count: fc.nat(3), first: fc.boolean() }), { maxLength: 4 });
  const padding = Buffer.alloc(2 ** 20 + 1, '\n');
  const property = fc.asyncProperty(lines, fc.integer({ min: 1, max: 300 }), async (specs, size) => {
    const outcomes = specs.map(({ id }) => ({ id, status: 'feasible', lifetime: 1, upperBound: 2 }));
    const results = specs.map(({ id, count, first }, k) => {
      const sensors = count === 0 ? undefined : Array(count).fill({ id, x: 0, y: 1, radius: 1 / 3 });
      return first ? { sensors, ...outcomes[k] } : { ...outcomes[k], sensors };
    });
    const bytes = Buffer.from(results.map((line) => `${JSON.stringify(line)}\n`).join(''));
    async function* chunks() {
      yield padding;
      for (let start = 0; start < bytes.length; start += size) yield bytes.subarray(start, start + size);
    }
    const read = [];
    for await (const outcome of readOutcomes(chunks(), 'results.jsonl')) read.push(outcome);
    expect(read).toEqual(outcomes);
  });
  await fc.assert(property, { seed: 1, numRuns: 20 });
});

test("a small file's outcomes keep their sensors", async () => {
  async function* bytes() {
    yield Buffer.from(JSON.stringify(result));
  }
  const { value } = await readOutcomes(bytes(), 'results.jsonl').next();
  expect({ formatVersion: 1, ...value }).toEqual(result);
});
