import type { Problem } from '../model/problem.js';
import { isSettled, openBracket, probe as search } from '../solver/search.js';
import { type Metered, meter } from './billing.js';
import { solverFault } from './faults.js';
import { together } from './parallel.js';
import type { Context, Delivery } from './ports.js';
import { keys } from './storage/keys.js';
import { exists, step } from './storage/objects.js';
import { type ProbeMessage, type ProbeReport, previousVerdict, receiveJob, type Slot } from './storage/records.js';
import { loadShard } from './storage/shard.js';
import { afterProbe } from './transitions.js';

/** The share of an invocation's time that a search may take; the rest is for overrun, and for writing the report. */
const SEARCH_SHARE = 0.6;

/** Searches each open instance in turn, until the job's time is up. Those it does not reach wait for the next round. */
function searchAll(context: Context, message: ProbeMessage, problems: (Problem | null)[], known: Slot[]): Slot[] {
  const { now, stop, deadline, settings } = context;
  const start = now();
  const turnSeconds = Math.min(settings.turnSeconds, (SEARCH_SHARE * (deadline - start)) / 1000);
  let searched = 0;
  return problems.map((problem, i): Slot => {
    const count = problem?.probes ?? message.at.probes;
    if (problem === null || known[i]?.error !== undefined || message.probe >= count) return {};
    const spent = searched === 0 ? 0 : (now() - start) / 1000;
    if (searched > 0 && spent >= turnSeconds) return {};
    try {
      const bracket = known[i]?.bracket ?? openBracket(problem);
      if (isSettled(problem, bracket)) return {};
      searched++;
      const maxSeconds = turnSeconds - spent;
      const narrowSeconds = Math.max(0, Math.min(maxSeconds, (problem.probeSeconds ?? Infinity) - spent));
      const turn = { index: message.probe, count, narrowSeconds, maxSeconds, now, stop };
      return { bracket: search(problem, bracket, turn) };
    } catch (error) {
      return { error: solverFault(context, message.at, i, error) };
    }
  });
}

async function makeProbeReport(context: Metered, message: ProbeMessage, writer: string): Promise<ProbeReport> {
  const { store } = context;
  const { at } = message;
  let slots: Slot[] = [];
  if (!(await exists(store, keys.cancel(at.run)))) {
    const [shard, previous] = await together([loadShard(store, at), previousVerdict(store, at)]);
    const problems = shard.entries().map((entry) => entry.problem);
    slots = searchAll(context, message, problems, previous?.slots ?? []);
  }
  return { writer, slots, usage: context.used({ s3Writes: at.probes > 1 ? 2 : 1 }) };
}

/** One of a round's k jobs: searches its part of each bracket in a shard, and writes one report. */
export async function probe(context: Context, delivery: Delivery): Promise<void> {
  const message = await receiveJob(context.store, delivery);
  if (message.type !== 'probe') throw new Error(`The probe queue holds a message of type ${message.type}`);
  const metered = meter(context, 'probe');
  await step(
    metered.store,
    keys.report(message.at, message.probe),
    delivery.id,
    () => makeProbeReport(metered, message, delivery.id),
    () => afterProbe(context, message.at, delivery.id),
  );
}
