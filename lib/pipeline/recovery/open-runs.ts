import { forEachInTime } from '../faults.js';
import { collect, mapAhead, REQUESTS_AT_ONCE } from '../parallel.js';
import type { Context, ListedObject, QueueName } from '../ports.js';
import { DAY_MS, MESSAGE_DAYS, WORK_DAYS } from '../settings.js';
import { keys, PREFIXES, rangeName } from '../storage/keys.js';
import { commit, mustRead, read, readTagged } from '../storage/objects.js';
import {
  firstRounds,
  halves,
  probeMessages,
  type Rejection,
  type Round,
  type RunPlan,
  type RunRecord,
  type Verdict,
} from '../storage/records.js';
import { attemptOf, closeRun, openRun, requestRun } from '../storage/runs.js';
import { readStatus } from '../storage/status.js';
import {
  afterPlan,
  afterVerdict,
  finishedShards,
  instancesIn,
  requestAssembly,
  requestVerdict,
} from '../transitions.js';
import { giveUpInput, giveUpRound, giveUpRun } from './give-up.js';

/** A step that a run is waiting for. */
export interface Pending {
  /** Names the step among its run's attempt keys. */
  name: string;
  /** Where its messages would be waiting. */
  queue: QueueName;
  /** When its shard last moved. */
  since: number;
  /** The round, if it is probes that are awaited. */
  probing?: Round;
  resend(): Promise<void>;
  giveUp(): Promise<void>;
}

const LOST = 'it was sent several times and never reported';

/** Reads from a shard's keys how far it has come. A halved shard waits for what its halves wait for. */
async function pendingOf(context: Context, shard: Round, after: number, finished: Set<string>): Promise<Pending[]> {
  if (finished.has(rangeName(shard))) return [];
  const objects = await collect(context.store.list(keys.shard(shard)));
  const present = new Set(objects.map(({ key }) => key));
  const since = objects.reduce((latest, { modified }) => Math.max(latest, modified), after);
  const at = { ...shard, round: 0 };
  while (present.has(keys.verdict(at))) at.round++;
  const before = { ...at, round: at.round - 1 };
  const verdict = at.round === 0 ? null : await mustRead<Verdict>(context.store, keys.verdict(before));
  if (verdict?.next === 'halve') {
    const [left, right] = halves(at);
    return [
      ...(await pendingOf(context, left, since, finished)),
      ...(await pendingOf(context, right, since, finished)),
    ];
  }

  const waiting = (queue: QueueName, resend: Pending['resend'], giveUp?: Pending['giveUp']): Pending[] => {
    const name = `${rangeName(at)}-${String(at.round).padStart(5, '0')}-${queue}`;
    giveUp ??= () => giveUpRound(context, at, context.requestId, LOST);
    return [{ name, queue, since, probing: queue === 'probe' ? at : undefined, resend, giveUp }];
  };
  if (verdict?.next === 'finish') {
    const mark = (): Promise<void> => afterVerdict(context, before, verdict);
    return waiting('aggregate', mark, mark);
  }
  const missing = probeMessages(at).filter((_, probe) => !present.has(keys.report(at, probe)));
  if (verdict?.next === 'abandon' || missing.length === 0)
    return waiting('aggregate', () => requestVerdict(context, at));
  return waiting('probe', () => context.queues.send('probe', missing));
}

/** Every step that a planned run is waiting for, worked out from its keys alone. */
export async function* pendingSteps(
  context: Context,
  run: string,
  plan: RunPlan,
  since: number,
): AsyncGenerator<Pending> {
  const shards = await finishedShards(context.store, run);
  if (instancesIn(shards) === plan.instances) {
    yield {
      name: 'assembly',
      queue: 'aggregate',
      since: shards.reduce((latest, { modified }) => Math.max(latest, modified), since),
      resend: () => requestAssembly(context, run),
      giveUp: () => giveUpRun(context, run, `The run's files could not be written (${LOST}).`),
    };
    return;
  }
  const finished = new Set(shards.map(rangeName));
  const found = mapAhead(firstRounds(run, plan), REQUESTS_AT_ONCE, (at) => pendingOf(context, at, since, finished));
  for await (const steps of found) yield* steps;
}

/** How often a step is sent again, each time after twice the wait, before it counts as failed. */
const MAX_RESENDS = 4;
/** A run must end while its files under `work/` are still there. */
const MAX_RUN_DAYS = WORK_DAYS - 2;

