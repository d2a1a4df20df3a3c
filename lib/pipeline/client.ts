/** What the commands do with a bucket. It needs no more than the user's access, and loads no solver. */
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '../model/input-error.js';
import { shown } from '../model/text.js';
import { mapAhead, REQUESTS_AT_ONCE } from './parallel.js';
import type { Store, StoredObject } from './ports.js';
import { keys, nameOf, PREFIXES } from './storage/keys.js';
import { create, read } from './storage/objects.js';
import { inputOf, type Latest, lastRetry, requestRun, runOf, successorOf } from './storage/runs.js';
import { type Input, type RunStatus, readStatus } from './storage/status.js';

export interface RunRef {
  /** The input's key, under `inbox/` or `sweeps/`. */
  key: string;
  run: string;
  /** What `submit` uploaded, so that waiting can notice if it is replaced before its run starts. */
  uploaded?: Input;
}

export interface WaitOptions {
  onProgress?: (status: RunStatus) => void;
  pollMs?: number;
  signal?: AbortSignal;
}

const RUN_ID = /^[0-9a-f]{20}$/;
const MAX_KEY_BYTES = 1024;

/** Uploads a batch or a sweep, and names the run that it starts, or has started before. */
export async function submit(
  store: Store,
  name: string,
  body: Uint8Array | AsyncIterable<Uint8Array>,
  metadata: Record<string, string> = {},
): Promise<RunRef> {
  const key = PREFIXES.inbox + name;
  if (key.endsWith('/') || Buffer.byteLength(key) > MAX_KEY_BYTES) {
    throw new InputError(`${shown(name)} cannot name an upload. Give a file name of at most 1,018 bytes.`);
  }
  const written = await store.put(key, body, { metadata });
  if (written === null) throw new Error(`The bucket refused ${shown(key)}`);
  const uploaded = inputOf(key, { ...written, metadata });
  return { key, run: (await runOf(store, uploaded)).run, uploaded };
}

/** The keys that a name may stand for: users give it bare, or as they see it in the bucket. */
function inputKeys(name: string): string[] {
  const bare = name.replace(/\/+$/, '');
  const { inbox, sweeps, results, scheduled } = PREFIXES;
  const found = [inbox + bare, sweeps + bare];
  if (bare.startsWith(inbox) || bare.startsWith(results)) found.push(inbox + nameOf(bare));
  if (bare.startsWith(sweeps) || bare.startsWith(scheduled)) found.push(sweeps + nameOf(bare));
  return found;
}

/** The given run of a name, or else its latest, even if that has been uploaded and not yet started. */
export async function findRun(store: Store, name: string, run?: string): Promise<RunRef> {
  if (run !== undefined && !RUN_ID.test(run)) {
    throw new InputError(`${shown(run)} is not a run's id, which has 20 hexadecimal digits.`);
  }
  for (const key of inputKeys(name)) {
    const object = key.startsWith(PREFIXES.inbox) ? await store.head(key) : null;
    if (object !== null) {
      const uploaded = inputOf(key, object);
      const current = await runOf(store, uploaded);
      if (current.status === null && (run ?? current.run) === current.run) return { key, run: current.run, uploaded };
      // latest.json is written after status.json, so for a moment it is missing or names an older run.
      if (run === undefined) return { key, run: (await lastRetry(store, key, current.run))?.run ?? current.run };
    }
    const id = run ?? (await read<Latest>(store, keys.latest(key)))?.run;
    if (id !== undefined && (await readStatus(store, key, id)) !== null) return { key, run: id };
  }
  const what = run === undefined ? 'no run' : `no run ${run}`;
  throw new InputError(`The bucket has ${what} of ${shown(name)}. \`picket status\` lists those that it has.`);
}

/** Null until ingest has seen the upload. */
export function runStatus(store: Store, { key, run }: RunRef): Promise<RunStatus | null> {
  return readStatus(store, key, run);
}

/** Without versions, an upload that is overwritten before ingest reads it never gets a run. */
async function isOverwritten(store: Store, { key, uploaded }: RunRef): Promise<boolean> {
  if (uploaded === undefined || uploaded.version !== undefined) return false;
  const object = await store.head(key);
  return object === null || inputOf(key, object).fingerprint !== uploaded.fingerprint;
}

/** Polls until a run has ended, quickly at first. */
export async function waitForRun(store: Store, ref: RunRef, options: WaitOptions = {}): Promise<RunStatus> {
  const { onProgress, pollMs = 1000, signal } = options;
  let revision = 0;
  let overwritten = 0;
  for (let pause = Math.min(20, pollMs); ; pause = Math.min(pause * 1.5, pollMs)) {
    const status = await runStatus(store, ref);
    if (status !== null && status.revision > revision) {
      revision = status.revision;
      onProgress?.(status);
    }
    if (status !== null && status.state !== 'running') return status;
    // Ingest may hold the old content and be about to say so, hence the patience.
    if (status === null && (await isOverwritten(store, ref)) && ++overwritten > 10) {
      throw new InputError(`${shown(nameOf(ref.key))} was replaced or deleted before its run began. Submit it again.`);
    }
    await sleep(pause, undefined, { signal });
  }
}

export async function openRunFile(store: Store, { key, run }: RunRef, file: string): Promise<StoredObject> {
  const object = await store.get(keys.file(key, run, file));
  if (object === null) throw new InputError(`Run ${run} has no ${file}. \`picket status\` says whether it is done.`);
  return object;
}

async function* latestKeys(store: Store): AsyncGenerator<string> {
  for (const prefix of [PREFIXES.results, PREFIXES.scheduled]) {
    for await (const { key } of store.list(prefix)) if (key.endsWith('/latest.json')) yield key;
  }
}

/** The latest run of each name. */
export async function* listRuns(store: Store): AsyncGenerator<RunStatus> {
  const statuses = mapAhead(latestKeys(store), REQUESTS_AT_ONCE, async (key) => {
    const latest = await read<Latest>(store, key);
    return latest && read<RunStatus>(store, key.replace(/latest\.json$/, `${latest.run}/status.json`));
  });
  for await (const status of statuses) if (status !== null) yield status;
}

/** Starts a run for the failed instances of a finished one; of a rejected one, reads the input again. */
export async function retryRun(store: Store, ref: RunRef): Promise<RunRef> {
  const status = await runStatus(store, ref);
  if (status === null || status.state === 'running') {
    throw new InputError(`Run ${ref.run} has not ended. Wait for it, or stop it with \`picket cancel\`.`);
  }
  if (status.counts?.failed === 0) throw new InputError(`Run ${ref.run} has no failed instances to retry.`);
  const { input, submittedAt } = status;
  const retry = { key: ref.key, run: successorOf(ref.run) };
  if ((await runStatus(store, retry)) === null) {
    await requestRun(store, { run: retry.run, input, submittedAt, retryOf: ref.run }, 0);
  }
  return retry;
}

/** Stops a run from searching further. False if it has ended already. */
export async function cancelRun(store: Store, ref: RunRef): Promise<boolean> {
  const status = await runStatus(store, ref);
  if (status !== null && status.state !== 'running') return false;
  await create(store, keys.cancel(ref.run), {});
  return true;
}
