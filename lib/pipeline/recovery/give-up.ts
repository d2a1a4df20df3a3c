import { totalUsage } from '../billing.js';
import type { Context } from '../ports.js';
import { keys } from '../storage/keys.js';
import { commit, read, step } from '../storage/objects.js';
import {
  type Next,
  previousVerdict,
  type Rejection,
  type Round,
  type RunPlan,
  type RunRecord,
  type Verdict,
} from '../storage/records.js';
import { rejectRun } from '../storage/runs.js';
import { afterPlan, afterVerdict } from '../transitions.js';

/** An instance alone in its shard gets this many more tries, in case the fault was the cloud's. */
const SECOND_CHANCES = 1;
/** Past this, not even the line that says `failed` can be written. */
const MAX_STRIKES = 5;

export const SEE_LOGS = 'See the logs, then run `picket retry`.';
/** Causes that a smaller file would avoid. */
const TOO_LARGE = /memory|time ?out|timed out|signal: killed|never finished/i;

/** Ends a run that cannot go on, whatever it has come to. */
export async function giveUpRun(context: Context, run: string, why: string): Promise<void> {
  const record = await read<RunRecord>(context.store, keys.open(run));
  if (record !== null) await rejectRun(context, record, { error: `${why} ${SEE_LOGS}` });
}

/** Rejects a run whose input ingest keeps failing on, unless a plan gets in first. */
export async function giveUpInput(context: Context, record: RunRecord, cause: string): Promise<void> {
  const mend = TOO_LARGE.test(cause) ? 'Split it into smaller files, or run `picket retry`.' : SEE_LOGS;
  const error = `Reading the input failed each time (${cause}). ${mend}`;
  const rejection = { writer: context.requestId, error };
  const outcome = await commit<RunPlan | Rejection>(context.store, keys.plan(record.run), rejection);
  if ('error' in outcome) await afterPlan(context, record, outcome);
}

/** Decides a round that keeps failing: halves its shard, or fails the one instance that is left. */
export async function giveUpRound(context: Context, at: Round, writer: string, cause: string): Promise<void> {
  const { store, monitor } = context;
  const previous = await previousVerdict(store, at);
  const { slots = [], strikes = 0, probeJobs = 0, usage = totalUsage() } = previous ?? {};
  if (strikes >= MAX_STRIKES) {
    return giveUpRun(context, at.run, `The result of instance ${at.first + 1} could not be written (${cause}).`);
  }
  let next: Next = { next: 'abandon', cause: `its job failed each time (${cause}); \`picket retry\` runs it again` };
  if (at.end - at.first > 1) next = { next: 'halve' };
  else if (strikes < SECOND_CHANCES) next = { next: 'probe' };
  const verdict: Verdict = { ...next, writer, slots, strikes: strikes + 1, probeJobs, usage };
  await step(
    store,
    keys.verdict(at),
    writer,
    async () => verdict,
    async (outcome) => {
      await afterVerdict(context, at, outcome);
      if (outcome.next === 'halve') monitor.count('ShardsHalved', 1);
      monitor.warn('Gave up on a round', { ...at, next: outcome.next, cause });
    },
  );
}
