// The search for the best lifetime, in rounds. The pipeline runs a round's probes as separate jobs; `solveProblem`
// runs one probe a round in a loop.
import type { Problem } from '../model/problem.js';
import type { Answer } from '../model/result.js';
import { between } from './accuracy.js';
import { advance, mergeEffort, mergeWitness } from './any-order/round.js';
import type { Bracket, Turn } from './bracket.js';
import { certificateFor } from './certify.js';
import { answerFor } from './conclude.js';
import { SiteGeometry } from './geometry/site.js';
import { ask, type Bounds, isClosed, narrow } from './narrow.js';
import { narrowOrdering } from './ordered/bottleneck.js';
import { narrowEqualRadii } from './ordered/equal-radii.js';
import { type Task, taskOf } from './task.js';

export type { Bracket, Turn };

/** With fewer sensors of one radius, a plain bisection takes no time to speak of. */
const MANY_EQUAL = 200;

export function openBracket(problem: Problem): Bracket {
  const task = taskOf(problem);
  const upper = task.fitsDoubles ? task.ceiling : 0;
  return { lower: 0, upper, history: [[0, upper]] };
}

export function isSettled(problem: Problem, bracket: Bracket): boolean {
  return bracket.upper === 0 || bracket.effort?.ended === true || isClosed(taskOf(problem), bracket);
}

/**
 * Job j of k decides the j-th of k points that split the bracket evenly on a log scale. It owns the part above its
 * point, and the first job also owns the lowest part. While it has time it narrows the part that holds the optimum.
 */
function split(task: Task, bounds: Bounds, { index, count, narrowSeconds, now = Date.now }: Turn): void {
  const until = narrowSeconds < Infinity ? now() + 1000 * narrowSeconds : Infinity;
  const proceed = (): boolean => until === Infinity || (narrowSeconds > 0 && now() < until);
  if (count > 1 || until < Infinity) {
    const { upper } = bounds;
    const low = Math.max(bounds.lower, task.floor);
    const point = (j: number): number => between(low, upper, (j + 1) / (count + 1));
    if (!ask(task, bounds, point(index)).covered) {
      if (index > 0) return;
      if (bounds.lower === 0) ask(task, bounds, task.floor);
    } else if (index < count - 1) {
      if (!proceed() || bounds.lower >= point(index + 1) || ask(task, bounds, point(index + 1)).covered) return;
    }
  }
  const { method, geometry } = task;
  if (method === 'equal-radii' && geometry instanceof SiteGeometry && geometry.count >= MANY_EQUAL && proceed()) {
    narrowEqualRadii(task, geometry, bounds);
  }
  if (method === 'ordered' && task.fleet !== null) {
    narrowOrdering(task, task.orderingAt(task.free), bounds, task.free, proceed);
  } else narrow(task, bounds, task.free, proceed);
}

/** One job's work on one instance. The finding it returns is sound on its own. */
export function probe(problem: Problem, bracket: Bracket, turn: Turn): Bracket {
  const task = taskOf(problem);
  if (task.hard) return advance(task, bracket, turn);
  const finding: Bounds = { lower: bracket.lower, upper: bracket.upper };
  split(task, finding, turn);
  return finding;
}

/** Intersects a round's findings. Ties go to the earliest, so the outcome does not depend on timing. */
export function mergeRound(problem: Problem, bracket: Bracket, findings: Bracket[]): Bracket {
  const task = taskOf(problem);
  const { lower, sequence, layout, windows }: ReturnType<typeof mergeWitness> = task.hard
    ? mergeWitness(task, bracket, findings)
    : findings.reduce((best, finding) => (finding.lower > best.lower ? finding : best), bracket);
  const upper = Math.max(lower, Math.min(bracket.upper, ...findings.map((finding) => finding.upper)));
  const merged: Bracket = { lower, upper, history: [...(bracket.history ?? []), [lower, upper]] };
  if (sequence !== undefined) merged.sequence = sequence;
  if (layout !== undefined) merged.layout = layout;
  for (const { certificate } of [bracket, ...findings]) {
    if (certificate && certificate.lifetime < (merged.certificate?.lifetime ?? Infinity))
      merged.certificate = certificate;
  }
  if (task.hard) merged.effort = mergeEffort(task, bracket, merged, findings, windows);
  return merged;
}

/** The verified answer for a bracket: `feasible` or `unknown` if it is still open. */
export function conclude(problem: Problem, bracket: Bracket): Answer {
  const task = taskOf(problem);
  const answer = answerFor(task, bracket, bracket.history ?? []);
  const certificate = answer.upperBound === null ? undefined : certificateFor(task, bracket, answer.upperBound);
  return certificate === undefined ? answer : { ...answer, certificate };
}
