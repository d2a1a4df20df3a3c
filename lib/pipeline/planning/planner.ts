import { InputError } from '../../model/input-error.js';
import { LIMITS } from '../../model/limits.js';
import type { Entry, Problem } from '../../model/problem.js';
import type { Baseline } from '../../model/result.js';
import { estimateWork } from '../../solver/method.js';
import { baselineSeconds } from '../../sweeps/baselines.js';
import type { GeneratedSweep } from '../../sweeps/sweep.js';
import { dollars, sendRequests, TARIFF, totalUsage, type Usage } from '../billing.js';
import { DEFAULT_SETTINGS, FUNCTIONS, type Settings, SIZING, type Sizing } from '../settings.js';
import type { InstanceRange } from '../storage/keys.js';

/** What it takes to load, check and write an instance, beside solving it. */
const HANDLING_SECONDS = { instance: 60e-6, sensor: 2e-6, character: 20e-9 };
/** What a site adds to that for each sensor and vertex. On the globe most of it is the writing of the plan files. */
const SITE_SECONDS = { plane: { sensor: 4e-6, vertex: 1e-6 }, globe: { sensor: 80e-6, vertex: 20e-6 } };
/** Past this many shards, they grow and hard instances share them, so that one invocation can plan and assemble all. */
const MANY_SHARDS = 10_000;
const CROWDED_SHARD_SECONDS = 30;
const MAX_SHARDS = 40_000;
/** Each of a round's reports may list every sensor, and the aggregator holds them all. */
const MAX_REPORTED_SENSORS = 16e6;

/** What an instance, or a shard of them, asks of the pipeline. */
export interface Load {
  sensors: number;
  /** The whole search on one core; the worst case if it is hard. */
  searchSeconds: number;
  handlingSeconds: number;
  hard: boolean;
  /** Whether `probeSeconds` is too short for the search to end in one round. */
  stepwise: boolean;
  /** 0 where there is nothing to search. */
  probes: number;
  /** How many jobs a round could use well, where that is the planner's to choose; else 0. */
  jobs: number;
}

export type LoadedShard = InstanceRange & Load;

/** Cuts a stream of instances into shards of about equal work, keeping their order. */
export class Planner {
  readonly shards: LoadedShard[] = [];
  instances = 0;
  private full = true;

  constructor(
    private readonly sizing: Sizing = SIZING,
    private readonly baselines: readonly Baseline[] = [],
  ) {}

  loadOf(entry: Entry): Load {
    const { problem } = entry;
    const sensors = problem?.x.length ?? 0;
    // An instance's id is repeated on each of its rows of deployments.csv.
    const characters = entry.id.length * (1 + sensors);
    const handlingSeconds =
      HANDLING_SECONDS.instance +
      HANDLING_SECONDS.sensor * sensors +
      HANDLING_SECONDS.character * characters +
      (problem === null ? 0 : siteSeconds(problem) + baselineSeconds(this.baselines, problem));
    if (problem === null)
      return { sensors, searchSeconds: 0, handlingSeconds, hard: false, stepwise: false, probes: 0, jobs: 0 };
    const { hard, seconds, jobs: useful } = estimateWork(problem);
    const stepwise =
      problem.probeSeconds !== null && problem.probeSeconds < Math.max(seconds, this.sizing.shardSeconds);
    const probes = problem.probes ?? (hard ? 1 : this.sizing.probes);
    const most = Math.min(LIMITS.probes, Math.floor(MAX_REPORTED_SENSORS / sensors));
    const jobs = hard && problem.probes === null ? Math.min(useful, most) : 0;
    return { sensors, searchSeconds: seconds, handlingSeconds, hard, stepwise, probes, jobs };
  }

