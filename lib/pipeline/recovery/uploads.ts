import { forEachInTime } from '../faults.js';
import type { Context, ListedObject } from '../ports.js';
import { DAY_MS } from '../settings.js';
import { keys, PREFIXES } from '../storage/keys.js';
import { encode, read, SHARED_VERSION } from '../storage/objects.js';
import { openRun, readRequest, recordOf, refreshLatest, requestRun } from '../storage/runs.js';
import { readStatus } from '../storage/status.js';

/** All uploads dated up to here are known to have a run, or a request for one. */
interface Cursor {
  checkedUpTo: number;
}

/** S3 dates an upload by its start, so a long one appears behind the cursor. Only a large one can take long. */
const LARGE_BYTES = 5 * 1024 * 1024;
const overlapMs = ({ size }: ListedObject): number => (size >= LARGE_BYTES ? DAY_MS : 600_000);

async function checkUpload(context: Context, key: string): Promise<void> {
  const { store, monitor } = context;
  const object = await store.head(key);
  if (object === null || context.now() - object.modified < 1000 * context.settings.stallSeconds) return;
  const record = await recordOf(store, key, object);
  if ((await readStatus(store, key, record.run)) !== null) return refreshLatest(store, key, record.run);
  if (!(await requestRun(store, record, 0))) return;
  monitor.count('StalledRuns', 1);
  monitor.warn('Found an upload without a run', { run: record.run, key });
}

/** Starts the uploads whose event never came. Those that an earlier tick has seen cost nothing beyond the listing. */
export async function recoverUploads(context: Context): Promise<void> {
  const { store } = context;
  const from = (await read<Cursor>(store, keys.cursor))?.checkedUpTo ?? 0;
  const until = context.now() - 1000 * context.settings.stallSeconds;
  const recent: ListedObject[] = [];
  for await (const object of store.list(PREFIXES.inbox)) {
    const { key, modified } = object;
    if (!key.endsWith('/') && modified <= until && modified > from - overlapMs(object)) recent.push(object);
  }
  // Those behind the cursor come last, so that however many there are, it moves.
  const rank = ({ modified }: ListedObject): number => (modified >= from ? modified : until + 1);
  recent.sort((a, b) => rank(a) - rank(b));
  const checked = await forEachInTime(context, recent, ({ key }) => checkUpload(context, key));
  const missed = recent.find((_, i) => !checked[i]);
  const checkedUpTo = missed === undefined ? until : Math.max(from, missed.modified);
  // An idle bucket writes the cursor once a day, which keeps it from expiring.
  if (recent.length > 0 || until - from > DAY_MS)
    await store.put(keys.cursor, encode({ checkedUpTo } satisfies Cursor, SHARED_VERSION));
}

/** Opens the run of a request whose event never came, for recovery to find, and clears the requests of ended runs. */
export async function recoverRequests(context: Context): Promise<void> {
  const { store } = context;
  await forEachInTime(context, store.list(PREFIXES.requests), async ({ key, modified }) => {
    if (context.now() - modified < 1000 * context.settings.stallSeconds) return;
    const record = await readRequest(context, { key });
    if (record === null) return;
    const status = await readStatus(store, record.input.key, record.run);
    if (status === null) await openRun(context, record);
    else if (status.state !== 'running') await store.delete(key);
  });
}
