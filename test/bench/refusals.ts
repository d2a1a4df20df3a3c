import { readFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { inScratch, measure } from '../cli/measure.js';
import { PAST } from '../limits/cases.js';
import { sized } from './size.js';

const QUICK = PAST.filter(([{ title }]) => /^(Sweep|probes|timeLimit)/.test(title));

/** How long `picket solve` takes, under a 1 GB heap, to refuse input past each limit. */
export async function run(): Promise<void> {
  console.log('| Input | Seconds | CPU seconds | Peak MB |\n|---|--:|--:|--:|');
  await inScratch(async (file, out) => {
    for (const [{ title, content }, limit] of sized(PAST, QUICK)) {
      await writeFile(file, content());
      const { status, stderr, seconds, cpuSeconds, peakMb } = measure(['solve', file], out, 1024);
      const refusal = /^.*limit.*$/m.exec(stderr + readFileSync(out, 'utf8'))?.[0] ?? '';
      if (status === 0 || !limit.test(refusal)) throw new Error(`${title} was not refused with its limit: ${stderr}`);
      console.log(`| ${title} | ${seconds.toFixed(1)} | ${cpuSeconds.toFixed(1)} | ${peakMb.toFixed(0)} |`);
    }
  });
}
