// What it takes to reach a lifetime: larger batteries, a recharge, or more sensors.
import { InputError } from '../model/input-error.js';
import { type Sensor, type SiteSensor, selectSensors, toSensors } from '../model/instance.js';
import { LIMITS } from '../model/limits.js';
import {
  drawOf,
  fixedRadiusOf,
  isPost,
  maxRadiusOf,
  moveCostOf,
  type Problem,
  senseCostOf,
  sensePowerOf,
  sensorId,
  type Units,
} from '../model/problem.js';
import type { Answer } from '../model/result.js';
import { layoutOf, type Point, startOf, toPlane } from '../model/site.js';
import { shown } from '../model/text.js';
import { Sides } from '../solver/geometry/barrier.js';
import { isHard } from '../solver/method.js';
import { ampleRadius } from './score.js';
import { type Least, leastCount, leastFactor, leastSet, shortfall, Trials, widestWatch } from './trials.js';

/** More sensors of one kind. */
export interface Addition<S = Sensor> {
  /** One of them, full and without an id. */
  sensor: S;
  /** The fewest found that meet the target; null if no number was found to. */
  count: number | null;
  /** Whether it is proven that fewer from this start do not, or that no number does. */
  proven: boolean;
  /** Fewer are proven not to; null if no number does. */
  atLeast: number | null;
  /** The id of a sensor of this kind in the fleet. */
  like: string;
  /** Where the order is given, the id of the sensor that they follow in it; null if they come first. */
  after?: string | null;
}

interface Verdict {
  id: string;
  /** Of the fleet as it is. */
  lifetime: number;
  upperBound: number;
  target: number;
  units?: Units;
}

/** Three ways to meet a target, of which each is enough by itself. */
export interface Remedies<S = Sensor> {
  /** The least factor found on every battery; null if none was found. */
  batteryFactor: number | null;
  /** The ids of the fewest sensors found to fill to their `capacity`; null if filling all was not found to do. */
  recharge: string[] | null;
  add: Addition<S>[];
  /** Whether each is proven least, the factor to within 0.1%; for a null, whether it is proven that nothing does. */
  proven: { batteryFactor: boolean; recharge: boolean };
  /** A smaller factor, and fewer sensors, are proven not to; null if nothing does. */
  atLeast: { batteryFactor: number | null; recharge: number | null };
  /** In a fleet of many kinds, how many of the weakest are not in `add`. */
  kindsLeftOut?: number;
}

export type Advice<S = Sensor> = Verdict &
  (({ met: true } & { [Name in keyof Remedies]?: undefined }) | ({ met: false } & Remedies<S>));

/** Where new sensors start: a place on the plain line, `[x, y]` on a site, or `[lon, lat]` on the globe. */
export type Depot = number | readonly number[];

const MOST_KINDS = 20;
/** How many of the places at which a kind starts are tried. */
const MOST_STARTS = 4;
const PROVEN_WITHIN = 1e-3;

/** A problem, and what the three searches share. */
interface Fleet {
  problem: Problem;
  sides: Sides;
  target: number;
  /** The most that each sensor can watch for so long. */
  widths: Float64Array;
  /** Hears what is being tried. */
  onStep(step: string): void;
}

/** The factor at which every charged sensor can go anywhere and watch all that it ever could. */
function ampleFactor({ problem, target }: Fleet): number {
  const { barrier } = layoutOf(problem);
  const extent = barrier.x.reduce(
    (most, x, v) => Math.max(most, Math.hypot(x - barrier.x[0], barrier.y[v] - barrier.y[0])),
    0,
  );
  return problem.battery.reduce((most, battery, i) => {
    const [x, y] = startOf(problem, i);
    const travel = isPost(problem, i)
      ? 0
      : moveCostOf(problem, i) * (Math.hypot(x - barrier.x[0], y - barrier.y[0]) + extent);
    const cap = maxRadiusOf(problem, i);
    const radius =
      fixedRadiusOf(problem, i) || (senseCostOf(problem, i) === 0 ? cap : Math.min(cap, ampleRadius(problem, i)));
    return battery === 0 ? most : Math.max(most, (2 * (travel + target * drawOf(problem, i, radius))) / battery);
  }, 2);
}

