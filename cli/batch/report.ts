import { basename, join, parse } from 'node:path';
import type { InstanceDefaults } from '../../lib/formats/defaults.js';
import { pairResults, type ResultLine } from '../../lib/formats/results/read.js';
import { InputError } from '../../lib/model/input-error.js';
import type { Entry } from '../../lib/model/problem.js';
import { counted } from '../../lib/model/text.js';
import { MAX_DETAILS } from '../../lib/report/digest.js';
import { digestResults } from '../../lib/report/pair.js';
import { renderReport, sweepCharts } from '../../lib/report/render.js';
import type { Sweep } from '../../lib/sweeps/sweep.js';
import { recordedRun } from '../bucket/folder.js';
import { exitStatus } from '../terminal/exit.js';
import { note, Progress, print } from '../terminal/output.js';
import { refuseOverwrite, writeWhole } from './files.js';
import { openResults, openSweep, readLocal } from './input.js';

export interface ReportFlags {
  out: string;
  instance?: string[];
}

const nameOf = (file: string): string => (file === '-' ? 'standard input' : file);

async function* withProgress(lines: AsyncIterable<ResultLine>): AsyncGenerator<ResultLine> {
  const progress = new Progress();
  let count = 0;
  for await (const line of lines) {
    count++;
    progress.update(() => `${counted(count, 'result')} read`);
    yield line;
  }
  progress.done();
}

async function openInput(
  file: string,
  defaults: InstanceDefaults,
  notices: string[],
): Promise<[AsyncIterable<Entry>, Sweep?]> {
  const notice = (text: string): void => {
    notices.push(text);
    note(text);
  };
  const content = await readLocal(file, defaults, undefined, notice);
  if (content.kind === 'batch') return [content.entries];
  const { entries, sweep } = await openSweep(file, content.spec, defaults, notice);
  return [entries(), sweep];
}

/** A run's folder supplies the flags that the run had, but for those that are `given` again. */
export async function writeReport(
  file: string,
  resultsFile: string,
  given: InstanceDefaults,
  { out, instance: chosen = [] }: ReportFlags,
): Promise<void> {
  const { path: results, lines } = openResults(file, resultsFile);
  if (chosen.length > MAX_DETAILS) {
    throw new InputError(`One page draws at most ${MAX_DETAILS} instances. Give --instance fewer times.`);
  }
  await refuseOverwrite(out, [file, results]);
  const notices: string[] = [];
  const [entries, wholeSweep] = await openInput(file, { ...recordedRun(resultsFile).defaults, ...given }, notices);
  const sweep = chosen.length === 0 ? wholeSweep : undefined;
  const pairs = pairResults(entries, withProgress(lines));
  const { digest, missing } = await digestResults(sweep ? 'sweep' : 'batch', pairs, nameOf(results), chosen);

  const warning = missing > 0 ? `Left out: ${counted(missing, 'instance')} without a result.` : undefined;
  const page = renderReport({ name: basename(nameOf(file)), digest, sweep, warning, notices });
  if (warning !== undefined) note(warning);
  process.exitCode = exitStatus(digest.counts);
  if (out === '-') return print(page);
  // Pages that share a folder keep their charts apart.
  const { dir, name: stem } = parse(out);
  const prefix = stem === 'report' ? '' : `${stem}-`;
  const charts = sweepCharts({ digest, sweep }).map(({ name, svg }) => [join(dir, prefix + name), svg]);
  for (const [path] of charts) await refuseOverwrite(path, [file, results]);
  const files = [...charts, [out, page]];
  for (const [path, text] of files) await writeWhole(path, text);
  note(`Wrote ${files.map(([path]) => path).join(', ')}.`);
}
