// What every form of map file is read into, and the barrier that it makes.

import { InputError } from '../../model/input-error.js';
import { LIMITS } from '../../model/limits.js';
import { metresBetween, type Point } from '../../model/site.js';
import { counted, grouped, printable, shown } from '../../model/text.js';
import type { Cell } from '../table/rows.js';
import { type BarrierFile, isRing, joined, type Reading, same, withoutCuts, withoutRepeats, wrapped } from './lines.js';

/** A GeoJSON feature, a KML placemark, a GPX track or a table's row. */
export interface Feature {
  /** Names it in a message, such as "feature 3". */
  place: string;
  name?: string;
  properties?: Map<string, Cell>;
}

/** What a file says of its coordinates. GeoJSON that names no `crs` should hold degrees, but may not. */
type Space = 'globe' | 'plane' | 'presumably globe' | 'unsaid';

/** About 2 cm, which allows for ends that were rounded to seven decimals. */
const SNAP_DEGREES = 2e-7;
/** In the plane, ends meet within this part of the drawing's width. */
const SNAP_PART = 1e-6;
/** A fence that is drawn a side at a time has each vertex twice. */
export const MOST_DRAWN = 2 * LIMITS.barrierVertices;
/** A GPS track repeats its position for as long as its bearer stands still. */
export const MOST_POSITIONS = 1_000_000;
/** Ends a message. `about` puts in the file's name. */
export const CONVERT = 'Convert it with GDAL: ogr2ogr -t_srs EPSG:4326 wgs84.geojson FILE';
/** The same for a file that does not name its system. */
export const CONVERT_FROM = CONVERT.replace('-t_srs', '-s_srs EPSG:CODE -t_srs');

export function placeOf({ place, name }: Feature): string {
  return name ? `${place} (${shown(name)})` : place;
}

export function tooDetailed(): InputError {
  return new InputError(
    `The barrier has more vertices than the limit of ${grouped(LIMITS.barrierVertices)}. ` +
      'Simplify it, for instance with ogr2ogr -simplify.',
  );
}

export function noLength(): InputError {
  return new InputError('The barrier has no length. Give a line with at least two vertices that differ.');
}

export class Drawing {
  readonly pieces: Point[][] = [];
  /** The features that gave pieces. */
  readonly drawnBy = new Set<Feature>();
  readonly points: { at: Point; feature: Feature }[] = [];
  /** The features that have no geometry. */
  readonly unplaced: Feature[] = [];
  /** Properties of the file as a whole. */
  readonly properties = new Map<string, Cell>();
  readonly notices = new Set<string>();
  space: Space = 'globe';
  crs?: string;
  lengthUnit?: string;
  /** The first link that leads out of the file. */
  link?: string;
  /** Features so far, through all the parts of a KMZ. */
  features = 0;
  holes = 0;
  /** Lines that have one vertex, and so no length. */
  specks = 0;
  /** The first position that cannot be a longitude and a latitude. */
  misfit?: { at: Point; feature: Feature };
  private vertices = 0;
  private positions = 0;

  /** Counts one more feature, and returns its number. */
  nextFeature(): number {
    if (++this.features <= MOST_DRAWN) return this.features;
    throw new InputError(`The file has more features than the limit of ${grouped(MOST_DRAWN)}. Export the site alone.`);
  }

  addPoint(at: Point, feature: Feature): void {
    this.check(at, feature);
    if (this.points.push({ at, feature }) <= MOST_DRAWN) return;
    throw new InputError(`The file has more points than the limit of ${grouped(MOST_DRAWN)}. Give them as a table.`);
  }

  /** A `closed` line is a polygon's outline, whether or not it repeats its first vertex. */
  addLine(vertices: Iterable<Point>, feature: Feature, closed = false): void {
    const { properties } = feature;
    if (properties?.has('instance') && /^(?:route|stretch|unwatched)$/.test(`${properties.get('kind')}`)) {
      this.notices.add('The file is a plan, so its routes and stretches were left out.');
      return;
    }
    const line: Point[] = [];
    for (const at of vertices) {
      if (++this.positions > MOST_POSITIONS) throw tooDetailed();
      if (line.length > 0 && same(at, line[line.length - 1])) continue;
      if (++this.vertices > MOST_DRAWN) throw tooDetailed();
      this.check(at, feature);
      line.push(at);
    }
    if (line.length === 1) this.specks++;
    if (line.length < 2) return;
    if (closed && !isRing(line)) line.push(line[0]);
    this.pieces.push(line);
    this.drawnBy.add(feature);
  }

