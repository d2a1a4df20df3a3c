import { between } from '../accuracy.js';
import type { Budget } from '../budget.js';
import { Cover, depthOf, type Layout, type Spans, type Stretch } from '../geometry/geometry.js';
import type { Bounds } from '../narrow.js';
import { ascending, Locator } from '../sorting.js';
import { completed, extendSteps, laidOut, offer, offerOrder, placesOf, type Subject } from './sequences.js';

const LONGEST_MOVE = 64;
/** An order may grow to twice its length and so many more. */
const SPARE_PLACES = 8;
/** The first and last temperatures, in units of `lossScale`. */
const HOT = 0.1;
const COLD = 0.003;

/**
 * Local search on an order of all the sensors. It sweeps from the left, and at each place tries pulling a later
 * sensor there, pushing this one later, or swapping the two. A change is judged by the prefix where the changed part
 * ends: since `extend` is monotone, a gain there can only help all that follows.
 */
class Sweeper {
  /** `ends[k]` is the prefix before the k-th sensor, up to date as far as `known`. */
  private readonly ends: Float64Array;
  private known = 0;
  private readonly trial = new Uint32Array(LONGEST_MOVE + 1);
  private readonly trialEnds = new Float64Array(LONGEST_MOVE + 1);

  /** The order is to cover a stretch that begins at `from`. */
  constructor(
    private readonly spans: Spans,
    readonly order: number[],
    from: number,
    private readonly random: () => number,
  ) {
    this.ends = new Float64Array(Math.min(spans.size.length, 2 * order.length + SPARE_PLACES) + 1).fill(from);
  }

  get isFull(): boolean {
    return this.order.length + 1 >= this.ends.length;
  }

  endBefore(k: number): number {
    const { ends, order, spans } = this;
    for (; this.known < k; this.known++) ends[this.known + 1] = spans.overshoot(order[this.known], ends[this.known]);
    return ends[k];
  }

  /** The place in the order at which the cover passes z. */
  placeOf(z: number): number {
    let [low, high] = [0, this.order.length];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (this.endBefore(middle) <= z) low = middle;
      else high = middle;
    }
    return low;
  }

  /** Puts some sensors in the place of `count` others. */
  splice(k: number, count: number, sensors: number[]): void {
    this.known = Math.min(this.known, k);
    this.order.splice(k, count, ...sensors);
  }

  /** About the most that the cover would gain by that. */
  hope(k: number, count: number, sensors: number[]): number {
    const gain = sensors.reduce((z, i) => this.spans.overshoot(i, z), this.endBefore(k)) - this.endBefore(k + count);
    return gain + DOUBT * Math.abs(gain);
  }

  /** Tries two moves from place k on. Returns the steps that it took. */
  visit(k: number, temperature: number): number {
    const longest = Math.min(LONGEST_MOVE, this.order.length - 1 - k);
    let steps = 0;
    for (let tries = 0; tries < 2; tries++)
      steps += this.attempt(k, Math.floor((longest + 1) ** (this.random() ** 1.5)), temperature);
    return steps;
  }

  /** A loss of about `temperature` may be accepted. */
  private attempt(k: number, span: number, temperature: number): number {
    const { order, trial, trialEnds, spans, random } = this;
    const kind = (3 * random()) | 0;
    const shift = kind === 0 ? -1 : kind === 1 ? 1 : 0;
    for (let j = 0; j <= span; j++) trial[j] = order[k + Math.max(0, Math.min(span, j + shift))];
    if (kind !== 1) trial[0] = order[k + span];
    if (kind !== 0) trial[span] = order[k];
    const stale = Math.max(0, k + span + 1 - this.known);
    const old = this.endBefore(k + span + 1);
    let z = this.ends[k];
    for (let j = 0; j <= span; j++) {
      z = spans.overshoot(trial[j], z);
      trialEnds[j] = z;
    }
    if (z >= old || (old - z < 12 * temperature && old - z < -temperature * Math.log(random()))) {
      for (let j = 0; j <= span; j++) {
        order[k + j] = trial[j];
        this.ends[k + j + 1] = trialEnds[j];
      }
      this.known = k + span + 1;
    }
    return 8 + extendSteps(spans.geometry) * (span + stale);
  }
}

/** About how much cover is lost when a sensor stands one range's length from its best place. */
function lossScale(spans: Spans): number {
  const { size } = spans;
  let sum = 0;
  let count = 0;
  for (let i = 0; i < size.length; i++) {
    if (size[i] === 0) continue;
    sum += size[i] * Math.min(0.2, spans.loss(i));
    count++;
  }
  return sum / count;
}