function enlarge(fleet: Fleet): Least<number> {
  const { problem, target, onStep } = fleet;
  const trials = new Trials(target, problem.timeLimit, () => onStep('trying larger batteries'));
  const scaled = (factor: number): Problem => ({
    ...problem,
    battery: problem.battery.map((b) => b * factor),
    capacities: undefined,
  });
  // On a hard fleet each further digit costs more than all before it.
  const fine = isHard(problem) ? 1e-4 : 1e-9;
  return leastFactor(
    (factor) => trials.ask(scaled(factor)),
    Math.min(ampleFactor(fleet), Number.MAX_VALUE),
    fine,
    trials,
  );
}

function recharge({ problem, sides, target, widths, onStep }: Fleet): Least<string[]> {
  const { battery, capacities = battery } = problem;
  const drained = [...battery.keys()]
    .filter((i) => capacities[i] > battery[i])
    .map((i) => ({ i, gain: Math.max(0, widestWatch(problem, sides, i, capacities[i], target) - widths[i]) }))
    .sort((a, b) => b.gain - a.gain || capacities[b.i] - battery[b.i] - (capacities[a.i] - battery[a.i]));
  const trials = new Trials(target, problem.timeLimit, () => onStep('trying recharges'));
  const filled = (set: number[]): Problem => {
    const charged = battery.slice();
    for (const k of set) charged[drained[k].i] = capacities[drained[k].i];
    return { ...problem, battery: charged };
  };
  if (drained.length === 0) return { found: null, atLeast: Infinity };
  const gains = drained.map(({ gain }) => gain);
  const { found, atLeast } = leastSet((set) => trials.ask(filled(set)), gains, shortfall(problem, widths), trials);
  const chosen = found?.map((k) => drained[k].i).sort((i, j) => i - j);
  return { found: chosen?.map((i) => sensorId(problem, i)) ?? null, atLeast };
}

/** Sensors that differ only in their starts and their charge. Without a capacity, the fullest of them counts as full. */
function kindsOf(problem: Problem): { members: number[]; full: number }[] {
  const kinds = new Map<string, { members: number[]; full: number }>();
  for (const [i, battery] of problem.battery.entries()) {
    const capacity = problem.capacities?.[i] || 0;
    const traits = [moveCostOf, senseCostOf, sensePowerOf].map((trait) => trait(problem, i));
    const key = [...traits, fixedRadiusOf(problem, i) || -maxRadiusOf(problem, i), capacity].join();
    const kind = kinds.get(key) ?? { members: [], full: capacity };
    kinds.set(key, kind);
    kind.members.push(i);
    kind.full = Math.max(kind.full, battery);
  }
  return [...kinds.values()];
}

/** Sensors whose starts stand for those of their kind: the commonest or else the most central, then the outlying. */
function typicalStarts(problem: Problem, members: number[]): number[] {
  const starts = members.map((i) => startOf(problem, i));
  const counts = new Map<string, number>();
  for (const start of starts) counts.set(String(start), (counts.get(String(start)) ?? 0) + 1);
  const [x, y] = [0, 1].map((axis) => starts.reduce((sum, start) => sum + start[axis] / starts.length, 0));
  const apart = ([px, py]: Point): number[] => starts.map((start) => Math.hypot(start[0] - px, start[1] - py));
  const [offCentre, shared] = [apart([x, y]), starts.map((start) => counts.get(String(start)) as number)];
  const chosen = [[...starts.keys()].sort((a, b) => shared[b] - shared[a] || offCentre[a] - offCentre[b])[0]];
  for (let far = apart(starts[chosen[0]]); chosen.length < Math.min(MOST_STARTS, counts.size); ) {
    const next = far.indexOf(far.reduce((a, b) => Math.max(a, b)));
    chosen.push(next);
    far = apart(starts[next]).map((distance, k) => Math.min(distance, far[k]));
  }
  return chosen.map((k) => members[k]);
}

/** A depot in the plane, and on the globe as `[lon, lat]` too. */
interface Start {
  point: Point;
  given?: Point;
}

