import { LIMITS } from '../model/limits.js';
import type { Entry, Problem } from '../model/problem.js';
import { type Answer, unanswered } from '../model/result.js';
import { estimateWork } from '../solver/method.js';
import { conclude, isSettled, mergeRound, openBracket } from '../solver/search.js';
import { assemble } from './assemble.js';
import { type Metered, meter, sendRequests, totalUsage } from './billing.js';
import { solverFault } from './faults.js';
import { mapAll, together } from './parallel.js';
import type { Context, Delivery, Store } from './ports.js';
import { keys } from './storage/keys.js';
import { exists, mustRead, read, step } from './storage/objects.js';
import {
  type ProbeReport,
  previousVerdict,
  type Round,
  receiveJob,
  type Slot,
  type Verdict,
} from './storage/records.js';
import { loadShard, writeShard } from './storage/shard.js';
import { MAX_SEARCHES, type Search } from './storage/status.js';
import { afterVerdict } from './transitions.js';

const CANCELLED = 'the run was cancelled before this instance was solved';
const MAX_ID = 100;

/** Lambda's own loop detection is off for these functions, so this is what ends a search that will not. */
function maxRounds(context: Context): number {
  return Math.min(50_000, 500 + 2 * Math.ceil(LIMITS.timeLimit / context.settings.turnSeconds));
}

/** An instance after a round. It is open while its search should go on. */
interface Merged extends Slot {
  open: boolean;
  /** A cancel has ended its search, which a retry can take up. */
  stopped?: boolean;
}

function merge(problem: Problem, known: Slot, findings: Slot[], cancelled: boolean): Merged {
  if (known.error !== undefined) return { error: known.error, open: false };
  const brackets = findings.flatMap((finding) => finding.bracket ?? []);
  if (cancelled && known.bracket === undefined && brackets.length === 0) return { error: CANCELLED, open: false };
  const before = known.bracket ?? openBracket(problem);
  const bracket = brackets.length === 0 ? before : mergeRound(problem, before, brackets);
  if (isSettled(problem, bracket)) return { bracket, open: false };
  if (cancelled) return { bracket, open: false, stopped: true };
  const error = findings.find((finding) => finding.error !== undefined)?.error;
  return error === undefined ? { bracket, open: true } : { error, open: false };
}

function mergeAll(
  context: Context,
  at: Round,
  entries: Entry[],
  known: Slot[],
  reports: ProbeReport[],
  cancelled: boolean,
): Merged[] {
  return entries.map(({ problem }, i): Merged => {
    if (problem === null) return { open: false };
    const findings = reports.map((report) => report.slots[i] ?? {});
    try {
      return merge(problem, known[i] ?? {}, findings, cancelled);
    } catch (error) {
      return { error: solverFault(context, at, i, error), open: false };
    }
  });
}

function answer(
  context: Context,
  at: Round,
  entry: Entry,
  offset: number,
  { bracket, error, stopped }: Merged,
): Answer {
  if (entry.problem === null) return unanswered(entry.id, 'invalid', entry.error);
  if (bracket === undefined || (stopped && bracket.lower === 0))
    return unanswered(entry.id, 'failed', error ?? CANCELLED);
  try {
    return conclude(entry.problem, bracket);
  } catch (thrown) {
    return unanswered(entry.id, 'failed', solverFault(context, at, offset, thrown));
  }
}

/** The hard instances that are open or were stopped. An easy one is not worth a write of status.json each round. */
function searches(at: Round, entries: Entry[], merged: Merged[]): Search[] {
  const found: Search[] = [];
  for (const [i, { open, stopped, bracket }] of merged.entries()) {
    const { id, problem } = entries[i];
    if (!(open || stopped) || bracket === undefined || problem === null || !estimateWork(problem).hard) continue;
    const { lower: lifetime, upper: upperBound } = bracket;
    const gap = lifetime > 0 ? (upperBound - lifetime) / lifetime : null;
    const search = {
      index: at.first + i,
      id: id.slice(0, MAX_ID),
      lifetime,
      upperBound,
      gap,
      unit: problem.units?.time,
    };
    if (found.push(search) === MAX_SEARCHES) break;
  }
  return found;
}

