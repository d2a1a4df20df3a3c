import { FUNCTIONS, visibilitySeconds } from '../../infra/topology.js';
import type { DeadLetter, Delivery, QueueName, Queues, Upload } from '../../lib/pipeline/ports.js';

export interface Queued extends Delivery {
  visibleAt: number;
  receives: number;
}

export type Letter = { cause?: string } & (
  | { source: QueueName; body: string }
  | { source: 'ingest'; uploads: Upload[]; failedAt: number }
);

/** SQS in memory, with the visibility timeouts and redrive counts of the stack. */
export class MemoryQueues implements Queues {
  readonly messages: Record<QueueName, Set<Queued>> = { probe: new Set(), aggregate: new Set() };
  /** Each dead letter, and when it can next be received. */
  readonly letters = new Map<Letter, number>();
  /** Every dead letter that there has been. */
  readonly buried: Letter[] = [];
  private sent = 0;

  constructor(private readonly now: () => number = Date.now) {}

  /** SQS gives a duplicate the id of its original. */
  add(queue: QueueName, body: string, delayMs = 0, id = `message-${++this.sent}`): Queued {
    const message = { id, body, visibleAt: this.now() + delayMs, receives: 0 };
    this.messages[queue].add(message);
    return message;
  }

  /** Hands out a message and hides it. One that has had all its tries becomes a dead letter instead. */
  receive(queue: QueueName): Queued | null {
    for (const message of this.messages[queue]) {
      if (message.visibleAt > this.now()) continue;
      if (message.receives++ < FUNCTIONS[queue].trigger.tries) {
        message.visibleAt = this.now() + 1000 * visibilitySeconds(queue);
        return message;
      }
      this.remove(queue, message);
      this.bury({ source: queue, body: message.body });
    }
    return null;
  }

  remove(queue: QueueName, message: Queued): void {
    this.messages[queue].delete(message);
  }

  bury(letter: Letter): void {
    this.letters.set(letter, this.now());
    this.buried.push(letter);
  }

  receiveLetter(): Letter | null {
    for (const [letter, visibleAt] of this.letters) {
      if (visibleAt > this.now()) continue;
      this.letters.set(letter, this.now() + 1000 * visibilitySeconds('sweep'));
      return letter;
    }
    return null;
  }

  visible(queue: QueueName): number {
    return [...this.messages[queue]].filter(({ visibleAt }) => visibleAt <= this.now()).length;
  }

  get size(): number {
    return this.messages.probe.size + this.messages.aggregate.size + this.letters.size;
  }

  async send(queue: QueueName, bodies: string[]): Promise<void> {
    for (const body of bodies) this.add(queue, body);
  }

  async waiting(queue: QueueName): Promise<number> {
    return this.visible(queue);
  }

  async *deadLetters(): AsyncGenerator<DeadLetter> {
    for (;;) {
      const letter = this.receiveLetter();
      if (letter === null) return;
      yield { ...letter, remove: async () => void this.letters.delete(letter) };
    }
  }
}
