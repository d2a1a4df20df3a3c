import { DEPLOYMENTS_HEADER, summaryHeader } from '../formats/results/write.js';
import { type Digest, mergeDigest, newDigest } from '../report/digest.js';
import type { ReportInput } from '../report/render.js';
import type { Sweep } from '../sweeps/sweep.js';
import { dollars, type Metered, TARIFF, totalUsage, type Usage } from './billing.js';
import { mapAhead, mapAll, REQUESTS_AT_ONCE } from './parallel.js';
import type { Monitor, Store } from './ports.js';
import { keys, nameOf } from './storage/keys.js';
import { exists, mustRead, read, readAll } from './storage/objects.js';
import type { BarrierCopy, Finish, RunPlan, RunRecord, ShardState, ShardText } from './storage/records.js';
import { endRun } from './storage/runs.js';
import { loadSweep, toChunks } from './storage/shard.js';
import { finishedShards, instancesIn } from './transitions.js';

/** With the read-ahead, this bounds what assembly holds of a file, however long that is. */
const READ_BYTES = 4 * 1024 * 1024;
const READS_AHEAD = 8;
/** The claim and message that called this step, and the writes of status.json and latest.json that end it. */
const AROUND_ASSEMBLY: Partial<Usage> = { s3Writes: 3, s3Reads: 9, sqsRequests: 1 };
const CSV_TYPE = 'text/csv; charset=utf-8';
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
    const last = first + (lengths[section] ?? 0);
    for (let start = first; start < last; start += READ_BYTES) {
      yield { key, start, end: Math.min(start + READ_BYTES, last) };
    }
  }
}

/** One section of every shard's text, between a header and a footer, and less the `joint` that it begins with. */
async function* joined(
  store: Store,
  texts: ShardText[],
  section: number,
  { header = '', joint = '', footer = '' },
): AsyncGenerator<Uint8Array> {
  yield* toChunks([header]);
  let skip = joint.length;
  const parts = mapAhead(ranges(texts, section), READS_AHEAD, async ({ key, ...range }) => {
    const object = await store.get(key, { range });
    const bytes = object && (await readAll(object));
    if (bytes?.length !== range.end - range.start) throw new Error(`${key} is missing or too short`);
    return bytes;
  });
  for await (const bytes of parts) {
    yield bytes.subarray(skip);
    skip = 0;
  }
  yield* toChunks([footer]);
}

const [QUOTE, COMMA, RETURN] = Buffer.from('",\r');

/** Keeps the first `count` cells of each row of a CSV file that picket wrote. */
async function* firstColumns(chunks: AsyncIterable<Uint8Array>, count: number): AsyncGenerator<Uint8Array> {
  let [quoted, column] = [false, 0];
  for await (const chunk of chunks) {
    yield chunk.filter((byte) => {
      if (byte === QUOTE) quoted = !quoted;
      else if (!quoted && byte === COMMA) column++;
      else if (!quoted && byte === RETURN) column = 0;
      return column < count;
    });
  }
}

/** The files to which the shards have added their lines. */
async function lineFiles(store: Store, texts: ShardText[], sweep?: Sweep): Promise<RunFile[]> {
  const extra = sweep && (await import('../sweeps/csv.js')).summaryColumns(sweep);
  // Rows of version 1 cannot be filled in, so the later ones are cut to match.
  const isWide = texts.every((text) => text.wide);
  const table = (name: string, section: number, header: string, firstVersionColumns: number): RunFile => {
    const rows = () => joined(store, texts, section, { header });
    return { name, type: CSV_TYPE, body: isWide ? rows : () => firstColumns(rows(), firstVersionColumns) };
  };
  const files = [
    { name: 'results.jsonl', type: 'application/x-ndjson', body: () => joined(store, texts, 0, {}) },
    table('summary.csv', 1, summaryHeader(extra), 10),
    table('deployments.csv', 2, DEPLOYMENTS_HEADER, 5),
  ];
  if (!texts.some(({ lengths }) => lengths.length > files.length)) return files;
  const { PLAN_FILES } = await import('../formats/geo/plan.js');
  const plans = PLAN_FILES.map((file, i) => ({ ...file, body: () => joined(store, texts, files.length + i, file) }));
  return [...files, ...plans];
}

function barrierFile(store: Store, { key, name }: BarrierCopy): RunFile {
  async function* body(): AsyncGenerator<Uint8Array> {
    const object = await store.get(key);
    if (object === null) throw new Error(`${key} is missing: it has expired or was deleted`);
    yield await readAll(object);
  }
  return { name, type: 'application/octet-stream', body };
}

function textFile(name: string, type: string, texts: () => Iterable<string>): RunFile {
  async function* body(): AsyncGenerator<Uint8Array> {
    yield* toChunks(texts());
  }
  return { name, type, body };
}

/** The files made from the digest. Their code is loaded only here, by the one invocation of a run that needs it. */
async function digestFiles(monitor: Monitor, input: ReportInput): Promise<RunFile[]> {
  const { renderReport, sweepCharts } = await import('../report/render.js');
  const { name, digest, sweep } = input;
  // The results matter more than their pictures.
  const drawn = <T>(draw: (input: ReportInput) => T, otherwise: T): T => {
    try {
      return draw(input);
    } catch (error) {
      monitor.warn('The report could not be drawn', { name, stack: (error as Error).stack });
      return otherwise;
    }
  };
  const report = textFile('report.html', 'text/html; charset=utf-8', () => [drawn(renderReport, NO_REPORT)]);
  if (sweep === undefined) return [report];
  const { sweepCsv } = await import('../sweeps/csv.js');
  const charts = drawn(sweepCharts, []).map((chart) => textFile(chart.name, 'image/svg+xml', () => [chart.svg]));
  return [textFile('sweep.csv', CSV_TYPE, () => sweepCsv(sweep, digest.tally)), report, ...charts];
}

/** Joins the shards' texts into the run's files, and only then says `done`. A second try keeps the files of the first. */
export async function assemble(context: Metered, run: string): Promise<void> {
  const { store, settings, monitor } = context;
  const record = await read<RunRecord>(store, keys.open(run));
  if (record === null) return;
  const plan = await mustRead<RunPlan>(store, keys.plan(run));
  const { texts, digest, usage, rounds, probeJobs, stopped } = await gather(store, run, plan);
  const sweep = await loadSweep(plan.sweep);
  const files = [
    ...(await lineFiles(store, texts, sweep)),
    ...(await digestFiles(monitor, { name: nameOf(record.input.key), digest, sweep, notices: plan.notices })),
    ...(plan.barrier === undefined ? [] : [barrierFile(store, plan.barrier)]),
  ];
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
