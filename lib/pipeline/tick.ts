import { fromMetadata } from '../formats/defaults.js';
import { readInput } from '../formats/read.js';
import { InputError } from '../model/input-error.js';
import { parseSweep } from '../sweeps/sweep.js';
import { forEachInTime, isolated } from './faults.js';
import type { Context, StoredObject } from './ports.js';
import { drainDeadLetters } from './recovery/dead-letters.js';
import { recoverRuns } from './recovery/open-runs.js';
import { recoverRequests, recoverUploads } from './recovery/uploads.js';
import { PREFIXES, shortHash } from './storage/keys.js';
import { readAll } from './storage/objects.js';
import { inputOf, openRun, rejectRun, requestRun } from './storage/runs.js';
import { readStatus } from './storage/status.js';

const MAX_SPEC_BYTES = 1024 * 1024;
/** How gzip and zip begin. Either could unpack to more than a tick has memory for. */
const PACKED = ['1f8b', '504b'];

/** A spec's period in milliseconds, or an InputError. */
async function periodOf(object: StoredObject): Promise<number> {
  const bytes = object.size <= MAX_SPEC_BYTES ? await readAll(object) : null;
  if (bytes === null || PACKED.includes(bytes.toString('hex', 0, 2))) {
    throw new InputError('A spec under sweeps/ must be plain JSON of at most 1 MiB. A batch belongs in inbox/.');
  }
  async function* body(): AsyncGenerator<Uint8Array> {
    if (bytes !== null) yield bytes;
  }
  const defaults = fromMetadata(object.metadata);
  const content = await readInput(body(), { defaults, notice: () => {} });
  if (content.kind === 'batch') {
    throw new InputError('This file has no "sweep" field, and sweeps/ is only for sweeps. A batch belongs in inbox/.');
  }
  const { periodSeconds } = parseSweep(content.spec, defaults);
  if (periodSeconds !== null) return 1000 * periodSeconds;
  throw new InputError('A spec under sweeps/ needs a period, such as "every": "1 day". To run it once, use inbox/.');
}

async function startIfDue(context: Context, key: string): Promise<void> {
  const { store } = context;
  const object = await store.get(key);
  if (object === null) return;
  const input = inputOf(key, object);
  const now = context.now();
  const submittedAt = new Date(now).toISOString();
  try {
    // Only the current period is ever looked at, so an outage is followed by one run and not a backlog.
    const run = shortHash(input.fingerprint, Math.floor(now / (await periodOf(object))));
    if ((await readStatus(store, key, run)) === null) await requestRun(store, { run, input, submittedAt }, 0);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const record = { run: input.fingerprint, input, submittedAt };
    if ((await readStatus(store, key, record.run))?.state === 'rejected') return;
    await openRun(context, record);
    await rejectRun(context, record, { error: error.message });
  } finally {
    object.close();
  }
}

/** Starts each sweep under `sweeps/` that has no run in its current period. Periods count from 1970-01-01 UTC. */
export async function startDueSweeps(context: Context): Promise<void> {
  await forEachInTime(context, context.store.list(PREFIXES.sweeps), async ({ key }) => {
    if (!key.endsWith('/')) await startIfDue(context, key);
  });
}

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
