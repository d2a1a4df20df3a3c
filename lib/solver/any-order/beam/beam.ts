import type { Budget } from '../../budget.js';
import { extendSteps } from '../../geometry/geometry.js';
import { FEW_SENSORS } from '../../method.js';
import { floats } from '../../sorting.js';
import { markOutdone } from './dominance.js';
import { Layer, lowestBit } from './layer.js';
import { type Pool, Prospects } from './pool.js';

/** Once a search is no longer exhaustive, a state with fixed radii tries only this many of its earliest deadlines. */
const BRANCHES = 16;
const MAX_STEPS = 16_000_000;
const HASTE_WEIGHT = 1e-4;
/** With fewer states in a layer, it does not pay to work out the sensors' prospects. */
const MANY_STATES = 1000;
/** Nor does it pay to compare fewer than these. A beam compares so many times its width. */
const FEW_STATES = 16;
const COMPARED = 4;
/** If less than this share were outdone, so many layers go uncompared. */
const WORTH_COMPARING = 0.1;
const PAUSE = 4;

/** Making layers would take longer than a small search does. No run outlasts its call, so they can share these. */
const SMALL_LAYERS = [new Layer(), new Layer()];

export interface Course {
  /** The cover to begin with, and a 1 for each pool number that it has used. Without it the axis is bare. */
  start?: { z: number; carry: number; used: Uint8Array };
  /** The most states to keep after each step. */
  width: number;
  /** Where to stop short of the axis's end. */
  until?: number;
  /** Give up rather than drop a state that might lead on. */
  exhaustive?: boolean;
}

export interface Run {
  /** `exhausted`: no sequence that goes on from the start covers the axis. `stuck` proves nothing. */
  outcome: 'covered' | 'passed' | 'exhausted' | 'stuck';
  /** The best way on from the start, as pool numbers, and where its cover ends. */
  path: number[];
  end: number;
}

/**
 * Searches sequences of sensors a step at a time. Of all sequences that use one set it keeps the longest prefix,
 * which is enough because `extend` is monotone. It drops a state only by proof, until a layer outgrows the width;
 * from then on it is a beam search that keeps the states with the most to spare.
 */
export class Beam {
  private readonly kept: Layer;
  private readonly grown: Layer;
  private readonly lastTried: Float64Array;
  private prospects: Prospects | null = null;
  private stamp = 0;
  /** For every state ever kept, the step before it and the sensor that it added. */
  private parents: number[] = [];
  private added: number[] = [];
  private complete = true;
  /** How many sensors, by left reach, some state can use, and the end of their range of numbers. */
  private released = 0;
  private high = 0;
  private horizon = 0;
  private pause = 0;

  constructor(private readonly pool: Pool) {
    [this.kept, this.grown] = pool.count <= FEW_SENSORS ? SMALL_LAYERS : [new Layer(), new Layer()];
    this.lastTried = floats(pool.count);
  }

  /** From now on, states are judged by their sensors' prospects. */
  foresee(): this {
    this.prospects ??= new Prospects(this.pool);
    return this;
  }

  run(course: Course, budget: Budget): Run {
    const { kept, grown, pool } = this;
    const goal = pool.spans.geometry.length - pool.spans.gap;
    this.begin(course);
    for (;;) {
      const report = (outcome: Run['outcome'], layer: Layer, state: number): Run => {
        const path = this.pathTo(layer.parent[state]);
        if (layer === grown) path.push(grown.sensor[state]);
        return { outcome, path, end: layer.z[state] };
      };
      const farthest = highest(kept.z, kept.count);
      if (kept.z[farthest] >= goal) return report('covered', kept, farthest);
      const best = highest(kept.score, kept.count);
      if (kept.z[best] >= (course.until ?? Infinity)) return report('passed', kept, best);
      grown.reset(kept.base, kept.words);
      grown.index(kept.count * (this.high - 32 * kept.base));
      for (let state = 0; state < kept.count; state++) {
        if (!budget.spend(this.expand(state))) return report('stuck', kept, farthest);
      }
      const longest = highest(grown.z, grown.count);
      if (grown.count > 0 && grown.z[longest] >= goal) return report('covered', grown, longest);
      const viable = this.sift(this.judge(budget), course, budget);
      if (viable > course.width) this.complete = false;
      if (viable === 0) return report(this.complete ? 'exhausted' : 'stuck', kept, farthest);
      const abandoned = viable < 0 || (course.exhaustive && !this.complete) || this.parents.length > MAX_STEPS;
      if (abandoned) return report('stuck', kept, farthest);
      budget.spend(30 + this.keep(viable, course.width));
    }
  }

