import type { Problem } from '../model/problem.js';
import { certificateFault } from '../model/proof/certificate.js';
import { orderRulesOut } from '../model/proof/order.js';
import type { Answer, Claim } from '../model/result.js';
import { shown } from '../model/text.js';
import { verifyDeployment } from '../model/verify.js';
import { closeAbove, SMALLEST } from './accuracy.js';
import { decideProblem } from './decide.js';
import { taskOf } from './task.js';

export interface Audit {
  /** Whether nothing in the result was refuted. */
  ok: boolean;
  faults: string[];
  /**
   * What became of the upper bound: `proven` by the checker or by the solver afresh; `refuted` by a deployment that
   * lasts longer, or because its certificate is false; or `unchecked`, when an NP-hard instance ran out of time or the
   * result was too broken to have one.
   */
  bound: 'proven' | 'refuted' | 'unchecked';
  /** The least lifetime that the checker, which shares no code with the solver, has shown to be out of reach. */
  certifiedBound: number | null;
}

/** A bound is tested this far above itself, so that one that is exactly the optimum stands. */
const MARGIN = 1 + 1e-11;
/** The checker rounds against the claim, so what it shows may lie this share above the bound that it certifies. */
const LEEWAY = 1e-6;

/** No certificate can be for the lifetime 0, which is the bound when all batteries are empty. */
const positive = (bound: number): number => Math.max(bound, SMALLEST);

export function isCertified(upperBound: number, certifiedBound: number | null): boolean {
  return certifiedBound !== null && certifiedBound <= positive(upperBound) * (1 + LEEWAY);
}

/** A lifetime just above the bound that the checker's own pass rules out. Its caution adds up along the order. */
function orderBound(problem: Problem, upperBound: number): number | null {
  const caution = problem.alpha * (1e-11 + 1e-13 * problem.x.length);
  const lifetimes = (caution < LEEWAY ? [caution, LEEWAY] : [LEEWAY]).map(
    (share) => positive(upperBound) * (1 + share),
  );
  return lifetimes.find((lifetime) => orderRulesOut(problem, lifetime)) ?? null;
}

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
  if (status === 'optimal' && upper > closeAbove(taskOf(problem).accuracy, lifetime)) {
    faults.push(`it is called optimal, but its upperBound ${upper} is not within the tolerance of ${lifetime}`);
  }
  return faults;
}

/** Checks a result against its instance, trusting nothing in it: the deployment, the status and the upper bound. */
export function auditClaim(problem: Problem, { answer: claimed, fault }: Claim): Audit {
  const broken = (why: string): Audit => ({ ok: false, faults: [why], bound: 'unchecked', certifiedBound: null });
  if (claimed === null) return broken(fault);
  const { status, lifetime, upperBound, certificate } = claimed;
  if (lifetime === null || upperBound === null) return broken(`its status is ${shown(status)}, which is not an answer`);
  const task = taskOf(problem);
  if (!task.fitsDoubles) return broken('the instance is outside the range that can be computed');
  const faults = fault === undefined ? claimFaults(problem, claimed, lifetime, upperBound) : [fault];
  let certifiedBound = orderBound(problem, upperBound);
  const verdict = (bound: Audit['bound']): Audit => ({ ok: faults.length === 0, faults, bound, certifiedBound });
  if (certificate !== undefined) {
    const why = certificateFault(problem, certificate);
    if (why !== null) {
      faults.push(`its certificate fails: ${why}`);
      return verdict('refuted');
    }
    certifiedBound = Math.min(certifiedBound ?? Infinity, certificate.lifetime);
  }
  // One decision also tests the digits within the leeway, but on a hard instance it would repeat the search.
  if (task.hard && isCertified(upperBound, certifiedBound)) return verdict('proven');
  const beyond = Math.max(upperBound, task.floor) * MARGIN;
  const { answer } = beyond === 0 ? { answer: 'no' } : decideProblem(problem, beyond);
  if (answer === 'yes') faults.push(`its upperBound ${upperBound} is false: there is a deployment that lasts longer`);
  return verdict(answer === 'yes' ? 'refuted' : answer === 'no' ? 'proven' : 'unchecked');
}
