import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { describe, expect, test } from 'vitest';
import { toInstance } from '../../lib/model/instance.js';
import { startPicket } from '../infra/command.js';
import { linesOf, scratchFolder } from '../infra/support.js';
import { problemsOf } from '../sweeps/helpers.js';

const cwd = await scratchFolder();
const picket = (line: string) => startPicket(line.split(' '), cwd).ended;
const read = (path: string) => readFileSync(join(cwd, path), 'utf8');
const write = (path: string, value: object) => writeFileSync(join(cwd, path), JSON.stringify(value));
const cellsIn = (folder: string) => parse<Record<string, string>>(read(`${folder}/sweep.csv`), { columns: true });

describe('picket generate', () => {
  test("writes a sweep's fleets, also when they take several chunks", async () => {
    const { stdout } = await picket('generate depot -n 4100 --radii fixed --move-cost static --seed 4 --count 2');
    const spec = { family: 'depot', sensors: 4100, radii: 'fixed', moveCost: 'static', alpha: 2, seeds: [4, 5] };
    expect(linesOf(stdout)).toEqual(problemsOf(spec).map(toInstance));
  });

  test('writes every format so that it is read back to the same answers', async () => {
    const outputs = await Promise.all(
      ['a.jsonl', 'a.json', 'a.csv.gz'].map(async (file) => {
        await picket(`generate scatter --order given --count 3 --out ${file}`);
        return (await picket(`solve ${file} --json`)).stdout;
      }),
    );
    expect(linesOf(outputs[0]).map(({ status }) => status)).toEqual(['optimal', 'optimal', 'optimal']);
    expect(new Set(outputs).size).toBe(1);
    expect(JSON.parse(read('a.json'))).toHaveLength(3);
  });

  test("tells a reduction's target", async () => {
    const { stderr } = await picket('generate 3-partition --numbers 4,4,5,5,4,4');
    expect(stderr).toContain(`The lifetime reaches ${2 * 13 * 78 ** 2} if and only if`);
  });

  test.each([
    ['ring', 'The family is "ring". Give one of scatter,'],
    ['scatter --move-cost 0,5', '--move-cost is "0,5". Give a number'],
    ['scatter --count 0', '--count is "0". Give a count of 1 or more.'],
    ['partition --numbers 1,x', '--numbers holds "x".'],
  ])('refuses %s by the name of its flag', async (line, message) => {
    expect(await picket(`generate ${line}`)).toEqual({
      status: 2,
      stdout: '',
      stderr: expect.stringContaining(message),
    });
  });
});

describe('picket sweep', () => {
  test('does the work that a dry run foretold, and its files agree', async () => {
    const sweep = { family: 'scatter', sensors: [4, 9], moveCost: [0, 'static'], alpha: 2, order: 'given', seeds: 3 };
    write('grid.json', { sweep });
    const estimate = JSON.parse((await picket('sweep grid.json --dry-run --json --out grid')).stdout);
    expect(estimate).toMatchObject({ cells: 4, instances: 12, sensors: 78 });
    expect(existsSync(join(cwd, 'grid'))).toBe(false);

    const { status, stdout } = await picket('sweep grid.json --out grid');
    expect(status).toBe(0);
    expect(stdout).toMatch(/^9 +static +[\d. ]+3 optimal\n\n12 instances in 4 cells: 12 optimal$/m);
    const { usage } = JSON.parse(read('grid/status.json'));
    expect(usage.probeJobs).toBeGreaterThanOrEqual(estimate.jobs[0]);
    expect(usage.probeJobs).toBeLessThanOrEqual(estimate.jobs[1]);
    const results = linesOf(read('grid/results.jsonl'));
    expect(results.filter((result) => 'sensors' in result)).toEqual([]);
    const middle = (cell: number) =>
      Float64Array.from(results.slice(3 * cell, 3 * cell + 3), (r) => r.lifetime).sort()[1];
    expect(cellsIn('grid').map((cell) => Number(cell.median))).toEqual([0, 1, 2, 3].map(middle));

    await picket('report grid.json grid --out grid.html');
    expect(read('grid.html')).toBe(read('grid/report.html'));
  });

  test('varies a batch on disk, with flags for what neither gives', async () => {
    for (const folder of ['fleets', 'sweeps']) mkdirSync(join(cwd, folder));
    writeFileSync(join(cwd, 'fleets/north.csv'), 'x,battery\n2,12\n');
    write('sweeps/north.json', { sweep: { from: 'fleets/north.csv', length: [1, 4, 6], moveCost: 'static' } });
    const { status, stdout } = await picket('sweep sweeps/north.json --alpha 1 --out north');
    expect(status).toBe(1);
    expect(stdout).toContain('1/length=1: sweep.length is 1, but sensor "1" starts at 2.');
    const lifetimes = cellsIn('north').map(({ mean }) => mean && Number(Number(mean).toFixed(6)));
    expect(lifetimes).toEqual(['', 6, 3]);
    expect(linesOf(read('north/results.jsonl'))[1].sensors).toHaveLength(1);
  });

  test('prints the plan when nothing varies', async () => {
    writeFileSync(join(cwd, 'gate.csv'), 'id,x,battery\nG1,0.5,3\n');
    write('tonight.json', { sweep: { from: 'gate.csv', moveCost: 'static', alpha: 1 }, every: '1 day' });
    expect((await picket('sweep tonight.json')).stdout).toMatch(/^1 +optimal +6 .*^G1 +0.5 +0.5 +0.5$/ms);
  });

  test('warns in a dry run of a sweep past the cap, and refuses a missing batch', async () => {
    write('long.json', {
      sweep: { family: 'scatter', sensors: 99, moveCost: 1, alpha: 2, timeLimit: 3600, seeds: 500 },
    });
    const { stdout, stderr } = await picket('sweep long.json --dry-run');
    expect(stdout).toMatch(/^instances +500 .*^jobs .*^requests .*^cost +\$[\d.]+ to \$\d/ms);
    expect(stderr).toContain('A run would be rejected');
    write('lost.json', { sweep: { from: 'lost.csv' } });
    expect(await picket('sweep lost.json')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('no such file'),
    });
  });
});

test('a sweep of sites has the same baselines through the pipeline as in `solve`, with its axes and its chart', async () => {
  const sweep = { family: 'perimeter-depots', sensors: 4, moveCost: [0, 'static'], alpha: 2, seeds: [3, 8] };
  write('rings.json', { sweep: { ...sweep, baselines: ['even', 'starting-order', 'static'] } });
  const [run, solved] = await Promise.all([picket('sweep rings.json --out rings'), picket('solve rings.json --json')]);
  expect(run.stdout).toMatch(/mean lifetime +starting-order +even +static/);
  const results = linesOf(solved.stdout);
  expect(linesOf(read('rings/results.jsonl')).map(({ baselines }) => baselines)).toEqual(
    results.map(({ baselines }) => baselines),
  );
  const rows = parse<Record<string, string>>(read('rings/summary.csv'), { columns: true, bom: true });
  expect(rows.map(({ seed, moveCost, even }) => [seed, moveCost, Number(even)])).toEqual(
    results.map(({ baselines }, k) => [k % 2 ? '8' : '3', k < 2 ? '0' : 'Inf', baselines.even]),
  );
  const gains = rows.slice(0, 2).map(({ lifetime, even }) => Number(lifetime) - Number(even));
  expect(Number(cellsIn('rings')[0].evenGain)).toBeCloseTo((gains[0] + gains[1]) / 2, 9);
  expect(read('rings/chart-moveCost.svg')).toContain('<svg');
});