/** Which queues had nothing waiting, and when that was. */
type Idle = Record<QueueName, boolean> & { at: number };

/**
 * Silence alone proves nothing, since a job may wait for days behind the concurrency cap. So a takeover has two steps,
 * each an attempt key. The first notes that the queue had nothing waiting: the job is running or lost. The second,
 * after longer than any job runs, sends it again.
 */
async function takeOver(context: Context, run: string, step: Pending, idle: Idle): Promise<void> {
  const { store, monitor, requestId: writer } = context;
  const stallMs = 1000 * context.settings.stallSeconds;
  if (idle.at - step.since < stallMs) return;
  const attempts = await collect(store.list(keys.attempts(run, step.name)));
  const silence = idle.at - attempts.reduce((latest, { modified }) => Math.max(latest, modified), step.since);
  const resends = attempts.length >> 1;
  const noted = attempts.length % 2 === 1;
  if (silence < stallMs * (noted ? 2 ** resends : 1)) return;
  if (!noted && !idle[step.queue] && silence < MESSAGE_DAYS * DAY_MS) return;
  const attempt = await commit(store, keys.attempt(run, step.name, attempts.length), { writer });
  if (!noted || attempt.writer !== writer) return;
  monitor.count('StalledRuns', 1);
  monitor.warn('Took over a stalled step', { run, step: step.name, resends });
  await (resends < MAX_RESENDS ? step.resend() : step.giveUp());
}

/** A run without a plan is waiting for ingest, which has no queue to look at. */
async function restartIngest(context: Context, record: RunRecord, openedAt: number): Promise<void> {
  const requests = await collect(context.store.list(keys.requests(record.run)));
  const resends = requests.reduce((most, { key }) => Math.max(most, attemptOf(key) || 0), 0);
  const since = requests.reduce((latest, { modified }) => Math.max(latest, modified), openedAt);
  // Lambda tries an event three times, and each may run to the timeout.
  if (context.now() - since < 3000 * context.settings.stallSeconds * 2 ** resends) return;
  context.monitor.count('StalledRuns', 1);
  context.monitor.warn('Took over a stalled step', { run: record.run, step: 'ingest', resends });
  if (resends < MAX_RESENDS) await requestRun(context.store, record, resends + 1);
  else await giveUpInput(context, record, 'it was started several times and never finished');
}

async function recoverRun(context: Context, marker: ListedObject, idle: Idle): Promise<void> {
  const { store } = context;
  const age = idle.at - marker.modified;
  if (age < 1000 * context.settings.stallSeconds) return;
  const record = await read<RunRecord>(store, marker.key);
  if (record === null) return;
  const status = await readStatus(store, record.input.key, record.run);
  if (status === null) await openRun(context, record);
  else if (status.state !== 'running') return closeRun(store, record);

  const plan = await readTagged<RunPlan | Rejection>(store, keys.plan(record.run));
  if (plan === null) return restartIngest(context, record, marker.modified);
  if ('error' in plan.value) return afterPlan(context, record, plan.value);
  if (idle.at - plan.value.since > MAX_RUN_DAYS * DAY_MS) {
    return giveUpRun(context, record.run, `The run did not end within ${MAX_RUN_DAYS} days of its upload.`);
  }
  if (!idle.probe && !idle.aggregate && age < MESSAGE_DAYS * DAY_MS) return;
  const steps = pendingSteps(context, record.run, plan.value, plan.modified);
  for await (const _ of mapAhead(steps, REQUESTS_AT_ONCE, (step) => takeOver(context, record.run, step, idle))) {
    if (context.now() > context.deadline) return;
  }
}

/** Finds the runs that have stopped moving, at a cost that follows the number of open runs. */
export async function recoverRuns(context: Context): Promise<void> {
  const { store, queues } = context;
  const open = await collect(store.list(PREFIXES.open));
  if (open.length === 0) return;
  const at = context.now();
  const idle = {
    at,
    probe: (await queues.waiting('probe')) === 0,
    aggregate: (await queues.waiting('aggregate')) === 0,
  };
  // If there are more runs than one tick has time for, the next starts somewhere else.
  const start = Math.floor(at / 1000) % open.length;
  await forEachInTime(context, [...open.slice(start), ...open.slice(0, start)], (marker) =>
    recoverRun(context, marker, idle),
  );
}
