import { LIMITS } from '../model/limits.js';
import type { Entry, Problem } from '../model/problem.js';
import { type Answer, unanswered } from '../model/result.js';
import { conclude, isSettled, mergeRound, openBracket } from '../solver/search.js';
import { assemble } from './assemble.js';
import { type Metered, meter, sendRequests, totalUsage } from './billing.js';
import { solverFault } from './faults.js';
import { mapAll, together } from './parallel.js';
import type { Context, Delivery } from './ports.js';
import { keys } from './storage/keys.js';
import { exists, mustRead, step } from './storage/objects.js';
import {
  decodeMessage,
  type ProbeReport,
  previousVerdict,
  type Round,
  type Slot,
  type Verdict,
} from './storage/records.js';
import { loadShard, writeShard } from './storage/shard.js';
import { afterVerdict } from './transitions.js';

const CANCELLED = 'the run was cancelled before this instance was solved';

/** Lambda's own loop detection is off for these functions, so this is what ends a search that will not. */
function maxRounds(context: Context): number {
  return Math.min(50_000, 500 + 2 * Math.ceil(LIMITS.timeLimit / context.settings.turnSeconds));
}

/** An instance after a round. It is open while its search should go on. */
interface Merged extends Slot {
  open: boolean;
}

function merge(problem: Problem, known: Slot, findings: Slot[], cancelled: boolean): Merged {
  if (known.error !== undefined) return { error: known.error, open: false };
  const brackets = findings.flatMap((finding) => finding.bracket ?? []);
  if (cancelled && known.bracket === undefined && brackets.length === 0) return { error: CANCELLED, open: false };
  const before = known.bracket ?? openBracket(problem);
  const bracket = brackets.length === 0 ? before : mergeRound(problem, before, brackets);
  if (isSettled(problem, bracket)) return { bracket, open: false };
  const error = cancelled ? CANCELLED : findings.find((finding) => finding.error !== undefined)?.error;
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

function answer(context: Context, at: Round, entry: Entry, offset: number, { bracket, error }: Slot): Answer {
  if (entry.problem === null) return unanswered(entry.id, 'invalid', entry.error);
  if (bracket === undefined) return unanswered(entry.id, 'failed', error ?? CANCELLED);
  try {
    return conclude(entry.problem, bracket);
  } catch (thrown) {
    return unanswered(entry.id, 'failed', solverFault(context, at, offset, thrown));
  }
}

async function decide(context: Metered, at: Round, writer: string): Promise<Verdict> {
  const { store } = context;
  const [shard, previous, cancelled] = await together([
    loadShard(store, at),
    previousVerdict(store, at),
    exists(store, keys.cancel(at.run)),
  ]);
  const abandoned = previous?.next === 'abandon' ? previous.cause : undefined;
  const probes = Array.from({ length: abandoned === undefined ? at.probes : 0 }, (_, probe) => probe);
  const reports = await mapAll(probes, (probe) => mustRead<ProbeReport>(store, keys.report(at, probe)));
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
  if (at.round < maxRounds(context) && merged.some((instance) => instance.open)) {
    const usage = totalUsage(before, context.used({ s3Writes: 1, sqsRequests: sendRequests(at.probes) }));
    return { ...state, next: 'probe', slots, usage };
  }
  const answers =
    unmade?.map(({ id, error }) => unanswered(id, 'failed', error)) ??
    entries.map((entry, i) => answer(context, at, entry, i, slots[i]));
  const written = await writeShard(context, at, shard, entries, answers);
  const usage = totalUsage(before, context.used({ s3Writes: 3, s3Reads: 2 }));
  // Only a retry reads these slots, and only of a shard with failures.
  const kept =
    written.digest.counts.failed > 0 ? slots.map((slot, i) => (answers[i].status === 'failed' ? {} : slot)) : [];
  return { ...state, next: 'finish', ...written, pack: at.pack, probes: at.probes, slots: kept, usage };
}

/** Intersects a round's brackets and calls the next round or writes the answers; at the end, assembles the run. */
export async function aggregate(context: Context, delivery: Delivery): Promise<void> {
  const message = decodeMessage(delivery.body);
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
