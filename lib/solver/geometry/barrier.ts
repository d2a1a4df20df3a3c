// A barrier in the plane as the solver sees it. Its lines lie end to end, and s counts along them.
import type { Problem } from '../../model/problem.js';
import { Locator } from '../sorting.js';
import type { Layout, Stretch, Track } from './geometry.js';

/** One line of a barrier: its stretch of s, and its first and last sides. */
export interface BarrierLine extends Stretch {
  ring: boolean;
  first: number;
  last: number;
}

/** The sides of a barrier, and a point seen from one of them. */
export class Sides {
  readonly lines: BarrierLine[] = [];
  readonly length: number;
  /** The rounding of a place on the barrier. */
  readonly unit: number;
  private readonly x: Float64Array;
  private readonly y: Float64Array;
  private readonly cos: Float64Array;
  private readonly sin: Float64Array;
  private readonly starts: Float64Array;
  private readonly locator: Locator;

  // What `view` saw, in places that run on round a ring. Fields that start as NaN are kept as raw doubles.
  /** The side's ends. */
  low = Number.NaN;
  high = Number.NaN;
  /** The place on the side's straight line that is nearest to the point, and how far it is from the point. */
  foot = Number.NaN;
  offset = Number.NaN;
  private side = 0;

  constructor({ barrier, length }: Problem) {
    const { x, y, starts } = barrier ?? { x: [0, length], y: [0, 0], starts: [0, 2] };
    const count = x.length - (starts.length - 1);
    [this.x, this.y, this.cos, this.sin] = Array.from({ length: 4 }, () => new Float64Array(count));
    this.starts = new Float64Array(count + 1);
    let k = 0;
    let carry = 0;
    for (let line = 0; line + 1 < starts.length; line++) {
      const [first, end] = [k, starts[line + 1] - 1];
      for (let v = starts[line]; v < end; v++, k++) {
        const run = Math.hypot(x[v + 1] - x[v], y[v + 1] - y[v]);
        this.x[k] = x[v];
        this.y[k] = y[v];
        this.cos[k] = (x[v + 1] - x[v]) / run;
        this.sin[k] = (y[v + 1] - y[v]) / run;
        const step = run + carry;
        this.starts[k + 1] = this.starts[k] + Math.max(0, step);
        carry = step - (this.starts[k + 1] - this.starts[k]);
      }
      const ring = x[end] === x[starts[line]] && y[end] === y[starts[line]];
      this.lines.push({ from: this.starts[first], to: this.starts[k], ring, first, last: k - 1 });
    }
    this.length = this.starts[count];
    this.unit = 2 * Number.EPSILON * this.length;
    this.locator = new Locator(this.starts);
  }

  /** The straight line from the first vertex towards the first line's end, and the most that a vertex strays from it. */
  get chord(): { x: number; y: number; cos: number; sin: number; astray: number } {
    const { x, y, starts } = this;
    const { last, to } = this.lines[0];
    const rest = to - starts[last];
    const cos = last === 0 ? this.cos[0] : (x[last] - x[0] + rest * this.cos[last]) / to;
    const sin = last === 0 ? this.sin[0] : (y[last] - y[0] + rest * this.sin[last]) / to;
    let astray = 0;
    for (let k = 1; k <= last; k++) {
      astray = Math.max(astray, Math.hypot(x[k] - x[0] - starts[k] * cos, y[k] - y[0] - starts[k] * sin));
    }
    return { x: x[0], y: y[0], cos, sin, astray };
  }

  /** Whether the barrier is one straight line, to within rounding. Then every sensor can stand on just one interval. */
  get isStraight(): boolean {
    return this.lines.length === 1 && !this.lines[0].ring && this.chord.astray <= 16 * this.unit;
  }

  /** Looks at the point (px, py) from the side that holds s, and returns its distance from s. */
  view(line: BarrierLine, s: number, px: number, py: number): number {
    let turns = 0;
    if (line.ring && (s < line.from || s > line.to)) {
      turns = Math.floor((s - line.from) / (line.to - line.from)) * (line.to - line.from);
    }
    const k = line.first === line.last ? line.first : this.sideAt(line, s - turns);
    const dx = px - this.x[k];
    const dy = py - this.y[k];
    this.side = k;
    this.low = this.starts[k] + turns;
    this.high = this.starts[k + 1] + turns;
    this.foot = this.low + (dx * this.cos[k] + dy * this.sin[k]);
    this.offset = Math.abs(dx * this.sin[k] - dy * this.cos[k]);
    return this.distance(s);
  }

  private sideAt({ first, last }: BarrierLine, s: number): number {
    const k = this.locator.cellOf(s);
    return k < first ? first : k > last ? last : k;
  }

  /** The least step from a place that rounding cannot undo, however often a ring has been gone round. */
  private stepAt(s: number): number {
    return Math.max(this.unit, 2 * Number.EPSILON * Math.abs(s));
  }

  /** A place before the side in view, and at least `distance` before s. */
  backFrom(s: number, distance: number): number {
    return Math.min(Math.min(this.low, s) - this.stepAt(s), s - distance);
  }

  /** The distance of the point in view from a place on the side in view. */
  distance(s: number): number {
    const along = s - this.foot;
    return this.offset === 0 ? Math.abs(along) : Math.sqrt(along * along + this.offset * this.offset);
  }

