import { sensorId } from '../model/problem.js';
import { shown } from '../model/text.js';
import { GAP } from './accuracy.js';
import { radiusScale, total } from './geometry/fleet.js';
import type { Spans } from './geometry/geometry.js';
import { LineSpans } from './geometry/line.js';
import { pass } from './ordered/pass.js';
import { ascending } from './sorting.js';
import type { Task } from './task.js';

/** Writes numbers with six digits, or with as many more as it takes to tell them apart. */
function apart(one: number, other: number): [number, number] {
  for (let digits = 6; digits < 17; digits++) {
    const [first, second] = [Number(one.toPrecision(digits)), Number(other.toPrecision(digits))];
    if (first !== second) return [first, second];
  }
  return [one, other];
}

function tooShort({ fleet }: Task): string | null {
  const { radius, battery, length } = fleet;
  if (radius === null) return null;
  const charged = radius.filter((_, i) => battery[i] > 0);
  if (2 * total(charged) >= length * (1 - GAP)) return null;
  const [sum, whole] = apart(2 * total(charged), length);
  const whose = charged.length < radius.length ? 'the sensors that have any charge' : 'the sensors';
  return `the diameters of ${whose} total only ${sum}, and the barrier is ${whole} long`;
}

function brokenOrder(task: Task): string | null {
  if (task.problem.order === 'free') return null;
  const { clash, indices } = task.orderingAt(task.floor);
  if (clash === null) return null;
  const [first, second] = clash.map((k) => shown(sensorId(task.problem, indices === null ? k : indices[k])));
  const why = task.method === 'static' ? 'neither may move' : 'their batteries cannot bring them together';
  return `sensors ${first} and ${second} cannot keep their order: ${first} starts right of ${second}, and ${why}`;
}

function reaches({ fleet, floor, method }: Task): Pick<Spans, 'left' | 'right'> {
  if (method !== 'static') return new LineSpans(fleet, floor);
  const { x, radius, batteryRoot, battery } = fleet;
  const scale = radiusScale(fleet, floor);
  const radii = x.map((_, i) => (battery[i] === 0 ? -Infinity : (radius?.[i] ?? batteryRoot[i] * scale)));
  return { left: x.map((start, i) => start - radii[i]), right: x.map((start, i) => start + radii[i]) };
}

function outOfReach(task: Task): string | null {
  if (task.method === 'free-movement') return null;
  const { left, right } = reaches(task);
  const { length } = task;
  let z = 0;
  let next = length;
  for (const i of ascending(left)) {
    if (left[i] > z + GAP * length) {
      next = Math.min(length, left[i]);
      break;
    }
    z = Math.max(z, right[i]);
  }
  if (z >= length * (1 - GAP)) return null;
  const [from, to] = apart(z, next);
  return `no sensor can reach the stretch from ${from} to ${to} with energy left to watch it`;
}

function stalled(task: Task): string {
  if (task.searches) return 'every arrangement of the sensors leaves a gap or empties a battery on the way';
  const [end, whole] = apart(pass(task.orderingAt(task.floor), task.floor).end, task.length);
  const how = task.problem.order === 'free' ? 'at best' : 'in the given order';
  if (end === 0) return `${how} no sensor can watch the start of the barrier`;
  return `${how} the sensors can cover the barrier from 0 to ${end}, short of its end at ${whole}`;
}

/** Why an instance that is proven infeasible is so, in the user's terms. */
export function explain(task: Task): string {
  if (task.floor === 0) return 'every battery is empty';
  return brokenOrder(task) ?? tooShort(task) ?? outOfReach(task) ?? stalled(task);
}
