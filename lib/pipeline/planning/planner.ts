import { InputError } from '../../model/input-error.js';
import { LIMITS } from '../../model/limits.js';
import type { Entry } from '../../model/problem.js';
import { estimateWork } from '../../solver/method.js';
import type { GeneratedSweep } from '../../sweeps/sweep.js';
import { SIZING, type Sizing } from '../settings.js';
import type { Span } from '../storage/keys.js';

/** What it takes to load, check and write an instance, beside solving it. */
const HANDLING_SECONDS = { instance: 60e-6, sensor: 2e-6, character: 20e-9 };
/** Past this many shards, they grow and hard instances share them, so that one invocation can plan and assemble all. */
const MANY_SHARDS = 10_000;
const CROWDED_SHARD_SECONDS = 30;
const MAX_SHARDS = 40_000;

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
}

export type LoadedShard = Span & Load;

/** Cuts a stream of instances into shards of about equal work, keeping their order. */
export class Planner {
  readonly shards: LoadedShard[] = [];
  instances = 0;
  private full = true;

  constructor(private readonly sizing: Sizing = SIZING) {}

  loadOf(entry: Entry): Load {
    const { problem } = entry;
    const sensors = problem?.x.length ?? 0;
    // An instance's id is repeated on each of its rows of deployments.csv.
    const characters = entry.id.length * (1 + sensors);
    const handlingSeconds =
      HANDLING_SECONDS.instance + HANDLING_SECONDS.sensor * sensors + HANDLING_SECONDS.character * characters;
    if (problem === null)
      return { sensors, searchSeconds: 0, handlingSeconds, hard: false, stepwise: false, probes: 0 };
    const { hard, seconds } = estimateWork(problem);
    const stepwise =
      problem.probeSeconds !== null && problem.probeSeconds < Math.max(seconds, this.sizing.shardSeconds);
    const probes = problem.probes ?? (hard ? this.sizing.hardProbes : this.sizing.probes);
    return { sensors, searchSeconds: seconds, handlingSeconds, hard, stepwise, probes };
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

/** Handling is bounded apart from search, because it is what fills memory. */
function fits(shard: Load, load: Load, seconds: number, handlingSeconds: number): boolean {
  const handling = shard.handlingSeconds + load.handlingSeconds;
  return handling <= handlingSeconds && handling + shard.searchSeconds + load.searchSeconds <= seconds;
}
