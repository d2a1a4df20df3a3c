import { fromMetadata, type InstanceDefaults } from '../formats/defaults.js';
import { readInput } from '../formats/read.js';
import { InputError } from '../model/input-error.js';
import { parseSweep } from '../sweeps/sweep.js';
import { forEachInTime, isolated } from './faults.js';
import type { Context, Store, StoredObject } from './ports.js';
import { drainDeadLetters } from './recovery/dead-letters.js';
import { recoverRuns } from './recovery/open-runs.js';
import { recoverRequests, recoverUploads } from './recovery/uploads.js';
import { MAX_SPEC_BYTES } from './settings.js';
import { PREFIXES } from './storage/keys.js';
import { readAll } from './storage/objects.js';
import { inputOf, openRun, rejectRun, requestRun, scheduledRecord } from './storage/runs.js';
import { type Input, readStatus } from './storage/status.js';

/** How gzip and zip begin. Either could unpack to more than a tick has memory for. */
const PACKED = ['1f8b', '504b'];

/** The period of a spec for `sweeps/`, in seconds. Throws an InputError if it cannot go on the schedule. */
export async function periodOf(bytes: Buffer | null, defaults: InstanceDefaults): Promise<number> {
  if (bytes === null || bytes.length > MAX_SPEC_BYTES || PACKED.includes(bytes.toString('hex', 0, 2))) {
    throw new InputError('A spec under sweeps/ must be plain JSON of at most 1 MiB. A batch belongs in inbox/.');
  }
  async function* body(): AsyncGenerator<Uint8Array> {
    if (bytes !== null) yield bytes;
  }
  const content = await readInput(body(), { defaults });
  if (content.kind === 'batch') {
    throw new InputError('This file has no "sweep" field, and sweeps/ is only for sweeps. A batch belongs in inbox/.');
  }
  const { periodSeconds } = parseSweep(content.spec, defaults);
  if (periodSeconds !== null) return periodSeconds;
  throw new InputError(
    'A spec under sweeps/ needs a period, such as "every": "1 day". To run it once, submit it to inbox/.',
  );
}

/** A file under `sweeps/`, with its period or what is wrong with it. */
export type Scheduled = { input: Input } & ({ periodSeconds: number } | { error: string });

export async function readScheduled(store: Store, key: string): Promise<Scheduled | null> {
  let object: StoredObject | null | undefined;
  try {
    object = await store.get(key);
    if (object === null) return null;
    const bytes = object.size <= MAX_SPEC_BYTES ? await readAll(object) : null;
    return { input: inputOf(key, object), periodSeconds: await periodOf(bytes, fromMetadata(object.metadata)) };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const info = object ?? (await store.head(key));
    return info && { input: inputOf(key, info), error: error.message };
  } finally {
    object?.close();
  }
}

async function startIfDue(context: Context, key: string): Promise<void> {
  const { store } = context;
  const spec = await readScheduled(store, key);
  if (spec === null) return;
  const { input } = spec;
  if ('periodSeconds' in spec) {
    // Only the current period is ever looked at, so an outage is followed by one run and not a backlog.
    const record = scheduledRecord(input, spec.periodSeconds, context.now());
    if ((await readStatus(store, key, record.run)) === null) await requestRun(store, record, 0);
    return;
  }
  const record = { run: input.fingerprint, input, submittedAt: new Date(context.now()).toISOString() };
  if ((await readStatus(store, key, record.run))?.state === 'rejected') return;
  await openRun(context, record);
  await rejectRun(context, record, spec);
}

/** Starts each sweep under `sweeps/` that has no run in its current period. */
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
