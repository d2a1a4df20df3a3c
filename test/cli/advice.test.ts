import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { startPicket } from '../infra/command.js';
import { linesOf, scratchFolder } from '../infra/support.js';

const cwd = await scratchFolder();
const picket = (line: string) => startPicket(line.split(' '), cwd).ended;
const write = (path: string, text: string) => writeFileSync(join(cwd, path), text);

const sensor = { radius: 25, sensePower: 1, capacity: 100 };
const sensors = [
  { id: 'a', x: 25, battery: 100, ...sensor },
  { id: 'b\u001b[31m', x: 75, battery: 24, ...sensor },
];
const fence = { id: 'fence', length: 100, moveCost: 1, units: { time: 'h' }, sensors };
write('fleets.jsonl', [fence, { ...fence, id: 'bare', units: undefined }].map((one) => JSON.stringify(one)).join('\n'));

test('advise answers each instance that the target suits, and exits with 1 for the rest', async () => {
  const line = 'advise fleets.jsonl --target 2d --depot 100';
  const [json, text, wrong] = await Promise.all(
    [`${line} --json`, line, 'advise fleets.jsonl --target soon'].map(picket),
  );
  expect(linesOf(json.stdout)).toMatchObject([
    {
      id: 'fence',
      met: false,
      lifetime: expect.closeTo(24),
      batteryFactor: expect.closeTo(2, 6),
      recharge: [sensors[1].id],
      add: [{ sensor: { x: 100, battery: 100 }, count: 1 }],
    },
    { id: 'bare', status: 'invalid', error: expect.stringMatching(/unit of time is not known/) },
  ]);
  expect(text.stdout).toContain('fence: lasts 1 d, short of the target of 2 d.');
  expect(text.stdout).toContain('Add 1 like a (battery 100, radius 25) at 100 (proven fewest).');
  expect(text.stdout).not.toContain('\u001b');
  expect([json.status, wrong.status]).toEqual([1, 2]);
});

test("score takes a run's folder, gives each instance its own rows, and says which it could not use", async () => {
  await picket('solve fleets.jsonl --out plan');
  write('mine.csv', 'instance,id,y\nfence,a,30\ngate,a,30\n');
  const [own, mine] = await Promise.all(
    ['plan', 'mine.csv'].map((file) => picket(`score fleets.jsonl ${file} --json`)),
  );
  const lifetime = expect.closeTo(24);
  expect(linesOf(own.stdout)).toMatchObject(
    ['fence', 'bare'].map((id) => ({ id, lifetime, holes: [], best: lifetime })),
  );
  expect(linesOf(mine.stdout).map(({ holes }) => holes)).toEqual([
    [
      [0, 5],
      [55, 100],
    ],
    [[0, 100]],
  ]);
  expect(mine.stderr).toMatch(/names 1 instance .* "gate"/);
  expect([own.status, mine.status]).toEqual([0, 1]);
});
