/** What each commit sets going. All of it is built from stored objects, and is safe to do twice. */

import { collect, together } from './parallel.js';
import type { Context, Store } from './ports.js';
import { type InstanceRange, keys, parseFinished } from './storage/keys.js';
import { type Commit, commit, create, read } from './storage/objects.js';
import {
  encodeMessage,
  firstRounds,
  halves,
  probeMessages,
  type Rejection,
  type Round,
  type RunPlan,
  type RunRecord,
  type Verdict,
} from './storage/records.js';
import { rejectRun } from './storage/runs.js';
import { advanceStatus, MAX_SEARCHES, type Search } from './storage/status.js';

/** Keeps a thousand shards that end together from fighting over status.json. */
const PROGRESS_MS = 2000;
/** Above this many instances, the list of finished shards may run to several pages. */
const ONE_PAGE = 1000;

export type FinishedShard = ReturnType<typeof parseFinished> & { modified: number };

export async function finishedShards(store: Store, run: string): Promise<FinishedShard[]> {
  const markers = await collect(store.list(keys.finishedShards(run)));
  return markers.map(({ key, modified }) => ({ ...parseFinished(run, key), modified }));
}

/** Finished shards never overlap, so their sizes add up. */
export function instancesIn(shards: InstanceRange[]): number {
  return shards.reduce((sum, { first, end }) => sum + end - first, 0);
}

export function requestAssembly({ queues }: Context, run: string): Promise<void> {
  return queues.send('aggregate', [encodeMessage({ type: 'assemble', run })]);
}

export function requestVerdict({ queues }: Context, at: Round): Promise<void> {
  return queues.send('aggregate', [encodeMessage({ type: 'aggregate', at })]);
}

/** Several may see at once that they were the last; a claim picks the one that says so. */
async function claim(store: Store, key: string, writer: string): Promise<boolean> {
  return (await commit<Commit>(store, key, { writer })).writer === writer;
}

export async function afterPlan(context: Context, record: RunRecord, plan: RunPlan | Rejection): Promise<void> {
  if ('error' in plan) return rejectRun(context, record, plan);
  const { instances, flags, notices, searching, shards } = plan;
  await advanceStatus(context.store, record.input.key, record.run, context.now(), (status) =>
    status.instances === null
      ? { instances, flags, notices, searching, finished: instances - instancesIn(shards) }
      : null,
  );
  if (shards.length === 0) return requestAssembly(context, record.run);
  await context.queues.send('probe', firstRounds(record.run, plan).flatMap(probeMessages));
}

export async function missingProbes(store: Store, at: Round): Promise<number[]> {
  const present = new Set((await collect(store.list(keys.round(at)))).map(({ key }) => key));
  return Array.from({ length: at.probes }, (_, probe) => probe).filter((probe) => !present.has(keys.report(at, probe)));
}

/** The round's last report calls the aggregator, so that it runs once and not k times. */
export async function afterProbe(context: Context, at: Round, writer: string): Promise<void> {
  if (at.probes > 1) {
    if ((await missingProbes(context.store, at)).length > 0) return;
    if (!(await claim(context.store, keys.ready(at), writer))) return;
  }
  await requestVerdict(context, at);
}

/** Shards end roughly in order, so most learn from one page that they are not the last. */
async function openShardFollows(store: Store, at: Round): Promise<boolean> {
  let next = at.end;
  for await (const { key } of store.list(keys.finishedShards(at.run), keys.finished(at))) {
    const shard = parseFinished(at.run, key);
    if (shard.first !== next) return true;
    next = shard.end;
  }
  return next < at.total;
}

/** Puts a round's brackets in status.json, for instances that are listed there or find room. None ever widens. */
async function showSearches({ store, now }: Context, { run }: Round, searches: Search[] = []): Promise<void> {
  const record = searches.length === 0 ? null : await read<RunRecord>(store, keys.open(run));
  if (record === null) return;
  await advanceStatus(store, record.input.key, run, now(), ({ searching = [] }) => {
    const listed = new Map(searching.map((search) => [search.index, search]));
    const news = searches.filter(({ index, lifetime, upperBound }) => {
      const old = listed.get(index);
      if (old === undefined) return listed.size < MAX_SEARCHES;
      const narrowed = lifetime > old.lifetime || upperBound < old.upperBound;
      return narrowed && lifetime >= old.lifetime && upperBound <= old.upperBound;
    });
    for (const search of news) listed.set(search.index, search);
    return news.length === 0 ? null : { searching: [...listed.values()].slice(0, MAX_SEARCHES) };
  });
}

const holds = ({ first, end }: InstanceRange, { index }: Search): boolean => first <= index && index < end;

async function afterFinish(context: Context, at: Round, writer: string): Promise<void> {
  const { store } = context;
  await create(store, keys.finished(at), {});
  const record = await read<RunRecord>(store, keys.open(at.run));
  if (record === null) return;
  let finished: FinishedShard[] | undefined;
  const shards = async (): Promise<FinishedShard[]> => (finished ??= await finishedShards(store, at.run));
  const now = context.now();
  await advanceStatus(store, record.input.key, at.run, now, async (status) => {
    const listed = status.searching?.some((search) => holds(at, search));
    if (!listed && now - Date.parse(status.updatedAt) < PROGRESS_MS) return null;
    const all = await shards();
    const sofar = Math.max(status.finished, instancesIn(all));
    if (sofar === at.total || (sofar === status.finished && !listed)) return null;
    const searching = status.searching?.filter((search) => !all.some((shard) => holds(shard, search)));
    return { finished: sofar, instances: at.total, searching };
  });
  if (finished === undefined && at.total > ONE_PAGE && (await openShardFollows(store, at))) return;
  if (instancesIn(await shards()) === at.total && (await claim(store, keys.assembly(at.run), writer))) {
    await requestAssembly(context, at.run);
  }
}

export async function afterVerdict(context: Context, at: Round, verdict: Verdict): Promise<void> {
  const next = { ...at, round: at.round + 1 };
  switch (verdict.next) {
    case 'probe':
      await together([context.queues.send('probe', probeMessages(next)), showSearches(context, at, verdict.searching)]);
      return;
    case 'halve':
      return context.queues.send('probe', halves(at).flatMap(probeMessages));
    case 'abandon':
      return requestVerdict(context, next);
    case 'finish':
      return afterFinish(context, at, verdict.writer);
  }
}
