// What the map and the strip draw, at a size that does not depend on the number of vertices or of sensors.
import { type Deployment, isPost, type Problem } from '../../model/problem.js';
import {
  destinationOf,
  type Layout,
  layoutOf,
  type Point,
  type Stretch,
  startOf,
  watchedBy,
} from '../../model/site.js';
import { type Roster, shortId } from './deployment.js';

const MAX_VERTICES = 2500;
const MAX_WORKING = 400;
const MAX_IDLE = 300;
const MAX_BANDS = 1000;
/** The parts into which the barrier is cut to show where the first of a large fleet run out. */
const SLICES = 400;

export interface Outline {
  length: number;
  isRing: boolean;
  /** Some of the line's vertices, each as x, y and its distance along the line. */
  points: number[][];
}

/** A sensor's share of the barrier. The bands of one lane cover the barrier once, and do not overlap. */
export interface Band extends Stretch {
  lane: number;
  /** Absent where a band stands for many sensors. */
  id?: string;
  /** Whether it runs out before others do. */
  isFirst: boolean;
  /** Neighbours differ in this, and so in colour. */
  isOdd: boolean;
}

export interface Mark {
  id: string;
  from: Point;
  /** Null for a sensor that is off. */
  to: Point | null;
  radius: number;
  isPost: boolean;
  isFirst: boolean;
  /** The barrier's direction where the sensor stands, in radians from the x axis. */
  heading?: number;
}

/** Points are in the plane, and measured from the barrier's first vertex. */
export interface Scene {
  kind: 'line' | 'plane' | 'globe';
  coverage: number;
  lines: Outline[];
  bands: Band[];
  marks: Mark[];
  /** The size of the fleet, of which `marks` may be a sample. */
  sensors: number;
  /** Whether each working sensor has its own mark and band. */
  isComplete: boolean;
  unwatched: Stretch[];
}

/** The least x and y and the greatest x and y. */
export function boundsOf(points: number[][]): number[] {
  const bounds = [Infinity, Infinity, -Infinity, -Infinity];
  for (const point of points) {
    for (let k = 0; k < 2; k++) {
      bounds[k] = Math.min(bounds[k], point[k]);
      bounds[k + 2] = Math.max(bounds[k + 2], point[k]);
    }
  }
  return bounds;
}

/** A path's ends, and those of its points that lie `spacing` or more from the last one kept. It strays by less than that. */
export function thinned<P extends number[]>(points: P[], spacing: number): P[] {
  let last = points[0];
  return points.filter((point, i) => {
    const isKept = i === 0 || i === points.length - 1 || Math.hypot(point[0] - last[0], point[1] - last[1]) >= spacing;
    if (isKept) last = point;
    return isKept;
  });
}

const short = (value: number): number => Number(value.toPrecision(7));

function outlines(layout: Layout): Outline[] {
  const { x, y, starts } = layout.barrier;
  const whole = Array.from(layout.lengths, (_, line) =>
    Array.from(layout.along.subarray(starts[line], starts[line + 1]), (at, k) => [
      x[starts[line] + k] - x[0],
      y[starts[line] + k] - y[0],
      at,
    ]),
  );
  const [left, bottom, right, top] = boundsOf(whole.flat());
  let paths = whole;
  const room = MAX_VERTICES + whole.length;
  for (let spacing = Math.max(right - left, top - bottom) / 1000; paths.flat().length > room; spacing *= 1.5) {
    paths = whole.map((points) => thinned(points, spacing));
  }
  return paths.map((points, line) => ({
    length: layout.lengths[line],
    isRing: layout.isRing(line),
    points: points.map((point) => point.map(short)),
  }));
}

type Claim = Stretch & { sensor: number };

/**
 * Deals a line's stretches into lanes, each time to the lane that reaches least far. One that adds nothing to it is
 * left out. Two that overlap share the overlap, unless only one of them runs out first, which keeps all of it.
 */
function dealIntoLanes(claims: Claim[], coverage: number, isFirst: (sensor: number) => boolean): Claim[][] {
  const lanes = Array.from({ length: coverage }, (): Claim[] => []);
  const endOf = (lane: Claim[]): number => lane.at(-1)?.to ?? -Infinity;
  for (const claim of claims.toSorted((a, b) => a.from - b.from || b.to - a.to).map((each) => ({ ...each }))) {
    const lane = lanes.reduce((least, other) => (endOf(other) < endOf(least) ? other : least));
    const last = lane.at(-1);
    if (last !== undefined && claim.to <= last.to) continue;
    if (last !== undefined && claim.from < last.to) {
      const share = (1 + +isFirst(last.sensor) - +isFirst(claim.sensor)) / 2;
      last.to = Math.max(last.from, claim.from + share * (last.to - claim.from));
      claim.from = last.to;
    }
    lane.push(claim);
  }
  return lanes.map((lane) => lane.filter(({ from, to }) => to > from));
}

