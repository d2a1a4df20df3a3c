import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { builtPath } from '../paths.js';
import { FUNCTIONS } from '../topology.js';
import type { Invocation, Invoker } from './invoker.js';
import type { Reply } from './worker.js';

export interface PoolOptions {
  /** All that a worker sees of an environment. */
  env: Record<string, string>;
  /** Up to this many threads are started as soon as they are needed. */
  cores: number;
  /** Receives each line that a function logs. */
  onLog?: (line: string) => void;
  /** Is told which thread takes each invocation. */
  onInvoke?: (invocation: Invocation, worker: Worker) => void;
}

const HEAP_MB = Math.max(...Object.values(FUNCTIONS).map(({ memoryMb }) => memoryMb));
/** Large enough that most of a shard's short-lived objects die young. */
const YOUNG_HEAP_MB = 192;
/**
 * A new thread must load and warm up all its code, and one beyond the cores adds no speed. But long searches must not
 * shut out every other invocation, so one that has waited this long gets a new thread anyway.
 */
const PATIENCE_MS = 5000;
/** The first such thread comes sooner for the other functions, which are brief and which a cancel waits for. */
const BRIEF_PATIENCE_MS = 1500;
/** How long a search that was told to end is waited for. */
const REPORT_MS = 3000;

/** Runs the handlers on worker threads, one invocation to a thread at a time, as Lambda does with its sandboxes. */
export class WorkerPool implements Invoker {
  private readonly all = new Set<Worker>();
  private idle: Worker[];
  private stopped = false;
  private readonly stopFlag = new Int32Array(new SharedArrayBuffer(4));
  private readonly probing = new Set<Promise<Reply>>();
  private readonly waiting = new Set<(worker: Worker) => void>();

  constructor(private readonly options: PoolOptions) {
    this.idle = Array.from({ length: Math.min(2, options.cores) }, () => this.spawn());
  }

  async invoke(invocation: Invocation): Promise<unknown> {
    const worker = this.idle.pop() ?? (await this.another(invocation));
    const replied = this.reply(worker, FUNCTIONS[invocation.name].timeoutSeconds);
    worker.postMessage(invocation);
    this.options.onInvoke?.(invocation, worker);
    if (invocation.name === 'probe') this.probing.add(replied);
    const reply = await replied.finally(() => this.probing.delete(replied));
    const [next] = this.waiting;
    if (next) next(worker);
    else this.idle.push(worker);
    if ('error' in reply) throw new Error(reply.error);
    return reply.value;
  }

  /** Has every search, now and from now on, report what it has. Resolves when those under way have done so. */
  async endSearches(): Promise<void> {
    Atomics.store(this.stopFlag, 0, 1);
    await Promise.race([Promise.allSettled(this.probing), sleep(REPORT_MS, undefined, { ref: false })]);
  }

  async stop(): Promise<void> {
    this.stopped = true;
    await Promise.all([...this.all].map((worker) => worker.terminate()));
  }

  private async another({ name }: Invocation): Promise<Worker> {
    if (this.all.size < this.options.cores) return this.spawn();
    return new Promise((resolve) => {
      const take = (worker: Worker): void => {
        clearTimeout(timer);
        this.waiting.delete(take);
        resolve(worker);
      };
      const patience = name !== 'probe' && this.all.size === this.options.cores ? BRIEF_PATIENCE_MS : PATIENCE_MS;
      const timer = setTimeout(() => this.stopped || take(this.spawn()), patience).unref();
      this.waiting.add(take);
    });
  }

  private spawn(): Worker {
    const worker = new Worker(builtPath('local', 'worker.js'), {
      env: this.options.env,
      workerData: this.stopFlag,
      execArgv: [],
      stdout: true,
      stderr: true,
      resourceLimits: { maxOldGenerationSizeMb: HEAP_MB, maxYoungGenerationSizeMb: YOUNG_HEAP_MB },
    });
    for (const input of [worker.stdout, worker.stderr]) {
      createInterface({ input }).on('line', (line) => this.options.onLog?.(line));
    }
    // An error ends the thread: a waiting invocation reports it, and an idle thread is simply replaced.
    worker.on('error', () => {});
    worker.on('exit', () => {
      this.all.delete(worker);
      this.idle = this.idle.filter((other) => other !== worker);
      const [next] = this.waiting;
      if (!this.stopped) next?.(this.spawn());
    });
    this.all.add(worker);
    return worker;
  }

  private reply(worker: Worker, timeoutSeconds: number): Promise<Reply> {
    return new Promise((resolve, reject) => {
      let cause = new Error('the worker was stopped');
      const onError = (error: Error): void => {
        cause = error;
      };
      const timer = setTimeout(() => {
        cause = new Error(`timed out after ${timeoutSeconds} s`);
        worker.off('message', onMessage);
        void worker.terminate();
      }, timeoutSeconds * 1000);
      const onExit = (): void => {
        clearTimeout(timer);
        reject(cause);
      };
      const onMessage = (reply: Reply): void => {
        clearTimeout(timer);
        worker.off('error', onError).off('exit', onExit);
        resolve(reply);
      };
      worker.once('message', onMessage).once('error', onError).once('exit', onExit);
    });
  }
}