/** All of a round's reports; in a cancelled run, those that have come. */
async function readReports(store: Store, at: Round, cancelled: boolean): Promise<ProbeReport[]> {
  const all = Array.from({ length: at.probes }, (_, probe) => keys.report(at, probe));
  const reports = await mapAll(all, (key) => (cancelled ? read : mustRead)<ProbeReport>(store, key));
  return reports.filter((report) => report !== null);
}

async function decide(context: Metered, at: Round, writer: string): Promise<Verdict> {
  const { store } = context;
  const [shard, previous, cancelled] = await together([
    loadShard(store, at),
    previousVerdict(store, at),
    exists(store, keys.cancel(at.run)),
  ]);
  const abandoned = previous?.next === 'abandon' ? previous.cause : undefined;
  const reports = abandoned === undefined ? await readReports(store, at, cancelled) : [];
  const known = abandoned === undefined ? (previous?.slots ?? []) : [{ error: abandoned }];
  // Making a generated instance only to fail it would spend on a cancelled run, and may be what killed its jobs.
  const untouched = cancelled && known.length === 0 && reports.every((report) => report.slots.length === 0);
  const cause = abandoned ?? (untouched ? CANCELLED : undefined);
  const unmade = cause === undefined ? undefined : shard.ids?.().map((id) => ({ id, problem: null, error: cause }));
  const entries = unmade ?? shard.entries();
  const merged = mergeAll(context, at, entries, known, reports, cancelled);
  const slots = merged.map(({ bracket, error }): Slot => ({ bracket, error }));

  const state = { writer, strikes: previous?.strikes ?? 0, probeJobs: (previous?.probeJobs ?? 0) + reports.length };
  const handOver = { s3Writes: at.probes > 1 ? 1 : 0, sqsRequests: 1 };
  const before = totalUsage(previous?.usage ?? {}, handOver, ...reports.map((report) => report.usage));
  const searching = searches(at, entries, merged);
  if (at.round < maxRounds(context) && merged.some((instance) => instance.open)) {
    const usage = totalUsage(before, context.used({ s3Writes: 1, sqsRequests: sendRequests(at.probes) }));
    return { ...state, next: 'probe', searching, slots, usage };
  }
  const answers =
    unmade?.map(({ id, error }) => unanswered(id, 'failed', error)) ??
    entries.map((entry, i) => answer(context, at, entry, i, merged[i]));
  const written = await writeShard(context, at, shard, entries, answers);
  const usage = totalUsage(before, context.used({ s3Writes: 3, s3Reads: 2 }));
  const stopped = merged.filter((instance, i) => instance.stopped && answers[i].status === 'feasible').length;
  // Only a retry reads these slots, and only of a shard that it has work in. What has no deployment starts afresh.
  const resumed = (slot: Slot, i: number): Slot => (answers[i].status === 'failed' ? {} : slot);
  const kept = written.digest.counts.failed + stopped > 0 ? slots.map(resumed) : [];
  const forRetry = { pack: at.pack, probes: at.probes, stopped, slots: kept, searching: stopped > 0 ? searching : [] };
  return { ...state, next: 'finish', ...written, ...forRetry, usage };
}

/** Intersects a round's brackets and calls the next round or writes the answers; at the end, assembles the run. */
export async function aggregate(context: Context, delivery: Delivery): Promise<void> {
  const message = await receiveJob(context.store, delivery);
  const metered = meter(context, 'aggregate');
  if (message.type === 'assemble') return assemble(metered, message.run);
  if (message.type !== 'aggregate') throw new Error(`The aggregate queue holds a message of type ${message.type}`);
  await step(
    metered.store,
    keys.verdict(message.at),
    delivery.id,
    () => decide(metered, message.at, delivery.id),
    (verdict) => afterVerdict(context, message.at, verdict),
  );
}
