// The changes that are tried on a chain. A loss of about the temperature may be accepted.
import type { Clock } from '../../budget.js';
import type { Chain, Part } from './chain.js';

/** A near move spans at most so many places, and mostly few. */
const NEAR_MOVE = 32;
/** Places that are nearer than this affect each other too much to be judged apart, as a trade's two ends are. */
const NEAREST_TRADE = 6;
/** The shares of trades that are one sensor for none, and one for two. */
const GIFTS = 0.2;
const PAIRS = 0.3;
/** After a trade, so many rows before each end are worked out again, and twice as many links after it are laid. */
const RENEWED = 8;
/** A trade's temperature follows the slope of the cost at its ends, down to this. */
const LEAST_SLOPE = 0.1;

/** A power or a logarithm would take as long as the move, so each is drawn from so many that are evenly likely. */
const DRAWS = 4096;
let draws: { spans: Uint8Array; losses: Float64Array } | undefined;

export class Moves {
  private readonly trial = new Int32Array(NEAR_MOVE + 1);
  private readonly trialStarts = new Float64Array(NEAR_MOVE + 1);
  private readonly spans: Uint8Array;
  private readonly losses: Float64Array;
  private bits: number;

  constructor(
    private readonly chain: Chain,
    random: () => number,
    private readonly clock: Clock,
  ) {
    draws ??= {
      spans: Uint8Array.from({ length: DRAWS }, (_, k) => (NEAR_MOVE + 1) ** ((k / DRAWS) ** 1.2)),
      losses: Float64Array.from({ length: DRAWS }, (_, k) => -Math.log((k + 0.5) / DRAWS)),
    };
    this.spans = draws.spans;
    this.losses = draws.losses;
    this.bits = (random() * 2 ** 31) | 1;
  }

  /** 32 bits, by xorshift. */
  private draw(): number {
    let { bits } = this;
    bits ^= bits << 13;
    bits ^= bits >>> 17;
    bits ^= bits << 5;
    this.bits = bits;
    return bits;
  }

  private share(): number {
    return (this.draw() >>> 8) / 2 ** 24;
  }

  /** Tries so many near moves at each place of a part. They leave the rows out of date. */
  sweep({ first, last }: Part, tries: number, temperature: number): void {
    const { chain } = this;
    for (let k = first, stop = 0; k <= last; k++) {
      for (stop = Math.max(stop, k); stop < last && !chain.isStop(stop); ) stop++;
      let steps = 0;
      for (let left = stop - k > 1 ? tries : 0; left > 0; left--) steps += this.shift(k, stop - k - 1, temperature);
      this.clock.count(steps);
    }
  }

  /**
   * Pulls a later sensor to place k, pushes the one there later, or swaps the two, and is judged by the prefix where the
   * changed part ends. The hole there takes up the difference, so that all further on stays where it is.
   */
  private shift(k: number, longest: number, temperature: number): number {
    const { order, starts, holes, gains } = this.chain;
    const { trial, trialStarts } = this;
    const bits = this.draw();
    const span = Math.min(longest, this.spans[bits & (DRAWS - 1)]);
    // The way in which the sensors between are shifted; 0 in a swap.
    const way = (((bits >>> 12) & 255) % 3) - 1;
    let z = starts[k];
    for (let j = 0; j <= span; j++) {
      const i = order[j === 0 && way <= 0 ? k + span : j === span && way >= 0 ? k : k + j + way];
      trial[j] = i;
      trialStarts[j] = z;
      z = gains.extend(i, z) + holes[k + j + 1];
    }
    const loss = starts[k + span + 1] - z;
    if (loss <= temperature * this.losses[bits >>> 20]) {
      for (let j = 0; j <= span; j++) {
        order[k + j] = trial[j];
        starts[k + j] = trialStarts[j];
      }
      holes[k + span + 1] += loss;
    }
    return 4 + 1.3 * span;
  }

  /** Tries so many trades of each sensor of a part, with up to two others anywhere within its reach. The rows must be up to date. */
  trade({ first, last }: Part, tries: number, temperature: number): void {
    const { chain } = this;
    for (let k = 0; k < tries * (last - first); k++) {
      const here = first + (k % (last - first));
      if (chain.isStop(here)) continue;
      const z = chain.gains.placeIn(chain.order[here], this.share(), (this.share() + this.share()) / 2);
      if (z === Infinity) continue;
      let there = chain.placeOf(z);
      if (there < chain.order.length - 1 && chain.isStop(there) && this.share() < 0.5) there++;
      const kind = this.share();
      const count = kind < GIFTS ? 0 : kind < GIFTS + PAIRS ? 2 : 1;
      const pays = this.areApart(here, there) && this.pays(here, there, count, temperature);
      if (pays) this.exchange(here, there, count);
      this.clock.count(pays ? 75 * RENEWED + Math.abs(there - here) / 20 : 18);
    }
  }

  private areApart(one: number, other: number): boolean {
    if (Math.abs(one - other) >= NEAREST_TRADE) return true;
    for (let k = Math.min(one, other); k < Math.max(one, other); k++) if (this.chain.isStop(k)) return true;
    return false;
  }

  /** Whether the sensor `here` is to trade places with `count` sensors from `there` on. */
  private pays(here: number, there: number, count: number, temperature: number): boolean {
    const { chain } = this;
    const { order, starts, gains } = chain;
    let newHere = starts[here];
    let oldThere = starts[there];
    for (let k = there; k < there + count; k++) {
      const end = chain.isStop(k) ? newHere : gains.extend(order[k], newHere);
      if (end === newHere) return false;
      newHere = end;
      oldThere = gains.extend(order[k], oldThere);
    }
    const newThere = gains.extend(order[here], starts[there]);
    if (newThere === starts[there]) return false;
    const oldHere = gains.extend(order[here], starts[here]);
    const loss =
      chain.cost(here + 1, newHere) -
      chain.cost(here + 1, oldHere) +
      chain.cost(there + count, newThere) -
      chain.cost(there + count, oldThere);
    const slope = Math.max(LEAST_SLOPE, chain.slope(here + 1), chain.slope(there + count));
    return loss <= temperature * slope * this.losses[this.draw() & (DRAWS - 1)];
  }

  private exchange(given: number, taken: number, count: number): void {
    const { chain } = this;
    const { order, starts, gains } = chain;
    const isLater = taken > given;
    // Where the two ends are once the sensors between them have moved along.
    const here = isLater ? given : given + 1 - count;
    const there = isLater ? taken + count - 1 : taken;
    const start = starts[taken];
    if (count === 0) chain.move(given, there);
    else [order[given], order[taken]] = [order[taken], order[given]];
    starts[count === 0 ? there : taken] = start;
    if (count === 2) {
      chain.move(taken + 1, here + 1);
      starts[here + 1] = gains.extend(order[here], starts[here]);
    }
    // The end that is further right comes first, since rows are worked out from there.
    const ends = [
      [here, count],
      [there, 1],
    ];
    for (const [k, changed] of isLater ? ends.reverse() : ends) {
      const first = Math.max(0, k - RENEWED);
      chain.fillRows({ first, last: k + changed - 1 });
      chain.lay({ first, last: Math.min(order.length - 1, k + 2 * RENEWED) });
    }
  }
}
