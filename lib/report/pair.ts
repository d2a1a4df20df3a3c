import type { Pair } from '../formats/results/read.js';
import { readAnswer, readOutcome } from '../formats/results/schema.js';
import { InputError } from '../model/input-error.js';
import type { Entry } from '../model/problem.js';
import type { Answer } from '../model/result.js';
import { shown } from '../model/text.js';
import { estimateWork } from '../solver/method.js';
import { solveProblem } from '../solver/solve.js';
import { addToDigest, type Digest, newDigest, sheetRowsAt } from './digest.js';

export interface Paired {
  digest: Digest;
  /** Instances for which there is no result. */
  missing: number;
}

/** A sweep's results leave deployments out. Where no hard search is needed, one to draw is quickly found again. */
function withDeployment({ problem }: Entry, answer: Answer): Answer {
  if (problem === null || answer.deployment !== undefined || !answer.lifetime || estimateWork(problem).hard)
    return answer;
  const { deployment, lifetime } = solveProblem(problem);
  const isSame = Math.abs((lifetime ?? 0) - answer.lifetime) <= 1e-6 * answer.lifetime;
  return isSame ? { ...answer, deployment } : answer;
}

/** Digests the results in the file `name` beside their instances. With `chosen` ids, only those instances count. */
export async function digestResults(
  kind: Digest['kind'],
  pairs: AsyncIterable<Pair>,
  name: string,
  chosen: string[],
): Promise<Paired> {
  const digest = newDigest(kind);
  const wanted = new Set(chosen);
  let [index, found] = [-1, 0];
  for await (const { entry, result: line } of pairs) {
    if (entry !== undefined) index++;
    if (line === undefined) continue;
    const place = `${name}, line ${line.line}`;
    if (entry === undefined) {
      throw new InputError(
        `${place}: the result for ${shown(readOutcome(line.value, place).id)} belongs to no instance, or to one ` +
          'that has a result already. Give the file that these results were solved from.',
      );
    }
    found++;
    if (chosen.length > 0 && !wanted.delete(entry.id)) continue;
    const sheetRows = sheetRowsAt(chosen.length > 0 ? digest.details.length : found - 1);
    const answer = readAnswer(entry, line.value, place);
    addToDigest(digest, index, entry, sheetRows > 0 ? withDeployment(entry, answer) : answer, sheetRows);
    if (chosen.length > 0 && wanted.size === 0) return { digest, missing: 0 };
  }
  if (found === 0) throw new InputError(`There are no results in ${name}. Give the results.jsonl of a finished run.`);
  const [lost] = wanted;
  if (lost !== undefined) throw new InputError(`No result has the id ${shown(lost)}. Give an id from ${name}.`);
  return { digest, missing: index + 1 - found };
}
