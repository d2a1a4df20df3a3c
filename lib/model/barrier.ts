// Validates a site's barrier, and lays one that is on the globe out in the plane with its sensors.
import { atField, atSensor, InputError, SlicedList, type Where } from './input-error.js';
import { LIMITS } from './limits.js';
import { type Barrier, fixedRadiusOf, type Globe, isPost, maxRadiusOf, moveCostOf, type Problem } from './problem.js';
import { layoutOf, metresBetween, type Point, toPlane } from './site.js';
import { grouped, isRecord, shown } from './text.js';
import { formatAmount } from './units.js';

interface Ground {
  barrier: Barrier;
  globe?: Globe;
}

/** A `barrier` that a reader gives to many instances. It is checked and projected once, and they share the outcome. */
export class SharedBarrier {
  readonly known: { plane?: Ground | InputError; globe?: Ground | InputError } = {};

  /** `onGlobe` says that the file gives `[lon, lat]`, or that it does not; left out, the sensors decide. */
  constructor(
    readonly points: unknown,
    readonly name = 'barrier',
    readonly onGlobe?: boolean,
  ) {}
}

const FORM = 'Give a list of at least two points, such as [[0, 0], [100, 0]], or a list of such lines.';

const pastLimit = (subject: string, what: string, limit: number, mend: string): InputError =>
  new InputError(`${subject} has more ${what} than the limit of ${grouped(limit)}. ${mend}`);
const tooManyVertices = (subject: string): InputError =>
  pastLimit(subject, 'vertices', LIMITS.barrierVertices, 'Simplify it, for instance with ogr2ogr -simplify.');

/** The barrier's lines, each with its name for messages. */
function linesOf(given: unknown, subject: string): { points: unknown[]; name: string }[] {
  // Ten times the limit leaves room for vertices that are repeated.
  if (given instanceof SlicedList && given.length > 10 * LIMITS.barrierVertices) throw tooManyVertices(subject);
  const list = given instanceof SlicedList ? [...given.slices()].flat() : given;
  if (!Array.isArray(list) || list.length === 0) {
    const isFile = typeof list === 'string' || (isRecord(list) && typeof list.type === 'string');
    const file = isFile ? ' A file, such as one of GeoJSON, is given with --barrier.' : '';
    throw new InputError(`${subject} is ${shown(list)}. ${FORM}${file}`);
  }
  const [first] = list;
  if (!Array.isArray(first) || (first.length > 0 && !Array.isArray(first[0]))) return [{ points: list, name: subject }];
  if (list.length > LIMITS.barrierLines) {
    throw pastLimit(subject, 'lines', LIMITS.barrierLines, 'Join those that meet, or split the site.');
  }
  return Array.from(list, (points, k) => {
    if (Array.isArray(points) && points.length > 0) return { points, name: `${subject}[${k}]` };
    throw new InputError(`${subject}[${k}] is ${shown(points)}. Give a line, such as [[0, 0], [100, 0]].`);
  });
}

/** What is wrong with a vertex, to follow its name in a message. On the globe an altitude may come third. */
function vertexFault(point: unknown, onGlobe: boolean): string | null {
  const form = onGlobe ? '[lon, lat]' : '[x, y]';
  if (!Array.isArray(point)) return ` is ${shown(point)}. Give a point as ${form}.`;
  if (point.length !== 2 && !(onGlobe && point.length === 3)) {
    return ` has ${point.length} ${point.length === 1 ? 'item' : 'items'}. Give a point as ${form}.`;
  }
  for (let k = 0; k < point.length; k++) {
    if (typeof point[k] !== 'number') {
      return `[${k}] is ${shown(point[k])}. Give a number${typeof point[k] === 'string' ? ', without quotes' : ''}.`;
    }
    if (Math.abs(point[k]) <= LIMITS.coordinate) continue;
    return `[${k}] is ${point[k]}. Give a number from -${LIMITS.coordinate} to ${LIMITS.coordinate}.`;
  }
  const [lon, lat] = point;
  if (!onGlobe || (Math.abs(lon) <= 360 && Math.abs(lat) <= 90)) return null;
  const mend =
    Math.abs(lon) <= 90 && Math.abs(lat) <= 180
      ? 'Latitude and longitude look swapped: give the longitude first.'
      : 'Give it in degrees, or give the sensors as x and y in the same plane.';
  return ` is [${lon}, ${lat}], which is no [lon, lat], as sensors with lon and lat need. ${mend}`;
}

