import { HiddenVersionError } from '../faults.js';
import type { Context, ObjectInfo, Store, StoredObject, Upload } from '../ports.js';
import { keys, nameOf, PREFIXES, shortHash } from './keys.js';
import { create, isReadable, publish, readAll, readTagged, SHARED_VERSION } from './objects.js';
import type { Rejection, RunRecord } from './records.js';
import { advanceStatus, type Input, type RunStatus, readStatus } from './status.js';

/** The content of latest.json. */
export interface Latest extends Pick<RunStatus, 'run' | 'state'> {
  /** Counts the writes, so that no ETag recurs. */
  revision: number;
}

const MAX_RACES = 50;

export function inputOf(key: string, object: Pick<ObjectInfo, 'etag' | 'version' | 'metadata'>): Input {
  const { etag, version, metadata } = object;
  const options = Object.entries(metadata).sort(([a], [b]) => (a < b ? -1 : 1));
  return { key, etag, version, fingerprint: shortHash(key, version ?? etag, options) };
}

/** A run has at most one retry, so asking twice starts one. */
export function successorOf(run: string): string {
  return shortHash('retry', run);
}

/** The run of an upload. An input that comes back after it was rejected as replaced gets a new one. */
export async function runOf(store: Store, input: Input): Promise<{ run: string; status: RunStatus | null }> {
  let run = input.fingerprint;
  for (;;) {
    const status = await readStatus(store, input.key, run);
    if (!status?.replaced) return { run, status };
    run = successorOf(run);
  }
}

export async function recordOf(store: Store, key: string, object: ObjectInfo): Promise<RunRecord> {
  const input = inputOf(key, object);
  return { run: (await runOf(store, input)).run, input, submittedAt: new Date(object.modified).toISOString() };
}

/** The run of a spec under `sweeps/` for the period that holds `now`. Periods count from 1970-01-01 UTC. */
export function scheduledRecord(input: Input, periodSeconds: number, now: number): RunRecord {
  const run = shortHash(input.fingerprint, Math.floor(now / (1000 * periodSeconds)));
  return { run, input, submittedAt: new Date(now).toISOString() };
}

/** Follows a run's retries to the last. One that was rejected does not hide results. */
export async function lastRetry(store: Store, key: string, run: string): Promise<RunStatus | null> {
  let best: RunStatus | null = null;
  let status = await readStatus(store, key, run);
  while (status !== null) {
    if (best?.state !== 'done' || status.state !== 'rejected') best = status;
    status = status.state === 'running' ? null : await readStatus(store, key, successorOf(status.run));
  }
  return best;
}

/** The run of the object now in the inbox; where there is none, the later of the candidates. */
async function newestRun(store: Store, key: string, candidates: string[]): Promise<RunStatus | null> {
  const object = key.startsWith(PREFIXES.inbox) ? await store.head(key) : null;
  const current = object && (await lastRetry(store, key, inputOf(key, object).fingerprint));
  if (current !== null) return current;
  let newest: RunStatus | null = null;
  for (const run of new Set(candidates)) {
    const status = await lastRetry(store, key, run);
    if (status !== null && (newest === null || status.submittedAt > newest.submittedAt)) newest = status;
  }
  return newest;
}

/** Makes latest.json true. Each write is followed by another look, since an upload may have come in between. */
export async function refreshLatest(store: Store, key: string, run: string): Promise<void> {
  for (let race = 0; race < MAX_RACES; race++) {
    const shown = await readTagged<Latest>(store, keys.latest(key));
    const newest = await newestRun(store, key, shown === null ? [run] : [shown.value.run, run]);
    if (newest === null || (newest.run === shown?.value.run && newest.state === shown.value.state)) return;
    const latest: Latest = { run: newest.run, state: newest.state, revision: (shown?.value.revision ?? 0) + 1 };
    await publish(store, keys.latest(key), latest, shown);
  }
  throw new Error(`latest.json of run ${run} kept changing under ${MAX_RACES} attempts to write it`);
}

