import type { QueueUrls } from '../lib/aws/sqs-queues.js';
import type { Settings } from '../lib/pipeline/settings.js';

/** What a function is told through its environment variables. */
export interface Environment {
  /** An emulator's address; absent on AWS. */
  endpoint?: string;
  bucket: string;
  queues: QueueUrls;
  settings: Settings;
}

export function writeEnvironment({ endpoint = '', bucket, queues, settings }: Environment) {
  return {
    // Declared even when empty, because SAM overrides only the variables that a template declares.
    PICKET_ENDPOINT: endpoint,
    PICKET_BUCKET: bucket,
    PICKET_PROBE_QUEUE: queues.jobs.probe,
    PICKET_AGGREGATE_QUEUE: queues.jobs.aggregate,
    PICKET_INGEST_DEAD_LETTERS: queues.deadLetters.ingest,
    PICKET_PROBE_DEAD_LETTERS: queues.deadLetters.probe,
    PICKET_AGGREGATE_DEAD_LETTERS: queues.deadLetters.aggregate,
    PICKET_MAX_RUN_HOURS: String(settings.maxRunHours),
    PICKET_CONCURRENCY: String(settings.concurrency),
    PICKET_TURN_SECONDS: String(settings.turnSeconds),
    PICKET_STALL_SECONDS: String(settings.stallSeconds),
    PICKET_ARCHITECTURE: settings.architecture,
  };
}

type Variable = keyof ReturnType<typeof writeEnvironment>;

/** Throws on a value that cannot be right, such as the logical id that SAM puts where nothing was overridden. */
export function readEnvironment(env: Record<string, string | undefined>): Environment {
  const read = (name: Variable, expected: string, isValid: (value: string) => boolean): string => {
    const value = env[name] ?? '';
    if (isValid(value)) return value;
    throw new Error(`${name} is ${JSON.stringify(value)}, but must be ${expected}. Under SAM, pass --env-vars.`);
  };
  const url = (name: Variable): string => read(name, 'a URL', (value) => /^https?:\/\/./.test(value));
  const positive = (name: Variable): number => Number(read(name, 'a positive number', (value) => Number(value) > 0));
  const architecture = read('PICKET_ARCHITECTURE', 'arm64 or x86_64', (value) => /^(arm64|x86_64)$/.test(value));
  return {
    endpoint: env.PICKET_ENDPOINT ? url('PICKET_ENDPOINT') : undefined,
    bucket: read('PICKET_BUCKET', "a bucket's name", (value) => /^[a-z0-9.-]{3,63}$/.test(value)),
    queues: {
      jobs: { probe: url('PICKET_PROBE_QUEUE'), aggregate: url('PICKET_AGGREGATE_QUEUE') },
      deadLetters: {
        ingest: url('PICKET_INGEST_DEAD_LETTERS'),
        probe: url('PICKET_PROBE_DEAD_LETTERS'),
        aggregate: url('PICKET_AGGREGATE_DEAD_LETTERS'),
      },
    },
    settings: {
      maxRunHours: positive('PICKET_MAX_RUN_HOURS'),
      concurrency: positive('PICKET_CONCURRENCY'),
      turnSeconds: positive('PICKET_TURN_SECONDS'),
      stallSeconds: positive('PICKET_STALL_SECONDS'),
      architecture: architecture as Settings['architecture'],
    },
  };
}

export const METRICS_NAMESPACE = 'picket';
