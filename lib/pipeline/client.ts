/** What the commands do with a bucket. It needs no more than the user's access, and loads no solver. */
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '../model/input-error.js';
import { grouped, shown } from '../model/text.js';
import { type KnownRun, lastAsked, openRunsNamed, runById, runsNamed, scheduledKeys } from './lookup.js';
import { mapAll } from './parallel.js';
import type { Store, StoredObject } from './ports.js';
import { SETTLING_MS } from './settings.js';
import { keys, labelOf, MAX_KEY_BYTES, PREFIXES } from './storage/keys.js';
import { create, exists } from './storage/objects.js';
import { inputOf, recordOf, requestRun, runOf, scheduledRecord, successorOf } from './storage/runs.js';
import { type Input, type RunStatus, readStatus } from './storage/status.js';

export { listRuns } from './lookup.js';

export interface RunRef {
  /** The input's key, under `inbox/` or `sweeps/`. */
  key: string;
  run: string;
  /** The upload whose event is to start it, so that waiting can notice if that is replaced first. */
  uploaded?: Input;
}

export interface WaitOptions {
  onProgress?: (status: RunStatus) => void;
  pollMs?: number;
  signal?: AbortSignal;
}

type Body = Uint8Array | AsyncIterable<Uint8Array>;
type Metadata = Record<string, string>;

/** The metadata that makes each upload a new one, also in a bucket without versions. */
const UPLOAD_ID = 'picket-upload';

export function refOf({ run, input, startedAt, retryOf }: KnownRun): RunRef {
  const awaitsEvent = startedAt === undefined && retryOf === undefined && input.key.startsWith(PREFIXES.inbox);
  return awaitsEvent ? { key: input.key, run, uploaded: input } : { key: input.key, run };
}

/** The key for a name that a user gave. */
export function keyFor(prefix: string, name: string): string {
  const room = MAX_KEY_BYTES - prefix.length;
  if (name !== '' && !name.endsWith('/') && Buffer.byteLength(name) <= room) return prefix + name;
  throw new InputError(`${shown(name)} cannot name an upload. Give a file name of at most ${grouped(room)} bytes.`);
}

export async function putInput(store: Store, key: string, body: Body, metadata: Metadata = {}): Promise<Input> {
  const written = await store.put(key, body, { metadata });
  if (written === null) throw new Error(`The bucket refused ${shown(key)}`);
  return inputOf(key, { ...written, metadata });
}

/** Uploads a batch or a sweep, and names the new run that this starts. */
export async function submit(
  store: Store,
  name: string,
  body: Body,
  metadata: Metadata = {},
  id: string = randomUUID(),
): Promise<RunRef> {
  const key = keyFor(PREFIXES.inbox, name);
  // Once it is replaced, nothing would show that the upload before still has a run coming, to `status` or to `cancel`.
  const before = await store.head(key);
  const record = before && (await recordOf(store, key, before));
  if (record !== null && (await readStatus(store, key, record.run)) === null) await requestRun(store, record, 0);
  const uploaded = await putInput(store, key, body, { ...metadata, [UPLOAD_ID]: id });
  return { key, run: (await runOf(store, uploaded)).run, uploaded };
}

/** Puts a spec under `sweeps/`, and starts its run for the current period without waiting for a tick. */
export async function scheduleSweep(
  store: Store,
  name: string,
  spec: { bytes: Uint8Array; periodSeconds: number },
  metadata: Metadata = {},
  id: string = randomUUID(),
): Promise<RunRef> {
  const key = keyFor(PREFIXES.sweeps, name);
  const input = await putInput(store, key, spec.bytes, { ...metadata, [UPLOAD_ID]: id });
  // The bucket's clock decides the period, as it does for a tick.
  const record = scheduledRecord(input, spec.periodSeconds, (await store.head(key))?.modified ?? Date.now());
  await requestRun(store, record, 0);
  return { key, run: record.run };
}

/** Takes a sweep off the schedule, and returns its key. Its runs stay, and one that is open goes on. */
export async function unschedule(store: Store, name: string): Promise<string> {
  const key = (await scheduledKeys(store, name))[0];
  if (key === undefined) {
    throw new InputError(`No sweep is scheduled as ${shown(name)}. \`picket schedule list\` shows those that are.`);
  }
  await store.delete(key);
  return key;
}

/** The given run of a name, or else the last that was asked for, even if it has not yet started. */
export async function findRun(store: Store, name: string, run?: string): Promise<RunRef> {
  return refOf((await runsNamed(store, name, run))[0]);
}