  private pathTo(last: number): number[] {
    const path: number[] = [];
    for (let step = last; step >= 0; step = this.parents[step]) path.push(this.added[step]);
    return path.reverse();
  }

  private begin({ start }: Course): void {
    const { kept, pool } = this;
    const { z, carry, used } = start ?? { z: pool.spans.skip(0), carry: 0, used: null };
    [this.parents, this.added, this.complete, this.horizon] = [[], [], true, -Infinity];
    const alive = pool.aliveAt(z);
    this.frame(alive, z);
    kept.keys.fill(0, 0, kept.words);
    for (let j = 32 * kept.base; j < Math.max(alive, this.high); j++) if (j < alive || used?.[j]) kept.addToDraft(j);
    kept.z[0] = z;
    kept.carry[0] = carry;
    kept.haste[0] = kept.score[0] = 0;
    kept.parent[0] = -1;
    kept.accept();
  }

  /** Empties the kept layer, and fits its words to the sensors from `low` up to those that can reach back to z. */
  private frame(low: number, z: number): void {
    const { pool } = this;
    this.horizon = Math.max(this.horizon, z + pool.spans.gap);
    this.released = pool.releasedAt(this.horizon);
    this.high = pool.highs[this.released];
    this.kept.reset(low >> 5, Math.max(1, ((this.high + 31) >> 5) - (low >> 5)));
  }

  /**
   * Adds a state's successors to the grown layer. Two kinds are left out, each no better than one that stays in:
   * a sensor when another of its kind is due earlier, and one that would jump past the earliest deadline at hand,
   * since using that sensor first costs nothing.
   */
  private expand(state: number): number {
    const { kept, grown, pool, lastTried, high } = this;
    const { left, right, turn, kind, sensors, spans } = pool;
    const z = kept.z[state];
    const alive = kept.firstOpen(state);
    const stamp = ++this.stamp;
    const most = this.complete || spans.geometry.variable ? Infinity : BRANCHES;
    let earliest = Infinity;
    let children = 0;
    let steps = kept.words;
    for (let w = 0; w < kept.words && children < most; w++) {
      for (let open = ~kept.keys[state * kept.words + w]; open !== 0 && children < most; open &= open - 1) {
        const j = 32 * (kept.base + w) + lowestBit(open);
        if (j >= high) break;
        steps++;
        if (left[j] > z + spans.gap || lastTried[kind[j]] === stamp) continue;
        lastTried[kind[j]] = stamp;
        const gain = z < turn[j] ? spans.gain(sensors[j], z) : 1;
        if (gain === 0) continue;
        const step = gain + kept.carry[state];
        const next = z < turn[j] ? z + step : right[j];
        if (next >= earliest) continue;
        if (children++ === 0) earliest = right[j];
        if (grown.count >= grown.capacity) {
          this.complete = false;
          return steps;
        }
        grown.draft(kept, state, pool.firstAlive(alive, next));
        grown.addToDraft(j);
        const child = grown.find();
        if (next <= grown.z[child]) continue;
        grown.z[child] = next;
        grown.carry[child] = z < turn[j] ? step - (next - z) : 0;
        grown.haste[child] =
          kept.haste[state] + (next - z) * (Math.min(right[j], 2 * pool.spans.geometry.length) - (z + next) / 2);
        grown.parent[child] = kept.parent[state];
        grown.sensor[child] = j;
      }
    }
    return steps + children * (2 + extendSteps(spans.geometry) + kept.words);
  }

