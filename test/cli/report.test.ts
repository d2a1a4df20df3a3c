import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { toResult } from '../../lib/model/result.js';
import { toEntry } from '../../lib/model/validate.js';
import { renderReport, sweepCharts } from '../../lib/report/render.js';
import { startPicket } from '../infra/command.js';
import { jsonLines, lasting, scratchFolder } from '../infra/support.js';
import { answerTo, digestOf, FENCE, sweepRun, textOf } from '../report/pages.js';

const cwd = await scratchFolder();
const instances = [FENCE, ...Array.from({ length: 13 }, (_, i) => lasting(i + 1, { id: `n${i + 1}` }))];
const results = instances.map((instance) => toEntry(instance)).map((entry) => toResult(entry.problem, answerTo(entry)));
writeFileSync(join(cwd, 'batch.jsonl'), jsonLines(instances));
const report = (input, ...flags: string[]) =>
  startPicket(['report', 'batch.jsonl', '-', ...flags], cwd, {}, input).ended;
const read = (path: string) => readFileSync(join(cwd, path), 'utf8');

test('results in any order and encoding give the page of the run', async () => {
  const input = Buffer.from(`\ufeff${jsonLines(results.toReversed())}`, 'utf16le');
  const ended = await report(input);
  expect(ended).toMatchObject({ status: 0, stdout: '' });
  const notices = ended.stderr.match(/^Read 16 sensors.*/m) as string[];
  const digest = digestOf(instances.map((instance) => toEntry(instance)));
  expect(read('report.html')).toBe(renderReport({ name: 'batch.jsonl', digest, notices }));
});

test('one instance can be drawn alone', async () => {
  const { stdout } = await report(jsonLines(results), '--instance', 'n13', '--out', '-');
  expect(textOf(stdout)).toMatch(/instance report n13 optimal .* stays covered for 13 time units/);
});

test("a sweep's charts are saved beside its page, under the page's name", async () => {
  const spec = { family: 'scatter', order: 'given', sensors: [3, 4], moveCost: 1, alpha: 1, seeds: 2 };
  writeFileSync(join(cwd, 'sweep.json'), JSON.stringify({ sweep: spec }));
  const { stdout } = await startPicket(['solve', 'sweep.json', '--json'], cwd).ended;
  const ended = await startPicket(['report', 'sweep.json', '-', '--out', 'fig.html'], cwd, {}, stdout).ended;
  expect(ended.stderr).toContain('Wrote fig-chart-sensors.svg, fig.html.');
  expect(read('fig-chart-sensors.svg')).toBe(sweepCharts(sweepRun(spec))[0].svg);
});

test('the page counts the instances that have no result', async () => {
  const { stdout } = await report(jsonLines(results.slice(3, 5)), '--out', '-');
  expect(textOf(stdout)).toContain('Left out: 12 instances without a result.');
});

test('wrong results are refused, and leave the old page as it was', async () => {
  writeFileSync(join(cwd, 'old.html'), 'old');
  const refusals: [Buffer | string, string][] = [
    [jsonLines([{ ...results[0], id: 'other' }]), 'line 1: the result for "other" belongs to no instance'],
    [jsonLines(instances), 'line 1 is not a sound result'],
    ['', 'There are no results in standard input.'],
  ];
  for (const [input, message] of refusals) {
    expect(await report(input, '--out', 'old.html')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(message),
    });
  }
  expect(read('old.html')).toBe('old');
});

test('the page never replaces its input', async () => {
  expect((await report(jsonLines(results), '--out', './batch.jsonl')).stderr).toContain('also an input');
});
