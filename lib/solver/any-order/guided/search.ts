// Guided local search. It anneals an order at a lifetime that is just out of its reach, and so has to leave holes. Where
// a hole stays, it costs ever more, until sensors come from afar to close it.
import type { Budget } from '../../budget.js';
import { Cover, type Geometry, type Spans, type Stretch } from '../../geometry/geometry.js';
import { type Bounds, isClosed } from '../../narrow.js';
import { cooling, lossScale, temperatureAt } from '../local-search.js';
import { recut, shiftCuts } from '../rings.js';
import { completed, laidOut, offer, type Subject } from '../sequences.js';
import { Chain, type Links } from './chain.js';
import { Gains, tableSteps } from './gains.js';
import { FIRST_WEIGHT, TURN_STEPS, Turns } from './turns.js';

/** A run takes at most so many steps, but between these numbers of turns. In a longer one the weights run away. */
const RUN_STEPS = 5e7;
const SHORT_RUN = 80;
const LONG_RUN = 300;
/** A run has so many stages, or more if they succeed early. Each aims these shares of the gap higher, when hot and when cold. */
const STAGES = 5;
const HOT_RISE = 0.3;
const COLD_RISE = 0.08;
/** Nor does it aim higher by more than this, unless the last stage succeeded. */
const MOST_RISE = 0.015;
/** The tables of more sensors would take too much memory. */
const MOST_SENSORS = 20_000;
/** It takes so many turns to be worth starting. */
const FEWEST_TURNS = 12;

/** Whether the search suits a barrier, and can get anywhere in so many steps. */
export const canGuide = (geometry: Geometry, steps: number): boolean =>
  geometry.variable &&
  geometry.lanes === 1 &&
  geometry.count <= MOST_SENSORS &&
  steps > geometry.count * (FEWEST_TURNS * TURN_STEPS + 3 * tableSteps(geometry));

/** Sensors from left to right, each with the prefix that it joins. */
interface Lineup {
  sensors: number[];
  starts: number[];
}

function lineupOf(spans: Spans, sequence: number[]): Lineup {
  const cover = new Cover(spans);
  const sensors = completed(spans, sequence);
  const starts = sensors.map((i) => {
    const { z } = cover;
    cover.add(i);
    return z;
  });
  return { sensors, starts };
}

/** What the posts watch, and the ends of the lines. */
function stopsOf({ watched, joints, geometry }: Spans): Stretch[] {
  const ends = [...joints, geometry.length].filter((z) => !watched.some(({ from, to }) => from <= z && z <= to));
  return [...watched, ...ends.map((z) => ({ from: z, to: z }))].sort((one, other) => one.from - other.from);
}

/** Puts each stop before the first sensor that starts past its middle. */
function linksOf({ sensors, starts }: Lineup, stops: Stretch[], weights: Float64Array): Links {
  const size = sensors.length + stops.length;
  const links = { order: new Int32Array(size), starts: new Float64Array(size), weights };
  for (let k = 0, next = 0; k < size; k++) {
    const stop = k - next;
    const { from, to } = stops[stop];
    const isDue = next === sensors.length || (stop < stops.length - 1 && starts[next] >= (from + to) / 2);
    links.order[k] = isDue ? sensors.length + stop : sensors[next];
    links.starts[k] = isDue ? from : starts[next++];
  }
  return links;
}

/** The chain's sensors. Those that a section does not need are kept short of its stop, so that they stay in it. */
function withoutStops({ order, starts, stops, sensors, unit }: Chain): Lineup {
  const lineup: Lineup = { sensors: [], starts: [] };
  for (let k = 0, stop = 0; k < order.length; k++) {
    if (order[k] >= sensors) stop++;
    else {
      lineup.sensors.push(order[k]);
      lineup.starts.push(Math.min(starts[k], stops[stop].from - 1e-6 * unit));
    }
  }
  return lineup;
}

/** Works on the best sequence in stages, each at a lifetime a little above the best so far. */
function run(subject: Subject, bounds: Bounds, random: () => number, budget: Budget): void {
  const { clock } = budget;
  const geometry = laidOut(subject, bounds);
  const { count } = geometry;
  const known = geometry.spans(bounds.lower);
  const scale = lossScale(known);
  const weights = new Float64Array(count).fill(FIRST_WEIGHT);
  const stageSteps = budget.left / STAGES;
  const heats = cooling(budget, count);
  let lineup = lineupOf(known, bounds.sequence as number[]);
  for (let heat = heats.next(), boldness = 1; !heat.done && !isClosed(subject, bounds); ) {
    const { lower, upper } = bounds;
    const gap = upper / lower - 1;
    const rise = Math.min(
      gap / 2,
      boldness * Math.min(MOST_RISE, gap * (COLD_RISE + (HOT_RISE - COLD_RISE) * heat.value)),
    );
    const spans = geometry.spans(lower * (1 + rise));
    const stops = stopsOf(spans);
    const end = clock.steps + stageSteps;
    const chain = new Chain(new Gains(spans, clock), stops, linksOf(lineup, stops, weights));
    if (clock.expired) return;
    const turns = new Turns(chain, random, clock);
    let best = chain.order;
    let [least, covers] = [Infinity, false];
    do {
      const holes = turns.take(scale * temperatureAt(heat.value));
      covers = chain.covers();
      if (covers || holes < least) [best, least] = [chain.order.slice(), holes];
      heat = heats.next();
    } while (!heat.done && !covers && clock.steps < end);
    lineup = withoutStops(chain);
    offer(
      subject,
      bounds,
      best.filter((i) => i < count),
      spans.t,
    );
    clock.count((geometry.folded ? 300 : 40) * count);
    boldness = bounds.lower > lower * (1 + 0.7 * rise) ? 2 * boldness : Math.max(1, boldness / 2);
  }
}

/** Improves the best sequence, in runs that each start with even weights, and on a ring with a new cut. */
export function guide(subject: Subject, bounds: Bounds, random: () => number, budget: Budget): void {
  const turnSteps = TURN_STEPS * subject.geometry.count;
  const runSteps = Math.max(SHORT_RUN * turnSteps, Math.min(RUN_STEPS, LONG_RUN * turnSteps));
  for (let runs = Math.ceil(budget.left / runSteps); runs > 0 && budget.left > 0; runs--) {
    run(subject, bounds, random, budget.part(1 / runs));
    shiftCuts(subject, bounds, budget.clock);
    if (runs > 1) recut(subject, bounds, random, budget.clock);
  }
}