/** Null until ingest has seen the upload. */
export function runStatus(store: Store, { key, run }: RunRef): Promise<RunStatus | null> {
  return readStatus(store, key, run);
}

/** Whether a run that has shown no status yet still has a request or an upload to start it. */
async function mayStart(store: Store, { key, run, uploaded }: RunRef, waitedMs: number): Promise<boolean> {
  if (await exists(store, keys.request(run, 0))) return true;
  if (uploaded === undefined) return false;
  const object = await store.head(key);
  if (object !== null && inputOf(key, object).fingerprint === uploaded.fingerprint) return true;
  // An older version is read all the same when its event comes, but recovery does not look for it.
  return uploaded.version !== undefined && waitedMs < SETTLING_MS;
}

/** For this many polls in a row a run must seem gone, since it may only be between two writes. */
const PATIENCE = 10;

/** Polls until a run has ended, quickly at first. Throws an InputError once nothing is left that would end it. */
export async function waitForRun(store: Store, ref: RunRef, options: WaitOptions = {}): Promise<RunStatus> {
  const { onProgress, pollMs = 1000, signal } = options;
  const since = Date.now();
  let revision = 0;
  let absences = 0;
  for (let poll = 1, pause = Math.min(20, pollMs); ; poll++, pause = Math.min(pause * 1.5, pollMs)) {
    const status = await runStatus(store, ref);
    if (status !== null && status.revision !== revision) {
      revision = status.revision;
      onProgress?.(status);
    }
    if (status !== null && status.state !== 'running') return status;
    if (absences > 0 || poll % PATIENCE === 0) {
      const isOpen = await exists(store, keys.open(ref.run));
      absences = isOpen || (revision === 0 && (await mayStart(store, ref, Date.now() - since))) ? 0 : absences + 1;
    }
    if (absences > PATIENCE) {
      const name = shown(labelOf(ref.key));
      throw new InputError(
        revision === 0 && ref.uploaded !== undefined
          ? `${name} was replaced or deleted before its run began. Submit it again.`
          : `Run ${ref.run} of ${name} is gone: its files were deleted, or the local cloud was restarted. Submit it again.`,
      );
    }
    await sleep(pause, undefined, { signal });
  }
}

export async function openRunFile(store: Store, { key, run }: RunRef, file: string): Promise<StoredObject> {
  const object = await store.get(keys.file(key, run, file));
  if (object === null) throw new InputError(`Run ${run} has no ${file}. \`picket status\` says whether it is done.`);
  return object;
}

/**
 * Starts a run for the instances of a finished one that failed or were stopped; of a rejected one, reads the input again.
 * It goes on from the last retry of that run, and if that is still under way it is the answer.
 */
export async function retryRun(store: Store, ref: RunRef): Promise<RunRef> {
  const given = await runById(store, ref.key, ref.run);
  const last = given && (await lastAsked(store, given));
  if (last === null || last.state === 'running') {
    const run = last?.run ?? ref.run;
    if (await exists(store, keys.cancel(run))) throw new InputError(`Run ${run} is still stopping. Try again shortly.`);
    if (last?.retryOf !== undefined) return refOf(last);
    throw new InputError(`Run ${run} has not ended. Wait for it, or stop it with \`picket cancel\`.`);
  }
  const { run, input, submittedAt, counts, stopped } = last;
  if (counts?.failed === 0 && !stopped) {
    const subject = run === ref.run ? `Run ${run}` : `Run ${ref.run} was retried as ${run}, which`;
    throw new InputError(`${subject} has no failed instances to retry.`);
  }
  await requestRun(store, { run: successorOf(run), input, submittedAt, retryOf: run }, 0);
  return { key: ref.key, run: successorOf(run) };
}

/** Stops a run from searching further. False if it has ended already. */
export async function cancelRun(store: Store, ref: RunRef): Promise<boolean> {
  const status = await runStatus(store, ref);
  if (status !== null && status.state !== 'running') return false;
  await create(store, keys.cancel(ref.run), {});
  return true;
}

/** Stops every run of a name that has not ended, and returns those, the latest first. */
export async function cancelRuns(store: Store, name: string): Promise<RunRef[]> {
  const open = (await openRunsNamed(store, name)).map(refOf);
  const stopped = await mapAll(open, (ref) => cancelRun(store, ref));
  return open.filter((_, i) => stopped[i]);
}
