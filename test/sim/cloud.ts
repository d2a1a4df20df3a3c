import { setImmediate as turn } from 'node:timers/promises';
import { HiddenVersionError } from '../../lib/pipeline/faults.js';
import type { Context, Metric, Monitor, Store } from '../../lib/pipeline/ports.js';
import { DEFAULT_SETTINGS, FUNCTIONS, type Settings } from '../../lib/pipeline/settings.js';
import { INGEST_TRIGGERS, PREFIXES } from '../../lib/pipeline/storage/keys.js';
import { Clock } from './clock.js';
import { Dice } from './dice.js';
import { type Call, InjectedError, Invocation, type Role, type Timing } from './invocation.js';
import { MemoryQueues } from './memory-queues.js';
import { MemoryStore } from './memory-store.js';
import { queuesFor, storeFor } from './ports.js';
import { HOUR, MINUTE, Triggers } from './triggers.js';
import { checkAccess, checkWrite } from './watch.js';

export interface CloudOptions {
  seed?: number;
  start?: number;
  versioned?: boolean;
  /** For each queue's function. */
  concurrency?: number;
  settings?: Partial<Settings>;
  timing?: Timing;
  trace?: (line: string) => void;
}

export const START = Date.UTC(2026, 0, 1, 6);

/** The production steps on an in-memory store, queues and clock. What happens depends on the seed alone. */
export class SimCloud {
  readonly clock: Clock;
  readonly dice: Dice;
  readonly timing: Timing;
  readonly store: MemoryStore;
  readonly queues: MemoryQueues;
  readonly triggers: Triggers;
  readonly settings: Settings;
  readonly metrics: Partial<Record<Metric, number>> = {};
  /** Sees each call, and says whether the function dies there. */
  onCall: (invocation: Invocation, call: Call) => boolean = () => false;
  /** Is told how long each invocation took. */
  onBilled: (role: Role, ms: number) => void = () => {};
  private readonly live = new Set<Invocation>();
  private requests = 0;
  private failure: { error: unknown } | null = null;

  constructor(private readonly options: CloudOptions = {}) {
    const dice = new Dice(options.seed ?? 1);
    const now = (): number => this.clock.now;
    this.dice = dice;
    this.clock = new Clock(options.start ?? START);
    this.timing = options.timing ?? {
      call: () => dice.spread(1, 200),
      delivery: () => dice.spread(1, 2000),
      coldStart: 0,
      compute: 0,
    };
    this.settings = { ...DEFAULT_SETTINGS, ...options.settings };
    this.queues = new MemoryQueues(now);
    this.triggers = new Triggers(this, options.concurrency ?? 4);
    this.store = new MemoryStore({
      now,
      versioned: options.versioned,
      onWrite: (key, object, replaced) => {
        checkWrite(this.store, key, object, replaced);
        if (INGEST_TRIGGERS.some((p) => key.startsWith(p))) this.triggers.announce({ key, version: object.version });
      },
    });
  }

  /** Whether the bucket is in the first minutes after its versioning was turned on. */
  private get isNew(): boolean {
    return this.clock.now < START + 15 * MINUTE;
  }

  private trace(text: string): void {
    this.options.trace?.(`${new Date(this.clock.now).toISOString().slice(8, 23)} ${text}`);
  }

  readonly intercept = (invocation: Invocation, call: Call): 'die' | undefined => {
    if (this.options.trace && call.op !== 'download') this.trace(`  ${invocation.role} ${call.op} ${call.target}`);
    checkAccess(invocation.role, call);
    return this.onCall(invocation, call) ? 'die' : undefined;
  };

  private readonly monitor: Monitor = {
    info: (message, fields) => this.trace(`${message} ${JSON.stringify(fields)}`),
    warn: (message, fields) => {
      this.monitor.info(message, fields);
      const error = fields?.error ?? fields?.stack;
      // A tick and the solver's guard swallow errors, and must have none to swallow but the simulation's.
      if (error !== undefined && !InjectedError.wrote(error) && !/^S3 does not show/.test(String(error)))
        this.failure ??= { error: `${message}: ${error}` };
    },
    count: (metric, value) => {
      this.metrics[metric] = (this.metrics[metric] ?? 0) + value;
    },
  };

  newRequestId(): string {
    return `request-${++this.requests}`;
  }

  invoke(role: Role, subject: string, work: (context: Context) => Promise<unknown>, settle?: (ok: boolean) => void) {
    const started = this.clock.now;
    const deadline = role === 'user' ? Infinity : started + 1000 * FUNCTIONS[role].timeoutSeconds;
    const requestId = this.newRequestId();
    this.trace(`${role} starts ${requestId} on ${subject}`);
    const invocation = new Invocation(this, role, subject, deadline, (ok, at) =>
      this.clock.at(at, () => {
        this.trace(`${role} ${ok ? 'ends' : 'DIES'} ${requestId}`);
        this.live.delete(invocation);
        this.onBilled(role, at - started);
        settle?.(ok);
      }),
    );
    this.live.add(invocation);
    const store = storeFor(
      invocation,
      this.store,
      () => role !== 'user' && this.isNew && this.dice.strikes('hiddenVersion'),
    );
    const queues = queuesFor(invocation, this.queues, this.triggers.post);
    const end = (ok: boolean): void => {
      for (const { key } of invocation.open) this.failure ??= { error: new Error(`${role} left ${key} open`) };
      invocation.end(ok);
    };
    const { monitor, settings } = this;
    work({ store, queues, monitor, settings, requestId, now: invocation.now, deadline }).then(
      () => end(true),
      (error: unknown) => {
        if (!(error instanceof InjectedError || error instanceof HiddenVersionError)) this.failure ??= { error };
        end(false);
      },
    );
  }

  /** Has a user do something after a while, with a user's access. */
  act(delayMs: number, action: (store: Store) => Promise<unknown>): void {
    this.clock.after(delayMs, () => this.invoke('user', 'a command', ({ store }) => action(store)));
  }

  /** Lets every function run on until it waits for a call. */
  private async quiesce(): Promise<void> {
    const computing = ({ ended, pending }: Invocation): boolean => !ended && pending === 0;
    do await turn();
    while (this.failure === null && [...this.live].some(computing));
    if (this.failure !== null) throw this.failure.error;
  }

  /** Runs until the condition holds, and says whether it did in time. */
  async runUntil(condition: () => boolean, limitMs: number): Promise<boolean> {
    const end = this.clock.now + limitMs;
    for (await this.quiesce(); !condition(); await this.quiesce()) {
      if (this.clock.next > end) {
        this.clock.now = end;
        return false;
      }
      this.clock.fire();
    }
    return true;
  }

  async runFor(ms: number): Promise<void> {
    await this.runUntil(() => false, ms);
  }

  /** Nothing is running or on its way, and no run is open. */
  get idle(): boolean {
    const moving = this.live.size + this.queues.size + this.triggers.events;
    return moving === 0 && this.store.keys(PREFIXES.open).length === 0;
  }

  async settle(limitMs = 48 * HOUR): Promise<void> {
    if (await this.runUntil(() => this.idle, limitMs)) return;
    const open = this.store.keys(PREFIXES.open);
    throw new Error(`Stuck after ${limitMs / HOUR} hours, with ${this.queues.size} messages and ${open} open`);
  }
}
