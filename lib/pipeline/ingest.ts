import { type Metered, meter } from './billing.js';
import { planInput, planRetry } from './planning/plan.js';
import type { Context, StoredObject, Upload } from './ports.js';
import { keys, PREFIXES } from './storage/keys.js';
import { commit, mustRead, read } from './storage/objects.js';
import type { Rejection, RunPlan, RunRecord } from './storage/records.js';
import { closeRun, openRun, readRequest, recordOf } from './storage/runs.js';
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
  const object = inHand ?? (await store.get(input.key, { version: input.version }));
  try {
    return await planInput(context, record, object);
  } finally {
    object?.close();
  }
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

/** Turns an upload, or a request for a run, into packs, a plan and the first round of probe jobs. */
export async function ingest(context: Context, upload: Upload): Promise<void> {
  const metered = meter(context, 'ingest');
  const { key, version } = upload;
  if (key.endsWith('/')) return;
  if (key.startsWith(PREFIXES.requests)) {
    const record = await readRequest(metered, key);
    if (record !== null) await start(metered, record);
    return;
  }
  if (!key.startsWith(PREFIXES.inbox)) return;
  for (let comeback = 0; comeback < MAX_COMEBACKS; comeback++) {
    const object = await metered.store.get(key, { version });
    if (object === null) return;
    try {
      if (!(await start(metered, await recordOf(metered.store, key, object), object))) return;
    } finally {
      object.close();
    }
  }
}
