/** Which runs a name stands for. A run counts from the moment that it is asked for, however late its event is. */
import { InputError } from '../model/input-error.js';
import { shown } from '../model/text.js';
import { mapAll } from './parallel.js';
import type { Store } from './ports.js';
import { keys, MAX_KEY_BYTES, nameOf, PREFIXES } from './storage/keys.js';
import { exists, read, readTagged } from './storage/objects.js';
import type { RunRecord } from './storage/records.js';
import { inputOf, type Latest, parseRequest, RUN_ID, recordOf, successorOf } from './storage/runs.js';
import { type RunStatus, readStatus } from './storage/status.js';

/** A run's status.json. Until ingest has written that, it has no `startedAt`, and `updatedAt` is when it was asked for. */
export type KnownRun = Omit<RunStatus, 'startedAt'> & { startedAt?: string };

async function knownRun(store: Store, record: RunRecord, askedAt: number): Promise<KnownRun> {
  const { run, input, submittedAt, retryOf } = record;
  const status = await readStatus(store, input.key, run);
  if (status !== null) return status;
  const identity = { formatVersion: 1, run, name: nameOf(input.key), state: 'running', input, retryOf } as const;
  const updatedAt = new Date(askedAt).toISOString();
  return { ...identity, submittedAt, updatedAt, instances: null, finished: 0, revision: 0 };
}

async function requestedRun(store: Store, key: string): Promise<KnownRun | null> {
  const object = await store.get(key);
  const record = object && (await parseRequest(key, object));
  return object && record && knownRun(store, record, object.modified);
}

async function uploadedRun(store: Store, key: string): Promise<KnownRun | null> {
  const object = key.startsWith(PREFIXES.inbox) ? await store.head(key) : null;
  return object && knownRun(store, await recordOf(store, key, object), object.modified);
}

/** One run of an input, whether it has started or has only been requested. */
export async function runById(store: Store, key: string, run: string): Promise<KnownRun | null> {
  const found = (await readStatus(store, key, run)) ?? (await requestedRun(store, keys.request(run, 0)));
  return found?.input.key === key ? found : null;
}

/** The run itself, or the last retry of it that was asked for, whatever came of that. */
export async function lastAsked(store: Store, first: KnownRun): Promise<KnownRun> {
  for (let last = first; ; ) {
    const next = last.state === 'running' ? null : await runById(store, last.input.key, successorOf(last.run));
    if (next === null) return last;
    last = next;
  }
}

/** The runs that are requested or marked as open. Some may just have ended. */
async function recentRuns(store: Store): Promise<KnownRun[]> {
  const requested = await mapAll(store.list(PREFIXES.requests), ({ key }) => requestedRun(store, key));
  const open = await mapAll(store.list(PREFIXES.open), async ({ key }) => {
    const marker = await readTagged<RunRecord>(store, key);
    return marker && knownRun(store, marker.value, marker.modified);
  });
  return distinct([...requested, ...open].filter((run) => run !== null));
}

/** Of two sights of one run, the later stands. */
function distinct(runs: KnownRun[]): KnownRun[] {
  return [...new Map(runs.map((run) => [run.run, run])).values()];
}

const askedAt = (run: KnownRun): number =>
  Date.parse(run.retryOf === undefined ? run.submittedAt : (run.startedAt ?? run.updatedAt));

/** The latest run of one input key. latest.json is written after a run has started, so it may be behind. */
export async function latestRunOf(
  store: Store,
  key: string,
  recent = () => recentRuns(store),
): Promise<KnownRun | null> {
  const uploaded = await uploadedRun(store, key);
  if (uploaded !== null) return lastAsked(store, uploaded);
  const spec = key.startsWith(PREFIXES.sweeps) ? await store.head(key) : null;
  if (spec === null && !(await exists(store, keys.latest(key)))) return null;
  // In this order, because a run is in latest.json before it ceases to be open.
  const candidates = (await recent()).filter(({ input }) => input.key === key);
  const latest = await read<Latest>(store, keys.latest(key));
  const status = latest && (await readStatus(store, key, latest.run));
  if (status !== null) candidates.push(status);
  // S3 dates an object to the second, so the run of the spec that is there now wins a tie.
  const current = spec && inputOf(key, spec).fingerprint;
  const rank = (run: KnownRun): number => Date.parse(run.submittedAt) + (run.input.fingerprint === current ? 1000 : 0);
  const [newest] = candidates.sort((a, b) => rank(b) - rank(a));
  return newest === undefined ? null : lastAsked(store, newest);
}