  /** Places the next instance, and says whether it opens a shard. */
  add(load: Load): boolean {
    if (this.instances === LIMITS.instancesPerRun) {
      const limit = LIMITS.instancesPerRun.toLocaleString('en-US');
      throw new InputError(`The batch is past the limit of ${limit} instances per run. Split it into several files.`);
    }
    const index = this.instances++;
    const crowded = this.shards.length > MANY_SHARDS;
    const alone = load.hard && !crowded;
    const room = crowded ? CROWDED_SHARD_SECONDS : this.sizing.shardSeconds;
    const last = this.shards[this.shards.length - 1];
    if (this.full || alone || !fits(last, load, room, this.sizing.shardSeconds)) {
      this.shards.push({ ...load, first: index, end: index + 1, probes: Math.max(1, load.probes) });
      this.full = alone;
      return true;
    }
    last.end++;
    last.sensors += load.sensors;
    last.searchSeconds += load.searchSeconds;
    last.handlingSeconds += load.handlingSeconds;
    last.hard ||= load.hard;
    last.stepwise ||= load.stepwise;
    last.probes = Math.max(last.probes, load.probes);
    last.jobs = Math.max(last.jobs, load.jobs);
    return false;
  }

  /** Places a generated sweep, making one instance of each cell to learn what the others will take. */
  addSweep(sweep: GeneratedSweep): void {
    for (let first = 0; first < sweep.size; first += sweep.seeds) {
      const load = this.loadOf(sweep.entry(first));
      for (let seed = 0; seed < sweep.seeds; seed++) this.add(load);
    }
  }

  /** Why this cannot be one run, whatever the cap on compute; null if it can. */
  get refusal(): string | null {
    if (this.shards.length <= MAX_SHARDS) return null;
    const [found, limit] = [this.shards.length, MAX_SHARDS].map((count) => count.toLocaleString('en-US'));
    return `This run needs ${found} shards, past the limit of ${limit}. Lower timeLimit, or split it into several files.`;
  }
}

function siteSeconds({ barrier, globe, x }: Problem): number {
  if (barrier === undefined) return 0;
  const { sensor, vertex } = SITE_SECONDS[globe === undefined ? 'plane' : 'globe'];
  return sensor * x.length + vertex * barrier.x.length;
}

/** Handling is bounded apart from search, because it is what fills memory. */
function fits(shard: Load, load: Load, seconds: number, handlingSeconds: number): boolean {
  const handling = shard.handlingSeconds + load.handlingSeconds;
  return handling <= handlingSeconds && handling + shard.searchSeconds + load.searchSeconds <= seconds;
}

export type Range = [low: number, high: number];

/** What a run would take on AWS. The low end has every search end early; the high end has none do so. */
export interface Estimate {
  instances: number;
  sensors: number;
  shards: number;
  /** Probe jobs. */
  jobs: Range;
  /** Requests to S3 and SQS. */
  requests: Range;
  dollars: Range;
  /** Function time at the high end, which is what `maxRunHours` caps. */
  worstCaseHours: number;
  pricesAsOf: string;
}

/** A function's wait for its requests to S3 and SQS. An assumption, not a measurement. */
const WAIT_SECONDS: Range = [0.05, 0.5];
/** How far the planner's figures for easy work may be off, either way. */
const SPEED: Range = [0.3, 2];
/** Bits between a first bracket and the default tolerance. */
const SEARCH_BITS = 45;
/** Rounds that a hard instance takes beyond those that its time limit forces. */
const HARD_ROUNDS = 8;
/** Opening a run, planning it, assembling it and closing it, apart from what grows with its shards. */
const PER_RUN: Partial<Usage> = { invocations: 2, s3Writes: 13, s3Reads: 28, sqsRequests: 3 };
/** A sensor's share of the run's files, which pass through S3 in parts of some megabytes. */
const REQUESTS_PER_SENSOR = 160 / 4e6;

function roundsOf(shard: LoadedShard, end: 0 | 1, turnSeconds: number): number {
  if (end === 0) return 1;
  const turns = Math.ceil((shard.searchSeconds * (shard.hard ? 1 : SPEED[1])) / turnSeconds);
  const steps = shard.stepwise ? Math.ceil(SEARCH_BITS / Math.log2(shard.probes + 1)) : 0;
  return Math.max(1, turns) + steps + (shard.hard ? HARD_ROUNDS : 0);
}