/** Gives the heat for each sweep, which falls from 1 to 0 as the budget runs out. */
function* cooling(budget: Budget, stepsEach: number): Generator<number> {
  const [allowance, seconds] = [budget.left, budget.clock.secondsLeft];
  while (budget.spend(stepsEach)) {
    // An order that the deadline catches hot is lost, so the second half of the time cools it too.
    const left = Math.min(budget.left / allowance, seconds < Infinity ? (2 * budget.clock.secondsLeft) / seconds : 1);
    yield Math.max(0, left - 0.1) / 0.9;
  }
}

const temperatureAt = (heat: number): number => (heat === 0 ? 0 : COLD * (HOT / COLD) ** heat);

/**
 * Anneals the part of an order from place `first` to place `last`, to cover as far as it can. Returns the order that
 * got furthest, and the one that it ended on.
 */
function anneal(
  spans: Spans,
  start: number[],
  [first, last]: number[],
  random: () => number,
  budget: Budget,
): number[][] {
  const sweeper = new Sweeper(spans, start.slice(), 0, random);
  const scale = lossScale(spans);
  const judged = Math.min(start.length, last + 1 + LONGEST_MOVE);
  let best = start;
  let farthest = sweeper.endBefore(judged);
  for (const heat of cooling(budget, 1 + start.length / 50)) {
    const temperature = scale * temperatureAt(heat);
    for (let k = first; k < last && !budget.clock.expired; k++) budget.spend(sweeper.visit(k, temperature));
    const end = sweeper.endBefore(judged);
    if (end > farthest) [best, farthest] = [sweeper.order.slice(), end];
  }
  return [best, sweeper.order];
}

/** A shortfall of so many sensors' lengths adds 1 to a section's weight: at first, and in the end. */
const SOFT = 2;
const HARD = 0.04;
/** After each sweep a weight moves this share of the way, within these limits. The tight sections weigh about 1. */
const LEARNING = 0.2;
const LIGHTEST = 0.02;
const HEAVIEST = 10;
/** In a sweep each section tries so many trades, with sensors up to so many lengths away, and this much hotter. */
const TRADES = 40;
const TRADE_REACH = 30;
const TRADE_HEAT = 2;
/** The shares of trades that give two sensors for one, and one for none. */
const PAIRS = 0.25;
const GIFTS = 0.1;
/** The share by which the sensors that follow may magnify a change. */
const DOUBT = 0.25;

/** A stretch between two breaks, with the sensors that are to cover it. */
interface Section extends Stretch {
  sweeper: Sweeper;
  /** The rows for the posts' stretches that come after it. */
  posts: number[];
  /** What one more unit of cover is worth here. */
  weight: number;
}

const surplusOf = ({ sweeper, to }: Section): number => sweeper.endBefore(sweeper.order.length) - to;

/**
 * A post's watch and a line's end break the axis into sections, and what overshoots a section is lost. So each has an
 * order of its own, and they trade sensors until their surpluses are level. An augmented Lagrangian judges the trades:
 * a section's weight follows its shortfall, and a penalty on that grows harder as the search cools.
 */
class Sections {
  private readonly all: Section[];
  private readonly starts: Locator;
  /** The axis's length for each sensor. */
  private readonly size: number;
  /** The surplus for each unit of length that all sections aim at. */
  private level = 0;
  private softness = 1;

  constructor(
    private readonly spans: Spans,
    private readonly order: number[],
    places: Float64Array,
    private readonly random: () => number,
  ) {
    const { geometry, t } = spans;
    const near = geometry.count > geometry.sensors ? geometry.spans(t, places) : spans;
    const rows = order.filter((i) => i >= geometry.sensors && near.left[i] < near.right[i]);
    const breaks = [
      ...spans.watched.map((stretch) => ({ ...stretch, posts: [] })),
      ...[...spans.joints, geometry.length].map((z) => ({ from: z, to: z, posts: [] })),
      ...rows.map((i) => ({ from: near.left[i], to: near.right[i], posts: [i] })),
    ].sort((one, other) => one.from - other.from);
    const found: (Stretch & { posts: number[]; sensors: number[] })[] = [];
    let z = 0;
    for (const { from, to, posts } of breaks) {
      if (from > z || found.length === 0) found.push({ from: z, to: from, posts: [], sensors: [] });
      found[found.length - 1].posts.push(...posts);
      z = Math.max(z, to);
    }
    this.starts = new Locator(Float64Array.from([...found.map(({ from }) => from), geometry.length]));
    for (const i of order) if (i < geometry.sensors) found[this.starts.cellOf(places[i])].sensors.push(i);
    this.all = found.map(({ sensors, ...rest }) => ({
      ...rest,
      sweeper: new Sweeper(spans, sensors, rest.from, random),
      weight: 1,
    }));
    this.size = geometry.length / geometry.count;
  }