/** @throws InputError, which starts with `subject`, if the depot does not suit the problem. */
export function readDepot(problem: Problem, depot: Depot, subject: string): Start {
  const { barrier, globe, length } = problem;
  const values: unknown[] = Array.isArray(depot) ? depot : [depot];
  const wrong = (mend: string): InputError => new InputError(`${subject} is ${values.map(shown).join(', ')}. ${mend}.`);
  const isNumbers = values.every((value) => typeof value === 'number' && Math.abs(value) <= LIMITS.coordinate);
  const [first, second] = values as number[];
  if (barrier === undefined) {
    if (isNumbers && values.length === 1 && first >= 0 && first <= length) return { point: [first, 0] };
    throw wrong(`Give a place on the barrier, from 0 to ${length}`);
  }
  if (!isNumbers || values.length !== 2)
    throw wrong(`Give two numbers, ${globe ? 'longitude and latitude' : 'x and y'}`);
  if (globe === undefined) return { point: [first, second] };
  // Maps put the latitude first and picket's JSON the longitude. One of the two readings lies far from the site.
  const [near] = [[first, second] as Point, [second, first] as Point]
    .map((given) => ({ given, point: toPlane(globe, ...given) }))
    .filter(({ point }) => Math.hypot(...point) <= LIMITS.siteMetres / 2)
    .sort((a, b) => Math.hypot(...a.point) - Math.hypot(...b.point));
  if (near !== undefined) return near;
  throw wrong(
    `Give a longitude and a latitude near the site, which lies about ${globe.centre.map((d) => d.toFixed(4))}`,
  );
}

/** Makes the fleet with copies of one sensor. They go at `slot`: at the end, or by their start into a given order. */
function enlarger(
  problem: Problem,
  model: number,
  full: number,
  depot?: Start,
): { slot: number; listed: number[]; plus(count: number): Problem } {
  const { order, x } = problem;
  const listed = typeof order === 'string' ? [...x.keys()] : [...order];
  const later = order === 'free' ? -1 : listed.findIndex((i) => x[i] > (depot?.point[0] ?? x[model]));
  const slot = later < 0 ? listed.length : later;
  const plus = (count: number): Problem => {
    const indices = [...listed.slice(0, slot), ...new Array<number>(count).fill(model), ...listed.slice(slot)];
    const larger = selectSensors({ ...problem, sensorIds: null, order: order === 'free' ? order : 'given' }, indices);
    const { point = [], given = [] } = depot ?? {};
    const values = { battery: full, x: point[0], y: point[1], lons: given[0], lats: given[1] };
    for (const [column, value] of Object.entries(values) as [keyof typeof values, number | undefined][]) {
      if (value !== undefined) larger[column]?.fill(value, slot, slot + count);
    }
    return larger;
  };
  return { slot, listed, plus };
}

/** The sensor with its costs spelt out, since the instance may have had them only on its sensors. */
function readySensor(problem: Problem, i: number): SiteSensor {
  const [sensor] = toSensors(problem, i, i + 1);
  const { sensePower, sensePowers } = problem;
  const ready: SiteSensor = {
    ...sensor,
    moveCost: isPost(problem, i) ? 'static' : moveCostOf(problem, i),
    senseCost: senseCostOf(problem, i),
  };
  if (sensePower || sensePowers) ready.sensePower = sensePowerOf(problem, i);
  if (sensor.radius !== undefined) delete ready.maxRadius;
  else if (maxRadiusOf(problem, i) < Infinity) ready.maxRadius = maxRadiusOf(problem, i);
  return ready;
}

/** How many copies of a sensor a cover can put to use; Infinity if their radii can shrink without end. */
function usefulCopies(problem: Problem, i: number): number {
  const { coverage = 1, length } = problem;
  if (isPost(problem, i)) return coverage;
  const radius = fixedRadiusOf(problem, i) || (senseCostOf(problem, i) === 0 ? maxRadiusOf(problem, i) : 0);
  // In a cover with none to spare, no point has more than twice the coverage.
  return coverage * (Math.ceil(length / radius) + 4 * layoutOf(problem).lengths.length);
}

/** The fewest copies of a sensor that meet the target, if they are fewer than `rival`. */
function addition(
  fleet: Fleet,
  model: number,
  full: number,
  trials: Trials,
  depot?: Start,
  rival = Infinity,
): Addition<SiteSensor> {
  const { problem, sides, target, widths } = fleet;
  const { slot, listed, plus } = enlarger(problem, model, full, depot);
  const withOne = plus(1);
  const width = widestWatch(withOne, sides, slot, full, target);
  const least = width === 0 ? Infinity : Math.max(1, Math.ceil(shortfall(problem, widths) / width));
  const useful = usefulCopies(withOne, slot);
  const n = problem.x.length;
  const most = Math.min(
    rival - 1,
    useful,
    Math.max(1000, 2 * n, 4 * least),
    Math.max(10_000, 2 * n),
    LIMITS.sensorsPerInstance - n,
  );
  const { found, atLeast } =
    least > most ? { found: null, atLeast: least } : leastCount((count) => trials.ask(plus(count)), least, most);
  const isHopeless = atLeast > useful || atLeast === Infinity;
  return {
    sensor: readySensor(withOne, slot),
    count: found,
    proven: isHopeless || atLeast === found,
    atLeast: isHopeless ? null : atLeast,
    like: sensorId(problem, model),
    ...(problem.order !== 'free' && { after: slot === 0 ? null : sensorId(problem, listed[slot - 1]) }),
  };
}

