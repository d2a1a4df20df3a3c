// Local search on a barrier that posts, the ends of lines or several lanes break into sections.
import { between } from '../accuracy.js';
import type { Budget } from '../budget.js';
import { extendSteps, type Layout, type Spans, type Stretch } from '../geometry/geometry.js';
import type { Bounds } from '../narrow.js';
import { ascending, Locator } from '../sorting.js';
import { canGuide, guide } from './guided/search.js';
import { cooling, LONGEST_MOVE, lossScale, Sweeper, searchLocally, temperatureAt } from './local-search.js';
import { laidOut, offer, placesOf, type Subject } from './sequences.js';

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
/** The shares of trades that are two sensors for one, and one for none. */
const PAIRS = 0.25;
const GIFTS = 0.1;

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
        // One with cover to spare is left alone until its neighbours have drawn on that.
        if (this.slope(section, surplusOf(section)) === 0) continue;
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

  /** Tries a trade with another section, of sensors that stand near each other. Returns the steps. */
  private trade(own: Section, temperature: number): number {
    const { spans, random, size } = this;
    const { geometry } = spans;
    const { sweeper } = own;
    const count = sweeper.order.length;
    const inward = Math.floor(Math.min(count, LONGEST_MOVE) * random() ** 3);
    const k = random() < 0.5 ? inward : Math.max(0, count - 1 - inward);
    const z = sweeper.endBefore(k);
    const lane = geometry.length / geometry.lanes;
    const aim =
      (random() < 0.8 || count === 0 ? z : geometry.homes[sweeper.order[k]]) +
      size * TRADE_REACH * (2 * random() - 1) * random() +
      lane;
    const there = (((aim % lane) + lane) % lane) + lane * Math.floor(random() * geometry.lanes);
    const other = this.all[this.starts.cellOf(there)];
    if (other === own || sweeper.isFull || other.sweeper.isFull) return 5;
    const place = other.sweeper.placeOf(there);
    const kind = random();
    const counts = [kind < PAIRS ? 2 : 1, kind > 1 - GIFTS ? 0 : 1];
    if (random() < 0.5) counts.reverse();
    const given = sweeper.order.slice(k, k + counts[0]);
    const taken = other.sweeper.order.slice(place, place + counts[1]);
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
  if (bounds.sequence === undefined || budget.left === 0) return;
  budget.spend(Math.min(budget.left / 2, 100 * geometry.count));
  const places = draft?.places ?? placesOf(geometry.spans(bounds.lower), bounds.sequence);
  const t = between(bounds.lower, bounds.upper, SECTION_AIM * random());
  const sections = new Sections(geometry.spans(t), Array.from(ascending(places)), places, random);
  offer(subject, bounds, sections.anneal(budget), t, layout);
}

/** Guided search comes first, with so much of a budget, where it can be had. */
const GUIDED_PARTS = { plain: 0.75, sectioned: 0.6 };

/** Anneals the best sequence in the ways that suit the barrier. */
export function polish(subject: Subject, bounds: Bounds, random: () => number, budget: Budget): void {
  const sectioned = hasSections(subject, bounds);
  const guided = budget.part(sectioned ? GUIDED_PARTS.sectioned : GUIDED_PARTS.plain);
  if (bounds.lower > 0 && canGuide(subject.geometry, guided.safe)) guide(subject, bounds, random, guided);
  if (!sectioned) searchLocally(subject, bounds, random, budget);
  else for (const part of [0.5, 1]) fitSections(subject, bounds, null, random, budget.part(part));
}