  /** The order whose weakest section had most to spare for its length. */
  anneal(budget: Budget): number[] {
    const { all, size } = this;
    const scale = lossScale(this.spans);
    let [best, most] = [this.order, -Infinity];
    for (const heat of cooling(budget, 20 * all.length)) {
      const temperature = scale * temperatureAt(heat);
      this.softness = size * HARD * (SOFT / HARD) ** heat;
      this.reweigh();
      for (const section of all) {
        const { sweeper } = section;
        for (let k = 0; k < sweeper.order.length - 1; k++) budget.spend(sweeper.visit(k, temperature));
        for (let tries = TRADES; tries > 0; tries--) budget.spend(this.trade(section, TRADE_HEAT * temperature));
        if (budget.clock.expired) return best;
      }
      const least = all.reduce(
        (low, section) => Math.min(low, surplusOf(section) / (section.to - section.from + size)),
        Infinity,
      );
      if (least > most) [best, most] = [all.flatMap(({ sweeper, posts }) => [...sweeper.order, ...posts]), least];
    }
    return best;
  }

  private reweigh(): void {
    const { all } = this;
    const sum = (of: (section: Section) => number): number => all.reduce((total, s) => total + s.weight * of(s), 0);
    this.level = Math.max(0, sum(surplusOf) / sum(({ from, to }) => to - from));
    for (const section of all) {
      const weight = section.weight + LEARNING * (this.slope(section, surplusOf(section)) - section.weight);
      section.weight = Math.max(LIGHTEST, Math.min(HEAVIEST, weight));
    }
    const mean = sum(({ weight, from, to }) => weight * (to - from)) / sum(({ from, to }) => to - from);
    for (const section of all) section.weight /= mean;
  }

  private slope({ weight, from, to }: Section, surplus: number): number {
    return Math.max(0, weight - (surplus - this.level * (to - from)) / this.softness);
  }

  private penalty(section: Section, surplus: number): number {
    return (this.softness / 2) * this.slope(section, surplus) ** 2;
  }

  /** Tries to swap a sensor with one of another section that stands near it, or to give it away. Returns the steps. */
  private trade(own: Section, temperature: number): number {
    const { spans, random, size } = this;
    const { geometry } = spans;
    const { sweeper } = own;
    const count = sweeper.order.length;
    if (count === 0) return 1;
    const inward = Math.floor(Math.min(count, LONGEST_MOVE) * random() ** 3);
    const k = random() < 0.5 ? inward : count - 1 - inward;
    const z = sweeper.endBefore(k);
    const lane = geometry.length / geometry.lanes;
    const aim =
      (random() < 0.8 ? z : geometry.homes[sweeper.order[k]]) +
      size * TRADE_REACH * (2 * random() - 1) * random() +
      lane;
    const there = (((aim % lane) + lane) % lane) + lane * Math.floor(random() * geometry.lanes);
    const other = this.all[this.starts.cellOf(there)];
    if (other === own) return 5;
    const place = other.sweeper.placeOf(there);
    if (other.sweeper.isFull) return 5;
    const kind = random();
    const given = sweeper.order.slice(k, k + (kind < PAIRS ? 2 : 1));
    const taken = other.sweeper.order.slice(place, place + (kind > 1 - GIFTS ? 0 : 1));
    const [mine, theirs] = [surplusOf(own), surplusOf(other)];
    const allowed = this.penalty(own, mine) + this.penalty(other, theirs) - temperature * Math.log(random());
    // Most trades can be turned down by what they change on the spot.
    const here = sweeper.hope(k, given.length, taken);
    const yonder = other.sweeper.hope(place, taken.length, given);
    const each = extendSteps(geometry);
    if (this.penalty(own, mine + here) + this.penalty(other, theirs + yonder) > allowed) return 20 + 2 * each;
    sweeper.splice(k, given.length, taken);
    other.sweeper.splice(place, taken.length, given);
    const steps = 30 + each * (count - k + other.sweeper.order.length - place);
    if (this.penalty(own, surplusOf(own)) + this.penalty(other, surplusOf(other)) <= allowed) return steps;
    other.sweeper.splice(place, given.length, taken);
    sweeper.splice(k, taken.length, given);
    return 2 * steps;
  }
}

/** With no more sensors than this reaching a point, a stall has its cause close by. */
const SHALLOW = 16;
/** A place is weak if a loss there weighs at least e^−4 of what one at the weakest place does. */
const WEAK = 4;

