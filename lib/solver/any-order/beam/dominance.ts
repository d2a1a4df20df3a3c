// A state is outdone by one whose prefix is as long, and which has every sensor open that could still serve it from
// there. Since `extend` is monotone, whatever finishes the one finishes the other.
import type { Budget } from '../../budget.js';
import { gather } from '../../geometry/fleet.js';
import { ascending, identity } from '../../sorting.js';
import { type Layer, lowestBit } from './layer.js';
import type { Pool } from './pool.js';

/** A state is compared with at most so many blocks of rivals, those nearest to it. */
const MOST_BLOCKS = 512;

/** States in blocks of 32. For each sensor, a block has a word that says which of its states have used that sensor. */
class Rivals {
  steps = 0;
  private count = 0;
  private readonly width: number;
  private readonly blocks: Int32Array;
  /** The sensors that any rival has used, as a key, and those of them that the state in question has open. */
  private readonly used: Int32Array;
  private readonly wanted: Int32Array;

  constructor(
    private readonly words: number,
    most: number,
  ) {
    this.width = 32 * words;
    this.blocks = new Int32Array(this.width * Math.min(MOST_BLOCKS, (most >> 5) + 1));
    this.used = new Int32Array(words);
    this.wanted = new Int32Array(this.width);
  }

  /** The bits before `alive` are sensors past their deadline, which nothing misses. */
  add(keys: Int32Array, state: number, alive: number): void {
    const { words, width, blocks, used } = this;
    const first = width * ((this.count >> 5) % MOST_BLOCKS);
    const own = 1 << this.count++;
    if (own === 1) blocks.fill(0, first, first + width);
    for (let w = Math.max(0, alive >> 5); w < words; w++) {
      const missed = keys[state * words + w] & (alive > 32 * w ? -1 << alive : -1);
      used[w] |= missed;
      for (let rest = missed; rest !== 0; rest &= rest - 1) blocks[first + 32 * w + lowestBit(rest)] |= own;
    }
  }

  outdo(keys: Int32Array, state: number): boolean {
    const { words, width, blocks, used, wanted } = this;
    let count = 0;
    for (let w = 0; w < words; w++)
      for (let open = used[w] & ~keys[state * words + w]; open !== 0; open &= open - 1)
        wanted[count++] = 32 * w + lowestBit(open);
    const newest = (this.count - 1) >> 5;
    for (let block = newest; block >= 0 && block > newest - MOST_BLOCKS; block--) {
      const first = width * (block % MOST_BLOCKS);
      // The empty places of the newest block are no rivals.
      let lacking = block === newest && this.count % 32 !== 0 ? -1 << this.count : 0;
      for (let k = 0; k < count && lacking !== -1; k++) lacking |= blocks[first + wanted[k]];
      this.steps += 1 + count / 8;
      if (lacking !== -1) return true;
    }
    return false;
  }
}

/**
 * Gives the score −∞ to each state that another of its layer outdoes. Only those with a score of at least `least` are
 * looked at. Returns how many it marked. It may stop early once the budget is gone.
 */
export function markOutdone(pool: Pool, layer: Layer, least: number, budget: Budget): number {
  const { keys, z, score, words, base } = layer;
  const states = identity(layer.count).filter((state) => score[state] >= least);
  const rivals = new Rivals(words, states.length);
  let [marked, alive] = [0, pool.count];
  for (const k of ascending(gather(z, states)).reverse()) {
    const state = states[k];
    if (alive > 0 && pool.right[alive - 1] > z[state]) alive = pool.aliveAt(z[state]);
    if (!rivals.outdo(keys, state)) rivals.add(keys, state, alive - 32 * base);
    else {
      score[state] = -Infinity;
      marked++;
    }
    if (!budget.spend(12 + rivals.steps)) break;
    rivals.steps = 0;
  }
  return marked;
}