function forecast(
  shards: LoadedShard[],
  end: 0 | 1,
  settings: Settings,
): { usage: Usage; jobs: number; hours: number } {
  const usage = totalUsage(PER_RUN);
  let jobs = 0;
  let seconds = 2 * WAIT_SECONDS[end];
  for (const shard of shards) {
    const { probes: k, hard, sensors } = shard;
    const rounds = roundsOf(shard, end, settings.turnSeconds);
    const search = hard ? end * k * shard.searchSeconds : SPEED[end] * (end === 0 ? 1 : k) * shard.searchSeconds;
    // Each invocation loads the shard again, which is a small part of handling it.
    const handling = SPEED[end] * shard.handlingSeconds * (1 + 0.1 * rounds * (k + 1));
    seconds += search + handling + rounds * (k + 1) * WAIT_SECONDS[end];
    jobs += rounds * k;
    usage.invocations += rounds * (k + 1);
    usage.s3Writes += 4 + rounds * (k > 1 ? 2 * k + 2 : 2) + end * (2 + 2 * sensors * REQUESTS_PER_SENSOR);
    usage.s3Reads += 4 + rounds * (4 * k + 3) + (rounds - 1) * (k + 1) + end * (2 + sensors * REQUESTS_PER_SENSOR);
    usage.sqsRequests += rounds * (2 * (k + 1) + 1) + (rounds - 1 + end) * sendRequests(k);
  }
  usage.gbSeconds = (seconds * FUNCTIONS.probe.memoryMb) / 1024;
  return { usage, jobs, hours: seconds / 3600 };
}

/**
 * Gives each hard instance its k: the jobs that it can use, as far as they can all run at once and fit the cap on
 * compute. Jobs that would only wait for each other buy no time.
 */
export function chooseProbes(shards: LoadedShard[], settings: Settings): LoadedShard[] {
  const within = (most: number): LoadedShard[] =>
    shards.map((shard) => ({ ...shard, probes: Math.max(shard.probes, Math.min(shard.jobs, most)) }));
  const hard = shards.filter((shard) => shard.hard).length;
  let most = hard === 0 ? 1 : Math.min(LIMITS.probes, Math.floor(settings.concurrency / hard));
  while (most > 1 && forecast(within(most), 1, settings).hours > settings.maxRunHours) most--;
  return within(most);
}

function estimatePlan(planner: Planner, settings: Settings): Estimate {
  const { instances } = planner;
  const shards = chooseProbes(planner.shards, settings);
  const [low, high] = [forecast(shards, 0, settings), forecast(shards, 1, settings)];
  const requests = ({ s3Writes, s3Reads, sqsRequests }: Usage): number => Math.ceil(s3Writes + s3Reads + sqsRequests);
  return {
    instances,
    sensors: shards.reduce((sum, shard) => sum + shard.sensors, 0),
    shards: shards.length,
    jobs: [low.jobs, high.jobs],
    requests: [requests(low.usage), requests(high.usage)],
    dollars: [dollars(low.usage, settings.architecture), dollars(high.usage, settings.architecture)],
    worstCaseHours: high.hours,
    pricesAsOf: TARIFF.asOf,
  };
}

/** Plans a run as ingest would, without storing or solving anything. `baselines` are those of a stored sweep. */
export async function estimateRun(
  source: GeneratedSweep | AsyncIterable<Entry>,
  settings: Settings = DEFAULT_SETTINGS,
  baselines: readonly Baseline[] = 'baselines' in source ? source.baselines : [],
): Promise<Estimate> {
  const planner = new Planner(settings.sizing, baselines);
  if (Symbol.asyncIterator in source) for await (const entry of source) planner.add(planner.loadOf(entry));
  else planner.addSweep(source);
  return estimatePlan(planner, settings);
}

/** Why a planned run may not start; null if it may. */
export function refusalOf(planner: Planner, settings: Settings): string | null {
  const { worstCaseHours, dollars: cost } = estimatePlan(planner, settings);
  if (worstCaseHours <= settings.maxRunHours) return planner.refusal;
  const hours = Number(worstCaseHours.toPrecision(3)).toLocaleString('en-US', { maximumSignificantDigits: 3 });
  return (
    `At worst this run needs ${hours} hours of function time (about $${cost[1].toFixed(2)}), and the cap for one run is ` +
    `${settings.maxRunHours}. Lower timeLimit or probes, split the input, or raise the stack's maxRunHours.`
  );
}
