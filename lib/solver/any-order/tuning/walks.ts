// Finding tolls. Any tolls give a true bound, so all here is heuristic.
import type { Clock } from '../../budget.js';
import { total } from '../../geometry/fleet.js';
import { type Hops, WATCHED } from './hops.js';
import { minimize } from './minimize.js';

/** A hop that is so many temperatures dearer than the second best has no weight to speak of. */
const CUTOFF = 7;
/** A walk may always go on by one cell with no sensor, for so many times the usual toll. */
const TRESPASS = 8;
/** The temperature follows the tolls at each place, within these multiples of the usual one. */
const COOLEST = 0.03;
const WARMEST = 30;
/** No toll starts below this share of the usual one, and one below this share of those near it moves no faster. */
const LEAST_TOLL = 0.02;
const SMALL_TOLL = 0.5;
/** A stage ends after so many iterations, or at one that gains less than this share of a temperature on every toll. */
const WALK_ITERATIONS = 32;
const ENOUGH = 0.001;
/** The most that the logarithm of a toll changes at once. */
const STRIDE = 3;

/** `Math.exp` would take most of the time, so e^−x comes from a table with so many entries for each unit of x. */
const ENTRIES = 128;
const DECAY = Float64Array.from({ length: CUTOFF * ENTRIES + 2 }, (_, k) => Math.exp(-k / ENTRIES));

/**
 * The cost of the cheapest walk, made smooth: at each edge a walk takes any hop, the more likely the cheaper it is. The
 * gradient is then how often each sensor is used.
 */
class SoftWalks {
  readonly uses: Float64Array;
  /** How often each hop is taken. */
  readonly flows: Float64Array;
  /** The cost of going on, and the chance of coming that way, for each way of coming to an edge. */
  readonly fares: Float64Array;
  private readonly chances: Float64Array;
  /** Each hop's weight beside the second best of its cell, which has 1. The best has the inverse of its weight. */
  private readonly weights: Float64Array;
  private readonly bests: Int32Array;
  private readonly rests: Float64Array;
  readonly temperatures: Float64Array;

  constructor(
    private readonly hops: Hops,
    private readonly trespass: number,
    private readonly clock: Clock,
  ) {
    this.uses = new Float64Array(hops.road.spans.geometry.count + 1);
    [this.fares, this.chances, this.weights, this.flows] = [0, 1, 2, 3].map(() => new Float64Array(hops.count + 1));
    this.fares[hops.barred] = trespass * (hops.cells + 1);
    this.bests = new Int32Array(hops.cells);
    this.rests = new Float64Array(hops.cells);
    this.temperatures = new Float64Array(hops.cells).fill(1e-9 * trespass);
  }

  /** Works out the fares from right to left, and returns that of the whole road. */
  cost(tolls: Float64Array): number {
    const { fares, weights, temperatures, trespass } = this;
    const { cells, firsts, sensors, before, after, parts, width, road } = this.hops;
    const perCell = road.overlap && (tolls[tolls.length - 1] * width) / road.overlap;
    const spare = road.overlap / width;
    for (let cell = cells - 1; cell >= 0; cell--) {
      const first = firsts[cell];
      const end = firsts[cell + 1];
      const onward = fares[before[first]] + parts[first] * (fares[after[first]] - fares[before[first]]);
      const stops = cells - cell <= spare;
      let least = stops ? perCell * (cells - cell) : sensors[first] === WATCHED ? onward : trespass + onward;
      let second = Infinity;
      let best = first;
      weights[first] = least;
      for (let hop = first + 1; hop < end; hop++) {
        const near = fares[before[hop]];
        const fare = tolls[sensors[hop]] + near + parts[hop] * (fares[after[hop]] - near);
        weights[hop] = fare;
        if (fare >= second) continue;
        second = Math.max(fare, least);
        if (fare >= least) continue;
        least = fare;
        best = hop;
      }
      const temperature = temperatures[cell];
      const perFare = ENTRIES / temperature;
      let rest = 0;
      for (let hop = first; hop < end; hop++) {
        const entry = (weights[hop] - second) * perFare;
        const k = entry | 0;
        const weight =
          hop === best || entry > CUTOFF * ENTRIES ? 0 : DECAY[k] + (entry - k) * (DECAY[k + 1] - DECAY[k]);
        weights[hop] = weight;
        rest += weight;
      }
      const lead = Math.exp((least - second) / temperature);
      const sum = 1 + lead * rest;
      const any = least - temperature * Math.log(sum);
      fares[first] = any;
      for (let hop = first + 1; hop < end; hop++) {
        const lost = lead * weights[hop];
        fares[hop] = lost < 0.02 ? any + (temperature * lost) / sum : least - temperature * Math.log(sum - lost);
      }
      if (best > first) fares[best] = second - temperature * Math.log(rest);
      weights[best] = lead;
      this.bests[cell] = best;
      this.rests[cell] = rest;
    }
    this.clock.count(15 * cells + 0.7 * this.hops.count);
    return this.start(perCell, spare);
  }

