// One turn of each method on a barrier or on a window of it: prices, tolls, new orders, local search, and decisions over all orders.
import { movePrices, type Prices } from '../bounds/prices.js';
import { Budget, type Clock } from '../budget.js';
import { depthOf } from '../geometry/geometry.js';
import { type Bounds, isClosed } from '../narrow.js';
import { buildOrders } from './building.js';
import { canGuide } from './guided/search.js';
import { probeLifetimes } from './order-search.js';
import { latestPrices, type Priced, type Pricing, type Proof, type Purpose, price, type Standing } from './pricing.js';
import { recut } from './rings.js';
import { fitSections, hasSections, polish } from './sections.js';
import { adopt, type Subject } from './sequences.js';
import { boundByTolls } from './tolling.js';
import { crowdOf, scaleOf } from './tuning/stages.js';

/** With more sensors than this, there is time for only a few stages of prices, and they gain most. */
const LARGE_FLEET = 30_000;
/** So many sensors at a point are a crowd. */
const CROWD = 20;
const FIXED_CROWD = 100;
/** In a crowd of fewer than this, the search over orders gets its share back once local search is spent. */
const THRONG = 45;
/** Tolls are tried only on a gap as wide as the first. One as wide as the second gets more of them, and more guided search. */
const TOLL_GAP = 0.003;
const WIDE_GAP = 0.01;
const GUIDED_PART = 2;
/** The part of a turn that may go to tolls. */
const TOLL_PARTS = { window: 1, whole: 1.5, only: 4 };

export interface Work extends Omit<Purpose, 'random'> {
  steps: number;
  prices: boolean;
  /** With `only`, a job does nothing else for as long as tolls gain. */
  tolls: keyof typeof TOLL_PARTS | null;
  anneals: boolean;
  /** How far up the bracket the first decision lies. */
  firstProbe: number;
}

/** What one turn leaves to the next. */
export interface Progress {
  pricing?: Pricing;
  /** For how many turns beams and local search have gained next to nothing. Each halves their share of the next. */
  fruitless?: number;
  /** The same for tolls, whose share falls to a third, or by a third while the gap is wide. */
  tollFree?: number;
}

/** How many sensors can stand at a typical point of the barrier. */
export function depthAt({ geometry, floor }: Subject, { lower }: Bounds): number {
  const spans = geometry.spans(Math.max(lower, floor));
  return geometry.folded ? crowdOf(geometry, scaleOf(spans)) : depthOf(spans);
}

/** Where many sensors reach each point, the search over orders seldom gets far, and the other methods get its share. */
export function isCrowded(subject: Subject, bounds: Bounds): boolean {
  const { count, variable } = subject.geometry;
  return bounds.lower > 0 && count > 100 && depthAt(subject, bounds) > (variable ? CROWD : FIXED_CROWD);
}

const idleTurns = (before: number, gained: boolean): number => (gained ? 0 : Math.min(4, before + 1));

const isWide = ({ lower, upper }: Bounds): boolean => upper > (1 + WIDE_GAP) * lower;

const isLarge = ({ geometry }: Subject): boolean => geometry.count > LARGE_FLEET && geometry.variable;

/** Says whether tolls have lowered the bound of the whole barrier; null if they were not tried. */
function tryTolls(own: Standing, whole = own, { tuning, promise = Infinity }: Pricing, budget: Budget): boolean | null {
  const { upper } = whole.bounds;
  const known = { lower: Math.max(whole.bounds.lower, own.bounds.lower), upper };
  const wide = upper > (1 + TOLL_GAP) * known.lower;
  const setsBound = whole === own || promise < upper + (upper - known.lower) / 2;
  if (!(tuning && wide && setsBound)) return null;
  const { subject, bounds } = own;
  const prices = movePrices(latestPrices(subject, bounds, tuning), subject.geometry, whole.subject.geometry);
  if (!boundByTolls(whole.subject, known, prices, budget)) return null;
  whole.bounds.upper = known.upper;
  bounds.upper = Math.min(bounds.upper, known.upper);
  return known.upper < upper;
}

/** What a turn has learnt by the time that it anneals. */
interface Outlook {
  crowded: boolean;
  priced: Priced | null;
  /** Whether the prices have settled. */
  settled: boolean;
  /** Whether a beam has just built the best order, to which local search seldom adds. */
  built: boolean;
  fruitless: number;
}