/** The vertices as they are given, without those that repeat the one before. */
function readLines(given: unknown, subject: string, onGlobe: boolean): Barrier {
  const [x, y, starts]: number[][] = [[], [], [0]];
  for (const { points, name } of linesOf(given, subject)) {
    const start = x.length;
    for (let k = 0; k < points.length; k++) {
      const fault = vertexFault(points[k], onGlobe);
      if (fault !== null) throw new InputError(`${name}[${k}]${fault}`);
      const [px, py] = points[k] as Point;
      if (k > 0 && px === x[x.length - 1] && py === y[y.length - 1]) continue;
      if (x.length === LIMITS.barrierVertices) throw tooManyVertices(subject);
      x.push(px + 0);
      y.push(py + 0);
    }
    if (x.length - start < 2) {
      const what = points.length === 1 ? 'only one point' : 'no length, since its points are all the same';
      throw new InputError(`${name} has ${what}. Give at least two points that differ.`);
    }
    starts.push(x.length);
  }
  return { x: Float64Array.from(x), y: Float64Array.from(y), starts: Uint32Array.from(starts) };
}

/** The middle of the vertices' box in space, which neither 180°, a pole nor the order of the vertices disturbs. */
function centreOf({ x: lons, y: lats }: Barrier): Point {
  const degree = Math.PI / 180;
  const middle = (part: (lon: number, lat: number) => number): number => {
    const values = lons.map((lon, v) => part(lon * degree, lats[v] * degree));
    return (values.reduce((a, b) => Math.min(a, b)) + values.reduce((a, b) => Math.max(a, b))) / 2;
  };
  const x = middle((lon, lat) => Math.cos(lat) * Math.cos(lon));
  const y = middle((lon, lat) => Math.cos(lat) * Math.sin(lon));
  const z = middle((_, lat) => Math.sin(lat));
  return [Math.atan2(y, x) / degree + 0, Math.atan2(z, Math.hypot(x, y)) / degree + 0];
}

const kilometres = (metres: number): string => formatAmount(metres / 1000, 'km', 3);
const WIDTH_LIMIT = `the limit of ${kilometres(LIMITS.siteMetres)}`;

/** How far the barrier reaches from the plane's centre. */
const extentOf = ({ x, y }: Barrier): number => x.reduce((most, east, v) => Math.max(most, Math.hypot(east, y[v])), 0);

/** Vertices that differ in degrees may be one in the plane, as 180 and -180 are. */
function project(given: Barrier, subject: string): Ground {
  const centre = centreOf(given);
  const [x, y, lon, lat, starts]: number[][] = [[], [], [], [], [0]];
  for (let line = 0; line + 1 < given.starts.length; line++) {
    for (let v = given.starts[line]; v < given.starts[line + 1]; v++) {
      const [east, north] = toPlane({ centre }, given.x[v], given.y[v]);
      if (x.length > starts[line] && east === x[x.length - 1] && north === y[y.length - 1]) continue;
      x.push(east);
      y.push(north);
      lon.push(given.x[v]);
      lat.push(given.y[v]);
    }
    if (x.length - starts[line] < 2) {
      throw new InputError(`${subject} has a line with no length on the globe. Give at least two points that differ.`);
    }
    starts.push(x.length);
  }
  const barrier = { x: Float64Array.from(x), y: Float64Array.from(y), starts: Uint32Array.from(starts) };
  const width = 2 * extentOf(barrier);
  if (width > LIMITS.siteMetres) {
    throw new InputError(
      `${subject} is ${kilometres(width)} wide, beyond ${WIDTH_LIMIT} for a site on the globe. Check that its points ` +
        'are [lon, lat] in degrees. If they are, split it into several sites, or give plane coordinates, with x and y.',
    );
  }
  return { barrier, globe: { centre, lon: Float64Array.from(lon), lat: Float64Array.from(lat) } };
}

function readGround(given: unknown, subject: string, onGlobe: boolean): Ground {
  const barrier = readLines(given, subject, onGlobe);
  if (onGlobe) return project(barrier, subject);
  const { length } = layoutOf({ barrier, length: 0 });
  if (length >= 1 / LIMITS.coordinate) return { barrier };
  throw new InputError(`${subject} is ${length} long, which is too short to compute with. Choose a smaller unit.`);
}

