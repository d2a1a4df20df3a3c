// Why an instance that is proven infeasible is so, in the user's terms.
import { sensorId } from '../model/problem.js';
import type { Outcome } from '../model/result.js';
import { counted, shown } from '../model/text.js';
import { GAP } from './accuracy.js';
import { radiusScale, total } from './geometry/fleet.js';
import { overlaps, type Stretch } from './geometry/geometry.js';
import { SiteGeometry } from './geometry/site.js';
import type { Task } from './task.js';

/** A result lists no more holes than this. */
const MOST_HOLES = 100;

type Explanation = Pick<Outcome, 'reason' | 'unwatched'>;

/** Writes numbers with six digits, or with as many more as it takes to tell them apart. */
function apart(one: number, other: number): [number, number] {
  for (let digits = 6; digits < 17; digits++) {
    const [first, second] = [Number(one.toPrecision(digits)), Number(other.toPrecision(digits))];
    if (first !== second) return [first, second];
  }
  return [one, other];
}

/** Two lengths, told apart, in the problem's unit. */
function lengths({ problem }: Task, one: number, other: number): string[] {
  const unit = problem.units?.length;
  return apart(one, other).map((value) => (unit === undefined ? String(value) : `${value} ${unit}`));
}

function tooShort(task: Task): string | null {
  const { fleet, geometry, floor } = task;
  if (geometry instanceof SiteGeometry) {
    const { length, lanes } = geometry;
    if (geometry.capacity(floor) >= length * (1 - GAP)) return null;
    const [sum, whole] = lengths(task, geometry.capacity(floor), length);
    const need =
      lanes === 1 ? `the barrier is ${whole} long` : `watching the barrier ${lanes} times over takes ${whole}`;
    return `the sensors that can get to the barrier can watch only ${sum} in all, and ${need}`;
  }
  if (fleet === null || fleet.radius === null) return null;
  const { radius, battery, length } = fleet;
  const charged = battery.includes(0) ? radius.filter((_, i) => battery[i] > 0) : radius;
  if (2 * total(charged) >= length * (1 - GAP)) return null;
  const [sum, whole] = lengths(task, 2 * total(charged), length);
  const whose = charged.length < radius.length ? 'the sensors that have any charge' : 'the sensors';
  return `the diameters of ${whose} total only ${sum}, and the barrier is ${whole} long`;
}

/** Two sensors, by their indices, that cannot keep their order. */
function clashOf(task: Task): number[] | null {
  if (task.problem.order === 'free') return null;
  if (task.mixed !== null) return task.mixed.clash;
  const { clash, indices } = task.orderingAt(task.floor);
  return clash?.map((k) => (indices === null ? k : indices[k])) ?? null;
}

function brokenOrder(task: Task): string | null {
  const clash = clashOf(task);
  if (clash === null) return null;
  const [first, second] = clash.map((i) => shown(sensorId(task.problem, i)));
  const why = task.method === 'static' ? 'neither may move' : 'their batteries cannot bring them together';
  return `sensors ${first} and ${second} cannot keep their order: ${first} starts right of ${second}, and ${why}`;
}

/** The geometry that knows every kind of sensor, which the line's own does not where moving is free or barred. */
export function generalGeometry({ geometry, problem }: Task): SiteGeometry {
  return geometry instanceof SiteGeometry ? geometry : SiteGeometry.of(problem);
}

/** The stretches of the barrier that too few sensors can watch any part of, if they must last t. */
export function unreached(task: Task, t: number): Stretch[] {
  const { problem, method, geometry, fleet } = task;
  const { length } = problem;
  const reaches: Stretch[] = [];
  if (fleet !== null && method === 'static') {
    const { x, battery, draw, radius, batteryRoot } = fleet;
    const scale = radiusScale(fleet, t);
    for (let i = 0; i < x.length; i++) {
      const r = radius === null ? batteryRoot[i] * scale : battery[i] >= t * draw[i] ? radius[i] : 0;
      if (r > 0) reaches.push({ from: x[i] - r, to: x[i] + r });
    }
  } else if (geometry instanceof SiteGeometry || method === 'free-movement') {
    const spans = generalGeometry(task).spans(t);
    for (const stretch of spans.posts) reaches.push(stretch);
    for (let i = 0; i < problem.x.length; i++) reaches.push(...spans.reachOf(i));
  } else {
    const { left, right } = geometry.spans(t);
    // Joining neighbours at once spares a given order the sort.
    let last = { from: Infinity, to: -Infinity };
    for (let i = 0; i < left.length; i++) {
      if (!(left[i] < right[i])) continue;
      if (left[i] > last.to || right[i] < last.from) {
        last = { from: left[i], to: right[i] };
        reaches.push(last);
      }
      last.from = Math.min(last.from, left[i]);
      last.to = Math.max(last.to, right[i]);
    }
  }
  const reached = overlaps(reaches, geometry.lanes, 0);
  const holes = [...reached, null].map((next, k) => ({
    from: Math.max(0, reached[k - 1]?.to ?? 0),
    to: Math.min(length, next?.from ?? length),
  }));
  return holes.filter(({ from, to }) => to - from > GAP * length);
}

