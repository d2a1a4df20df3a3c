import { isolated } from '../faults.js';
import { collect, mapAll } from '../parallel.js';
import type { Context, DeadLetter, QueueName, Upload } from '../ports.js';
import { SETTLING_MS } from '../settings.js';
import { keys, PREFIXES, shortHash } from '../storage/keys.js';
import { commit, exists, read } from '../storage/objects.js';
import {
  decodeMessage,
  type Message,
  type Rejection,
  type RunPlan,
  type RunRecord,
  redeliveryKey,
  runOfJob,
  type Verdict,
} from '../storage/records.js';
import { attemptOf, closeRun, openRun, readRequest, recordOf, requestRun } from '../storage/runs.js';
import { readStatus } from '../storage/status.js';
import { afterPlan, afterVerdict, missingProbes, requestAssembly, requestVerdict } from '../transitions.js';
import { giveUpInput, giveUpRound, giveUpRun } from './give-up.js';

/** SQS does not say why a message was dead-lettered. */
const UNKNOWN_CAUSE = 'it ran out of memory or time, or crashed';
const NEVER_RAN = "Lambda never ran it; check the account's concurrency quota, and that the function starts";
const MAX_CAUSE = 300;
const MAX_ASSEMBLIES = 3;
/** How often a job that was never run is sent again before it counts as dead. */
const MAX_THROTTLES = 5;

/** The run that an event stands for; null for none, and `hidden` if S3 denies having a version that it rests on. */
async function recordFor(context: Context, upload: Upload): Promise<RunRecord | null | 'hidden'> {
  const { store } = context;
  const { key, version } = upload;
  const isRequest = key.startsWith(PREFIXES.requests);
  if (!(isRequest || key.startsWith(PREFIXES.inbox)) || key.endsWith('/')) return null;
  const object = await store.head(key, { version });
  if (object === null) return version === undefined ? null : 'hidden';
  if (!isRequest) return recordOf(store, key, object);
  const record = await readRequest(context, upload);
  if (record?.input.version === undefined || context.now() - Date.parse(record.submittedAt) > SETTLING_MS)
    return record;
  return (await store.head(record.input.key, { version: record.input.version })) === null ? 'hidden' : record;
}

async function restartUpload(context: Context, { key }: Upload, record: RunRecord, cause: string): Promise<void> {
  const { store } = context;
  const status = await readStatus(store, record.input.key, record.run);
  if (status !== null && status.state !== 'running') return closeRun(store, record);
  await openRun(context, record);
  const plan = await read<RunPlan | Rejection>(store, keys.plan(record.run));
  if (plan !== null) return afterPlan(context, record, plan);
  if (key.startsWith(PREFIXES.requests) && attemptOf(key) > 0) return giveUpInput(context, record, cause);
  await requestRun(store, record, 1);
}

function announce({ monitor }: Context, letter: DeadLetter, cause: string): void {
  monitor.count('DeadLetters', 1);
  monitor.warn('Dead letter', { ...letter, cause, remove: undefined });
}

/** A letter about a version that may yet show is left for a later tick. After that the version counts as deleted. */
async function deadUploads(context: Context, letter: DeadLetter & { source: 'ingest' }): Promise<void> {
  const { uploads, failedAt = 0 } = letter;
  const records = await mapAll(uploads, (upload) => recordFor(context, upload));
  if (records.includes('hidden') && context.now() - failedAt < SETTLING_MS) return;
  const cause = letter.cause?.slice(0, MAX_CAUSE) ?? UNKNOWN_CAUSE;
  announce(context, letter, cause);
  for (const [i, record] of records.entries()) {
    if (record !== null && record !== 'hidden') await restartUpload(context, uploads[i], record, cause);
  }
  await letter.remove();
}

/** Sends a job again that Lambda gave back unrun. False once that has been tried often enough. */
async function resend(context: Context, queue: QueueName, body: string, message: Message): Promise<boolean> {
  const { store, requestId: writer } = context;
  // Among its round's keys, an attempt shows stall recovery that the shard has not been forgotten.
  const prefix =
    message.type === 'assemble'
      ? keys.attempts(message.run, 'throttled')
      : keys.throttles(message.at, shortHash(message));
  const tries = (await collect(store.list(prefix))).length;
  if (tries >= MAX_THROTTLES) return false;
  const attempt = await commit(store, prefix + tries, { writer });
  if (attempt.writer === writer) await context.queues.send(queue, [body]);
  return true;
}

async function deadAssembly(context: Context, run: string, cause: string): Promise<void> {
  const tries = (await collect(context.store.list(keys.attempts(run, 'dead')))).length;
  if (tries >= MAX_ASSEMBLIES) return giveUpRun(context, run, `The run's files could not be written (${cause}).`);
  const writer = context.requestId;
  const attempt = await commit(context.store, keys.attempt(run, 'dead', tries), { writer });
  if (attempt.writer === writer) await requestAssembly(context, run);
}

/** A job that died after its commit lacks only its follow-up, which is sent here. False if its work is still to do. */
async function completeJob(context: Context, message: Message): Promise<boolean> {
  const { store } = context;
  if (!(await exists(store, keys.open(runOfJob(message))))) return true;
  if (message.type === 'assemble') return false;
  const { at } = message;
  const verdict = await read<Verdict>(store, keys.verdict(at));
  if (verdict !== null) {
    if (message.type === 'aggregate' || verdict.writer === shortHash(message)) await afterVerdict(context, at, verdict);
    return true;
  }
  // Without an early verdict, the round's probes call the aggregator in the usual way.
  if (message.type === 'aggregate') return message.early === true;
  const missing = await missingProbes(store, at);
  if (missing.length === 0) await requestVerdict(context, at);
  return !missing.includes(message.probe);
}

async function deadJob(context: Context, letter: DeadLetter & { source: QueueName }): Promise<void> {
  const { store, monitor } = context;
  const message = decodeMessage(letter.body);
  const ran = await exists(store, redeliveryKey(message));
  const isComplete = await completeJob(context, message);
  if (!ran && (isComplete || (await resend(context, letter.source, letter.body, message)))) {
    monitor.count('ThrottledJobs', 1);
    monitor.warn('A job was given back without being run', { job: letter.body });
    return letter.remove();
  }
  const cause = ran ? UNKNOWN_CAUSE : NEVER_RAN;
  announce(context, letter, cause);
  if (isComplete) return letter.remove();
  if (message.type === 'assemble') await deadAssembly(context, message.run, cause);
  // The letter outlives a tick that crashes, so it is the letter that writes the verdict.
  else await giveUpRound(context, message.at, shortHash(message), cause);
  await letter.remove();
}

export async function drainDeadLetters(context: Context): Promise<void> {
  for await (const letter of context.queues.deadLetters()) {
    await isolated(context, `dead letter of ${letter.source}`, () =>
      letter.source === 'ingest' ? deadUploads(context, letter) : deadJob(context, letter),
    );
    if (context.now() > context.deadline) return;
  }
}
