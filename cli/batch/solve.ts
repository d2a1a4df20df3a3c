import type { InstanceDefaults } from '../../lib/formats/defaults.js';
import { resultLine } from '../../lib/formats/results/write.js';
import type { Entry, Problem } from '../../lib/model/problem.js';
import { type Answer, resultHead, toResult } from '../../lib/model/result.js';
import { counted, grouped } from '../../lib/model/text.js';
import type { Bracket } from '../../lib/solver/search.js';
import { dieOf, exitStatus } from '../terminal/exit.js';
import { note, Printer, Progress, print } from '../terminal/output.js';
import { MOST_ROWS, ResultTable, searchProgress } from '../terminal/table.js';
import { openBatch } from './input.js';
import { solveBatch } from './threads.js';

export interface SolveFlags {
  json?: boolean;
  threads: number;
}

export async function solveFile(
  file: string,
  defaults: InstanceDefaults,
  { json, threads }: SolveFlags,
): Promise<void> {
  const progress = new Progress();
  const { entries, count, deployments, isPipe } = await openBatch(file, defaults, progress);
  const table = new ResultTable();
  const printer = new Printer();
  let answered = 0;
  let onGlobe = false;

  /** The searches under way, oldest first. The output waits for the oldest, so that one is shown. */
  const searches = new Map<Problem, Bracket>();
  const started = performance.now();
  const describe = (): string => {
    printer.flush();
    const [oldest] = searches;
    const place = `instance ${grouped(answered + 1)}${count === undefined ? '' : ` of ${grouped(count)}`}`;
    if (oldest === undefined) return place;
    const [{ units }, { lower, upper }] = oldest;
    return `${place}: ${searchProgress(lower, upper, units)} (${Math.round((performance.now() - started) / 1000)} s)`;
  };
  const timer = setInterval(() => searches.size > 0 && progress.update(describe), 250);

  const onAnswer = async (entry: Entry, answer: Answer): Promise<void> => {
    const { problem } = entry;
    if (problem !== null) searches.delete(problem);
    if (!deployments) answer.deployment = undefined;
    if (answered === 0) onGlobe = problem?.globe !== undefined;
    const isShown =
      !json && answered === 0 && (problem?.barrier !== undefined || (problem?.x.length ?? 0) <= MOST_ROWS);
    if (isShown) table.add(toResult(problem, answer));
    else table.add(answered < MOST_ROWS ? resultHead(problem, answer) : answer);
    if (json) for (const text of resultLine(entry, answer)) if (!printer.add(text)) await printer.drained();
    if (++answered !== count) progress.update(describe);
  };
  const onRound = (problem: Problem, bracket: Bracket): void => void searches.set(problem, bracket);
  const signal = await solveBatch(entries, { threads, isPipe, onAnswer, onRound }).finally(() => {
    clearInterval(timer);
    printer.flush();
    progress.done();
  });

  if (!json) await print(table.render(onGlobe));
  process.exitCode = exitStatus(table.counts);
  if (signal === undefined) return;
  const rest = answered === count ? '' : ` Any after the first ${counted(answered, 'instance')} were not solved.`;
  note(`Interrupted: each search gave the best that it had.${rest}`);
  dieOf(signal);
}