function ownBands(problem: Problem, claims: Claim[], isFirst: (sensor: number) => boolean): Band[] {
  const byLine = Array.from(layoutOf(problem).lengths, (): Claim[] => []);
  for (const claim of claims) byLine[claim.line].push(claim);
  return byLine.flatMap((onLine) =>
    dealIntoLanes(onLine, problem.coverage ?? 1, isFirst).flatMap((dealt, lane) => {
      // Counting from one that has a colour of its own lets an odd number go round a ring, and keeps one colour over the join.
      const start = Math.max(
        0,
        dealt.findIndex(({ sensor }) => isFirst(sensor)),
      );
      const turns = new Map<number, number>();
      for (const { sensor } of [...dealt.slice(start), ...dealt.slice(0, start)])
        turns.set(sensor, turns.get(sensor) ?? turns.size);
      return dealt.map(({ sensor, ...stretch }) => {
        const isOdd = ((turns.get(sensor) ?? 0) + lane + stretch.line) % 2 === 1;
        return { ...stretch, lane, id: shortId(problem, sensor), isFirst: isFirst(sensor), isOdd };
      });
    }),
  );
}

/** Some stretches, widened to whole slices and joined. */
function coarse({ lengths, length }: Layout, stretches: Iterable<Stretch>): Stretch[] {
  const hit = Array.from(lengths, (each) => new Uint8Array(Math.ceil((SLICES * each) / length)));
  for (const { line, from, to } of stretches) {
    const perLength = hit[line].length / lengths[line];
    const first = Math.min(hit[line].length - 1, Math.floor(from * perLength));
    hit[line].fill(1, first, Math.max(first + 1, Math.ceil(to * perLength)));
  }
  return hit.flatMap((slices, line) => {
    const joined: Stretch[] = [];
    for (let k = 0; k < slices.length; k++) {
      if (!slices[k]) continue;
      if (!slices[k - 1]) joined.push({ line, from: (lengths[line] * k) / slices.length, to: 0 });
      joined[joined.length - 1].to = (lengths[line] * (k + 1)) / slices.length;
    }
    return joined;
  });
}

/** A verified deployment watches all of the barrier. Over that go the parts whose sensors run out first. */
function sharedBands(layout: Layout, first: Iterable<Stretch>): Band[] {
  const band = (stretch: Stretch, isFirst: boolean): Band => ({ ...stretch, lane: 0, isFirst, isOdd: false });
  const whole = Array.from(layout.lengths, (to, line) => band({ line, from: 0, to }, false));
  return [...whole, ...coarse(layout, first).map((stretch) => band(stretch, true))];
}

/** Up to `most` of some sensors. Steps of the golden ratio spread evenly, and never fall in with a pattern in the input. */
function sample(sensors: number[], most: number): number[] {
  if (sensors.length <= most) return sensors;
  return Array.from(
    { length: most },
    (_, k) => sensors[Math.floor(((k + ((k * 0.618034) % 1)) * sensors.length) / most)],
  );
}

export function sceneOf(problem: Problem, deployment: Deployment, roster: Roster, unwatched: Stretch[]): Scene {
  const layout = layoutOf(problem);
  const { working, idle, first } = roster;
  const standsOut = first.length < working.length;
  const isFirst = (i: number): boolean => standsOut && roster.isFirst(i);
  function* claimsOf(sensors: number[]): Generator<Claim> {
    for (const sensor of sensors)
      for (const stretch of watchedBy(problem, deployment, sensor)) yield { ...stretch, sensor };
  }
  const claims = working.length <= MAX_WORKING ? [...claimsOf(working)] : undefined;
  const isComplete =
    claims !== undefined && claims.length <= MAX_BANDS && (working.length > 0 || idle.length <= MAX_IDLE);
  const bands = () =>
    isComplete ? ownBands(problem, claims, isFirst) : sharedBands(layout, claimsOf(standsOut ? first : []));

  const near = ([x, y]: Point): Point => [short(x - layout.barrier.x[0]), short(y - layout.barrier.y[0])];
  const mark = (i: number): Mark => {
    const [radius, line] = [deployment.radius[i], deployment.line?.[i] ?? -1];
    const to = radius > 0 ? near(destinationOf(problem, deployment, i)) : null;
    const plain = {
      id: shortId(problem, i),
      from: near(startOf(problem, i)),
      to,
      radius,
      isPost: isPost(problem, i),
      isFirst: isFirst(i),
    };
    if (line < 0) return plain;
    const [before, after] = [-1, 1].map((side) =>
      layout.pointAt(line, Math.max(0, deployment.y[i] + (side * layout.length) / 200)),
    );
    return { ...plain, heading: short(Math.atan2(after[1] - before[1], after[0] - before[0])) };
  };
  const notable = [
    ...sample(standsOut ? first : [], 9),
    ...sample(
      working.filter((i) => isPost(problem, i)),
      20,
    ),
  ];
  const drawn = new Set([...sample(working, MAX_WORKING), ...notable, ...sample(idle, MAX_IDLE)]);
  return {
    kind: problem.barrier === undefined ? 'line' : problem.globe === undefined ? 'plane' : 'globe',
    coverage: problem.coverage ?? 1,
    lines: outlines(layout),
    bands: working.length > 0 ? bands() : [],
    marks: [...drawn].map(mark),
    sensors: problem.x.length,
    isComplete,
    unwatched: unwatched.length > MAX_BANDS ? coarse(layout, unwatched) : unwatched,
  };
}
