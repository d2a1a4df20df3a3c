import { isolated } from '../faults.js';
import { collect } from '../parallel.js';
import type { Context, Upload } from '../ports.js';
import { keys, PREFIXES, shortHash } from '../storage/keys.js';
import { commit, exists, read } from '../storage/objects.js';
import {
  decodeMessage,
  type Message,
  type Rejection,
  type RunPlan,
  type RunRecord,
  type Verdict,
} from '../storage/records.js';
import { attemptOf, closeRun, openRun, readRequest, recordOf, requestRun } from '../storage/runs.js';
import { readStatus } from '../storage/status.js';
import { afterPlan, afterVerdict, missingProbes, requestAssembly, requestVerdict } from '../transitions.js';
import { giveUpInput, giveUpRound, giveUpRun } from './give-up.js';

/** SQS does not say why a message was dead-lettered. */
const UNKNOWN_CAUSE = 'it ran out of memory or time, or crashed';
const MAX_CAUSE = 300;
const MAX_ASSEMBLIES = 3;

async function recordFor(context: Context, { key, version }: Upload): Promise<RunRecord | null> {
  if (key.startsWith(PREFIXES.requests)) return readRequest(context, key);
  if (!key.startsWith(PREFIXES.inbox) || key.endsWith('/')) return null;
  const object = await context.store.get(key, { version });
  object?.close();
  return object && recordOf(context.store, key, object);
}

async function deadUpload(context: Context, upload: Upload, cause: string): Promise<void> {
  const { store } = context;
  const record = await recordFor(context, upload);
  if (record === null) return;
  const status = await readStatus(store, record.input.key, record.run);
  if (status !== null && status.state !== 'running') return closeRun(store, record);
  await openRun(context, record);
  const plan = await read<RunPlan | Rejection>(store, keys.plan(record.run));
  if (plan !== null) return afterPlan(context, record, plan);
  if (upload.key.startsWith(PREFIXES.requests) && attemptOf(upload.key) > 0) return giveUpInput(context, record, cause);
  await requestRun(store, record, 1);
}

async function deadAssembly(context: Context, run: string, cause: string): Promise<void> {
  const tries = (await collect(context.store.list(keys.attempts(run, 'dead')))).length;
  if (tries >= MAX_ASSEMBLIES) return giveUpRun(context, run, `The run's files could not be written (${cause}).`);
  const writer = context.requestId;
  const attempt = await commit(context.store, keys.attempt(run, 'dead', tries), { writer });
  if (attempt.writer === writer) await requestAssembly(context, run);
}

/** A job that died after its commit lacks only its follow-up. One that died before it is given up on. */
async function deadJob(context: Context, message: Message, cause: string): Promise<void> {
  const { store } = context;
  if (!(await exists(store, keys.open(message.type === 'assemble' ? message.run : message.at.run)))) return;
  if (message.type === 'assemble') return deadAssembly(context, message.run, cause);
  const { at } = message;
  // The letter outlives a tick that crashes, so it is the letter that writes the verdict.
  const writer = shortHash(message);
  const verdict = await read<Verdict>(store, keys.verdict(at));
  if (verdict !== null) {
    if (message.type === 'aggregate' || verdict.writer === writer) await afterVerdict(context, at, verdict);
    return;
  }
  if (message.type === 'probe') {
    const missing = await missingProbes(store, at);
    if (missing.length === 0) return requestVerdict(context, at);
    if (!missing.includes(message.probe)) return;
  }
  await giveUpRound(context, at, writer, cause);
}

export async function drainDeadLetters(context: Context): Promise<void> {
  for await (const letter of context.queues.deadLetters()) {
    const cause = letter.cause?.slice(0, MAX_CAUSE) ?? UNKNOWN_CAUSE;
    context.monitor.count('DeadLetters', 1);
    context.monitor.warn('Dead letter', { ...letter, cause, remove: undefined });
    await isolated(context, `dead letter of ${letter.source}`, async () => {
      if (letter.source === 'ingest') for (const upload of letter.uploads) await deadUpload(context, upload, cause);
      else await deadJob(context, decodeMessage(letter.body), cause);
      await letter.remove();
    });
    if (context.now() > context.deadline) return;
  }
}