  /** How far from the foot the side's straight line is `distance` from the point in view; −∞ if it never is. */
  halfChord(distance: number): number {
    return distance < this.offset ? -Infinity : Math.sqrt((distance - this.offset) * (distance + this.offset));
  }

  /** Writes where s lies as seen from (px, py). */
  locate(line: BarrierLine, s: number, px: number, py: number, into: Float64Array, at: number): void {
    this.view(line, s, px, py);
    into[at] = this.x[this.side] - px + (s - this.low) * this.cos[this.side];
    into[at + 1] = this.y[this.side] - py + (s - this.low) * this.sin[this.side];
  }

  /**
   * Appends to `found` the ends of the stretches of [from, to] that lie within `radius` of a point. A step along the
   * barrier changes the distance by no more than its length, so most sides are never looked at.
   */
  within(line: BarrierLine, from: number, to: number, px: number, py: number, radius: number, found: number[]): void {
    const before = found.length;
    for (let s = from; s <= to; ) {
      const spare = radius - this.view(line, s, px, py);
      const half = this.halfChord(radius);
      const sideEnd = Math.min(this.high, to);
      const start = Math.max(s, this.foot - half);
      const end = spare > this.high - s ? Math.min(to, s + spare) : Math.min(sideEnd, this.foot + half);
      if (start <= end) {
        if (found.length > before && start - found[found.length - 1] <= 4 * this.unit) found[found.length - 1] = end;
        else found.push(start, end);
      }
      const next = Math.max(sideEnd, s + Math.abs(spare));
      if (next >= to && (spare >= 0 || sideEnd === to)) return;
      s = next > s ? next : s + this.stepAt(s);
    }
  }

  /** The distance from a point to the barrier, or to some stretches of it. It leaves the nearest place in `foot`. */
  nearest(px: number, py: number, lines: BarrierLine[] = this.lines, part: Stretch | null = null): number {
    let least = Infinity;
    let place = 0;
    // The first walk strides towards a good guess, which lets the second skip nearly everything.
    for (let walk = this.x.length > 8 ? 0 : 1; walk < 2; walk++) {
      for (const line of lines) {
        const { from, to } = part ?? line;
        let s = from;
        do {
          const away = this.view(line, s, px, py);
          const best = Math.max(from, Math.min(to, this.high, Math.max(this.low, this.foot)));
          const distance = this.distance(best);
          if (distance < least) {
            least = distance;
            place = best;
          }
          s = Math.max(this.high, s + Math.max(this.stepAt(s), walk === 0 ? away / 2 : away - least));
        } while (s < to);
      }
    }
    this.foot = place;
    return least;
  }

  /** Writes the nearest place and its distance for each of many points. */
  nearestToEach(px: Float64Array, py: Float64Array, places: Float64Array, distances: Float64Array): void {
    const { x, y, cos, sin, length } = this;
    if (x.length === 1) nearestOnSide(x[0], y[0], cos[0], sin[0], length, [px, py, places, distances]);
    else {
      for (let i = 0; i < px.length; i++) {
        distances[i] = this.nearest(px[i], py[i]);
        places[i] = this.foot;
      }
    }
  }
}

/** `nearestToEach` for a barrier of one side, which starts at (x, y). */
function nearestOnSide(x: number, y: number, cos: number, sin: number, length: number, columns: Float64Array[]): void {
  const [px, py, places, distances] = columns;
  for (let i = 0; i < px.length; i++) {
    const foot = (px[i] - x) * cos + (py[i] - y) * sin;
    const offset = Math.abs((px[i] - x) * sin - (py[i] - y) * cos);
    places[i] = Math.max(0, Math.min(length, foot));
    const along = places[i] - foot;
    distances[i] = offset === 0 ? Math.abs(along) : Math.sqrt(along * along + offset * offset);
  }
}

/** A stretch of the axis that follows one line. A place z on it is z + `shift` on that line. */
export interface Piece extends Track {
  line: BarrierLine;
  /** The line's number. */
  index: number;
  shift: number;
  /** The most that a radius counts for. A sensor watches each point of a ring once, however often the piece goes round. */
  widest: number;
  play: number;
}

/** Each line once for every lane, with each ring cut at its first vertex. */
export function plainLayout({ lines }: Sides, lanes: number): Layout {
  return Array.from({ length: lanes }, () => lines.map((_, line) => [line, 0, 1])).flat();
}

export function toPieces({ lines }: Sides, layout: Layout): Piece[] {
  let from = 0;
  return layout.map(([index, cut, turns, play = 0]) => {
    const line = lines[index];
    const length = line.to - line.from;
    const to = turns === 1 && from === line.from ? line.to : from + turns * length;
    const widest = turns > 1 ? length / 2 : Infinity;
    const piece = {
      from,
      to,
      closed: line.ring && turns === 1,
      line,
      index,
      shift: line.from + cut - from,
      widest,
      play,
    };
    from = to;
    return piece;
  });
}

export const playOf = (pieces: Piece[]): number => pieces.reduce((most, { play }) => Math.max(most, play), 0);

/** The pieces on a stretch of the axis, as an axis of their own. */
export function trimPieces(pieces: Piece[], { from, to }: Stretch): Piece[] {
  return pieces
    .filter((piece) => piece.to > from && piece.from < to)
    .map((piece) => ({
      ...piece,
      from: Math.max(piece.from, from) - from,
      to: Math.min(piece.to, to) - from,
      closed: piece.closed && piece.from >= from && piece.to <= to,
      shift: piece.shift + from,
    }));
}
