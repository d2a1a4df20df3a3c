// How long a placement that picket did not make keeps the barrier watched. The verifier's tests are the judge.

import { InputError } from '../model/input-error.js';
import { LIMITS } from '../model/limits.js';
import {
  type Deployment,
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
import { layoutOf, type Point, type Stretch, startOf, toPlane, travelOf } from '../model/site.js';
import { counted, printable, shown } from '../model/text.js';
import { formatAmount } from '../model/units.js';
import { orderFault, spareEnergy, unwatchedBy } from '../model/verify.js';
import { between, LARGEST, SMALLEST } from '../solver/accuracy.js';
import { Sides } from '../solver/geometry/barrier.js';
import { taskOf } from '../solver/task.js';

/** Where one sensor is to go. With neither `at` nor `to` it is off, unless it is a post. */
export interface Destination {
  /** Names it in a message, such as "line 3". */
  place: string;
  /** Without one it is the sensor at the same position in the list. */
  id?: string;
  line?: number;
  /** The distance along the line; on the plain line, the destination. */
  at?: number;
  /** `[x, y]`, or `[lon, lat]` on the globe. */
  to?: Point;
  /** 0 for off. Without one it gets the radius that serves best. */
  radius?: number;
}

export interface Score {
  id: string;
  /** How long the placement keeps all of the barrier watched; 0 if it has a hole. */
  lifetime: number;
  /** What is unwatched from the start, by distances along the barrier, whose lines are laid end to end. */
  holes: [from: number, to: number][];
  /** The lifetime of picket's own deployment. */
  best: number;
  /** No placement lasts longer. */
  upperBound: number;
  /** On a site, the holes by distances along each line. */
  unwatched?: Stretch[];
  /** If every hole is as narrow as rounded coordinates make them, the lifetime with radii that are that much longer. */
  roundedLifetime?: number;
  /** The sensors whose batteries do not take them to their places. They count as off. */
  stranded: string[];
  units?: Units;
}

/** A deployment in which NaN stands for a radius that is yet to be chosen. */
export type Placement = Deployment;

type Notice = (text: string) => void;

/** A spreadsheet keeps ten digits, so a radius that cannot grow is taken to reach this many barrier lengths further. */
const ROUNDING = 1e-9;
/** Holes up to this many barrier lengths wide may come from rounding. Five decimals of a degree are a metre. */
const NARROW = 1e-3;
/** A destination up to this many barrier lengths away stands for the nearest point of the barrier. */
const NEAR = 0.01;

/** Points this close are one. Six decimals of a degree are 11 cm. */
const samePlace = ({ length, globe }: Problem): number => Math.max(1e-6 * length, globe ? 0.2 : 0);

/** A name as it may come back from a spreadsheet: trimmed, without the marks that kept it text, or as a number. */
function loosely(name: string): string {
  const text = printable(name).replaceAll("'", '').trim();
  return /^[+-]?\d{1,15}(?:\.\d*)?$/.test(text) ? String(Number(text)) : text;
}

/** Finds a name as it is, or else the only one that is loosely the same. Gives -1 for neither. */
export function finder(names: readonly string[]): (name: string) => number {
  const exact = new Map(names.map((name, i) => [name, i]));
  const loose = new Map<string, number>();
  return (name) => {
    if (exact.has(name)) return exact.get(name) as number;
    if (loose.size === 0) for (const [i, key] of names.map(loosely).entries()) loose.set(key, loose.has(key) ? -1 : i);
    return loose.get(loosely(name)) ?? -1;
  };
}

/** Everyone off, at the start. */
export function allOff({ x, barrier }: Problem): Placement {
  const radius = new Float64Array(x.length);
  if (barrier === undefined) return { y: x.slice(), radius };
  return { y: new Float64Array(x.length), radius, line: new Int32Array(x.length).fill(-1) };
}

export function send(problem: Problem, placement: Placement, i: number, line: number, at: number): void {
  placement.y[i] = Math.max(0, Math.min(layoutOf(problem).lengths[line], at));
  if (placement.line !== undefined) placement.line[i] = line;
}

/** Puts destinations on the barrier, and refuses those that the model does not allow. */
class Placer {
  readonly placement: Placement;
  /** Of the destinations that were moved onto the barrier, how far the farthest was. */
  shifted = { count: 0, most: 0 };
  /** The sensors that are sent somewhere with a radius of 0. */
  readonly idle: number[] = [];
  private readonly sides: Sides;

  constructor(private readonly problem: Problem) {
    this.placement = allOff(problem);
    this.sides = new Sides(problem);
  }

  add(i: number, destination: Destination): void {
    const { problem, placement } = this;
    const fault = (text: string): InputError =>
      new InputError(`${destination.place}: sensor ${shown(sensorId(problem, i))} ${text}`);
    const radius = this.radiusOf(i, destination, fault);
    const point = this.pointOf(destination, fault);
    const [x, y] = startOf(problem, i);
    const stays = point === null || Math.hypot(point[0] - x, point[1] - y) <= samePlace(problem);
    if (isPost(problem, i)) {
      if (!stays) throw fault('is static, but is sent away from its start. Leave its destination blank.');
      placement.radius[i] = radius;
    } else if (point === null) {
      if (radius > 0) throw fault('has a radius but no destination. Give it one, or the radius 0.');
    } else if (radius === 0 && problem.barrier !== undefined) {
      if (!stays) this.idle.push(i);
    } else if (this.stand(i, destination, point)) placement.radius[i] = radius;
    else if (!stays || radius > 0) {
      const swap = problem.globe ? ', and that latitude and longitude are not swapped' : '';
      const away = this.distance(this.sides.nearest(...point));
      throw fault(`is sent to a point ${away} from the barrier, on which it must stand. Check the point${swap}.`);
    }
  }

  distance(value: number): string {
    return formatAmount(value, this.problem.units?.length, 3);
  }

  private radiusOf(i: number, { radius }: Destination, fault: (text: string) => InputError): number {
    if (radius === undefined || radius === 0) return radius ?? Number.NaN;
    if (!(radius > 0 && radius < Infinity))
      throw fault(`has the radius ${radius}. Give a number above 0, or 0 for off.`);
    const fixed = fixedRadiusOf(this.problem, i);
    const most = fixed || maxRadiusOf(this.problem, i);
    if (radius <= most * (1 + 1e-4) && radius >= fixed * (1 - 1e-4)) return fixed || Math.min(radius, most);
    const rule = fixed > 0 ? `its radius is fixed at ${fixed}` : `its maxRadius is ${most}`;
    throw fault(`has the radius ${radius}, but ${rule}. Give that, 0 for off, or no radius.`);
  }

  /** The destination in the plane. */
  private pointOf({ line, at, to }: Destination, fault: (text: string) => InputError): Point | null {
    const { problem } = this;
    const given = to && problem.globe ? toPlane(problem.globe, ...to) : to;
    if (given?.some((value) => !(Math.abs(value) <= LIMITS.coordinate))) {
      throw fault(
        `is sent to ${to?.join(', ')}, which is no ${problem.globe ? 'longitude and latitude' : 'point near the barrier'}. Check it.`,
      );
    }
    if (at === undefined) return given ?? null;
    const layout = layoutOf(problem);
    const count = layout.lengths.length;
    if (line === undefined && count > 1) throw fault(`has no line, and the barrier has ${count}. Give one, from 0.`);
    const length = layout.lengths[line ?? 0];
    if (length === undefined) throw fault(`is sent to line ${line}. Give a whole number from 0 to ${count - 1}.`);
    if (!(at >= -samePlace(problem) && at <= length + samePlace(problem))) {
      throw fault(
        `is sent to ${at}, off the ${problem.barrier ? 'line' : 'barrier'}. Give a place from 0 to ${length}.`,
      );
    }
    const point = layout.pointAt(line ?? 0, Math.max(0, at));
    const apart = given === undefined ? 0 : Math.hypot(point[0] - given[0], point[1] - given[1]);
    if (apart <= samePlace(problem)) return point;
    throw fault(`has two destinations ${this.distance(apart)} apart: its "at" and its coordinates. Clear one of them.`);
  }

  /** Says whether the point is near enough to the barrier. */
  private stand(i: number, { line, at }: Destination, point: Point): boolean {
    const { problem, placement, sides, shifted } = this;
    if (at !== undefined) {
      send(problem, placement, i, line ?? 0, at);
      return true;
    }
    // Where lines meet, the one that is named counts.
    const distances = sides.lines.map(
      (one, k) => sides.nearest(...point, [one]) - (k === line ? samePlace(problem) : 0),
    );
    const nearest = distances.indexOf(Math.min(...distances));
    const away = sides.nearest(...point, [sides.lines[nearest]]);
    if (!(away <= NEAR * problem.length)) return false;
    send(problem, placement, i, nearest, sides.foot - sides.lines[nearest].from);
    if (away > samePlace(problem)) this.shifted = { count: shifted.count + 1, most: Math.max(shifted.most, away) };
    return true;
  }
}

/** @throws InputError for a destination that names no sensor, or that the model does not allow. */
export function toPlacement(problem: Problem, destinations: readonly Destination[], notice: Notice): Placement {
  const ids = Array.from(problem.x, (_, i) => sensorId(problem, i));
  const find = finder(ids);
  const placer = new Placer(problem);
  const places = new Array<string | undefined>(ids.length).fill(undefined);
  const isByPosition = destinations.length === ids.length && destinations.every(({ id }) => id === undefined);
  for (const [k, destination] of destinations.entries()) {
    const { id, place } = destination;
    if (id === undefined && !isByPosition) {
      throw new InputError(`${place}: the id is missing. Give each sensor's id, or list all ${ids.length} in order.`);
    }
    const i = id === undefined ? k : find(id);
    if (i < 0) throw new InputError(`${place}: no sensor has the id ${shown(id)}. Give one such as ${shown(ids[0])}.`);
    if (places[i] !== undefined) {
      throw new InputError(`${place}: sensor ${shown(id)} is already placed by ${places[i]}. Remove one of the two.`);
    }
    places[i] = place;
    placer.add(i, destination);
  }
  const { placement, shifted, idle } = placer;
  const some = (indices: number[]): string =>
    `${counted(indices.length, 'sensor')}${indices.length > 1 ? ', such as' : ':'} ${shown(ids[indices[0]])}`;
  const unlisted = [...ids.keys()].filter((i) => places[i] === undefined);
  if (destinations.length === 0) notice('The placement has no rows for it.');
  else if (unlisted.length > 0) notice(`Took as off what the placement does not list, ${some(unlisted)}.`);
  if (idle.length > 0) notice(`Took as off what has a destination but the radius 0, ${some(idle)}.`);
  if (shifted.count > 0) {
    notice(
      `Moved ${counted(shifted.count, 'destination')} onto the barrier, by up to ${placer.distance(shifted.most)}.`,
    );
  }
  const disorder = orderFault(problem, placement.y);
  if (disorder !== null) notice(`Scored the placement as it is, though ${disorder}.`);
  return placement;
}

/** A radius with which the sensor watches all that any larger one would. */
export function ampleRadius(problem: Problem, i: number): number {
  if (!isPost(problem, i) || problem.barrier === undefined) return problem.length;
  const [x, y] = startOf(problem, i);
  const { barrier, lengths } = layoutOf(problem);
  const beyond = (k: number): number => Math.hypot(barrier.x[barrier.starts[k]] - x, barrier.y[barrier.starts[k]] - y);
  return lengths.reduce((most, length, k) => Math.max(most, beyond(k) + length), 0);
}

/** The largest radius at which a sensor lasts t on this energy; 0 if there is none. */
export function widestRadius(problem: Problem, i: number, energy: number, t: number): number {
  const cost = senseCostOf(problem, i);
  const fixed = fixedRadiusOf(problem, i) || (cost === 0 ? maxRadiusOf(problem, i) : 0);
  if (fixed > 0) return energy / drawOf(problem, i, fixed) >= t ? fixed : 0;
  const level = (energy / t - sensePowerOf(problem, i)) / cost;
  return level > 0 ? Math.min(level ** (1 / problem.alpha), maxRadiusOf(problem, i), ampleRadius(problem, i)) : 0;
}

/** The placement's lifetime, which ends when a hole opens and not when the first sensor runs out. */
export function scorePlacement(
  problem: Problem,
  placement: Placement,
): Pick<Score, 'lifetime' | 'stranded' | 'holes' | 'unwatched' | 'roundedLifetime'> {
  const { battery, length } = problem;
  // Where travel takes nearly all of a battery, what is left is a matter of rounding, and the verifier's figure holds.
  const energy = battery.map((full, i) => {
    const travel = travelOf(problem, placement, i);
    const [left, most] = [
      full - (travel > 0 ? moveCostOf(problem, i) * travel : 0),
      spareEnergy(problem, placement, i),
    ];
    return most - left <= 1e-10 * left || full === 0 ? left : most;
  });
  const runsOut = (i: number, radius: number): number => energy[i] / drawOf(problem, i, radius);
  const radiusAt = (t: number, i: number): number => {
    const given = placement.radius[i];
    if (Number.isNaN(given)) return widestRadius(problem, i, energy[i], t);
    return given > 0 && runsOut(i, given) >= t ? given : 0;
  };
  const holesAt = (t: number, slack: number): Stretch[] => {
    const radius = placement.radius.map((given, i) => {
      const size = radiusAt(t, i);
      const canGrow = Number.isNaN(given) && size < (fixedRadiusOf(problem, i) || maxRadiusOf(problem, i));
      return size === 0 || canGrow ? size : size + slack;
    });
    return unwatchedBy(problem, { ...placement, radius });
  };
  // As in a search, a lifetime below the floor counts as none.
  const floor = Math.max(SMALLEST, taskOf(problem).floor);
  const longest = (low: number, high: number, slack: number): number => {
    while (high > low * (1 + 1e-12)) {
      const t = between(low, high, 0.5);
      if (holesAt(t, slack).length === 0) low = t;
      else high = t;
    }
    return low;
  };
  const lifetimeWith = (slack: number): number => {
    let t = longest(floor, LARGEST, slack);
    // The slack is there to close holes, and not to spare the radii that can grow.
    const nearly = t * (1 - 1e-3);
    if (holesAt(t, 0).length > 0 && holesAt(nearly, 0).length === 0) t = longest(nearly, t, 0);
    // Those that are on at t leave no hole until the first of them runs out.
    const ends = energy.map((_, i) => (radiusAt(t, i) > 0 ? runsOut(i, radiusAt(t, i)) : Infinity));
    return ends.reduce((a, b) => Math.min(a, b));
  };

  const stranded = [...energy.keys()]
    .filter((i) => energy[i] < 0 && placement.radius[i] !== 0)
    .map((i) => sensorId(problem, i));
  const slack = ROUNDING * length;
  if (holesAt(floor, slack).length === 0) return { lifetime: lifetimeWith(slack), holes: [], stranded };
  const all = holesAt(floor, 0);
  const widest = all.reduce((most, { from, to }) => Math.max(most, to - from), 0);
  const unwatched = all.filter(({ from, to }) => to - from >= Math.min(widest, 2 * slack));
  const { offsets } = layoutOf(problem);
  const isNarrow = widest <= NARROW * length && holesAt(floor, widest + slack).length === 0;
  return {
    lifetime: 0,
    holes: unwatched.map(({ line, from, to }) => [offsets[line] + from, offsets[line] + to]),
    ...(problem.barrier && { unwatched }),
    ...(isNarrow && { roundedLifetime: lifetimeWith(widest + slack) }),
    stranded,
  };
}

/** Sets a placement's figures beside picket's own. */
export function toScore({ id, units }: Problem, own: ReturnType<typeof scorePlacement>, answer: Answer): Score {
  const { lifetime, holes, ...rest } = own;
  const [best, upperBound] = [answer.lifetime ?? 0, answer.upperBound ?? 0];
  return { id, lifetime, holes, best, upperBound, ...rest, ...(units && { units: { ...units } }) };
}