/** The prefix [0, z] after the k-th sensor of a sequence. */
interface Step {
  k: number;
  z: number;
  /** The log of the factor by which the sensors so far have magnified a small change of the prefix. */
  growth: number;
}

/** How much a small change of z is magnified when sensor i joins: more than 1 if the sensor has to come back for z. */
function magnification(spans: Spans, i: number, z: number): number {
  if (z >= spans.turn[i]) return 0;
  const nudge = 1e-3 * spans.size[i];
  const factor = (spans.extend(i, z + nudge) - spans.extend(i, z)) / nudge;
  return factor < Infinity ? factor : 0;
}

/**
 * The part of a sequence that gives out at a slightly longer lifetime: on the barrier, and from `cause` to `last` in
 * the sequence. Nothing matters that comes before a sensor that went as far as it could.
 *
 * Where many sensors reach each point, the cover can fall behind long before it stalls. The weak part is then where
 * a small loss would be magnified most by the sensors that follow.
 */
function weakestPart(subject: Subject, bounds: Bounds): Stretch & { cause: number; last: number } {
  const { lower, sequence = [] } = bounds;
  const geometry = laidOut(subject, bounds);
  const { length } = geometry;
  const spans = geometry.spans(Math.max(subject.floor, lower * (1 + 1e-6)));
  const cover = new Cover(spans);
  let steps: Step[] = [{ k: 0, z: 0, growth: 0 }];
  let growth = 0;
  sequence.forEach((i, k) => {
    const { z } = cover;
    if (!cover.add(i)) return;
    const factor = magnification(spans, i, z);
    if (factor < 1e-6 && cover.z < length) steps = [];
    if (geometry.variable) growth += Math.log(factor < 1e-6 ? 1 : Math.max(1e-3, factor));
    steps.push({ k, z: Math.min(cover.z, length), growth });
  });
  const least = steps.reduce((low, step) => Math.min(low, step.growth), Infinity);
  const weak = depthOf(spans) > SHALLOW ? steps.filter((step) => step.growth < least + WEAK) : steps;
  const [first, last] = [weak[0], weak[weak.length - 1]];
  return { from: first.z, to: last.z, cause: first.k, last: last.k };
}

/** A budget is shared among this many stalls when each is a small part of the barrier. */
const STALLS = 6;

/** Sections are fitted at a random lifetime, at most so far up the bracket. */
const SECTION_AIM = 0.7;

/** Where the sensors might stand on the axis of some layout. */
export interface Draft {
  places: Float64Array;
  layout?: Layout;
}

export function hasSections(subject: Subject, bounds: Bounds): boolean {
  const { watched, joints } = laidOut(subject, bounds).spans(Math.max(bounds.lower, subject.floor));
  return watched.length + joints.length > 0;
}

/** Starts from a draft, or else from the best sequence. */
export function fitSections(
  subject: Subject,
  bounds: Bounds,
  draft: Draft | null,
  random: () => number,
  budget: Budget,
): void {
  const { layout } = draft ?? bounds;
  const geometry = laidOut(subject, { layout });
  if (bounds.sequence === undefined || !budget.spend(100 * geometry.count)) return;
  const places = draft?.places ?? placesOf(geometry.spans(bounds.lower), bounds.sequence);
  const t = between(bounds.lower, bounds.upper, SECTION_AIM * random());
  const sections = new Sections(geometry.spans(t), Array.from(ascending(places)), places, random);
  offer(subject, bounds, sections.anneal(budget), t, layout);
}

/** Local search on the best sequence: all of it, or its weakest part if sensors reach only so far. */
export function searchLocally(subject: Subject, bounds: Bounds, random: () => number, budget: Budget): void {
  const n = subject.geometry.count;
  if (hasSections(subject, bounds)) {
    for (const part of [0.5, 1]) fitSections(subject, bounds, null, random, budget.part(part));
    return;
  }
  for (let turn = 0; bounds.sequence !== undefined && budget.spend(30 * n); turn++) {
    const spans = laidOut(subject, bounds).spans(bounds.lower);
    const depth = Math.ceil(depthOf(spans));
    const start = completed(spans, bounds.sequence);
    const { cause, last } = weakestPart(subject, { ...bounds, sequence: start });
    const [from, to] = [Math.max(0, cause - 2 * depth), Math.min(n - 1, last + depth)];
    const whole = 2 * (to - from) > n;
    const part = whole ? [0, n - 1] : [from, to];
    const share = budget.part(whole ? 1 : 1 / Math.max(1, STALLS - turn));
    for (const order of anneal(spans, start, part, random, share)) offerOrder(subject, bounds, order, budget.clock);
  }
}
