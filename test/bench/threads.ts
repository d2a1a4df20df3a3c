import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { toInstance } from '../../lib/model/instance.js';
import { parseSweep } from '../../lib/sweeps/sweep.js';
import { inScratch, measure } from '../cli/measure.js';
import { printTable } from './pipeline/fleets.js';
import { sized, TINY } from './size.js';

const THREADS = Math.max(2, availableParallelism());
const HEAP_MB = 2048;

function batch(sensors: number, seeds: number, fields: object): string {
  const sweep = parseSweep({ sweep: { family: 'scatter', alpha: 2, sensors, seeds, ...fields } }, {});
  return Array.from({ length: seeds }, (_, i) => `${JSON.stringify(toInstance(sweep.entry(i).problem))}\n`).join('');
}

/** Hard instances come in multiples of the threads, so that none is left to share them. */
const hard = () => batch(sized(1000, 30), THREADS * sized(3, 1), { moveCost: 50, timeLimit: sized(2, 0.1) });
const CASES = [
  { name: 'Hard, 1,000 sensors each', command: 'solve', text: hard, target: 'at most 0.6×' },
  { name: 'The same', command: 'run', text: hard, target: '' },
  {
    name: 'Exact, 12 sensors each',
    command: 'solve',
    text: () => batch(12, sized(4000, 20), { moveCost: 2 }),
    target: '',
  },
  {
    name: 'Ordered, 15 sensors each',
    command: 'solve',
    text: () => batch(15, sized(30_000, 100), { moveCost: 2, order: 'given' }),
    target: 'no slower',
  },
];

function solved(command: string, file: string, out: string, threads: number) {
  const keep = command === 'run' ? ['--out', `${out}-files`] : [];
  const run = measure([command, file, '--json', '--threads', `${threads}`, ...keep], out, HEAP_MB);
  assert.equal(run.status, 0, run.stderr);
  const lines = readFileSync(out, 'utf8').trimEnd().split('\n');
  return { seconds: run.seconds, results: lines.map((line) => ({ ...JSON.parse(line), sensors: undefined })) };
}

const worstGap = (results) => Math.max(...results.map((r) => (r.lifetime > 0 ? r.upperBound / r.lifetime - 1 : 0)));

/** Batches on one thread and on all cores. Each side's lifetimes must respect the other's bounds. */
export async function run(): Promise<void> {
  const rows = [];
  await inScratch(async (file, out) => {
    for (const { name, command, text, target } of TINY ? CASES.slice(0, 2) : CASES) {
      writeFileSync(file, text());
      const [one, all] = [1, THREADS].map((threads) => solved(command, file, out, threads));
      assert.equal(one.results.length, all.results.length);
      for (const [i, a] of one.results.entries()) {
        const b = all.results[i];
        assert.equal(a.id, b.id);
        assert.ok(a.lifetime <= b.upperBound && b.lifetime <= a.upperBound, `${a.id} has two answers`);
      }
      const sides = [one, all].map(
        ({ seconds, results }) => `${seconds.toFixed(1)} s, ${(100 * worstGap(results)).toFixed(2)}%`,
      );
      rows.push([name, one.results.length, command, ...sides, `${(all.seconds / one.seconds).toFixed(2)}×`, target]);
    }
  });
  printTable(
    ['Batch', 'Instances', 'Command', '1 thread: time, worst gap', `${THREADS} threads`, 'Ratio', 'Target'],
    rows,
  );
}
