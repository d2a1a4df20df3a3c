import type { Problem } from '../model/problem.js';
import type { Answer, Claim } from '../model/result.js';
import { shown } from '../model/text.js';
import { verifyDeployment } from '../model/verify.js';
import { closeAbove } from './accuracy.js';
import { decideProblem } from './decide.js';
import { taskOf } from './task.js';

export interface Audit {
  /** Whether nothing in the result was refuted. */
  ok: boolean;
  faults: string[];
  /**
   * What became of the upper bound: `proven` again from the instance, `refuted` by a deployment that lasts longer,
   * or `unchecked`, when an NP-hard instance ran out of time or the result was too broken to have one.
   */
  bound: 'proven' | 'refuted' | 'unchecked';
}

/** A bound is tested this far above itself, so that one that is exactly the optimum stands. */
const MARGIN = 1 + 1e-11;

/** The accuracy comes from the instance: a result's own `tolerance` is one more claim. */
function claimFaults(problem: Problem, { status, deployment }: Answer, lifetime: number, upper: number): string[] {
  if (status === 'infeasible' || status === 'unknown') {
    const { floor } = taskOf(problem);
    if (status === 'unknown' || upper <= floor * MARGIN) return [];
    return [`it is infeasible but its upperBound ${upper} is above the zero threshold ${floor}`];
  }
  const faults = deployment
    ? verifyDeployment(problem, deployment, lifetime)
    : ['it claims a lifetime but lists no sensors'];
  if (status === 'optimal' && upper > closeAbove(problem, lifetime)) {
    faults.push(`it is called optimal, but its upperBound ${upper} is not within the tolerance of ${lifetime}`);
  }
  return faults;
}

/** Checks a result against its instance, trusting nothing in it: the deployment, the status and the upper bound. */
export function auditClaim(problem: Problem, { answer: claimed, fault }: Claim): Audit {
  const broken = (why: string): Audit => ({ ok: false, faults: [why], bound: 'unchecked' });
  if (claimed === null) return broken(fault);
  const { status, lifetime, upperBound } = claimed;
  if (lifetime === null || upperBound === null) return broken(`its status is ${shown(status)}, which is not an answer`);
  if (!taskOf(problem).fitsDoubles) return broken('the instance is outside the range that can be computed');
  const faults = fault === undefined ? claimFaults(problem, claimed, lifetime, upperBound) : [fault];
  const beyond = Math.max(upperBound, taskOf(problem).floor) * MARGIN;
  const { answer } = beyond === 0 ? { answer: 'no' } : decideProblem(problem, beyond);
  if (answer === 'yes') faults.push(`its upperBound ${upperBound} is false: there is a deployment that lasts longer`);
  const bound = answer === 'yes' ? 'refuted' : answer === 'no' ? 'proven' : 'unchecked';
  return { ok: faults.length === 0, faults, bound };
}
