import { InputError } from '../model/input-error.js';
import type { Settings } from './settings.js';

export interface ObjectInfo {
  /** Opaque, and passed back to `ifMatch` as it is. The same from `put`, `head`, `get` and `list`. */
  etag: string;
  /** Absent when the bucket keeps no versions. */
  version?: string;
  size: number;
  /** Milliseconds since the epoch. */
  modified: number;
  /** User metadata, with lower-case names. */
  metadata: Record<string, string>;
}

export interface StoredObject extends ObjectInfo {
  body: AsyncIterable<Uint8Array>;
  /** Frees the connection. Safe to call at any time, also after the body has been read. */
  close(): void;
}

export interface ListedObject {
  key: string;
  size: number;
  modified: number;
}

export interface GetOptions {
  version?: string;
  /** Bytes from `start` up to but not including `end`; never empty. */
  range?: { start: number; end: number };
}

export interface PutOptions {
  ifAbsent?: boolean;
  ifMatch?: string;
  contentType?: string;
  metadata?: Record<string, string>;
}

export type Written = Pick<ObjectInfo, 'etag' | 'version'>;

/** An object is there, but no number of tries will read it: it is archived, or encrypted with a key that is refused. */
export class UnreadableError extends InputError {}

/** A strongly consistent object store. A missing key or version is null; any other trouble throws. */
export interface Store {
  head(key: string, options?: Pick<GetOptions, 'version'>): Promise<ObjectInfo | null>;
  get(key: string, options?: GetOptions): Promise<StoredObject | null>;
  /**
   * Null when the condition fails, which may also follow a write of our own whose reply was lost.
   * A streamed body has any length, even none, and appears whole or not at all.
   */
  put(key: string, body: Uint8Array | AsyncIterable<Uint8Array>, options?: PutOptions): Promise<Written | null>;
  /** In key order, fetching a page only when it is reached. */
  list(prefix: string, startAfter?: string): AsyncIterable<ListedObject>;
  /** Succeeds when the key is missing too. */
  delete(key: string): Promise<void>;
}

export type QueueName = 'probe' | 'aggregate';

/** An upload, or a request to start a run, as its S3 event names it. The key is decoded. */
export interface Upload {
  key: string;
  version?: string;
}

/** A queue message. Its id stays the same when it is delivered again. */
export interface Delivery {
  id: string;
  body: string;
  /** Set when the queue has handed it out before, whether or not a function then ran. */
  again?: boolean;
}

/** Something that a function failed on until its trigger gave up. It comes back later unless it is removed. */
export type DeadLetter = { cause?: string; remove(): Promise<void> } & (
  | { source: QueueName; body: string }
  | { source: 'ingest'; uploads: Upload[]; failedAt?: number }
);

/** Queues that deliver at least once, in any order. */
export interface Queues {
  /** Sends any number of messages, or throws. */
  send(queue: QueueName, bodies: string[]): Promise<void>;
  /** About how many messages wait for a function. Those being worked on do not count. */
  waiting(queue: QueueName): Promise<number>;
  /** The dead letters of ingest and of both queues; ends when none is visible. */
  deadLetters(): AsyncIterable<DeadLetter>;
}

export const METRICS = [
  'RunsStarted',
  'RunsDone',
  'RunsRejected',
  'InstancesAnswered',
  'InstancesFailed',
  'DeadLetters',
  'ThrottledJobs',
  'ShardsHalved',
  'StalledRuns',
  'RecoveryErrors',
] as const;
export type Metric = (typeof METRICS)[number];

export interface Monitor {
  info(message: string, fields?: Record<string, unknown>): void;
  warn(message: string, fields?: Record<string, unknown>): void;
  count(metric: Metric, value: number): void;
}

/** All that one invocation of a step knows of the world. */
export interface Context {
  store: Store;
  queues: Queues;
  monitor: Monitor;
  settings: Settings;
  /** Lambda's request id: new for each delivery from a queue, the same when an S3 or schedule event is retried. */
  requestId: string;
  /** Milliseconds since the epoch. */
  now(): number;
  /** When the invocation will be cut off, on the same clock. */
  deadline: number;
  /** Whether a search should report at once. Only the local cloud can say so in mid-search. */
  stop?: () => boolean;
}
