// The judge of every deployment. It shares no code with the solvers, and works in the user's units.
import {
  type Deployment,
  fixedRadiusOf,
  isPost,
  maxRadiusOf,
  moveCostOf,
  type Problem,
  senseCostOf,
  sensePowerOf,
  sensorId,
} from './problem.js';
import { layoutOf, type Stretch, startOf, travelOf } from './site.js';
import { shown } from './text.js';

/** The widest gap, in barrier lengths. */
const GAP = 1e-12;
/** The distance, in barrier lengths, that a sensor moves for nothing. */
const FREE_MOVE = 1e-15;
/** The same on a site, where a place comes from a sum of sides. A post there sees as much further. */
const FREE_MOVE_ON_SITE = 1e-13;
/** The share by which a battery may be overdrawn. */
const OVERDRAFT = 1e-12;
/**
 * On the globe a gap and a free move may be this many metres, where that is more. A degree's last digit is a nanometre,
 * and another machine's sines may put each vertex that far from where the solver had it.
 */
const ON_GLOBE = 1e-7;
const MAX_FAULTS = 5;
/** How often a bucket of ranges is gone through before all are sorted instead. */
const MOST_TURNS = 16;

/** A share of the barrier's length as a distance. */
function allowance({ length, globe }: Problem, share: number): number {
  return globe === undefined ? share * length : Math.max(share * length, ON_GLOBE);
}

function sensingEnergy(problem: Problem, i: number, radius: number, lifetime: number): number {
  if (radius === 0 || lifetime === 0) return 0;
  const { alpha } = problem;
  const cost = senseCostOf(problem, i);
  const constant = lifetime * sensePowerOf(problem, i);
  if (cost === 0) return constant;
  const level = alpha === 2 ? radius * radius : alpha === 1 ? radius : radius ** alpha;
  const drain = cost * level;
  if (level > 1e-300 && drain > 1e-300 && drain < Infinity) return constant + lifetime * drain;
  return constant + Math.exp(Math.log(lifetime) + Math.log(cost) + alpha * Math.log(radius));
}

function energyNeeded(problem: Problem, deployment: Deployment, i: number, lifetime: number): number {
  const free = allowance(problem, deployment.line === undefined ? FREE_MOVE : FREE_MOVE_ON_SITE);
  const paid = travelOf(problem, deployment, i) - free;
  return (paid > 0 ? moveCostOf(problem, i) * paid : 0) + sensingEnergy(problem, i, deployment.radius[i], lifetime);
}

/** The most energy that a sensor may spend on sensing where it stands. It is below 0 if the sensor cannot get there. */
export function spareEnergy(problem: Problem, deployment: Deployment, i: number): number {
  return problem.battery[i] * (1 + OVERDRAFT) - energyNeeded(problem, deployment, i, 0);
}

type Breach = 'place' | 'line' | 'at' | 'radius' | 'fixed' | 'cap' | 'static' | 'post' | 'idle' | 'stray' | 'energy';

/** On a site a sensor stands on a line exactly when it is on and can move. */
function siteBreach(problem: Problem, i: number, line: number, at: number, radius: number): Breach | null {
  if (line === -1) return radius > 0 && !isPost(problem, i) ? 'stray' : null;
  const { lengths } = layoutOf(problem);
  if (!(line >= 0 && line < lengths.length)) return 'line';
  if (!(at >= 0 && at <= lengths[line] + allowance(problem, FREE_MOVE_ON_SITE))) return 'at';
  if (isPost(problem, i)) return 'post';
  return radius === 0 ? 'idle' : null;
}

/** The wording is kept apart from this test, which runs for millions of sensors. */
function breach(problem: Problem, deployment: Deployment, i: number, lifetime: number): Breach | null {
  const y = deployment.y[i];
  const radius = deployment.radius[i];
  if (deployment.line !== undefined) {
    const kind = siteBreach(problem, i, deployment.line[i], y, radius);
    if (kind !== null) return kind;
  } else if (!(y >= 0 && y <= problem.length)) return 'place';
  if (!(radius >= 0 && radius < Infinity)) return 'radius';
  const fixed = fixedRadiusOf(problem, i);
  if (fixed > 0 && radius !== 0 && radius !== fixed) return 'fixed';
  if (fixed === 0 && radius > maxRadiusOf(problem, i)) return 'cap';
  if (deployment.line === undefined && isPost(problem, i) && y !== problem.x[i]) return 'static';
  return energyNeeded(problem, deployment, i, lifetime) <= problem.battery[i] * (1 + OVERDRAFT) ? null : 'energy';
}

