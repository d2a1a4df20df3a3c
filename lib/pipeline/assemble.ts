import { type Digest, mergeDigest, newDigest } from '../report/digest.js';
import { dollars, type Metered, TARIFF, totalUsage, type Usage } from './billing.js';
import { mapAhead, mapAll, REQUESTS_AT_ONCE } from './parallel.js';
import type { Monitor, Store } from './ports.js';
import { keys, nameOf } from './storage/keys.js';
import { exists, mustRead, read, readAll } from './storage/objects.js';
import type { Finish, RunPlan, RunRecord, ShardState, ShardText } from './storage/records.js';
import { endRun } from './storage/runs.js';
import { CSV_TYPE, LINE_FILES, toChunks } from './storage/shard.js';
import { finishedShards, instancesIn } from './transitions.js';

/** With the read-ahead, this bounds what assembly holds of a file, however long that is. */
const READ_BYTES = 4 * 1024 * 1024;
const READS_AHEAD = 8;
/** The claim and message that called this step, and the writes of status.json and latest.json that end it. */
const AROUND_ASSEMBLY: Partial<Usage> = { s3Writes: 3, s3Reads: 9, sqsRequests: 1 };
const NO_REPORT = `<!doctype html><meta charset="utf-8"><title>picket</title>
<p>A fault in picket kept this report from being drawn; the aggregate function's log has it. The other files are complete.
`;

interface Gathered {
  texts: ShardText[];
  digest: Digest;
  usage: Usage;
  rounds: number;
  probeJobs: number;
  stopped: number;
}

interface RunFile {
  name: string;
  type: string;
  body(): AsyncIterable<Uint8Array>;
}

async function gather(store: Store, run: string, plan: RunPlan): Promise<Gathered> {
  const shards = await finishedShards(store, run);
  if (instancesIn(shards) !== plan.instances) throw new Error(`The shards of run ${run} do not add up to its plan`);
  const digest = newDigest(plan.sweep === undefined ? 'batch' : 'sweep');
  const rounds = shards.reduce((most, shard) => Math.max(most, shard.round + 1), 0);
  const all: Gathered = { texts: [], digest, usage: plan.usage, rounds, probeJobs: 0, stopped: 0 };
  const verdicts = mapAhead(shards, REQUESTS_AT_ONCE, (at) => mustRead<ShardState & Finish>(store, keys.verdict(at)));
  for await (const verdict of verdicts) {
    all.texts.push(verdict.text);
    mergeDigest(digest, verdict.digest);
    all.usage = totalUsage(all.usage, verdict.usage);
    all.probeJobs += verdict.probeJobs;
    all.stopped += verdict.stopped ?? 0;
  }
  return all;
}

function* ranges(texts: ShardText[], section: number): Generator<{ key: string; start: number; end: number }> {
  for (const { key, lengths } of texts) {
    const first = lengths.slice(0, section).reduce((a, b) => a + b, 0);
    const last = first + lengths[section];
    for (let start = first; start < last; start += READ_BYTES) {
      yield { key, start, end: Math.min(start + READ_BYTES, last) };
    }
  }
}

function lineFiles(store: Store, texts: ShardText[]): RunFile[] {
  return LINE_FILES.map(({ name, type, header }, section) => ({
    name,
    type,
    async *body() {
      yield* toChunks([header]);
      yield* mapAhead(ranges(texts, section), READS_AHEAD, async ({ key, ...range }) => {
        const object = await store.get(key, { range });
        const bytes = object && (await readAll(object));
        if (bytes?.length !== range.end - range.start) throw new Error(`${key} is missing or too short`);
        return bytes;
      });
    },
  }));
}

/** The files made from the digest. Their code is loaded only here, by the one invocation of a run that needs it. */
async function digestFiles(monitor: Monitor, name: string, plan: RunPlan, digest: Digest): Promise<RunFile[]> {
  const sweep = plan.sweep && (await import('../sweeps/sweep.js')).parseSweep(plan.sweep.spec, plan.sweep.defaults);
  const report: RunFile = {
    name: 'report.html',
    type: 'text/html; charset=utf-8',
    async *body() {
      const { renderReport } = await import('../report/render.js');
      let page: string;
      try {
        page = renderReport({ name, digest, sweep });
      } catch (error) {
        // The results matter more than their picture.
        monitor.warn('The report could not be drawn', { name, stack: (error as Error).stack });
        page = NO_REPORT;
      }
      yield Buffer.from(page);
    },
  };
  if (sweep === undefined) return [report];
  const table: RunFile = {
    name: 'sweep.csv',
    type: CSV_TYPE,
    async *body() {
      yield* toChunks((await import('../sweeps/csv.js')).sweepCsv(sweep, digest.tally));
    },
  };
  return [table, report];
}

/** Joins the shards' texts into the run's files, and only then says `done`. A second try keeps the files of the first. */
export async function assemble(context: Metered, run: string): Promise<void> {
  const { store, settings, monitor } = context;
  const record = await read<RunRecord>(store, keys.open(run));
  if (record === null) return;
  const plan = await mustRead<RunPlan>(store, keys.plan(run));
  const { texts, digest, usage, rounds, probeJobs, stopped } = await gather(store, run, plan);
  const files = [...lineFiles(store, texts), ...(await digestFiles(monitor, nameOf(record.input.key), plan, digest))];
  await mapAll(files, async ({ name, type, body }) => {
    const key = keys.file(record.input.key, run, name);
    if (!(await exists(store, key))) await store.put(key, body(), { ifAbsent: true, contentType: type });
  });
  const cancelled = digest.counts.failed + stopped > 0 && (await exists(store, keys.cancel(run)));
  const used = totalUsage(usage, context.used(AROUND_ASSEMBLY));
  await endRun(context, record, {
    state: 'done',
    instances: plan.instances,
    finished: plan.instances,
    counts: digest.counts,
    files: files.map((file) => file.name),
    flags: plan.flags,
    notices: plan.notices,
    cancelled: cancelled || undefined,
    stopped: stopped || undefined,
    usage: {
      shards: texts.length,
      rounds,
      probeJobs,
      ...used,
      gbSeconds: Number(used.gbSeconds.toFixed(3)),
      dollars: Number(dollars(used, settings.architecture).toPrecision(4)),
      pricesAsOf: TARIFF.asOf,
    },
  });
}