/** Names the first of some stretches, and on a site lists them all by line. */
function located(task: Task, stretches: Stretch[], words: (where: string) => string): Explanation {
  const { tracks } = task.geometry;
  const unwatched = stretches.slice(0, MOST_HOLES).flatMap(({ from, to }) =>
    tracks.flatMap((track, line) => {
      const part = { line, from: Math.max(from, track.from) - track.from, to: Math.min(to, track.to) - track.from };
      return part.to - part.from > GAP * task.length ? [part] : [];
    }),
  );
  if (unwatched.length === 0) return { reason: words('a short stretch') };
  const [from, to] = lengths(task, unwatched[0].from, unwatched[0].to);
  if (task.problem.barrier === undefined) return { reason: words(`the stretch from ${from} to ${to}`) };
  const along = tracks.length === 1 ? 'along the barrier' : `along line ${unwatched[0].line}`;
  const others = Math.max(stretches.length, unwatched.length) - 1;
  const more = others === 0 ? '' : ` (and ${counted(others, 'other')})`;
  return { reason: words(`the stretch from ${from} to ${to} ${along}${more}`), unwatched };
}

function outOfReach(task: Task): Explanation | null {
  const holes = unreached(task, task.floor);
  const { lanes } = task.geometry;
  const who = lanes === 1 ? 'no sensor' : `fewer than ${lanes} sensors`;
  if (holes.length === 0) return null;
  return located(task, holes, (where) => `${who} can reach ${where} with energy left to watch it`);
}

/** The shortest stretch found that is longer than the sensors which reach it can watch. */
function starved(task: Task): Explanation | null {
  if (!(task.geometry instanceof SiteGeometry) || task.mixed !== null) return null;
  const spans = task.geometry.spans(task.floor);
  const { tracks, lanes } = task.geometry;
  const reaches = Array.from(task.problem.x, (_, i) => spans.reachOf(i));
  const ends = Float64Array.from([...reaches.flat(), ...tracks].flatMap(({ from, to }) => [from, to])).sort();
  const marks = [...new Set(ends.filter((_, k) => k % Math.ceil(ends.length / 60) === 0 || k === ends.length - 1))];
  const within = (parts: readonly Stretch[], from: number, to: number): number =>
    parts.reduce((sum, part) => sum + Math.max(0, Math.min(to, part.to) - Math.max(from, part.from)), 0);
  const { posts } = spans;
  let worst = { from: 0, to: 0, supply: 0, lack: 1e-9 * task.length };
  for (const from of marks) {
    for (const to of marks.filter((mark) => mark > from)) {
      const supply = reaches.reduce(
        (sum, parts, i) => sum + Math.min(spans.size[i], within(parts, from, to)),
        within(posts, from, to),
      );
      if (lanes * (to - from) - supply > worst.lack) worst = { from, to, supply, lack: lanes * (to - from) - supply };
    }
  }
  if (worst.to === 0) return null;
  const [supply, need] = lengths(task, worst.supply, lanes * (worst.to - worst.from));
  return located(
    task,
    [worst],
    (where) => `the sensors that can reach ${where} can watch only ${supply} there, and it takes ${need}`,
  );
}

function stalled(task: Task): string {
  if (task.searches || task.problem.barrier !== undefined) {
    return 'every arrangement of the sensors leaves a gap or empties a battery on the way';
  }
  const covered = task.decide(task.floor).end;
  const [end, whole] = lengths(task, covered, task.length);
  const how = task.problem.order === 'free' ? 'at best' : 'in the given order';
  if (covered === 0) return `${how} no sensor can watch the start of the barrier`;
  return `${how} the sensors can cover the barrier from 0 to ${end}, short of its end at ${whole}`;
}

export function explain(task: Task): Explanation {
  if (task.floor === 0) return { reason: 'every battery is empty' };
  const plain = (reason: string | null): Explanation | null => (reason === null ? null : { reason });
  const first = plain(brokenOrder(task)) ?? (task.problem.barrier && outOfReach(task)) ?? plain(tooShort(task));
  return first ?? outOfReach(task) ?? starved(task) ?? { reason: stalled(task) };
}