function wording(problem: Problem, deployment: Deployment, i: number, lifetime: number): Record<Breach, () => string> {
  const [y, radius, line = 0] = [deployment.y[i], deployment.radius[i], deployment.line?.[i]];
  return {
    place: () => `stands at ${y}, off the barrier [0, ${problem.length}]`,
    line: () => `stands on line ${line}, which the barrier does not have`,
    at: () => `stands at ${y}, off line ${line}, whose length is ${layoutOf(problem).lengths[line]}`,
    radius: () => `has the radius ${radius}`,
    fixed: () => `has the radius ${radius}, but its radius is fixed at ${fixedRadiusOf(problem, i)}`,
    cap: () => `has the radius ${radius}, above its maxRadius of ${maxRadiusOf(problem, i)}`,
    static: () => `moves from ${problem.x[i]} to ${y}, but ${problem.moveCosts ? 'it is' : 'the sensors are'} static`,
    post: () => `goes to line ${line}, but it is static`,
    idle: () => `goes to line ${line}, but it is off, and so stays at its start`,
    stray: () => 'is on but stands on no line, as only a static sensor may',
    energy: () =>
      `needs ${energyNeeded(problem, deployment, i, lifetime)} of energy to last ${lifetime}, but its battery holds ${problem.battery[i]}`,
  };
}

/** Says where places break the problem's order, if they do. */
export function orderFault(problem: Problem, y: Float64Array): string | null {
  const { order } = problem;
  if (order === 'free') return null;
  for (let k = 1; k < y.length; k++) {
    const first = order === 'given' ? k - 1 : order[k - 1];
    const second = order === 'given' ? k : order[k];
    if (y[first] <= y[second]) continue;
    const places = `${named(problem, first)} at ${y[first]} is right of ${named(problem, second)} at ${y[second]}`;
    return `the order is broken: ${places}`;
  }
  return null;
}

/** Whether the ranges, taken as they are listed, already chain from end to end. This spares most checks a sort. */
function coversAsListed({ y, radius }: Deployment, length: number): boolean {
  const gap = GAP * length;
  let end = 0;
  for (let i = 0; i < y.length; i++) {
    const right = y[i] + radius[i];
    if (radius[i] > 0 && y[i] - radius[i] - end <= gap && right > end) end = right;
  }
  return length - end <= gap;
}

/** The ends of what the sensors watch, along the lines laid end to end. No sensor's own stretches overlap. */
function watchedEnds(problem: Problem, { y, radius, line }: Deployment): { lefts: number[]; rights: number[] } {
  const ends = { lefts: [] as number[], rights: [] as number[] };
  const { lefts, rights } = ends;
  const layout = line && layoutOf(problem);
  for (let i = 0; i < y.length; i++) {
    if (!(radius[i] > 0)) continue;
    if (line === undefined || layout === undefined) {
      lefts.push(y[i] - radius[i]);
      rights.push(y[i] + radius[i]);
      continue;
    }
    const sight = radius[i] * (1 + 4 * Number.EPSILON) + allowance(problem, FREE_MOVE_ON_SITE);
    const stretches =
      line[i] < 0 ? layout.inSight(...startOf(problem, i), sight) : layout.around(line[i], y[i], radius[i]);
    for (let k = 0; k < stretches.length; k++) {
      lefts.push(layout.offsets[stretches[k].line] + stretches[k].from);
      rights.push(layout.offsets[stretches[k].line] + stretches[k].to);
    }
  }
  return ends;
}

/**
 * Whether the stretches chain from end to end, found without a sort. They are dealt into buckets by their left ends,
 * and each bucket is gone through until all of it has joined. Crowded buckets may give a no where the answer is yes.
 */
function coversByBuckets(lefts: number[], rights: number[], length: number, widest: number): boolean {
  const firsts = new Array<number>(lefts.length + 1).fill(-1);
  const next = new Array<number>(lefts.length);
  for (let k = 0; k < lefts.length; k++) {
    const bucket = Math.floor(Math.max(0, Math.min(1, lefts[k] / length)) * lefts.length);
    next[k] = firsts[bucket];
    firsts[bucket] = k;
  }
  let end = 0;
  for (let bucket = 0; bucket < firsts.length; bucket++) {
    for (let turn = 0, waits = true; waits && turn < MOST_TURNS; turn++) {
      waits = false;
      for (let k = firsts[bucket]; k >= 0; k = next[k]) {
        if (lefts[k] - end > widest) waits = true;
        else if (rights[k] > end) end = rights[k];
      }
    }
  }
  return length - end <= widest;
}