/** The keys that a name may stand for: users give it bare, or as they see it in the bucket. */
function inputKeys(name: string): string[] {
  const bare = name.replace(/\/+$/, '');
  const { inbox, sweeps, results, scheduled } = PREFIXES;
  const found = [inbox + bare, sweeps + bare];
  if (bare.startsWith(inbox) || bare.startsWith(results)) found.push(inbox + nameOf(bare));
  if (bare.startsWith(sweeps) || bare.startsWith(scheduled)) found.push(sweeps + nameOf(bare));
  return found.filter((key) => Buffer.byteLength(key) <= MAX_KEY_BYTES);
}

/** The specs under `sweeps/` that a name stands for. */
export async function scheduledKeys(store: Store, name: string): Promise<string[]> {
  const specs = inputKeys(name).filter((key) => key.startsWith(PREFIXES.sweeps));
  const present = await mapAll(specs, (key) => exists(store, key));
  return specs.filter((_, i) => present[i]);
}

async function noRun(store: Store, name: string, run?: string): Promise<InputError> {
  if (run === undefined && (await scheduledKeys(store, name)).length > 0) {
    return new InputError(`${shown(name)} is on the schedule, and its first run starts within five minutes. Try then.`);
  }
  const what = run === undefined ? 'no run' : `no run ${run}`;
  return new InputError(`The bucket has ${what} of ${shown(name)}. \`picket status\` lists those that it has.`);
}

/**
 * The given run of a name, or else its latest. A name that is both an upload's and a scheduled sweep's has a latest run
 * for each, and the one that was asked for last comes first. Throws an InputError if there is none.
 */
export async function runsNamed(store: Store, name: string, run?: string): Promise<KnownRun[]> {
  if (run !== undefined && !RUN_ID.test(run)) {
    throw new InputError(`${shown(run)} is not a run's id, which has 20 hexadecimal digits.`);
  }
  let recent: Promise<KnownRun[]> | undefined;
  const found = await mapAll(inputKeys(name), async (key) => {
    if (run === undefined) return latestRunOf(store, key, () => (recent ??= recentRuns(store)));
    const known = (await runById(store, key, run)) ?? (await uploadedRun(store, key));
    return known?.run === run ? known : null;
  });
  const runs = found.filter((known) => known !== null).sort((a, b) => askedAt(b) - askedAt(a));
  if (runs.length === 0) throw await noRun(store, name, run);
  return runs;
}

/** Every run of a name that has not ended, the latest first. */
export async function openRunsNamed(store: Store, name: string): Promise<KnownRun[]> {
  const named = inputKeys(name);
  const uploaded = await mapAll(named, (key) => uploadedRun(store, key));
  const runs = distinct([...uploaded.filter((run) => run !== null), ...(await recentRuns(store))]);
  const open = runs.filter(({ input, state }) => state === 'running' && named.includes(input.key));
  return open.sort((a, b) => askedAt(b) - askedAt(a));
}

/** Every input that is in the inbox, or has had a run. */
async function inputsWithRuns(store: Store): Promise<Set<string>> {
  const inputs = new Set<string>();
  for await (const { key } of store.list(PREFIXES.inbox)) if (!key.endsWith('/')) inputs.add(key);
  const known = new Set([...inputs].map(keys.latest));
  async function* others(): AsyncGenerator<string> {
    for (const prefix of [PREFIXES.results, PREFIXES.scheduled]) {
      for await (const { key } of store.list(prefix)) if (key.endsWith('/latest.json') && !known.has(key)) yield key;
    }
  }
  await mapAll(others(), async (key) => {
    const latest = await read<Latest>(store, key);
    const status = latest && (await read<RunStatus>(store, key.replace(/latest\.json$/, `${latest.run}/status.json`)));
    if (status !== null) inputs.add(status.input.key);
  });
  return inputs;
}

/** The latest run of each input, and every other run that has not ended; by key, and then the latest first. */
export async function* listRuns(store: Store): AsyncGenerator<KnownRun> {
  const recent = await recentRuns(store);
  const inputs = new Set([...(await inputsWithRuns(store)), ...recent.map(({ input }) => input.key)]);
  const latest = await mapAll(inputs, (key) => latestRunOf(store, key, async () => recent));
  const runs = distinct([
    ...recent.filter(({ state }) => state === 'running'),
    ...latest.filter((run) => run !== null),
  ]);
  const byKey = (a: KnownRun, b: KnownRun): number => +(a.input.key > b.input.key) - +(a.input.key < b.input.key);
  yield* runs.sort((a, b) => byKey(a, b) || askedAt(b) - askedAt(a));
}
