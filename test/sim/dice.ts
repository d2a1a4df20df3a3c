import { seededRandom } from '../../lib/model/random.js';

export const FAULTS = [
  // At a call to the store or a queue.
  'crashBefore',
  'crashAfter',
  'errorBefore',
  'errorAfter',
  /** The SDK sends the request again, so that a winning write sees a 412 and a message goes twice. */
  'lostReply',
  'slowCall',
  'brokenBody',
  /** A new bucket answers 404 for a version that it holds. */
  'hiddenVersion',
  /** Lambda takes a message from its queue, and has no room to run the function. */
  'throttle',
  // To an S3 event, a tick or a message.
  'duplicate',
  'delay',
  'drop',
] as const;
export type Fault = (typeof FAULTS)[number];
export type Rates = Partial<Record<Fault, number>>;

/** All the chance in a simulation. */
export class Dice {
  readonly random: () => number;
  /** The chance of each fault wherever it can strike. */
  rates: Rates = {};
  readonly injected: Rates = {};

  constructor(seed: number) {
    this.random = seededRandom(seed);
  }

  chance(p: number): boolean {
    return this.random() < p;
  }

  /** From `least` to `most`, both included. */
  int(least: number, most: number): number {
    return least + Math.floor(this.random() * (most - least + 1));
  }

  /** Uniform on a logarithmic scale. */
  spread(least: number, most: number): number {
    return least * (most / least) ** this.random();
  }

  pick<T>(choices: readonly T[]): T {
    return choices[this.int(0, choices.length - 1)];
  }

  strikes(fault: Fault): boolean {
    const rate = this.rates[fault];
    if (rate === undefined || !this.chance(rate)) return false;
    this.injected[fault] = (this.injected[fault] ?? 0) + 1;
    return true;
  }

  get faults(): number {
    return Object.values(this.injected).reduce((sum, count) => sum + count, 0);
  }
}
