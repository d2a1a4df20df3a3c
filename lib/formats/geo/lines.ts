// The lines of a barrier file, made whole from the pieces in which they were drawn, surveyed or cut at 180°.
// Every reader of instances imports this, so it loads no parser.
import { SharedBarrier } from '../../model/barrier.js';
import { InputError } from '../../model/input-error.js';
import type { Point } from '../../model/site.js';
import { convert, unitNamed } from '../../model/units.js';

type Line = Point[];

export interface Reading {
  lines: Point[][];
  notices: string[];
}

/**
 * A barrier file, as plain JSON. Some forms do not say whether their numbers are degrees, and the sensors then decide.
 * So there is a reading for each kind of sensor, or in its place the reason that there is none.
 */
export interface BarrierFile {
  /** Opens a message, as "fence.kml: " does. Empty if the sensors are in the same file. */
  source: string;
  globe: Reading | string;
  plane: Reading | string;
  /** The unit of the plane's coordinates, if the file names one. */
  lengthUnit?: string;
}

/** For each reading, the barrier in each unit that has been asked for. */
const shared = new WeakMap<Reading, Map<string | undefined, SharedBarrier>>();

/** The `barrier` of every instance whose sensors are on the globe, or in the plane with `x` in `lengthUnit`. */
export function barrierFor(
  file: BarrierFile,
  sensors: { globe: boolean; lengthUnit?: string },
  notice: (text: string) => void,
): SharedBarrier {
  const reading = sensors.globe ? file.globe : file.plane;
  if (typeof reading === 'string') throw new InputError(reading);
  for (const text of reading.notices) notice(text);
  const [from, to] = [file.lengthUnit, sensors.lengthUnit].map((symbol) => unitNamed(symbol ?? ''));
  const differ = !sensors.globe && from !== undefined && to !== undefined && from.size !== to.size;
  if (differ) notice(`Converted the barrier from ${from.symbol} to ${to.symbol}.`);
  const byUnit = shared.get(reading) ?? new Map<string | undefined, SharedBarrier>();
  const known = byUnit.get(to?.symbol);
  if (known) return known;
  const lines = differ
    ? reading.lines.map((line) => line.map((vertex) => vertex.map((length) => convert(length, from, to))))
    : reading.lines;
  const barrier = new SharedBarrier(lines, `${file.source}the barrier`);
  shared.set(reading, byUnit.set(to?.symbol, barrier));
  return barrier;
}

export const same = (a: Point, b: Point): boolean => a[0] === b[0] && a[1] === b[1];
export const isRing = (line: Line): boolean => same(line[0], line[line.length - 1]);

/** Gives each place on the globe one spelling, with its longitude in [-180, 180). */
export function wrapped(line: Line): Line {
  const turned = line.map(([lon, lat]): Point => [lon >= 180 ? lon - 360 : lon < -180 ? lon + 360 : lon, lat]);
  return turned.filter((vertex, i) => i === 0 || !same(vertex, turned[i - 1]));
}

/**
 * Takes out the edges that were made by cutting polygons at 180°. Such an edge is there twice, once for each half,
 * and so cancels. What only one half has is a fence that does run along the meridian, and stays.
 */
export function withoutCuts(lines: readonly Line[]): { pieces: Line[]; wasCut: boolean } {
  const pieces: Line[] = [];
  const ends: number[] = [];
  let drawn = 0;
  for (const line of lines) {
    let start = 0;
    for (let i = 1; i < line.length; i++) {
      if (!isRing(line) || line[i - 1][0] !== -180 || line[i][0] !== -180) continue;
      pieces.push(line.slice(start, i));
      ends.push(line[i - 1][1], line[i][1]);
      drawn += Math.abs(line[i][1] - line[i - 1][1]);
      start = i;
    }
    pieces.push(line.slice(start));
  }
  ends.sort((a, b) => a - b);
  let kept = 0;
  for (let i = 0; i < ends.length; i += 2) {
    if (ends[i] < ends[i + 1]) pieces.push([ends[i], ends[i + 1]].map((lat): Point => [-180, lat]));
    kept += ends[i + 1] - ends[i];
  }
  const wasCut = kept < drawn * (1 - 1e-9);
  return { pieces: wasCut ? pieces.filter((piece) => piece.length > 1) : [...lines], wasCut };
}

/** Drops each line that repeats an earlier one, in either direction. */
export function withoutRepeats(lines: readonly Line[]): Line[] {
  const seen = new Set<string>();
  return lines.filter((line) => {
    const [either] = [line.join(' '), line.toReversed().join(' ')].sort();
    const before = seen.size;
    return seen.add(either).size > before;
  });
}

/** A place where pieces end, with the numbers of those pieces. */
interface Junction {
  at: Point;
  pieces: number[];
}

/** Finds the junction within `snap` of a position, or starts one there. A cell of the grid holds at most one. */
function junctionFinder(snap: number): (at: Point) => Junction {
  const grid = new Map<string, Junction>();
  return (at) => {
    const [column, row] = at.map((coordinate) => Math.floor(coordinate / snap));
    const own = grid.get(`${column} ${row}`);
    if (own) return own;
    for (let k = 0; k < 9; k++) {
      const near = grid.get(`${column - 1 + (k % 3)} ${row - 1 + Math.floor(k / 3)}`);
      if (near && Math.abs(near.at[0] - at[0]) <= snap && Math.abs(near.at[1] - at[1]) <= snap) return near;
    }
    const junction = { at, pieces: [] };
    grid.set(`${column} ${row}`, junction);
    return junction;
  };
}

/**
 * Joins pieces wherever just two ends meet. Where more meet, any choice would depend on the file's order, so all end
 * there. A line keeps the direction of its earliest piece, and a ring begins where that piece does.
 */
export function joined(pieces: readonly Line[], snap: number): Line[] {
  const junctionAt = junctionFinder(snap);
  const ends = pieces.map((piece) => [junctionAt(piece[0]), junctionAt(piece[piece.length - 1])]);
  for (const [k, [first, last]] of ends.entries()) {
    if (first === last) continue;
    first.pieces.push(k);
    last.pieces.push(k);
  }
  const used = new Uint8Array(pieces.length);
  /** The vertices from a junction on, through the pieces that are not yet used. */
  const onwards = (from: Junction): Line => {
    const vertices = [from.at];
    for (let junction = from; junction.pieces.length === 2; ) {
      const k = junction.pieces.find((piece) => !used[piece]);
      if (k === undefined) break;
      used[k] = 1;
      const forwards = ends[k][0] === junction;
      for (const vertex of (forwards ? pieces[k] : pieces[k].toReversed()).slice(1, -1)) vertices.push(vertex);
      junction = ends[k][forwards ? 1 : 0];
      vertices.push(junction.at);
    }
    return vertices;
  };
  const lines: Line[] = [];
  for (const [k, [first, last]] of ends.entries()) {
    if (used[k]) continue;
    used[k] = 1;
    const inner = pieces[k].slice(1, -1);
    if (first !== last) {
      const ahead = onwards(last);
      lines.push(onwards(first).reverse().concat(inner, ahead));
    } else if (inner.length > 0) lines.push([first.at].concat(inner, [first.at]));
  }
  return lines;
}