/**
 * The gaps, in order. With left ends and right ends sorted apart, fewer than k sensors watch from the j-th right end up
 * to the (j + k)-th left end.
 */
function* gaps(problem: Problem, deployment: Deployment): Generator<[from: number, to: number]> {
  const { length, coverage = 1 } = problem;
  if (coverage === 1 && deployment.line === undefined && coversAsListed(deployment, length)) return;
  const ends = watchedEnds(problem, deployment);
  const widest = allowance(problem, GAP);
  if (coverage === 1 && coversByBuckets(ends.lefts, ends.rights, length, widest)) return;
  const [lefts, rights] = [new Float64Array(ends.lefts).sort(), new Float64Array(ends.rights).sort()];
  let open: [number, number] | null = null;
  for (let j = -1, end = 0; length - end > 0; end = Math.max(0, rights[++j] ?? Infinity)) {
    const next = Math.min(length, lefts[j + coverage] ?? Infinity);
    if (open !== null && end < open[1]) open[1] = next;
    else if (next > end) {
      if (open !== null && open[1] - open[0] > widest) yield open;
      open = [end, next];
    }
  }
  if (open !== null && open[1] - open[0] > widest) yield open;
}

/** A gap along the lines laid end to end as its parts on each, without those that rounding puts on a neighbour. */
function onLines(problem: Problem, [from, to]: [number, number]): Stretch[] {
  const layout = layoutOf(problem);
  const parts: Stretch[] = [];
  for (let line = layout.lineAt(from); line <= layout.lineAt(to); line++) {
    const [offset, length] = [layout.offsets[line], layout.lengths[line]];
    const end = to >= layout.offsets[line + 1] ? length : Math.min(length, to - offset);
    parts.push({ line, from: Math.max(0, from - offset), to: end });
  }
  const wide = parts.filter((part) => part.to - part.from > allowance(problem, GAP));
  return wide.length > 0 ? wide : parts.slice(0, 1);
}

/** The stretches that fewer sensors watch than the coverage asks, in order. Places must be on the barrier. */
export function unwatchedBy(problem: Problem, deployment: Deployment): Stretch[] {
  return [...gaps(problem, deployment)].flatMap((gap) => onLines(problem, gap));
}

function gapFault(problem: Problem, deployment: Deployment): string | null {
  const [gap] = gaps(problem, deployment);
  if (gap === undefined) return null;
  const [{ line, from, to }] = onLines(problem, gap);
  const who = problem.coverage === undefined ? 'nobody watches' : `fewer than ${problem.coverage} sensors watch`;
  return `${who} the stretch from ${from} to ${to}${problem.barrier === undefined ? '' : ` of line ${line}`}`;
}

function named(problem: Problem, index: number): string {
  return `sensor ${shown(sensorId(problem, index))}`;
}

/** Says what keeps a deployment from watching the whole barrier for `lifetime`. An empty list accepts it. */
export function verifyDeployment(problem: Problem, deployment: Deployment, lifetime: number): string[] {
  const { y, radius, line } = deployment;
  const count = problem.x.length;
  if (!(lifetime >= 0 && lifetime < Infinity)) return [`the lifetime ${lifetime} is not a time`];
  if (y.length !== count || radius.length !== count) return [`it places ${y.length} sensors of ${count}`];
  if (line?.length !== (problem.barrier && count)) {
    return [
      problem.barrier ? 'it does not give each sensor a line of the site' : 'it names lines, but this is no site',
    ];
  }
  const faults: string[] = [];
  for (let i = 0; i < count && faults.length < MAX_FAULTS; i++) {
    const kind = breach(problem, deployment, i, lifetime);
    if (kind !== null) faults.push(`${named(problem, i)} ${wording(problem, deployment, i, lifetime)[kind]()}`);
  }
  if (faults.length > 0) return faults;
  return [orderFault(problem, y), gapFault(problem, deployment)].filter((fault) => fault !== null);
}
