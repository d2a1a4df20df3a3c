import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { outcomesOf } from '../../cli/bucket/outcomes.js';
import { defaultFolder } from '../../cli/bucket/transfer.js';
import { collect } from '../../lib/pipeline/parallel.js';
import { jsonLines } from '../infra/support.js';

test.each([
  ['north/may.csv', ['north', 'may.csv']],
  ['../../a', ['_', '_', 'a']],
  ['/etc/a', ['etc', 'a']],
  ['..\\a:\u001b', ['.._a__']],
])('the files of %j stay under picket-results', (name, parts) => {
  expect(defaultFolder(name)).toBe(join('picket-results', ...parts));
});

test('result lines are read wherever their bytes are cut, and only a first, small deployment is kept', async () => {
  const result = fc.record(
    {
      id: fc.constantFrom('a', '边界', ',"sensors":['),
      sensors: fc.constantFrom(1, 2000).map((n) => Array(n).fill({ y: 0.125 })),
    },
    { requiredKeys: ['id'] },
  );
  const property = fc.asyncProperty(
    fc.array(result, { maxLength: 4 }),
    fc.integer({ min: 7, max: 300 }),
    async (results, size) => {
      const bytes = jsonLines(results);
      async function* chunks() {
        for (let start = 0; start < bytes.length; start += size) yield bytes.subarray(start, start + size);
      }
      const kept = results.map(({ id, sensors }, i) => (i === 0 && sensors?.length === 1 ? { id, sensors } : { id }));
      expect(await collect(outcomesOf(chunks()))).toEqual(kept);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 50 });
});
