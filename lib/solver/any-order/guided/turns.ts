// The turns of a guided search: all the moves, and then new weights for the holes.
import type { Clock } from '../../budget.js';
import type { Chain, Part } from './chain.js';
import { Moves } from './moves.js';

/** In a turn each sensor tries so many trades, this much hotter, and so many near moves in each of so many sweeps. */
const TRADES = 4;
const TRADE_HEAT = 4;
const SHIFTS = 4;
const SWEEPS = 3;
/** About what a turn takes for each link: in all, and for its rows and weights. */
export const TURN_STEPS = 300;
const ROW_STEPS = 60;
/** A weight grows at this rate where the strain is above `EASY`, and falls where it is below, within these limits. */
const LEARNING = 0.2;
const EASY = 0.35;
export const FIRST_WEIGHT = 1;
const LIGHTEST = 0.3;
const HEAVIEST = 1000;
/** A strained part has so many more links on each side. */
const VERGE = 12;
/** The strained parts get this many times the work that the rest gets, in at most so many turns of their own. */
const FOCUS = 2;
const MOST_FOCUSED = 20;

/** Raises the weights where the cover is so tight that a hole is nearly the cheapest way on, and eases all others. */
function reweigh(chain: Chain, { first, last }: Part): void {
  const { weights, starts } = chain;
  const [from, to] = [chain.cellOf(starts[first]), chain.cellOf(starts[last])];
  const strains = new Float64Array(Math.max(0, to + 1 - from));
  for (let k = first; k <= last; k++) {
    const own = chain.cellOf(starts[k]);
    const strain = Math.min(1, chain.slope(k) / weights[own]);
    for (let cell = Math.max(from, own - 2); cell <= Math.min(to, own + 1); cell++)
      if (strain > strains[cell - from]) strains[cell - from] = strain;
  }
  for (let cell = from; cell <= to; cell++) {
    const weight = weights[cell] * (1 + LEARNING * (strains[cell - from] - EASY));
    weights[cell] = Math.max(LIGHTEST, Math.min(HEAVIEST, weight));
  }
}

/** The parts of a chain in which holes have become dearer than they were at first. */
function strainedParts(chain: Chain): Part[] {
  const { starts, weights } = chain;
  const parts: Part[] = [];
  for (let k = 0; k < starts.length; k++) {
    if (weights[chain.cellOf(starts[k])] <= FIRST_WEIGHT) continue;
    const part = { first: Math.max(0, k - VERGE), last: Math.min(starts.length - 1, k + VERGE) };
    const before = parts.at(-1);
    if (before !== undefined && before.last >= part.first) before.last = part.last;
    else parts.push(part);
  }
  return parts;
}

export class Turns {
  private readonly moves: Moves;
  private readonly whole: Part;

  constructor(
    private readonly chain: Chain,
    random: () => number,
    private readonly clock: Clock,
  ) {
    this.moves = new Moves(chain, random, clock);
    this.whole = { first: 0, last: chain.order.length - 1 };
    chain.fillRows(this.whole);
    chain.lay(this.whole);
  }

  /** Some turns of the strained parts alone, and one of the whole chain. Returns the length of the holes that are left. */
  take(temperature: number): number {
    const parts = strainedParts(this.chain);
    const strained = parts.reduce((sum, { first, last }) => sum + last - first, 0);
    let left = Math.min(MOST_FOCUSED, Math.floor(FOCUS * (this.whole.last / strained - 1)));
    while (left > 0 && !this.clock.expired && this.turn(parts, temperature) > 0) left--;
    return this.turn([this.whole], temperature);
  }

  private turn(parts: Part[], temperature: number): number {
    const { chain, moves } = this;
    for (const part of parts) moves.trade(part, TRADES, TRADE_HEAT * temperature);
    let holes = 0;
    for (const part of parts) {
      chain.lay(part);
      for (let sweep = 0; sweep < SWEEPS; sweep++) moves.sweep(part, SHIFTS, temperature);
      chain.fillRows(part);
      holes += chain.lay(part);
      reweigh(chain, part);
      this.clock.count(ROW_STEPS * (part.last - part.first));
    }
    return holes;
  }
}
