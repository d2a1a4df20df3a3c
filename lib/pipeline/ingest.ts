import { type Metered, meter } from './billing.js';
import { HiddenVersionError } from './faults.js';
import { planInput, planRetry } from './planning/plan.js';
import { type Context, type StoredObject, UnreadableError, type Upload } from './ports.js';
import { pendingSteps } from './recovery/open-runs.js';
import { keys, PREFIXES } from './storage/keys.js';
import { commit, exists, mustRead, read } from './storage/objects.js';
import type { Rejection, RunPlan, RunRecord } from './storage/records.js';
import { encodeMessage } from './storage/records.js';
import { closeRun, openRun, RUN_ID, readRequest, recordOf } from './storage/runs.js';
import { type RunStatus, readStatus } from './storage/status.js';
import { afterPlan } from './transitions.js';

/** An input may come back while its run is being rejected as replaced, and that may happen again. */
const MAX_COMEBACKS = 3;

async function makePlan(context: Metered, record: RunRecord, inHand?: StoredObject): Promise<RunPlan | Rejection> {
  const { store } = context;
  const { run, input, retryOf } = record;
  if (retryOf !== undefined && (await readStatus(store, input.key, retryOf))?.state === 'done') {
    const { startedAt } = await mustRead<RunStatus>(store, keys.status(input.key, run));
    const plan = await planRetry(context, run, retryOf, Date.parse(startedAt));
    if (plan !== null) return plan;
  }
  return planInput(context, record, inHand);
}

/** Takes a run as far as its first jobs. Returns whether it ended as replaced. */
async function start(context: Metered, record: RunRecord, inHand?: StoredObject): Promise<boolean> {
  const { store } = context;
  const status = await readStatus(store, record.input.key, record.run);
  if (status !== null && status.state !== 'running') {
    await closeRun(store, record);
    return status.replaced === true;
  }
  await openRun(context, record);
  const key = keys.plan(record.run);
  const plan =
    (await read<RunPlan | Rejection>(store, key)) ??
    (await commit(store, key, await makePlan(context, record, inHand)));
  // A rejection sends nothing, so whoever sees it may carry it out.
  if ('error' in plan || plan.writer === context.requestId) await afterPlan(context, record, plan);
  return 'error' in plan && plan.replaced === true;
}

async function startUpload(context: Metered, { key, version }: Upload): Promise<void> {
  const { store } = context;
  for (let comeback = 0; comeback < MAX_COMEBACKS; comeback++) {
    // An upload that cannot be read still gets its run, whose plan says why.
    const object = await store.get(key, { version }).catch((error: unknown) => {
      if (!(error instanceof UnreadableError)) throw error;
      return undefined;
    });
    const info = object === undefined ? await store.head(key, { version }) : object;
    if (info === null && version !== undefined) throw new HiddenVersionError(key);
    if (info === null) return;
    try {
      if (!(await start(context, await recordOf(store, key, info), object ?? undefined))) return;
    } finally {
      object?.close();
    }
  }
}

/**
 * Ends a cancelled run's rounds without waiting for the probes that are searching, which cannot be interrupted.
 * A first round is left to finish: it is short, and without it there is no deployment to keep.
 */
async function cutShort(context: Context, run: string): Promise<void> {
  const { store } = context;
  if (!RUN_ID.test(run) || !(await exists(store, keys.open(run)))) return;
  const plan = await read<RunPlan | Rejection>(store, keys.plan(run));
  if (plan === null || 'error' in plan) return;
  const messages: string[] = [];
  for await (const { probing: at } of pendingSteps(context, run, plan, 0)) {
    if (at !== undefined && at.round > 0) messages.push(encodeMessage({ type: 'aggregate', at, early: true }));
  }
  await context.queues.send('aggregate', messages);
}

/** Turns an upload, or a request for a run, into packs, a plan and the first round of probe jobs. Also hears of cancels. */
export async function ingest(context: Context, upload: Upload): Promise<void> {
  const metered = meter(context, 'ingest');
  const { key } = upload;
  if (key.endsWith('/')) return;
  if (key.startsWith(PREFIXES.inbox)) return startUpload(metered, upload);
  if (key.startsWith(PREFIXES.cancels)) return cutShort(context, key.slice(PREFIXES.cancels.length));
  const record = key.startsWith(PREFIXES.requests) ? await readRequest(metered, upload) : null;
  if (record !== null) await start(metered, record);
}
