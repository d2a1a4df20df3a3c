import { InputError } from '../../model/input-error.js';
import type { Entry } from '../../model/problem.js';
import { type Metered, sendRequests, totalUsage, type Usage } from '../billing.js';
import { HiddenVersionError } from '../faults.js';
import { mapAll } from '../parallel.js';
import type { StoredObject } from '../ports.js';
import { DAY_MS, RETRY_DAYS, SETTLING_MS } from '../settings.js';
import { type InstanceRange, keys } from '../storage/keys.js';
import { create, mustRead, read } from '../storage/objects.js';
import { encodePack, type Output } from '../storage/pack.js';
import type { Finish, PlannedShard, Rejection, RunPlan, RunRecord, Verdict } from '../storage/records.js';
import { inputOf } from '../storage/runs.js';
import { MAX_SEARCHES, type Search } from '../storage/status.js';
import { finishedShards } from '../transitions.js';
import { chooseProbes, Planner, refusalOf } from './planner.js';
import { type Source, SourceReader } from './source.js';

const REPLACED = 'The input was replaced or deleted before it had been read.';

interface Pack extends InstanceRange {
  bytes: Uint8Array;
}

/** What ingest has used once it has also written its plan, updated the status and sent the first jobs. */
export function ingestUsage(context: Metered, shards: PlannedShard[]): Usage {
  const jobs = shards.reduce((sum, shard) => sum + shard.probes, 0);
  return context.used({ s3Writes: 2, s3Reads: 1, sqsRequests: sendRequests(jobs) });
}

/** Packs a batch as it streams past. Once the run is sure to be refused, it only counts, to say by how much. */
async function* packBatch(
  planner: Planner,
  output: Output,
  entries: AsyncIterable<Entry>,
  maxRunHours: number,
): AsyncGenerator<Pack> {
  let held: Entry[] = [];
  let first = 0;
  let hardSeconds = 0;
  const pack = (): Pack => ({ first, end: first + held.length, bytes: encodePack(output, held) });
  const wanted = (): boolean => held.length > 0 && hardSeconds <= 3600 * maxRunHours && planner.refusal === null;
  for await (const entry of entries) {
    const load = planner.loadOf(entry);
    if (load.hard) hardSeconds += load.probes * load.searchSeconds;
    if (planner.add(load)) {
      if (wanted()) yield pack();
      first += held.length;
      held = [];
    }
    held.push(entry);
  }
  if (wanted()) yield pack();
}

async function shardSource(context: Metered, run: string, source: Source): Promise<Planner> {
  const { store, settings } = context;
  const planner = new Planner(settings.sizing, 'entries' in source ? source.baselines : source.generated.baselines);
  const output: Output = { kind: source.kind, deployments: source.deployments };
  const write = (pack: Pack) => store.put(keys.pack({ run, ...pack }), pack.bytes, { ifAbsent: true });
  if ('entries' in source)
    await mapAll(packBatch(planner, { ...output, sweep: source.sweep }, source.entries, settings.maxRunHours), write);
  else planner.addSweep(source.generated);

  if (planner.instances === 0) throw new InputError('The input holds no instances.');
  const refusal = refusalOf(planner, settings);
  if (refusal !== null) throw new InputError(refusal);
  if ('generated' in source) {
    const bytes = encodePack(output, source.sweep);
    await mapAll(planner.shards, ({ first, end }) => write({ first, end, bytes }));
  }
  return planner;
}

/** Reads a run's input into packs. Bad input is an outcome, and only trouble with the cloud is thrown. */
export async function planInput(
  context: Metered,
  { run, input, submittedAt }: RunRecord,
  inHand?: StoredObject,
): Promise<RunPlan | Rejection> {
  const writer = context.requestId;
  const since = context.now();
  const reader = new SourceReader(context.store, run);
  try {
    const object = inHand ?? (await reader.get(input.key, input.version));
    if (object === null && input.version !== undefined && since - Date.parse(submittedAt) < SETTLING_MS) {
      throw new HiddenVersionError(input.key);
    }
    if (object === null || inputOf(input.key, object).fingerprint !== input.fingerprint) {
      return { writer, error: REPLACED, replaced: true };
    }
    const source = await reader.open(input.key, object);
    const planner = await shardSource(context, run, source);
    if (reader.broken !== null) throw reader.broken.error;
    const shards = chooseProbes(planner.shards, context.settings).map(({ first, end, probes }) => ({
      first,
      end,
      probes,
    }));
    const { flags, barrier, notices } = reader;
    const usage = ingestUsage(context, shards);
    return { writer, instances: planner.instances, shards, sweep: source.sweep, flags, barrier, notices, since, usage };
  } catch (error) {
    if (reader.broken !== null) throw reader.broken.error;
    if (error instanceof InputError) return { writer, error: error.message, notices: reader.notices };
    throw error;
  } finally {
    reader.close();
  }
}

/**
 * Plans the retry of a finished run. A shard that was searched to its end is finished at once, with the text it has.
 * Any other starts from its brackets, so only instances that failed or were stopped are searched further.
 * Null when the old run's files are too close to expiry. `started` is the same for every try, so that they all agree.
 */
export async function planRetry(context: Metered, run: string, old: string, started: number): Promise<RunPlan | null> {
  const { store, requestId: writer } = context;
  const plan = await read<RunPlan>(store, keys.plan(old));
  if (plan === null || started - plan.since > RETRY_DAYS * DAY_MS) return null;
  const fresh = { writer, strikes: 0, probeJobs: 0, usage: totalUsage() };
  const resumed: Search[] = [];
  const planned = await mapAll(await finishedShards(store, old), async (shard): Promise<PlannedShard[]> => {
    const verdict = await mustRead<Verdict & Finish>(store, keys.verdict(shard));
    const at = { ...shard, run, round: 0 };
    if (verdict.digest.counts.failed > 0 || verdict.stopped) {
      await create(store, keys.verdict(at), { ...fresh, next: 'probe', slots: verdict.slots } satisfies Verdict);
      resumed.push(...(verdict.searching ?? []));
      return [{ first: at.first, end: at.end, probes: verdict.probes, retry: verdict.pack }];
    }
    await create(store, keys.verdict(at), { ...verdict, ...fresh });
    await create(store, keys.finished(at), {});
    return [];
  });
  const shards = planned.flat();
  const searching = resumed.sort((a, b) => a.index - b.index).slice(0, MAX_SEARCHES);
  return {
    ...plan,
    writer,
    shards,
    searching: searching.length > 0 ? searching : undefined,
    usage: ingestUsage(context, shards),
  };
}
