import type { Entry, Problem } from '../../lib/model/problem.js';
import { type Answer, type Baseline, unanswered } from '../../lib/model/result.js';
import { toEntry } from '../../lib/model/validate.js';
import { addToDigest, newDigest } from '../../lib/report/digest.js';
import { renderReport } from '../../lib/report/render.js';
import { solveProblem } from '../../lib/solver/solve.js';
import { withBaselines } from '../../lib/sweeps/baselines.js';
import { generated } from '../sweeps/helpers.js';

/**
 * a must go to 2 and b to 7, which costs them 2 and 1. Then a lasts 10/2 = 5 and b 21/3 = 7; c is of no use.
 * Standing still leaves a gap, and if moving were free a would last 12/2 = 6.
 */
export const FENCE = {
  id: 'fence',
  length: 10,
  moveCost: 1,
  alpha: 1,
  order: 'given',
  sensors: [
    { id: 'a', x: 0, battery: 12, radius: 2 },
    { id: 'b', x: 8, battery: 22, radius: 3 },
    { id: 'c', x: 9, battery: 1, radius: 1 },
  ],
};

export const problemOf = (instance: object) => toEntry(instance).problem as Problem;

export const answerTo = (entry: Entry): Answer =>
  entry.problem === null ? unanswered(entry.id, 'invalid', entry.error) : solveProblem(entry.problem);

export function digestOf(entries: Entry[], kind: 'batch' | 'sweep' = 'batch', baselines: Baseline[] = []) {
  const digest = newDigest(kind);
  for (const [index, entry] of entries.entries()) {
    addToDigest(digest, index, entry, withBaselines(baselines, entry.problem, answerTo(entry)));
  }
  return digest;
}

export const batchPage = (instances: object[], name = 'batch.jsonl') =>
  renderReport({ name, digest: digestOf(instances.map((instance) => toEntry(instance))) });

export function sweepRun(spec: object) {
  const sweep = generated({ family: 'scatter', order: 'given', ...spec });
  const entries = Array.from({ length: sweep.size }, (_, index) => sweep.entry(index));
  return { name: 'sweep.json', sweep, digest: digestOf(entries, 'sweep', sweep.baselines) };
}

export const sweepPage = (spec: object) => renderReport(sweepRun(spec));

/** What a page says, without its markup. */
export const textOf = (page: string) =>
  page
    .replace(/<(style|script)>.*?<\/\1>|<wbr>|<\/?(em|code)>|\u2060/gs, '')
    .replace(/<[^>]+>/g, ' ')
    .replace(/\s+/g, ' ');
