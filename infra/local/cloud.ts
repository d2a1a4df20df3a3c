import { availableParallelism } from 'node:os';
import { pathToFileURL } from 'node:url';
import { writeEnvironment } from '../../functions/environment.js';
import { LOCAL_BUCKET, LOCAL_REGION, s3Client, sqsClient } from '../../lib/aws/clients.js';
import { S3Store } from '../../lib/aws/s3-store.js';
import { mapAll } from '../../lib/pipeline/parallel.js';
import type { ListedObject, Store } from '../../lib/pipeline/ports.js';
import { DEFAULT_SETTINGS, type Settings } from '../../lib/pipeline/settings.js';
import { PREFIXES } from '../../lib/pipeline/storage/keys.js';
import { builtPath } from '../paths.js';
import { queueUrls } from '../topology.js';
import { Driver, type DriverOptions } from './driver.js';
import type { Emulator, EmulatorOptions } from './emulator.js';
import type { Invoker } from './invoker.js';
import { type LocalQueues, provision } from './provision.js';
import { type PoolOptions, WorkerPool } from './worker-pool.js';

type Variables = Record<string, string>;

export interface LocalCloudOptions
  extends Pick<EmulatorOptions, 'port' | 'listen'>,
    Pick<PoolOptions, 'onLog' | 'onInvoke'>,
    Partial<Pick<DriverOptions, 'concurrency' | 'tickSeconds' | 'retrySeconds' | 'onFailure' | 'onEnd'>> {
  settings?: Partial<Settings>;
  keepWork?: typeof KEEP_WORK;
  /** The least that reaches `onLog`. */
  logLevel?: 'INFO' | 'ERROR';
  /** An S3 and SQS that is running already, in place of the embedded one. */
  emulator?: Emulator;
  /** Makes what runs the functions, given their variables, in place of the worker threads or around them. */
  invoker?: (variables: Variables, workers: (variables: Variables) => Invoker) => Invoker | Promise<Invoker>;
}

export interface LocalCloud {
  endpoint: string;
  bucket: string;
  store: Store;
  queues: LocalQueues;
  /** The environment variables that point a function at this cloud. */
  variables: Variables;
  /** Rejects if the cloud breaks down, and resolves once it has been stopped. */
  running: Promise<unknown>;
  /** From now on every search reports at once with what it has. Resolves when those under way have done so. */
  endSearches(): Promise<void>;
  stop(): Promise<void>;
}

export async function startEmbeddedEmulator({
  port,
  listen,
}: Pick<EmulatorOptions, 'port' | 'listen'> = {}): Promise<Emulator> {
  const bundle: typeof import('./emulator.js') = await import(pathToFileURL(builtPath('local', 'emulator.js')).href);
  return bundle.startEmulator({ region: LOCAL_REGION, port, listen });
}

function workerPool(variables: Variables, options: LocalCloudOptions): WorkerPool {
  const env = { ...variables, POWERTOOLS_LOG_LEVEL: options.logLevel ?? 'ERROR', POWERTOOLS_METRICS_DISABLED: 'true' };
  return new WorkerPool({
    env,
    cores: options.concurrency ?? availableParallelism(),
    onLog: options.onLog,
    onInvoke: options.onInvoke,
  });
}

/** `work/` is only of use to a retry, which can do without. It is freed once it is this large, or this old. */
const KEEP_WORK = { bytes: 128 * 2 ** 20, seconds: 3600 };

/** Deletes the work of all runs or of none, since a retry's files refer to those of the run before it. */
async function freeWork(store: Store, keep: typeof KEEP_WORK): Promise<void> {
  for await (const _ of store.list(PREFIXES.open)) return;
  const objects: ListedObject[] = [];
  for await (const object of store.list(PREFIXES.runs)) objects.push(object);
  const isLarge = objects.reduce((sum, { size }) => sum + size, 0) > keep.bytes;
  const isOld = objects.some(({ modified }) => Date.now() - modified > 1000 * keep.seconds);
  if (isLarge || isOld) await mapAll(objects, ({ key }) => store.delete(key));
}

/** Stands in for the bucket's lifecycle rule, after a tick at which nothing else runs. Nothing starts meanwhile. */
function withLifecycle(invoker: Invoker, expire: () => Promise<void>): Invoker {
  let running = 0;
  let expiring = Promise.resolve();
  return {
    stop: () => invoker.stop(),
    async invoke(invocation) {
      running++;
      try {
        await expiring;
        const reply = await invoker.invoke(invocation);
        if (invocation.name !== 'sweep' || running > 1) return reply;
        const expired = expire();
        expiring = expired.catch(() => {});
        await expired;
        return reply;
      } finally {
        running--;
      }
    },
  };
}

/** The whole pipeline on loopback. It uses none of the user's AWS settings, and keeps nothing once it is stopped. */
export async function startLocalCloud(options: LocalCloudOptions = {}): Promise<LocalCloud> {
  const { concurrency = availableParallelism(), tickSeconds = 60, retrySeconds = 1, onFailure, onEnd } = options;
  const emulator = options.emulator ?? (await startEmbeddedEmulator(options));
  const { endpoint } = emulator;
  const s3 = s3Client({ endpoint, isolated: true });
  const sqs = sqsClient({ endpoint, isolated: true });
  let driver: Driver | undefined;
  const stop = async (): Promise<void> => {
    await driver?.stop();
    s3.destroy();
    sqs.destroy();
    await emulator.stop();
  };
  try {
    const queues = await provision(s3, sqs, LOCAL_BUCKET);
    const variables = writeEnvironment({
      endpoint,
      bucket: LOCAL_BUCKET,
      queues: queueUrls(
        (queue) => queues.events[queue],
        (name) => queues.deadLetters[name],
      ),
      settings: { ...DEFAULT_SETTINGS, concurrency, ...options.settings },
    });
    let pool: WorkerPool | undefined;
    const workers = (given: Variables): Invoker => {
      pool = workerPool(given, options);
      return pool;
    };
    const store = new S3Store(s3, LOCAL_BUCKET);
    const invoker = withLifecycle((await options.invoker?.(variables, workers)) ?? workers(variables), () =>
      freeWork(store, options.keepWork ?? KEEP_WORK),
    );
    driver = new Driver({ sqs, queues, invoker, concurrency, tickSeconds, retrySeconds, onFailure, onEnd });
    const endSearches = async (): Promise<void> => pool?.endSearches();
    return { endpoint, bucket: LOCAL_BUCKET, store, queues, variables, running: driver.running, endSearches, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
