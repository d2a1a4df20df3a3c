import type { InstanceDefaults } from '../../lib/formats/defaults.js';
import { resultLine } from '../../lib/formats/results/write.js';
import { InputError } from '../../lib/model/input-error.js';
import type { Entry, Problem } from '../../lib/model/problem.js';
import { type Answer, resultHead, toResult } from '../../lib/model/result.js';
import { counted, grouped, printable } from '../../lib/model/text.js';
import { dieOf, exitStatus } from '../terminal/exit.js';
import { note, Printer, Progress, print } from '../terminal/output.js';
import { MOST_ROWS, ResultTable, searchProgress } from '../terminal/table.js';
import { openBatch } from './input.js';
import type { News } from './thread.js';
import { solveBatch } from './threads.js';

export interface SolveFlags {
  json?: boolean;
  out?: string;
  threads: number;
}

export async function solveFile(
  file: string,
  defaults: InstanceDefaults,
  { json, out, threads }: SolveFlags,
): Promise<void> {
  const progress = new Progress();
  const notices: string[] = [];
  const batch = await openBatch(file, defaults, progress, (text) => {
    notices.push(text);
    note(text);
  });
  const { entries, count, deployments, isPipe, isSweep, baselines = [] } = batch;
  if (isSweep && out !== undefined) {
    throw new InputError('This is a sweep. For its files, use "picket sweep" with the same --out.');
  }
  const folder = out === undefined ? undefined : await (await import('./save.js')).openFolder(out, file, defaults);
  const compare = json && baselines.length > 0 ? await import('../../lib/sweeps/baselines.js') : undefined;
  const table = new ResultTable();
  const printer = new Printer();
  let answered = 0;
  let onGlobe = false;

  /** The searches under way, oldest first. The output waits for the oldest, so that one is shown. */
  const searches = new Map<Problem, News>();
  const started = performance.now();
  const describe = (): string => {
    printer.flush();
    const [oldest] = searches;
    const place = `instance ${grouped(answered + 1)}${count === undefined ? '' : ` of ${grouped(count)}`}`;
    if (oldest === undefined) return place;
    const [{ units }, { lower, upper }] = oldest;
    const seconds = Math.round((performance.now() - started) / 1000);
    return `${count === 1 ? '' : `${place}: `}${searchProgress(lower, upper, units)} (${seconds} s)`;
  };
  const timer = setInterval(() => searches.size > 0 && progress.update(describe), 250);

  const onAnswer = async (entry: Entry, found: Answer): Promise<void> => {
    const { problem } = entry;
    const answer = compare?.withBaselines(baselines, problem, found) ?? found;
    if (problem !== null) searches.delete(problem);
    if (!deployments) answer.deployment = undefined;
    if (answered === 0) onGlobe = problem?.globe !== undefined;
    const isShown =
      !json && answered === 0 && (problem?.barrier !== undefined || (problem?.x.length ?? 0) <= MOST_ROWS);
    if (isShown) table.add(toResult(problem, answer));
    else table.add(answered < MOST_ROWS ? resultHead(problem, answer) : answer);
    if (json) for (const text of resultLine(entry, answer)) if (!printer.add(text)) await printer.drained();
    if (folder) await folder.add(entry, answer);
    if (++answered !== count) progress.update(describe);
  };
  const onProgress = (problem: Problem, best: News): void => void searches.set(problem, best);
  const signal = await solveBatch(entries, { threads, isPipe, onAnswer, onProgress }).finally(() => {
    clearInterval(timer);
    printer.flush();
    progress.done();
  });

  const files = await folder?.finish(notices, signal !== undefined);
  if (!json)
    await print(table.render(onGlobe) + (files ? `Files in ${printable(out ?? '')}: ${files.join(', ')}\n` : ''));
  process.exitCode = exitStatus(table.counts);
  if (signal === undefined) return;
  const rest = answered === count ? '' : ` Any after the first ${counted(answered, 'instance')} were not solved.`;
  note(`Interrupted: each search gave the best that it had.${rest}`);
  dieOf(signal);
}
