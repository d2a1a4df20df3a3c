import { createHash } from 'node:crypto';
import { createReadStream, statSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { toInstance } from '../../lib/model/instance.js';
import { parseSweep } from '../../lib/sweeps/sweep.js';
import { inScratch, measure } from '../cli/measure.js';
import { sized } from './size.js';

/** Too small for the largest batch, whether as text or as objects. */
const HEAP_MB = 96;

async function digestOfStart(path: string, length: number): Promise<string> {
  const hash = createHash('sha256');
  for await (const chunk of createReadStream(path, { end: length - 1 })) hash.update(chunk);
  return hash.digest('hex');
}

function* lines(count: number): Generator<string> {
  const spec = { family: 'scatter', sensors: 15, moveCost: 2, alpha: 2, order: 'given', seeds: count };
  const sweep = parseSweep({ sweep: spec }, {});
  const line = (index) => `${JSON.stringify(toInstance(sweep.entry(index).problem))}\n`;
  for (let start = 0; start < count; start += 1000)
    yield Array.from({ length: 1000 }, (_, i) => line(start + i)).join('');
}

/** `picket solve --json` on ever longer JSON Lines batches of ordered `scatter` instances with 15 sensors. */
export async function run(): Promise<void> {
  console.log(`| Instances | MiB | Seconds | CPU seconds | µs each | Peak MB (${HEAP_MB} MB heap) |`);
  console.log('|--:|--:|--:|--:|--:|--:|');
  await inScratch(async (file, out) => {
    let shorter = null;
    for (const count of sized([20_000, 60_000, 200_000], [1000, 2000])) {
      await writeFile(file, lines(count));
      const { status, stderr, seconds, cpuSeconds, peakMb } = measure(['solve', file, '--json'], out, HEAP_MB);
      if (status !== 0) throw new Error(stderr);
      if (shorter && (await digestOfStart(out, shorter.size)) !== shorter.digest) throw new Error('The runs disagree');
      const { size } = statSync(out);
      shorter = { size, digest: await digestOfStart(out, size) };
      const cells = [statSync(file).size / 2 ** 20, seconds, cpuSeconds, (1e6 * seconds) / count, peakMb];
      console.log(`| ${count.toLocaleString('en')} | ${cells.map((cell) => cell.toFixed(1)).join(' | ')} |`);
    }
  });
}