/** Local search on the best order, and on the one that came of the prices if that is not far behind. */
function anneal(
  { subject, bounds }: Standing,
  work: Work,
  { crowded, priced, settled, built, fruitless }: Outlook,
  random: () => number,
  clock: Clock,
): void {
  const share = (part: number): Budget => new Budget(clock, part * work.steps);
  const sectioned = hasSections(subject, bounds);
  const inWindow = work.whole !== undefined && subject.geometry.variable;
  const halvings = fruitless + (built && !sectioned ? 2 : 0);
  const pricesFirst = isLarge(subject) || inWindow;
  const usual = (work.assisted ? 1 : sectioned ? 0.6 : pricesFirst ? 0.15 : crowded ? 0.6 : 0.3) / 2 ** halvings;
  // Once a crowded window's prices have settled, nothing else is left to gain there.
  const plain = inWindow && crowded && settled ? 1 : usual;
  const guided = GUIDED_PART / 2 ** Math.min(2, halvings);
  const isGuided = isWide(bounds) && canGuide(subject.geometry, (guided * work.steps) / 3);
  const part = isGuided ? Math.max(guided, plain) : plain;
  const behind = bounds.lower - (priced?.rounded.lower ?? bounds.lower);
  const rivals = !sectioned && priced !== null && behind > 0 && behind < 2 * (bounds.upper - bounds.lower);
  const starts = rivals ? [priced.rounded, bounds] : [bounds];
  if (sectioned && priced?.draft) fitSections(subject, bounds, priced.draft, random, share(plain));
  for (const own of starts) {
    recut(subject, own, random, clock);
    polish(subject, own, random, share(part / starts.length));
    adopt(bounds, own);
  }
}

export function improve(
  subject: Subject,
  bounds: Bounds,
  work: Work,
  before: Progress,
  random: () => number,
  clock: Clock,
): Progress & { proof?: Proof } {
  const share = (part: number): Budget => new Budget(clock, part * work.steps);
  const going = (): boolean => !clock.expired && !isClosed(subject, bounds);
  const crowded = isCrowded(subject, bounds);
  const large = isLarge(subject);
  let { pricing, fruitless = 0, tollFree = 0 } = before;
  const priced = work.prices
    ? price(subject, bounds, pricing ?? {}, { ...work, random }, share(crowded || large ? 1 : 0.4))
    : null;
  pricing = priced?.pricing ?? pricing;
  const { variable, lanes } = subject.geometry;
  const tuning = pricing?.tuning;
  const steers = (): boolean => going() && variable && lanes === 1 && bounds.lower > 0;
  const untolled = bounds.upper;
  if (pricing && steers() && work.tolls !== null) {
    const part = TOLL_PARTS[work.tolls] / (isWide(bounds) ? 1.5 : 3) ** tollFree;
    const gained = tryTolls({ subject, bounds }, work.whole, pricing, share(part));
    if (gained !== null) tollFree = idleTurns(tollFree, gained);
    if (gained && work.tolls === 'only') return { pricing, fruitless, tollFree };
  }
  const tolled = !work.whole && bounds.upper < untolled;
  const unbuilt = bounds.lower;
  if (tuning && steers() && !crowded) {
    const course = { depth: depthAt(subject, bounds), boldness: work.firstProbe };
    const prices = (): Prices => latestPrices(subject, bounds, tuning);
    buildOrders(subject, bounds, course, prices, share(1.6 / 2 ** Math.min(2, fruitless)));
  }
  if (going() && work.anneals) {
    const outlook = { crowded, priced, settled: Boolean(pricing?.settled), built: bounds.lower > unbuilt, fruitless };
    anneal({ subject, bounds }, work, outlook, random, clock);
    fruitless = idleTurns(fruitless, bounds.lower - unbuilt > 0.01 * (bounds.upper - unbuilt));
  }
  if (going() && !large) {
    const hopeful = !crowded || (variable && fruitless > 0 && depthAt(subject, bounds) < THRONG);
    const prices = tuning && hopeful ? latestPrices(subject, bounds, tuning) : null;
    probeLifetimes(subject, bounds, work.firstProbe, prices, share(hopeful && !tolled ? 1 : 0.1));
  }
  return { pricing, fruitless, tollFree, proof: priced?.proof };
}
