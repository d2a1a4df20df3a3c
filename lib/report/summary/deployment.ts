import {
  type Deployment,
  drawOf,
  fixedRadiusOf,
  isPost,
  maxRadiusOf,
  moveCostOf,
  type Problem,
  sensorId,
} from '../../model/problem.js';
import {
  energyLeft,
  type Layout,
  layoutOf,
  type Point,
  routeOf,
  runsOutAt,
  type Stretch,
  travelOf,
  watchedBy,
} from '../../model/site.js';
import { clip } from '../page/text.js';
import { bestStandIn, openings } from './failures.js';

const MAX_LANES = 40;
const CLOSE_UP_LANES = 24;
const MAX_FIRST_TO_DIE = 2;
const SLICES = 60;
const MAX_PIECES = 3;
/** A sheet that cannot list every working sensor is of use only for the first to run out, and lists this many. */
const SHORT_SHEET = 200;
/** How many times in all an idle sensor is tried as a stand-in: enough for every working sensor in a fleet of 5,000. */
const MAX_TRIALS = 2500 ** 2;
/** Sensors that run out within this fraction of the first count as dying with it. */
const TIE = 1e-6;

/** Where energy has gone when the lifetime is over. */
export interface Energy {
  moving: number;
  sensing: number;
  left: number;
}

/** Some stretches of the barrier. One whose `to` is below its `from` runs round the join of a ring. */
export interface Extent {
  /** The first few. */
  first: Stretch[];
  pieces: number;
  length: number;
}

/** What happens if a working sensor fails. */
export interface Failure {
  opens: Extent;
  standIn?: { id: string; travel: number; lasts: number };
}

export interface SensorView extends Energy {
  id: string;
  /** On a straight barrier, its start and its destination. */
  x: number;
  y: number;
  radius: number;
  /** When its battery runs out; null if it never does. */
  lasts: number | null;
  diesFirst: boolean;
  /** With a fixed or a capped radius, the farthest point from its start that it could watch at all. */
  reach?: number;
  /** The rest is on the sheet only. On a site, this is its destination in the user's coordinates. */
  to?: Point;
  travel?: number;
  isPost?: boolean;
  watches?: Extent;
  failure?: Failure;
}

/** One of the equal slices into which the barrier is cut to picture a large fleet. */
export interface Slice {
  starting: number;
  /** Sensors that end up here and sense. The other fields describe these. */
  sensing: number;
  /** Least, mean and greatest; moves to the left are negative. */
  move: [number, number, number];
  radius: [number, number, number];
}

/** A deployment boiled down to a size that does not depend on the number of sensors. */
export interface DeploymentSummary {
  on: number;
  moved: number;
  dyingFirst: number;
  energy: Energy;
  travel?: { total: number; longest: number };
  /** The working sensors, or those that run out first, in order along the barrier. */
  sheet?: SensorView[];
  /** On a straight barrier, from left to right: every sensor, or the working ones, or those near the first to run out. */
  lanes: SensorView[];
  firstToDie: SensorView[];
  /** Null on a site, and when `lanes` holds every working sensor. */
  stretches: Slice[] | null;
}

/** The indices of the `most` smallest finite keys, in ascending order of key. */
function smallest(n: number, most: number, key: (i: number) => number): number[] {
  let kept: [number, number][] = [];
  let cutoff = Infinity;
  const trim = () => kept.sort((a, b) => a[0] - b[0]).slice(0, most);
  for (let i = 0; i < n; i++) {
    const value = key(i);
    if (!(value < cutoff) || kept.push([value, i]) < 8 * most) continue;
    kept = trim();
    cutoff = kept[most - 1][0];
  }
  return trim().map(([, i]) => i);
}

function cutIntoSlices({ x, length }: Problem, { y, radius }: Deployment): Slice[] {
  const slices = Array.from(
    { length: SLICES },
    (): Slice => ({ starting: 0, sensing: 0, move: [0, 0, 0], radius: [0, 0, 0] }),
  );
  const at = (point: number) => slices[Math.max(0, Math.min(SLICES - 1, Math.floor((point / length) * SLICES)))];
  const widen = (range: [number, number, number], value: number, seen: number) => {
    if (seen === 1 || value < range[0]) range[0] = value;
    if (seen === 1 || value > range[2]) range[2] = value;
    range[1] += (value - range[1]) / seen;
  };
  for (let i = 0; i < x.length; i++) {
    at(x[i]).starting++;
    if (radius[i] === 0) continue;
    const slice = at(y[i]);
    slice.sensing++;
    widen(slice.move, y[i] - x[i], slice.sensing);
    widen(slice.radius, radius[i], slice.sensing);
  }
  return slices;
}

export const shortId = (problem: Problem, i: number): string => clip(sensorId(problem, i), 32);

/** Who works, and when each runs out. */
export interface Roster {
  working: number[];
  idle: number[];
  /** Those that run out first. */
  first: number[];
  lasts: Float64Array;
  isFirst(i: number): boolean;
}

export function rosterOf(problem: Problem, deployment: Deployment): Roster {
  const lasts = problem.x.map((_, i) => runsOutAt(problem, deployment, i));
  const tied = lasts.reduce((a, b) => Math.min(a, b), Infinity) * (1 + TIE);
  const isFirst = (i: number): boolean => lasts[i] < Infinity && lasts[i] <= tied;
  const [working, idle]: number[][] = [[], []];
  for (let i = 0; i < lasts.length; i++) (deployment.radius[i] > 0 ? working : idle).push(i);
  return { working, idle, first: working.filter(isFirst), lasts, isFirst };
}

