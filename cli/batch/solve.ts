import type { InstanceDefaults } from '../../lib/formats/defaults.js';
import { resultLine } from '../../lib/formats/results/write.js';
import type { Entry } from '../../lib/model/problem.js';
import { type Answer, toResult, unanswered } from '../../lib/model/result.js';
import { grouped } from '../../lib/model/text.js';
import { solveProblem } from '../../lib/solver/solve.js';
import { exitStatus } from '../terminal/exit.js';
import { Printer, Progress, print } from '../terminal/output.js';
import { figure, MOST_ROWS, ResultTable } from '../terminal/table.js';
import { openBatch } from './input.js';

function answerTo(entry: Entry, onProgress: (lower: number, upper: number) => void): Answer {
  if (entry.problem === null) return unanswered(entry.id, 'invalid', entry.error);
  try {
    return solveProblem(entry.problem, { onProgress });
  } catch (error) {
    // As in the pipeline, a fault in the solver costs only its own instance.
    return unanswered(entry.id, 'failed', `The solver stopped: ${error instanceof Error ? error.message : error}`);
  }
}

export async function solveFile(file: string, defaults: InstanceDefaults, json: boolean): Promise<void> {
  const progress = new Progress();
  const { entries, count, deployments } = await openBatch(file, defaults, progress);
  const table = new ResultTable();
  const printer = new Printer();
  let position = 0;
  const at = (): string => `instance ${grouped(position)}${count === undefined ? '' : ` of ${grouped(count)}`}`;
  const onProgress = (lower: number, upper: number): void =>
    progress.update(() => {
      printer.flush();
      return `${at()}: lifetime between ${figure(lower)} and ${figure(upper)}`;
    });
  try {
    for await (const entry of entries) {
      position++;
      progress.update(at);
      const answer = answerTo(entry, onProgress);
      if (!deployments) answer.deployment = undefined;
      const small = position === 1 && entry.problem !== null && entry.problem.x.length <= MOST_ROWS;
      table.add(small ? toResult(entry.problem, answer) : answer);
      if (json) for (const text of resultLine(entry, answer)) if (!printer.add(text)) await printer.drained();
    }
  } finally {
    printer.flush();
    progress.done();
  }
  if (!json) await print(table.render());
  process.exitCode = exitStatus(table.counts);
}