function add(fleet: Fleet, depot?: Start): Pick<Remedies<SiteSensor>, 'add' | 'kindsLeftOut'> {
  const { problem, sides, target } = fleet;
  const kinds = kindsOf(problem);
  const strength = new Map(
    kinds.map((kind) => [kind, widestWatch(problem, sides, kind.members[0], kind.full, target)]),
  );
  const ranked = [...kinds].sort((a, b) => (strength.get(b) as number) - (strength.get(a) as number));
  const chosen = ranked.slice(0, MOST_KINDS).sort((a, b) => a.members[0] - b.members[0]);
  const additions = chosen.map(({ members, full }) => {
    const trials = new Trials(target, problem.timeLimit / chosen.length, () => fleet.onStep('trying more sensors'));
    const [model, ...others] = depot === undefined ? typicalStarts(problem, members) : [members[0]];
    let best = addition(fleet, model, full, trials, depot);
    for (const other of others) {
      if (best.count === 1 || !trials.hasTime) break;
      const next = addition(fleet, other, full, trials, undefined, best.count ?? Infinity);
      if (next.count !== null) best = next;
    }
    return best;
  });
  return { add: additions, ...(kinds.length > chosen.length && { kindsLeftOut: kinds.length - chosen.length }) };
}

/**
 * Says whether the fleet lasts until the target, and what would make it. `answer` is the fleet's own. Each of the three
 * searches may take about the problem's `timeLimit`.
 */
export function adviseProblem(
  problem: Problem,
  answer: Answer,
  target: number,
  depot?: Start,
  onStep: (step: string) => void = () => {},
): Advice<SiteSensor> {
  const { id, units, timeLimit } = problem;
  const [lifetime, upperBound] = [answer.lifetime ?? 0, answer.upperBound ?? 0];
  const facts = { lifetime, upperBound, target, ...(units && { units: { ...units } }) };
  if (lifetime >= target) return { id, met: true, ...facts };
  // A search stops within its tolerance, and so just short of a target that is the optimum itself.
  const asItIs = upperBound < target && lifetime > 0 ? 'no' : new Trials(target, timeLimit).ask(problem);
  if (asItIs === 'yes') return { id, met: true, ...facts, lifetime: target, upperBound: Math.max(upperBound, target) };

  const sides = new Sides(problem);
  const widths = problem.battery.map((battery, i) => widestWatch(problem, sides, i, battery, target));
  const fleet = { problem, sides, target, widths, onStep };
  const [factor, filled, added] = [enlarge(fleet), recharge(fleet), add(fleet, depot)];
  if (asItIs === 'undecided') {
    // It may be that no change is needed at all, so that only a trial of a real one proves anything.
    if (factor.atLeast === 1) factor.atLeast = 0;
    if (filled.atLeast === 1 || filled.found === null) filled.atLeast = 0;
    for (const piece of added.add) {
      if ((piece.atLeast ?? 1) === 1) Object.assign(piece, { proven: false, atLeast: 0 });
    }
  }
  // With this margin, a search that stops within its tolerance still reports the target.
  const margin = 1 + 2 * Math.min(1e-4, answer.tolerance ?? 1e-6);
  const batteryFactor = factor.found && factor.found * margin;
  const finite = (value: number): number | null => (value < Infinity ? value : null);
  return {
    id,
    met: false,
    ...facts,
    batteryFactor,
    recharge: filled.found,
    ...added,
    proven: {
      batteryFactor: (batteryFactor ?? Infinity) <= factor.atLeast * (1 + PROVEN_WITHIN),
      recharge: (filled.found?.length ?? Infinity) === filled.atLeast,
    },
    atLeast: { batteryFactor: finite(factor.atLeast), recharge: finite(filled.atLeast) },
  };
}