  /**
   * Scores each grown state by the most that its open sensors could still collect by their deadlines, and marks
   * those that are proven to fall short. Returns how many are left, or −1 if the budget ran out.
   */
  private judge(budget: Budget): number {
    const { grown, pool, high, horizon } = this;
    const { left, worth, cap, prices } = pool;
    const { keys, words, base } = grown;
    const needed = pool.neededWithout[this.released];
    const hasteWeight = (HASTE_WEIGHT * prices.total) / (prices.to - prices.from) / pool.spans.geometry.length;
    if (grown.count > MANY_STATES && pool.spans.geometry.variable) this.foresee();
    const { prospects } = this;
    if (prospects !== null) budget.spend(prospects.prepare(32 * base, high, horizon));
    let viable = 0;
    for (let state = 0; state < grown.count; state++) {
      const z = grown.z[state];
      let byDeadlines = prices.before(z);
      let atHand = byDeadlines;
      const position = prospects === null ? 0 : z * prospects.cellsPerLength;
      const cell = position | 0;
      let looked = 0;
      for (let w = 0; w < words; w++) {
        for (let open = ~keys[state * words + w]; open !== 0; open &= open - 1) {
          const j = 32 * (base + w) + lowestBit(open);
          if (j >= high) break;
          const rest = prospects === null ? worth[j] : prospects.of(j, cell, position - cell);
          byDeadlines += rest;
          if (byDeadlines > cap[j]) byDeadlines = cap[j];
          if (left[j] <= horizon) atHand += rest;
          looked++;
        }
      }
      const short = atHand < needed || byDeadlines < pool.neededBefore[pool.firstAlive(high, z)];
      grown.score[state] = short ? -Infinity : byDeadlines - hasteWeight * grown.haste[state];
      if (!short) viable++;
      if (!budget.spend(2 + looked / 2)) return -1;
    }
    return viable;
  }

  /** Marks the viable states that others outdo. Returns how many are left, or −1 if the budget ran out. */
  private sift(viable: number, { width }: Course, budget: Budget): number {
    if (viable <= FEW_STATES || this.pause-- > 0) return viable;
    const compared = Math.min(viable, COMPARED * width);
    const marked = markOutdone(this.pool, this.grown, this.lowestOfBest(compared, viable), budget);
    this.pause = marked < WORTH_COMPARING * compared ? PAUSE : 0;
    return budget.spend(100 + (compared < viable ? 8 * this.grown.count : 0)) ? viable - marked : -1;
  }

  /** The lowest score among so many of the best grown states. */
  private lowestOfBest(best: number, viable: number): number {
    const { score, count } = this.grown;
    return viable > best ? score.slice(0, count).sort()[count - best] : -Number.MAX_VALUE;
  }

  /** Moves the best `width` of the viable states to the kept layer. */
  private keep(viable: number, width: number): number {
    const { kept, grown } = this;
    const { score, z, count } = grown;
    const cut = this.lowestOfBest(width, viable);
    let ties = width;
    let low = Infinity;
    let farthest = -Infinity;
    for (let state = 0; state < count; state++) {
      if (score[state] < cut) continue;
      if (score[state] > cut) ties--;
      low = Math.min(low, grown.firstOpen(state));
      farthest = Math.max(farthest, z[state]);
    }
    this.frame(low, farthest);
    for (let state = 0; state < count; state++) {
      if (score[state] < cut || (score[state] === cut && ties-- <= 0)) continue;
      kept.draft(grown, state, this.pool.firstAlive(grown.firstOpen(state), z[state]));
      const copy = kept.accept();
      kept.z[copy] = z[state];
      kept.carry[copy] = grown.carry[state];
      kept.haste[copy] = grown.haste[state];
      kept.score[copy] = score[state];
      kept.parent[copy] = this.parents.length;
      this.parents.push(grown.parent[state]);
      this.added.push(grown.sensor[state]);
    }
    return (viable > width ? 8 : 1) * count + kept.count * (4 + kept.words);
  }
}

function highest(values: Float64Array, count: number): number {
  let best = 0;
  for (let i = 1; i < count; i++) if (values[i] > values[best]) best = i;
  return best;
}
