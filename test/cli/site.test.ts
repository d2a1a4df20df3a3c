import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { startPicket } from '../infra/command.js';
import { jsonLines, lasting, linesOf, scratchFolder } from '../infra/support.js';

const cwd = await scratchFolder();
const picket = (line, input?) => startPicket(line.split(' '), cwd, {}, input).ended;
const read = (path) => readFileSync(join(cwd, path), 'utf8');
const write = (path, text) => writeFileSync(join(cwd, path), text);

// The fence is 0.001° of the equator, 111.32 m. Each robot starts 0.0001° north of it, 11.06 m, above the middle of
// one half, and sees 27.84 m. So it must drive straight to the fence, for 11.06 Wh, and its other 38.94 Wh last 77.9 h.
const FENCE = '<kml><Placemark><LineString><coordinates>0,0 0.001,0</coordinates></LineString></Placemark></kml>';
write('fence.kml', FENCE);
write(
  'robots.csv',
  `Robot,Latitude,Longitude,Battery (%),Capacity (Wh),Range (m),Drive cost (Wh/m),Sensing power (W)
west,0.0001,0.00025,50,100,27.84,1,0.5
east,0.0001,0.00075,50,100,27.84,1,0.5
`,
);

test('a sheet and a fence give a plan in days, and solve --out leaves the files that run does', async () => {
  const [solved, ran] = await Promise.all(
    ['solve', 'run'].map((command) => picket(`${command} robots.csv --barrier fence.kml --out ${command}`)),
  );
  for (const { status, stdout, stderr } of [solved, ran]) {
    expect(status, stderr).toBe(0);
    expect(stdout).toMatch(/optimal +3 d 5 h /);
    expect(stdout).toMatch(/\nwest +0\.000000 +0\.000250 +11\.06 +27\.84\n/);
    expect(stderr).toMatch(/^Read 2 sensors.*"Latitude" as lat/m);
  }
  const files = readdirSync(join(cwd, 'run'));
  expect(readdirSync(join(cwd, 'solve'))).toEqual(files);
  expect(files).toEqual(expect.arrayContaining(['plan.geojson', 'plan.kml', 'input-barrier.kml']));
  // The two searches ask about different lifetimes, and so agree only to the tolerance.
  const rounded = (path) => read(path).replace(/\d+\.\d+(e-\d+)?/g, (number) => Number(number).toFixed(5));
  for (const file of ['deployments.csv', 'plan.geojson', 'plan.kml', 'input-barrier.kml']) {
    expect(rounded(`solve/${file}`), file).toBe(rounded(`run/${file}`));
  }
  expect((await picket('verify robots.csv solve')).stdout).toContain('1 verified');
});

test('the barrier may be standard input', async () => {
  const { stdout } = await picket('solve robots.csv --barrier - --json --out piped', FENCE);
  expect(linesOf(stdout)[0].lifetime).toBeCloseTo(77.885, 2);
  expect(read('piped/input-barrier')).toBe(FENCE);
});

test('solve --out replaces an earlier run, but not if its own input proves faulty', async () => {
  await picket('solve robots.csv --barrier fence.kml --out again');
  const before = readdirSync(join(cwd, 'again'));
  const cutOff = await picket('solve - --out again', `[${JSON.stringify(lasting(1))}, {"sensors": [`);
  expect(cutOff.status).toBe(2);
  expect(readdirSync(join(cwd, 'again'))).toEqual(before);
  expect(read('again/results.jsonl')).toContain('west');

  write('again/mine.txt', '');
  await picket('solve - --out again', jsonLines([lasting(1)]));
  expect(['plan.kml', 'input-barrier.kml', 'mine.txt'].filter((name) => existsSync(join(cwd, 'again', name)))).toEqual([
    'mine.txt',
  ]);
});

write('summary.csv', 'x,battery\n0,1\n');
write('spec.json', '{"sweep": {"family": "scatter", "sensors": 3, "moveCost": 1, "alpha": 2}}');
test.each([
  ['solve robots.csv --barrier absent.kml', /^picket: Cannot read absent\.kml: there is no such file/],
  ['solve - --barrier -', /Only one file can be standard input/],
  ['solve summary.csv --move-cost 1 --alpha 1 --out .', /summary\.csv, which is also an input/],
  ['solve spec.json --out swept', /picket sweep/],
])('%s is refused', async (line, message) => {
  const { status, stdout, stderr } = await picket(line);
  expect([status, stdout]).toEqual([2, '']);
  expect(stderr).toMatch(message);
});
