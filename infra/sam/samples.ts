import { PREFIXES } from '../../lib/pipeline/storage/keys.js';
import { type LocalCloud, type LocalCloudOptions, startLocalCloud } from '../local/cloud.js';
import { scheduleEvent } from '../local/events.js';
import type { Invoker } from '../local/invoker.js';
import type { FunctionName } from '../topology.js';

const INSTANCE = {
  id: 'sample',
  length: 300,
  moveCost: 0.05,
  senseCost: 0.00002,
  alpha: 2,
  order: 'given',
  // With a single job in each round, one event is all that a run waits for.
  probes: 1,
  sensors: [20, 90, 280].map((x) => ({ x, battery: 90 })),
};
const SWEEP = {
  sweep: { family: 'scatter', sensors: 5, moveCost: 2, alpha: 2, order: 'given', seeds: 3 },
  every: '1 day',
};

/** The name of the run that a function's sample event moves on. */
export const sampleName = (name: FunctionName): string => `${name}-sample.json`;

export interface SampleCloud extends LocalCloud {
  events: Record<FunctionName, unknown>;
}

/**
 * A local cloud with one run held up just before each function, and the events that were held back.
 * Giving a function its event does real work, and the cloud's own workers then finish that run.
 */
export async function startSampleCloud(options: LocalCloudOptions): Promise<SampleCloud> {
  let awaited: { name: FunctionName; take(event: unknown): void; fail(error: Error): void } | undefined;
  const holdBack = (workers: Invoker): Invoker => ({
    stop: () => workers.stop(),
    async invoke(invocation) {
      if (invocation.name !== awaited?.name) return workers.invoke(invocation);
      awaited.take(invocation.event);
      awaited = undefined;
      return {};
    },
  });
  const cloud = await startLocalCloud({
    ...options,
    // A tick would start the sweep and recover the held runs.
    tickSeconds: Number.POSITIVE_INFINITY,
    invoker: (variables, workers) => holdBack(workers(variables)),
    onFailure: (name, error) => (awaited ? awaited.fail(error) : options.onFailure?.(name, error)),
  });
  const put = (key: string, value: object) => cloud.store.put(key, Buffer.from(JSON.stringify(value)));
  const holdAt = (name: FunctionName): Promise<unknown> =>
    new Promise((take, fail) => {
      awaited = { name, take, fail };
      put(PREFIXES.inbox + sampleName(name), INSTANCE).catch(fail);
    });
  try {
    await put(PREFIXES.sweeps + sampleName('sweep'), SWEEP);
    const events = {
      ingest: await holdAt('ingest'),
      probe: await holdAt('probe'),
      aggregate: await holdAt('aggregate'),
      sweep: scheduleEvent('sample'),
    };
    return { ...cloud, events };
  } catch (error) {
    await cloud.stop();
    throw error;
  }
}