  /** Spreads the start over the overlap. */
  private start(perCell: number, spare: number): number {
    const { fares, chances, uses } = this;
    const { firsts } = this.hops;
    const temperature = this.temperatures[0];
    const costs = Array.from({ length: Math.floor(spare) + 1 }, (_, cell) => perCell * cell + fares[firsts[cell]]);
    const least = Math.min(...costs);
    const sum = costs.reduce((weight, cost) => weight + Math.exp((least - cost) / temperature), 0);
    chances.fill(0);
    uses.fill(0);
    costs.forEach((cost, cell) => {
      chances[firsts[cell]] = Math.exp((least - cost) / temperature) / sum;
      uses[uses.length - 1] += cell && (chances[firsts[cell]] * cell) / spare;
    });
    return least - temperature * Math.log(sum);
  }

  /** Follows the walks from left to right, at the tolls that were last costed. */
  follow(): Float64Array {
    const { chances, weights, uses, flows } = this;
    const { cells, firsts, sensors, before, after, parts, width, road } = this.hops;
    const spare = road.overlap / width;
    flows.fill(0);
    for (let cell = 0; cell < cells; cell++) {
      const first = firsts[cell];
      const end = firsts[cell + 1];
      const best = this.bests[cell];
      const rest = this.rests[cell];
      const lead = weights[best];
      const sum = 1 + lead * rest;
      const afterBest = best > first ? chances[best] / rest : 0;
      let open = chances[first] / sum;
      for (let hop = first + 1; hop < end; hop++) {
        if (hop === best || chances[hop] === 0) continue;
        chances[hop] /= sum - lead * weights[hop];
        open += chances[hop];
      }
      for (let hop = first; hop < end; hop++) {
        if (weights[hop] === 0 && hop !== best) continue;
        const others = hop > first ? open - chances[hop] : open;
        const flow = hop === best ? open : weights[hop] * (lead * others + afterBest);
        if (flow < 1e-9) continue;
        flows[hop] = flow;
        if (hop > first) uses[sensors[hop]] += flow;
        else if (cells - cell <= spare) {
          uses[uses.length - 1] += (flow * (cells - cell)) / spare;
          continue;
        }
        chances[before[hop]] += flow * (1 - parts[hop]);
        chances[after[hop]] += flow * parts[hop];
      }
    }
    this.clock.count(6 * cells + 0.4 * this.hops.count);
    return uses;
  }
}

/** Tolls, with what the walks do at them. */
export interface Tariff {
  tolls: Float64Array;
  /** The share of the cheapest walk that all the tolls seem to come to. */
  share: number;
  /** How often each hop is taken. */
  flows: Float64Array;
}

/** One stage, at a temperature of 2^−sharpness of a sensor's toll. A typical sensor covers `span` cells. */
export function tuneTolls(hops: Hops, start: Float64Array, span: number, sharpness: number, clock: Clock): Tariff {
  const { road, cells, firsts, sensors } = hops;
  const count = start.length - 1;
  const all = total(start);
  const usual = (all * span) / hops.paid;
  const walks = new SoftWalks(hops, TRESPASS * usual, clock);
  const { fares, temperatures } = walks;
  walks.cost(start);
  const [warmths, seen] = [new Float64Array(count + 1), new Float64Array(count + 1)];
  for (let cell = 0; cell < cells; cell++) {
    const [from, to] = [Math.max(0, cell - 2 * span), Math.min(cells, cell + 3 * span)];
    const local = ((fares[firsts[from]] - fares[firsts[to]]) * span) / (to - from);
    temperatures[cell] = Math.max(COOLEST * usual, Math.min(local, WARMEST * usual)) / 2 ** sharpness;
    for (let hop = firsts[cell] + 1; hop < firsts[cell + 1]; hop++) {
      warmths[sensors[hop]] += temperatures[cell];
      seen[sensors[hop]]++;
    }
  }
  [warmths[count], seen[count]] = [temperatures[0], road.overlap > 0 ? 1 : 0];
  const tolls = new Float64Array(count + 1);
  const evaluate = (logs: Float64Array, gradient: Float64Array): number => {
    for (let i = 0; i <= count; i++) tolls[i] = seen[i] && Math.exp(logs[i]);
    const scale = all / total(tolls);
    for (let i = 0; i <= count; i++) tolls[i] *= scale;
    const cost = walks.cost(tolls);
    const uses = walks.follow();
    let mean = 0;
    for (let i = 0; i <= count; i++) mean += (uses[i] * tolls[i]) / all;
    for (let i = 0; i <= count; i++) gradient[i] = tolls[i] * (mean - uses[i]);
    clock.count(30 * count);
    return -cost;
  };
  let iterations = WALK_ITERATIONS;
  const logs = start.map((toll) => Math.log(Math.max(toll, LEAST_TOLL * usual)));
  minimize(evaluate, logs, {
    stride: STRIDE,
    enough: (ENOUGH * all) / 2 ** sharpness,
    preconditioner: () => {
      const scales = tolls.map((toll, i) => {
        const warmth = seen[i] && warmths[i] / seen[i];
        return seen[i] && warmth / (toll * (toll + SMALL_TOLL * warmth * 2 ** sharpness));
      });
      return (v) => {
        for (let i = 0; i <= count; i++) v[i] *= scales[i];
      };
    },
    proceed: () => iterations-- > 0 && !clock.expired,
  });
  temperatures.fill(1e-9 * usual);
  return { tolls, share: all / walks.cost(tolls), flows: walks.flows };
}