/** Up to `most` of the working sensors, as they run out. Ties keep their order, and not the one that rounding gives them. */
function byTurn({ working, lasts, isFirst }: Roster, most: number): number[] {
  const turn = (k: number): number => (isFirst(working[k]) ? 0 : Math.min(Number.MAX_VALUE, lasts[working[k]]));
  return smallest(working.length, most, turn).map((k) => working[k]);
}

/** The same for rows that are already made. */
export function firstToRunOut(rows: SensorView[], most: number): SensorView[] {
  const turn = (k: number): number => (rows[k].diesFirst ? 0 : (rows[k].lasts ?? Number.MAX_VALUE));
  return smallest(rows.length, most, turn).map((k) => rows[k]);
}

function extentOf(layout: Layout, stretches: Stretch[]): Extent {
  const pieces: Stretch[] = [];
  let start = 0;
  for (const { line, from, to } of stretches.toSorted((a, b) => a.line - b.line || a.from - b.from)) {
    if (pieces[start]?.line !== line) start = pieces.length;
    const closes = pieces[start]?.from === 0 && to >= layout.lengths[line] * (1 - 1e-12) && layout.isRing(line);
    if (closes) pieces[start].from = from;
    else pieces.push({ line, from, to });
  }
  const length = stretches.reduce((sum, { from, to }) => sum + (to - from), 0);
  return { first: pieces.slice(0, MAX_PIECES), pieces: pieces.length, length };
}

type View = (i: number) => SensorView;

function sheetOf(problem: Problem, deployment: Deployment, roster: Roster, view: View, most: number): SensorView[] {
  const { working, idle } = roster;
  const layout = layoutOf(problem);
  const opening = openings(problem, deployment, working);
  const failureOf = (i: number): Failure => {
    const pieces = opening(i);
    const [opens, found] = [extentOf(layout, pieces), bestStandIn(problem, idle, pieces)];
    return found
      ? { opens, standIn: { id: shortId(problem, found.sensor), travel: found.travel, lasts: found.lasts } }
      : { opens };
  };
  const rows = byTurn(roster, working.length <= most ? most : SHORT_SHEET).map((i, turn) => {
    const watches = extentOf(layout, watchedBy(problem, deployment, i));
    const row: SensorView = { ...view(i), travel: travelOf(problem, deployment, i), watches };
    if (problem.barrier !== undefined) row.to = routeOf(problem, deployment, i).to;
    if (isPost(problem, i)) row.isPost = true;
    if (turn * idle.length <= MAX_TRIALS) row.failure = failureOf(i);
    // A post on a site stands on no line, and takes its turn where it begins to watch.
    const line = deployment.line?.[i] ?? 0;
    const [seen] = watches.first;
    const place =
      line >= 0 ? layout.offsets[line] + deployment.y[i] : seen ? layout.offsets[seen.line] + seen.from : layout.length;
    return { row, place };
  });
  return rows.sort((a, b) => a.place - b.place).map(({ row }) => row);
}

/** The sensors that get a lane each, on a straight barrier. */
function inLanes({ y }: Deployment, roster: Roster): number[] {
  const { working, idle } = roster;
  if (working.length + idle.length <= MAX_LANES) return [...working, ...idle];
  if (working.length <= MAX_LANES) return [...working];
  const [first] = byTurn(roster, 1);
  return smallest(working.length, CLOSE_UP_LANES, (k) => Math.abs(y[working[k]] - y[first])).map((k) => working[k]);
}

/** The sheet lists every working sensor if there are at most `sheetRows`. */
export function summarizeDeployment(
  problem: Problem,
  deployment: Deployment,
  roster: Roster,
  lifetime: number,
  sheetRows: number,
): DeploymentSummary {
  const { x, battery } = problem;
  const { y, radius } = deployment;
  const spend = (i: number, travel: number): Energy => ({
    moving: travel > 0 && !isPost(problem, i) ? moveCostOf(problem, i) * travel : 0,
    sensing: drawOf(problem, i, radius[i]) * lifetime,
    left: energyLeft(problem, deployment, i, lifetime),
  });
  const view: View = (i) => ({
    id: shortId(problem, i),
    x: x[i],
    y: y[i],
    radius: radius[i],
    lasts: roster.lasts[i] < Infinity ? roster.lasts[i] : null,
    diesFirst: roster.isFirst(i),
    ...spend(i, travelOf(problem, deployment, i)),
  });
  const lane: View = (i) => {
    const sight = fixedRadiusOf(problem, i) || maxRadiusOf(problem, i);
    const reach = Math.min(problem.length, sight + (battery[i] && battery[i] / moveCostOf(problem, i)));
    return sight < Infinity ? { ...view(i), reach } : view(i);
  };

  const totals = { moved: 0, travel: { total: 0, longest: 0 }, energy: { moving: 0, sensing: 0, left: 0 } };
  for (let i = 0; i < x.length; i++) {
    const travel = travelOf(problem, deployment, i);
    if (travel > 0) totals.moved++;
    totals.travel.total += travel;
    totals.travel.longest = Math.max(totals.travel.longest, travel);
    const { moving, sensing, left } = spend(i, travel);
    totals.energy.moving += moving;
    totals.energy.sensing += sensing;
    totals.energy.left += left;
  }

  const isLine = problem.barrier === undefined;
  const lanes = isLine ? inLanes(deployment, roster).sort((i, j) => y[i] - y[j] || i - j) : [];
  const isSliced = isLine && (lanes.length === 0 || lanes.length < roster.working.length);
  return {
    on: roster.working.length,
    dyingFirst: roster.first.length,
    ...totals,
    sheet: sheetOf(problem, deployment, roster, view, sheetRows),
    lanes: lanes.map(lane),
    firstToDie: byTurn(roster, MAX_FIRST_TO_DIE).map(view),
    stretches: isSliced ? cutIntoSlices(problem, deployment) : null,
  };
}
