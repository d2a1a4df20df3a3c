/** How full a shard gets, and how many jobs search it. `npm run bench -- shards` measures the alternatives. */
export interface Sizing {
  /** Work on one core, solving and writing together. */
  shardSeconds: number;
  /** For an easy shard. A hard instance gets as many as it can use and `concurrency` has room for. */
  probes: number;
}

export const SIZING: Sizing = { shardSeconds: 1, probes: 2 };

/** What an operator may choose. */
export interface Settings {
  /** A run whose worst case needs more hours of function time than this is rejected. */
  maxRunHours: number;
  /** How many probe jobs can run at once. */
  concurrency: number;
  /** The longest that one probe job searches before it reports. */
  turnSeconds: number;
  /** How long a step may stay silent before recovery suspects it. Longer than any function's timeout. */
  stallSeconds: number;
  /** Decides the price of function time in a run's status. */
  architecture: 'arm64' | 'x86_64';
  sizing?: Sizing;
}

export const DEFAULT_SETTINGS: Settings = {
  maxRunHours: 100,
  concurrency: 5,
  turnSeconds: 60,
  stallSeconds: 1200,
  architecture: 'arm64',
};

/** The memory and time that the steps are built to fit. 1,769 MB is one whole core. */
export const FUNCTIONS = {
  ingest: { memoryMb: 3008, timeoutSeconds: 900 },
  probe: { memoryMb: 1769, timeoutSeconds: 300 },
  aggregate: { memoryMb: 1769, timeoutSeconds: 900 },
  sweep: { memoryMb: 512, timeoutSeconds: 240 },
} as const;
export type FunctionName = keyof typeof FUNCTIONS;

/** How long the bucket keeps `work/`. */
export const WORK_DAYS = 30;
/** How long the queues keep a message. */
export const MESSAGE_DAYS = 14;
/** A retry builds on the first run's files under `work/`, so it must start well before they expire. */
export const RETRY_DAYS = 14;
export const TICK_MINUTES = 5;
/** The largest spec that may go on the schedule. */
export const MAX_SPEC_BYTES = 1024 * 1024;
/** For 15 minutes after versioning is turned on, S3 may answer 404 for a version that it holds. This allows for that. */
export const SETTLING_MS = 20 * 60_000;

export const DAY_MS = 86_400_000;
