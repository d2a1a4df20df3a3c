import type { QueueUrls } from '../lib/aws/sqs-queues.js';
import type { QueueName } from '../lib/pipeline/ports.js';
import { type FunctionName, FUNCTIONS as SIZES, TICK_MINUTES } from '../lib/pipeline/settings.js';
import { INGEST_TRIGGERS } from '../lib/pipeline/storage/keys.js';

export type { FunctionName };

/** What invokes a function, and how often an event is tried before it goes to that function's dead-letter queue. */
export type Trigger = { tries: number } & (
  | { kind: 'upload'; prefixes: readonly string[] }
  | { kind: 'queue'; queue: QueueName; batchSize: number }
  | { kind: 'schedule'; minutes: number }
);

export interface FunctionSpec {
  /** Its name in the construct tree, and to SAM. */
  id: string;
  description: string;
  memoryMb: number;
  timeoutSeconds: number;
  trigger: Trigger;
}

/** The one description of the pipeline, from which the stack, the local cloud and SAM's files are all made. */
export const FUNCTIONS: Record<FunctionName, FunctionSpec> = {
  ingest: {
    id: 'Ingest',
    description: 'Validates an upload, shards it and sends the first probes',
    ...SIZES.ingest,
    trigger: { kind: 'upload', prefixes: INGEST_TRIGGERS, tries: 3 },
  },
  probe: {
    id: 'Probe',
    description: "Tests lifetimes for a shard's instances",
    ...SIZES.probe,
    // A job is a whole shard, and should neither wait for another nor die with it.
    trigger: { kind: 'queue', queue: 'probe', batchSize: 1, tries: 3 },
  },
  aggregate: {
    id: 'Aggregate',
    description: "Merges a round's probes, then starts another round or writes the results",
    ...SIZES.aggregate,
    trigger: { kind: 'queue', queue: 'aggregate', batchSize: 1, tries: 3 },
  },
  sweep: {
    id: 'Sweep',
    description: 'Starts the sweeps that are due and recovers stalled runs',
    ...SIZES.sweep,
    // The next tick is the retry.
    trigger: { kind: 'schedule', minutes: TICK_MINUTES, tries: 1 },
  },
};

export const FUNCTION_NAMES = Object.keys(FUNCTIONS) as FunctionName[];

export function perFunction<T>(make: (name: FunctionName, spec: FunctionSpec) => T): Record<FunctionName, T> {
  return Object.fromEntries(FUNCTION_NAMES.map((name) => [name, make(name, FUNCTIONS[name])])) as Record<
    FunctionName,
    T
  >;
}

/**
 * How long a received message stays hidden. AWS suggests six timeouts, but a shard that keeps failing is halved only
 * once it is dead-lettered, and each halving would then take hours.
 */
export function visibilitySeconds(name: FunctionName): number {
  return FUNCTIONS[name].timeoutSeconds + 60;
}

/** The queues that the functions themselves use. */
export function queueUrls(jobs: (queue: QueueName) => string, deadLetters: (name: FunctionName) => string): QueueUrls {
  return {
    jobs: { probe: jobs('probe'), aggregate: jobs('aggregate') },
    deadLetters: { ingest: deadLetters('ingest'), probe: deadLetters('probe'), aggregate: deadLetters('aggregate') },
  };
}
