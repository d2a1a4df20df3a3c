// Branch and bound on where one sensor stands, for the most that it can collect.
import type { Prices } from './prices.js';
import type { Sensor } from './sensor.js';

/** One line of the barrier. `at` is each vertex's distance along it; `bulges` keeps the answers of `bulgeOf`. */
export type Line = { x: Float64Array; y: Float64Array; at: Float64Array; prices: Prices; bulges: number[] };

/** The places from..to, which make up the sides between two vertices or are part of one side. */
type Piece = { line: Line; first: number; last: number; from: number; to: number; cut: number; bound: number };

/** What rounding can take from the price of a stretch, as a share of the whole line's. */
export const ROUNDING = 16 * Number.EPSILON;
/** Up to this many cells, following a range's ends across every edge costs less than splitting the piece. */
const FEW_CELLS = 128;
const MOST_PIECES = 100_000;
const PIECE_STEPS = 100;

export function hypot(x: number, y: number): number {
  const square = x * x + y * y;
  return y === 0 ? Math.abs(x) : square > 1e-280 && square < 1e280 ? Math.sqrt(square) : Math.hypot(x, y);
}

/** The farthest that a point which runs along the sides gets from one that runs evenly along their chord. */
function bulgeOf({ x, y, at, bulges }: Line, first: number, last: number): number {
  const middle = (first + last) >> 1;
  for (let k = bulges[middle] < 0 ? first + 1 : last; k < last; k++) {
    const share = (at[k] - at[first]) / (at[last] - at[first]) || 0;
    const stray = hypot(x[k] - x[first] - share * (x[last] - x[first]), y[k] - y[first] - share * (y[last] - y[first]));
    bulges[middle] = Math.max(bulges[middle], stray);
  }
  return bulges[middle];
}

export class Collector {
  /** What the sensor collects at the best place seen. Pieces that cannot beat it are dropped. */
  found = Number.NaN;
  private pieces: Piece[] = [];

  constructor(
    private readonly lines: Line[],
    private readonly sensor: Sensor,
    /** The work that may still be done, in crossings of an edge. */
    public steps: number,
  ) {}

  /** No less than the most that the sensor collects anywhere, and within `slack` of it where rounding allows. */
  most(slack: number): number {
    const { sensor } = this;
    const post = sensor.moveCost === Infinity;
    const reach = post && sensor.range >= 0 ? sensor.radius(0) : sensor.range;
    this.found = 0;
    for (const line of reach < 0 ? [] : this.lines) {
      const last = line.at.length - 1;
      this.steps--;
      const away = Math.max(Math.abs(line.x[0] - sensor.x), Math.abs(line.y[0] - sensor.y));
      if (away <= reach + line.at[last] + sensor.pad) this.visit(line, 0, last, 0, line.at[last], reach);
    }
    let most = 0;
    while (this.pieces.length > 0) {
      const { pieces } = this;
      this.pieces = [];
      for (const { line, first, last, from, to, cut, bound } of pieces) {
        const middle = (first + last) >> 1;
        const open = bound > this.found + slack && to - from > sensor.pad && pieces.length < MOST_PIECES;
        if ((open || post) && this.steps > 0) {
          this.visit(line, first, middle > first ? middle : last, from, cut, reach);
          this.visit(line, middle, last, cut, to, reach);
        } else most = Math.max(most, bound);
      }
    }
    return Math.max(most, this.found);
  }

  /** Bounds what the sensor collects on a piece, and keeps the piece if that is more than has been found. */
  private visit(line: Line, first: number, last: number, start: number, end: number, reach: number): void {
    const { sensor } = this;
    const { x, y, at, prices } = line;
    this.steps -= PIECE_STEPS;
    // Seen from the sensor, place s is within `bulge` of the point (offset + (s − at[first])·speed, across).
    const side = last === first + 1;
    const bulge = side ? 0 : bulgeOf(line, first, last);
    const chord = hypot(x[last] - x[first], y[last] - y[first]);
    const east = chord > 0 ? (x[last] - x[first]) / chord : 1;
    const north = chord > 0 ? (y[last] - y[first]) / chord : 0;
    const offset = (x[first] - sensor.x) * east + (y[first] - sensor.y) * north;
    const across = Math.abs((y[first] - sensor.y) * east - (x[first] - sensor.x) * north);
    const speed = side || at[last] === at[first] ? 1 : chord / (at[last] - at[first]);
    const foot = at[first] - offset;
    const half = side ? Math.sqrt(reach - across) * Math.sqrt(reach + across) : Infinity;
    const from = Math.max(start, foot - half);
    const to = Math.min(end, foot + half);
    const behind = offset + (from - at[first]) * speed;
    const ahead = offset + (to - at[first]) * speed;
    const nearest = hypot(Math.max(behind, Math.min(0, ahead)), across) - bulge;
    if (side ? across > reach || from > to : nearest > reach) return;
    const middle = (first + last) >> 1;
    const cut = side ? (foot > from && foot < to ? foot : (from + to) / 2) : at[middle];
    if (sensor.moveCost === Infinity) {
      // A post collects from every side that it sees.
      if (side) this.found += prices.between(from, to) + ROUNDING * prices.total;
      else this.pieces.push({ line, first, last, from, to, cut, bound: Infinity });
      return;
    }

    // The first bound: its largest radius, at the highest price near the piece.
    const length = at[at.length - 1];
    const widest = Math.min(length, sensor.radius(nearest));
    let bound = Math.min(prices.total, 2 * widest * prices.highestBetween(from - widest, to + widest));
    if (bound <= this.found) return;
    const sampled = side ? nearest : hypot(x[middle] - sensor.x, y[middle] - sensor.y);
    if (side || sampled <= reach) this.sample(line, side ? Math.max(from, Math.min(to, foot)) : cut, sampled);
    const cells = bound <= this.found ? Infinity : prices.cellAt(to) - prices.cellAt(from);

    // The second: distance is convex and the radius is concave in it, so their tangents give a line above the radius.
    if (cells <= FEW_CELLS) {
      const distance = hypot((behind + ahead) / 2, across);
      const rise = distance > 0 ? ((ahead - behind) / 2) * ((behind + ahead) / 2 / distance) : 0;
      const touch = Math.min(reach, Math.max(0, distance - bulge));
      const radius = sensor.radius(touch);
      const slope = sensor.shrinking(touch);
      const centre = radius + slope * (touch - (distance - bulge));
      const tame = Math.abs(centre) + Math.abs(slope * rise) <= length;
      const r0 = tame ? centre + slope * rise : widest;
      const r1 = tame ? centre - slope * rise : widest;
      bound = Math.min(bound, prices.bestBetween(from - r0, from + r0, to - r1, to + r1));
      this.steps -= prices.crossed;
      const { share } = prices;
      if (side) this.sample(line, from + share * (to - from), hypot(behind + share * (ahead - behind), across));
    }
    if (!(bound <= this.found)) this.pieces.push({ line, first, last, from, to, cut, bound });
  }

  private sample({ at, prices }: Line, place: number, distance: number): void {
    const radius = Math.min(at[at.length - 1], this.sensor.radius(distance));
    this.found = Math.max(this.found, prices.between(place - radius, place + radius));
  }
}
