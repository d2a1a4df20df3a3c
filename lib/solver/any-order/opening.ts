// The quick methods, which come before all others.
import { closeAbove } from '../accuracy.js';
import { preemptiveReach } from '../bounds/preemptive.js';
import type { Clock } from '../budget.js';
import { NOWHERE } from '../geometry/geometry.js';
import { type Bounds, type Decision, isClosed } from '../narrow.js';
import { ascending } from '../sorting.js';
import type { Task } from '../task.js';
import { explore, inLanes, offer, type Subject, tryGreedy } from './sequences.js';

/** With more sensors than this, the quick methods ask for fewer digits. */
const MANY = 10_000;

/**
 * When all sensors start at one point of the line, the starting order says nothing. The strongest go furthest, as they
 * do from an end, and the two sides share them out by length.
 */
function spreadFromDepot(task: Task, bounds: Bounds): void {
  if (task.fleet === null) return;
  const { x, battery, length } = task.fleet;
  if (x.some((start) => start !== x[0])) return;
  const order = new Uint32Array(x.length);
  let [first, last] = [0, x.length - 1];
  ascending(battery)
    .reverse()
    .forEach((i, rank) => {
      order[first < ((rank + 0.5) * x[0]) / length ? first++ : last--] = i;
    });
  offer(task, bounds, order, task.ceiling);
}

/** Lowers the upper bound to the shortest lifetime at which even the preemptive cover stalls. */
function boundPreemptively(subject: Subject, bounds: Bounds, clock: Clock): void {
  const { geometry, length } = subject;
  if (isClosed(subject, bounds) || clock.expired) return;
  const test = (t: number): Decision => {
    const spans = geometry.spans(t);
    return { covered: preemptiveReach(spans) >= length || !spans.proves(NOWHERE), end: 0, change: t };
  };
  const closing = bounds.lower === 0 ? subject.floor : closeAbove(subject.accuracy, bounds.lower);
  const rest = { lower: closing, upper: bounds.upper };
  if (!test(closing).covered) bounds.upper = closing;
  else if (!geometry.variable)
    bounds.upper = explore(subject, rest, { tolerance: geometry.count > MANY ? 1e-3 : 1e-6, clock }, test).upper;
  else if (geometry.count < 3000) bounds.upper = explore(subject, rest, { tolerance: 1e-3, clock }, test).upper;
}

/** The starting order is tried whatever the time limit. */
export function open(task: Task, bounds: Bounds, clock: Clock): void {
  const { geometry, ceiling } = task;
  const places = inLanes(geometry, ceiling, geometry.homes);
  offer(task, bounds, ascending(places), ceiling);
  spreadFromDepot(task, bounds);
  tryGreedy(task, bounds, geometry.variable || geometry.count > MANY ? 1e-2 : 1e-5, clock, {
    places: geometry.folded ? places : undefined,
  });
  boundPreemptively(task, bounds, clock);
}
