import { isolated } from './faults.js';
import type { Context } from './ports.js';
import { drainDeadLetters } from './recovery/dead-letters.js';
import { recoverRuns } from './recovery/open-runs.js';
import { recoverRequests, recoverUploads } from './recovery/uploads.js';
import { startDueSweeps } from './schedule.js';

const DUTIES = { drainDeadLetters, startDueSweeps, recoverRequests, recoverRuns, recoverUploads };

/**
 * The scheduled step: starts the sweeps that are due, and recovers what has stopped. It never reads a batch or
 * searches, so no input can bring it down. Ticks may overlap, since all that they start goes through create-only keys.
 */
export async function tick(context: Context): Promise<void> {
  const duties = Object.entries(DUTIES);
  for (const [i, [name, duty]] of duties.entries()) {
    // Each duty gets its share of the time left, so that a long one cannot starve the rest.
    const now = context.now();
    const deadline = now + (context.deadline - now) / (duties.length - i + 0.25);
    await isolated(context, name, () => duty({ ...context, deadline }));
  }
}