function sharedGround(shared: SharedBarrier, onGlobe: boolean, where: Where): Ground {
  if (shared.onGlobe === !onGlobe) {
    const [has, mend] = onGlobe
      ? ['lon and lat', 'is in plane coordinates. Give them x and y in that plane, or convert it to WGS84']
      : ['x and y', 'is in longitude and latitude. Give them lon and lat, or give a barrier in their plane'];
    throw new InputError(`${atField(where, 'the sensors')} have ${has}, but ${shared.name} ${mend}.`);
  }
  const frame = onGlobe ? 'globe' : 'plane';
  try {
    shared.known[frame] ??= readGround(shared.points, shared.name, onGlobe);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    shared.known[frame] = error;
  }
  const ground = shared.known[frame];
  if (ground instanceof InputError) throw ground;
  return ground;
}

/** Gives a problem, whose sensors and costs are read, its barrier. On the globe that also gives it `x` and `y`. */
export function addBarrier(problem: Problem, given: unknown, where: Where): void {
  const { lons, lats } = problem;
  const onGlobe = lons !== undefined;
  const { barrier, globe } =
    given instanceof SharedBarrier
      ? sharedGround(given, onGlobe, where)
      : readGround(given, atField(where, 'barrier'), onGlobe);
  problem.barrier = barrier;
  problem.length = layoutOf(problem).length;
  const y = problem.y ?? new Float64Array(problem.x.length);
  for (let i = 0; i < y.length; i++) y[i] ||= 0;
  problem.y = y;
  if (globe === undefined || lons === undefined || lats === undefined) return;
  problem.globe = globe;
  for (let i = 0; i < y.length; i++) [problem.x[i], y[i]] = toPlane(globe, lons[i], lats[i]);
  checkNearness(problem as Required<Problem>, where);
}

/** A fleet that lies this far outside the circle about its barrier, and cannot reach it, was given the wrong place. */
const ASTRAY_METRES = 5000;

function checkNearness(problem: Required<Problem>, where: Where): void {
  const { x, y, lons, lats, battery, barrier, globe } = problem;
  const extent = extentOf(barrier);
  const distances = x.map((east, i) => Math.hypot(east, y[i]));
  const isOutside = (distance: number): boolean => distance + extent > LIMITS.siteMetres;
  const range = (i: number): number =>
    isPost(problem, i)
      ? fixedRadiusOf(problem, i) || maxRadiusOf(problem, i)
      : battery[i] / moveCostOf(problem, i) || 0;
  const isAstray = (distance: number, i: number): boolean =>
    isOutside(distance) || distance - extent > Math.max(ASTRAY_METRES, range(i));
  const nearest = distances.reduce((a, b) => Math.min(a, b));
  const isWholeFleet = distances.every(isAstray);
  const i = isWholeFleet ? distances.indexOf(nearest) : distances.findIndex(isOutside);
  if (i < 0) {
    if (nearest - extent <= ASTRAY_METRES) return;
    const apart = `its nearest sensor is ${kilometres(nearest)} from the middle of it`;
    where.notice?.(
      `${atField(where, 'the fleet')} lies far from its barrier: ${apart}. Check that they belong together.`,
    );
    return;
  }
  const place = ([lon, lat]: readonly number[]): string =>
    `lat ${Number(lat.toFixed(4))}, lon ${Number(lon.toFixed(4))}`;
  const isNear = (lon: number, lat: number): boolean =>
    Math.abs(lat) <= 90 && metresBetween(globe.centre, [lon, lat]) - extent < (distances[i] - extent) / 10;
  const [lon, lat] = [lons[i], lats[i]];
  const centreSwapped = [globe.centre[1], globe.centre[0]];
  let mend = isWholeFleet
    ? 'Check that the barrier is the one for this fleet.'
    : 'Correct it, or leave the sensor out.';
  if (
    isNear(lat, lon) ||
    (Math.abs(globe.centre[0]) <= 90 && metresBetween(centreSwapped, [lon, lat]) < extent + ASTRAY_METRES)
  ) {
    mend = `Swapping latitude and longitude would mend it${isWholeFleet ? ", in the sensors or in the barrier's [lon, lat]" : ''}.`;
  } else if (isNear(-lon, lat)) mend = 'The other sign of the longitude would mend it: west is negative.';
  else if (isNear(lon, -lat)) mend = 'The other sign of the latitude would mend it: south is negative.';
  const apart = `${kilometres(distances[i])} from the middle of the barrier (${place(globe.centre)})`;
  throw new InputError(
    isWholeFleet
      ? `${atField(where, 'the fleet')} lies far from its barrier: its nearest sensor (${place([lon, lat])}) is ${apart}. ${mend}`
      : `${atSensor(where, i, 'lat')} and lon (${place([lon, lat])}) lie ${apart}, which makes the site wider than ${WIDTH_LIMIT}. ${mend}`,
  );
}