/** Makes a run known: to recovery first, so that no status says `running` with nobody watching it. */
export async function openRun({ store, monitor, now }: Context, record: RunRecord): Promise<void> {
  const { run, input, submittedAt, retryOf } = record;
  await create(store, keys.open(run), record);
  const startedAt = new Date(now()).toISOString();
  const status: Omit<RunStatus, 'formatVersion'> = {
    run,
    name: nameOf(input.key),
    state: 'running',
    input,
    retryOf,
    submittedAt,
    startedAt,
    updatedAt: startedAt,
    instances: null,
    finished: 0,
    revision: 1,
  };
  if (await publish(store, keys.status(input.key, run), status, null)) {
    monitor.count('RunsStarted', 1);
    monitor.info('Run started', { run, key: input.key });
  } else if ((await readStatus(store, input.key, run))?.state !== 'running') {
    // The run ended while a duplicate was on its way here, and must not be left marked as open.
    return closeRun(store, record);
  }
  await refreshLatest(store, input.key, run);
}

/** Tidies up after a run whose status has ended. */
export async function closeRun(store: Store, { run, input }: RunRecord): Promise<void> {
  await refreshLatest(store, input.key, run);
  await store.delete(keys.open(run));
}

export async function endRun(context: Context, record: RunRecord, ending: Partial<RunStatus>): Promise<void> {
  const { store, monitor } = context;
  const now = context.now();
  const changes = { ...ending, searching: undefined, finishedAt: new Date(now).toISOString() };
  if (await advanceStatus(store, record.input.key, record.run, now, () => changes)) {
    monitor.count(ending.state === 'done' ? 'RunsDone' : 'RunsRejected', 1);
    monitor.info('Run ended', { run: record.run, state: ending.state, counts: ending.counts, error: ending.error });
    if (ending.counts !== undefined) {
      const { optimal, feasible, infeasible, unknown, failed } = ending.counts;
      monitor.count('InstancesAnswered', optimal + feasible + infeasible + unknown);
      monitor.count('InstancesFailed', failed);
    }
  }
  await closeRun(store, record);
}

export function rejectRun(context: Context, record: RunRecord, why: Omit<Rejection, 'writer'>): Promise<void> {
  const { error, notices, replaced } = why;
  return endRun(context, record, { state: 'rejected', error, replaced, ...(notices?.length && { notices }) });
}

const MAX_REQUEST_BYTES = 16_384;
export const RUN_ID = /^[0-9a-f]{20}$/;

/** Asks ingest to start a run. The object is both the trigger and the proof that this attempt was made only once. */
export function requestRun(store: Store, record: RunRecord, attempt: number): Promise<boolean> {
  return create(store, keys.request(record.run, attempt), record);
}

export function attemptOf(requestKey: string): number {
  return Number(requestKey.slice(requestKey.lastIndexOf('/') + 1));
}

function isRequest(key: string, value: Partial<RunRecord> & { formatVersion?: unknown }): value is RunRecord {
  const { formatVersion, run, input, submittedAt, retryOf } = value;
  return (
    isReadable(formatVersion, SHARED_VERSION) &&
    typeof run === 'string' &&
    RUN_ID.test(run) &&
    key === keys.request(run, attemptOf(key)) &&
    (retryOf === undefined || RUN_ID.test(retryOf)) &&
    typeof submittedAt === 'string' &&
    typeof input?.key === 'string' &&
    (input.key.startsWith(PREFIXES.inbox) || input.key.startsWith(PREFIXES.sweeps))
  );
}

/** Null for an object that is no request. Users may write requests, so one need not be well formed. */
export async function parseRequest(key: string, object: StoredObject): Promise<RunRecord | null> {
  const text = object.size <= MAX_REQUEST_BYTES ? (await readAll(object)).toString() : '';
  object.close();
  try {
    const value = JSON.parse(text);
    return isRequest(key, value) ? value : null;
  } catch {
    return null;
  }
}

/** Passes over a request that is gone or malformed, since no retry would help. */
export async function readRequest({ store, monitor }: Context, { key, version }: Upload): Promise<RunRecord | null> {
  const object = await store.get(key, { version });
  if (object === null && version !== undefined) throw new HiddenVersionError(key);
  if (object === null) return null;
  const record = await parseRequest(key, object);
  if (record === null) monitor.warn('Ignored an object that is not a request', { key });
  return record;
}
