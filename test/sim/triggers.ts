import { FUNCTIONS } from '../../infra/topology.js';
import { aggregate } from '../../lib/pipeline/aggregate.js';
import { ingest } from '../../lib/pipeline/ingest.js';
import type { QueueName, Upload } from '../../lib/pipeline/ports.js';
import { probe } from '../../lib/pipeline/probe.js';
import { TICK_MINUTES } from '../../lib/pipeline/settings.js';
import { tick } from '../../lib/pipeline/tick.js';
import type { SimCloud } from './cloud.js';
import type { Queued } from './memory-queues.js';

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
const STEPS = { probe, aggregate };

/** What invokes the functions: S3's events, Lambda's queue pollers and the schedule. */
export class Triggers {
  /** S3 events on their way, or waiting for another try. */
  events = 0;
  /** How often each message has been sent. */
  readonly sent = new Map<string, number>();
  onSent: (body: string, times: number) => void = () => {};
  /** The schedule fires only while this holds. */
  ticking = true;
  private readonly busy = { probe: 0, aggregate: 0 };
  private readonly warm = { probe: 0, aggregate: 0 };

  constructor(
    private readonly cloud: SimCloud,
    private readonly concurrency: number,
  ) {
    this.schedule();
  }

  /** When each copy of an event arrives: none if it is dropped, two if it is duplicated. */
  private arrivals(kind: 'message' | 'event'): number[] {
    const { dice, timing } = this.cloud;
    if (dice.strikes('drop')) return [];
    const delay = (): number => timing.delivery(kind) + (dice.strikes('delay') ? dice.spread(100, 2 * HOUR) : 0);
    return dice.strikes('duplicate') ? [delay(), delay()] : [delay()];
  }

  private schedule(): void {
    const { clock } = this.cloud;
    clock.after(TICK_MINUTES * MINUTE, () => {
      if (this.ticking) for (const delay of this.arrivals('event')) clock.after(delay, () => this.tick());
      this.schedule();
    });
  }

  tick(): void {
    this.cloud.invoke('sweep', 'tick', tick);
  }

  announce(upload: Upload): void {
    const { clock, dice, timing } = this.cloud;
    let requestId = this.cloud.newRequestId();
    for (const delay of this.arrivals('event')) {
      const id = requestId;
      this.events++;
      clock.after(delay + timing.coldStart, () => this.ingest(upload, id, 1));
      // S3's duplicate is a new request, and Lambda's own is the same one again.
      if (dice.chance(0.5)) requestId = this.cloud.newRequestId();
    }
  }

  private ingest(upload: Upload, requestId: string, tries: number): void {
    const { clock, queues } = this.cloud;
    const settle = (ok: boolean): void => {
      if (!ok && tries < FUNCTIONS.ingest.trigger.tries) {
        clock.after(tries * MINUTE, () => this.ingest(upload, requestId, tries + 1));
        return;
      }
      if (!ok) queues.bury({ source: 'ingest', uploads: [upload], cause: 'the function died', failedAt: clock.now });
      this.events--;
    };
    this.cloud.invoke('ingest', upload.key, (context) => ingest({ ...context, requestId }, upload), settle);
  }

  readonly post = (queue: QueueName, body: string, givenId?: string): void => {
    const times = (this.sent.get(body) ?? 0) + 1;
    this.sent.set(body, times);
    this.onSent(body, times);
    let id = givenId;
    for (const delay of this.arrivals('message')) {
      const message = this.cloud.queues.add(queue, body, delay, id);
      id = message.id;
      this.cloud.clock.at(message.visibleAt, () => this.poll(queue));
    }
  };

  private poll(queue: QueueName): void {
    const { clock, queues, timing } = this.cloud;
    while (this.busy[queue] < this.concurrency) {
      const message = queues.receive(queue);
      if (message === null) return;
      const cold = ++this.busy[queue] > this.warm[queue];
      if (cold) this.warm[queue]++;
      clock.after(cold ? timing.coldStart : 0, () => this.deliver(queue, message));
    }
  }

  private deliver(queue: QueueName, message: Queued): void {
    const { clock, dice, queues } = this.cloud;
    const { id, body } = message;
    const again = message.receives > 1;
    const settle = (ok: boolean): void => {
      // A delete that goes missing is a duplicate by other means.
      if (ok && !dice.strikes('duplicate')) queues.remove(queue, message);
      else clock.at(message.visibleAt, () => this.poll(queue));
      this.busy[queue]--;
      this.poll(queue);
    };
    if (dice.strikes('throttle')) settle(false);
    else this.cloud.invoke(queue, body, (context) => STEPS[queue](context, { id, body, again }), settle);
  }
}