  check(at: Point, feature: Feature): void {
    // Some programs count longitude from 0 to 360, or carry on past 180.
    if (Math.abs(at[0]) > 360 || Math.abs(at[1]) > 90) this.misfit ??= { at, feature };
  }
}

/** Why the drawing is not in degrees, or null if it may be. */
export function offTheGlobe({ space, crs, misfit, lengthUnit }: Drawing): string | null {
  if (space === 'plane') {
    const said = crs === undefined ? `has x and y in ${lengthUnit}` : `is in the projected system ${shown(crs)}`;
    return `The barrier ${said}, but the sensors have lat and lon. Either give them x and y in that system, or the barrier lon and lat.${crs === undefined ? '' : ` ${CONVERT}`}`;
  }
  if (misfit === undefined) return null;
  const [lon, lat] = misfit.at;
  const subject = `${placeOf(misfit.feature)}: ${lon}, ${lat} is not a longitude and a latitude.`;
  if (Math.abs(lon) <= 90 && Math.abs(lat) <= 180) return `${subject} They look swapped; longitude comes first.`;
  if (space === 'globe') return `${subject} Give degrees on WGS84.`;
  return `${subject} Either give the sensors x and y in the same system, or the barrier lon and lat. ${CONVERT_FROM}`;
}

/** The longer side of the box around some lines. */
function widthOf(lines: readonly Point[][]): number {
  const box = [Infinity, -Infinity, Infinity, -Infinity];
  for (const line of lines) {
    for (const [x, y] of line) {
      box[0] = Math.min(box[0], x);
      box[1] = Math.max(box[1], x);
      box[2] = Math.min(box[2], y);
      box[3] = Math.max(box[3], y);
    }
  }
  return Math.max(box[1] - box[0], box[3] - box[2]);
}

/** Why the drawing is not in a plane, or null if it may be. */
function offThePlane({ space, misfit, pieces }: Drawing): string | null {
  if (space === 'plane' || misfit !== undefined) return null;
  const mend = 'but the sensors have x and y. If those are degrees, name their columns lon and lat; if not, give';
  if (space !== 'unsaid') {
    return `The barrier is in longitude and latitude, ${mend} it as a table of x and y in the sensors' own system.`;
  }
  // No plane has a whole site within one unit, and far from its origin.
  const width = widthOf(pieces);
  if (width >= 1 || Math.hypot(...pieces[0][0]) < 20 * width) return null;
  return `The barrier's numbers look like longitude and latitude, ${mend} their unit in the headings, as in "x (m)".`;
}

interface Ruler {
  between: (a: Point, b: Point) => number;
  /** Faster, and good enough to tell which ends are nearest. */
  roughly: (a: Point, b: Point) => number;
  unit: string;
}

const straight = (a: Point, b: Point): number => Math.hypot(a[0] - b[0], a[1] - b[1]);
const ON_THE_GLOBE: Ruler = {
  between: metresBetween,
  roughly: (a, b) => Math.hypot((a[0] - b[0]) * Math.cos((a[1] * Math.PI) / 180), a[1] - b[1]),
  unit: ' m',
};

function measure(length: number, { unit }: Ruler): string {
  if (length < 100) return `${Number(length.toPrecision(3))}${unit}`;
  const [whole, tenths] = length.toFixed(1).split('.');
  return `${grouped(Number(whole))}.${tenths}${unit}`;
}

/** The narrowest gap between two loose ends, which is likely to be a slip of the hand if it is small. */
function narrowestGap(lines: readonly Point[][], ruler: Ruler): number {
  const ends = lines.filter((line) => !isRing(line)).flatMap((line) => [line[0], line[line.length - 1]]);
  let [least, gap] = [Infinity, Infinity];
  for (let i = 1; i < ends.length; i++) {
    for (let j = 0; j < i; j++) {
      const apart = ruler.roughly(ends[i], ends[j]);
      if (apart > 0 && apart < least) [least, gap] = [apart, ruler.between(ends[i], ends[j])];
    }
  }
  return gap;
}

