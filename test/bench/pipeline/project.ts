/** Runs the production steps on the simulated cloud, with service latencies that are assumed and computing that is real. */
import assert from 'node:assert/strict';
import type { Result } from '../../../lib/model/result.js';
import { submit } from '../../../lib/pipeline/client.js';
import { keys } from '../../../lib/pipeline/storage/keys.js';
import type { RunStatus } from '../../../lib/pipeline/storage/status.js';
import { type CloudOptions, SimCloud } from '../../sim/cloud.js';
import type { Timing } from '../../sim/invocation.js';

const MS = { read: 15, write: 30, list: 30, delete: 15, send: 10, recover: 10, download: 0 };
const BYTES_PER_MS = 80_000;

export const ASSUMED =
  'Simulated. Assumed: S3 read 15 ms, write or list 30 ms, 80 MB/s a connection, S3 event 1 s, SQS send 10 ms and ' +
  'delivery 20 ms, cold start 300 ms, no ramp-up of the pollers. Computing takes the processor time that it takes on this machine, warm.';

function timingAt(scale: number): Timing {
  return {
    call: ({ op, bytes = 0 }) => MS[op] + (scale * bytes) / BYTES_PER_MS,
    delivery: (kind) => (kind === 'event' ? 1000 : 20),
    coldStart: 300,
    compute: scale,
  };
}

export interface Projection {
  /** From the upload to `done`. */
  seconds: number;
  usage: NonNullable<RunStatus['usage']>;
  /** The first result. */
  result: Result;
  /** The ETag of sweep.csv. */
  table?: string;
  counts: RunStatus['counts'];
}

/** At a `scale` above 1, computing and transfers count that many times over, so that each instance stands for several. */
export async function project(text: string, options: CloudOptions, scale = 1): Promise<Projection> {
  const cloud = new SimCloud({ ...options, timing: timingAt(scale) });
  const start = cloud.clock.now;
  const { key, run } = await submit(cloud.store, 'projection.json', Buffer.from(text));
  await cloud.settle();
  const { state, error, finishedAt = '', usage, counts } = cloud.store.json(keys.status(key, run)) as RunStatus;
  assert.ok(state === 'done' && usage !== undefined && counts?.failed === 0, error);
  const results = cloud.store.objects.get(keys.file(key, run, 'results.jsonl'))?.bytes as Buffer;
  const result = JSON.parse(results.toString('utf8', 0, results.indexOf('\n')));
  const table = cloud.store.info(keys.file(key, run, 'sweep.csv'))?.etag;
  return { seconds: (Date.parse(finishedAt) - start) / 1000, usage, result, table, counts };
}