/** Up to four names, in brackets. */
export function namesOf(features: Iterable<Feature>): string {
  const names = [...new Set([...features].map(({ name }) => name))].filter(Boolean);
  if (names.length === 0) return '';
  return ` (${names.slice(0, 4).map(shown).join(', ')}${names.length > 4 ? ` and ${grouped(names.length - 4)} more` : ''})`;
}

function reading(drawing: Drawing, pieces: readonly Point[][], snap: number, ruler: Ruler): Reading {
  const distinct = withoutRepeats(pieces.filter((piece) => piece.length > 1));
  const lines = joined(distinct, snap);
  if (lines.length === 0) throw noLength();
  if (lines.length > LIMITS.barrierLines) {
    throw new InputError(
      `The barrier has ${counted(lines.length, 'separate line')}, and the limit is ${grouped(LIMITS.barrierLines)}. ` +
        'Leave out what is not the fence, or make the ends of its pieces meet.',
    );
  }
  if (lines.reduce((sum, line) => sum + line.length, 0) > LIMITS.barrierVertices) throw tooDetailed();
  let length = 0;
  for (const line of lines) for (let i = 1; i < line.length; i++) length += ruler.between(line[i - 1], line[i]);
  const rings = lines.filter(isRing).length;
  const kinds = [counted(rings, 'ring'), counted(lines.length - rings, 'open line')].filter((kind) => kind[0] !== '0');
  const from = distinct.length > lines.length ? `, joined from ${counted(distinct.length, 'piece')}` : '';
  const notices = [
    `Read the barrier${namesOf(drawing.drawnBy)}: ${kinds.join(' and ')}, ${measure(length, ruler)}${from}.`,
  ];
  if (distinct.length < pieces.length) {
    notices.push(`Ignored ${counted(pieces.length - distinct.length, 'line')} that the barrier already has.`);
  }
  const gap = narrowestGap(lines, ruler);
  if (gap < length / 100) {
    notices.push(
      `Two ends of the barrier lie ${measure(gap, ruler)} apart. They were not joined, so the gap is not watched.`,
    );
  }
  return { lines, notices: [...notices, ...drawing.notices] };
}

function onTheGlobe(drawing: Drawing): Reading | string {
  const { pieces, wasCut } = withoutCuts(drawing.pieces.map(wrapped));
  const leaps = (line: Point[]): boolean =>
    line.some((at, i) => i > 0 && metresBetween(line[i - 1], at) > LIMITS.siteMetres);
  if (drawing.space === 'unsaid' && pieces.some(leaps)) {
    return "The barrier's numbers look like x and y in a plane, but the sensors have lat and lon. Give both alike.";
  }
  const read = reading(drawing, pieces, SNAP_DEGREES, ON_THE_GLOBE);
  if (wasCut) read.notices.push('Left out the edges along which the barrier was cut at 180°.');
  return read;
}

function inThePlane(drawing: Drawing): Reading {
  const { pieces, lengthUnit } = drawing;
  const unit = lengthUnit === undefined ? ' long' : ` ${lengthUnit}`;
  return reading(drawing, pieces, SNAP_PART * widthOf(pieces), { between: straight, roughly: straight, unit });
}

/** A message about the file of this name. A command at its end gets the name too, if a shell would take it as it is. */
export function about(name: string, message: string): string {
  if (name === '') return message;
  return `${printable(name)}: ${/^[\w/][\w./-]*$/.test(name) ? message.replace(/FILE$/, name) : message}`;
}

/** The drawing's barrier. The file's `name` goes into the refusals that are kept for later. */
export function barrierOf(drawing: Drawing, name = ''): BarrierFile {
  const { holes, specks, notices, space, lengthUnit } = drawing;
  if (drawing.pieces.length === 0) throw noLength();
  if (holes > 0)
    notices.add(`Ignored ${counted(holes, 'hole')} in the barrier's polygons. To watch one, draw it as a line.`);
  if (specks > 0) notices.add(`Ignored ${counted(specks, 'line')} of no length.`);
  const notDegrees = offTheGlobe(drawing);
  if (notDegrees !== null && space === 'globe') throw new InputError(notDegrees);
  const [globe, plane] = [notDegrees ?? onTheGlobe(drawing), offThePlane(drawing) ?? inThePlane(drawing)].map((read) =>
    typeof read === 'string' ? about(name, read) : read,
  );
  return { source: about(name, ''), globe, plane, lengthUnit };
}
