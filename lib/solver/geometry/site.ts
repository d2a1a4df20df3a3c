// Bent and closed barriers, starts anywhere, posts and sensors with costs of their own.
import type { Problem } from '../../model/problem.js';
import type { Deployment } from '../../model/result.js';
import { LARGEST, SMALLEST } from '../accuracy.js';
import { type Piece, plainLayout, playOf, Sides, toPieces, trimPieces } from './barrier.js';
import { gather, longestLivedFirst, raised } from './fleet.js';
import type { Geometry, Layout, Pass, Stretch } from './geometry.js';
import { type MixedFleet, SiteReach, toMixedFleet } from './site-reach.js';
import { postArcs, type Site, SiteSpans, SLOTS } from './site-spans.js';

function pickRows(fleet: MixedFleet, rows: ArrayLike<number>): MixedFleet {
  const columns = Object.entries(fleet).map(([name, column]) => [name, gather(column, rows)]);
  return Object.fromEntries(columns) as MixedFleet;
}

/** One sensor's turn in a pass: where the prefix ended before it, and where it stood. */
interface Turn {
  sensor: number;
  piece: Piece;
  before: number;
  place: number;
  radius: number;
}

export class SiteGeometry implements Geometry {
  readonly count: number;
  readonly sensors: number;
  readonly length: number;
  readonly tracks: Piece[];
  readonly variable: boolean;
  readonly folded: boolean;
  readonly homes: Float64Array;

  /** The posts keep their rows, where they cover nothing. With several lanes, rows for their stretches follow. */
  static of(problem: Problem): SiteGeometry {
    const sides = new Sides(problem);
    const { alpha, coverage = 1 } = problem;
    let fleet = toMixedFleet(problem, sides);
    const n = problem.x.length;
    const posts: number[] = [];
    for (let i = 0; i < n; i++) if (fleet.moveCost[i] === Infinity) posts.push(i);
    const site = { sides, alpha, coverage, posts: pickRows(fleet, posts), straight: sides.isStraight };
    if (coverage > 1 && posts.length < n) {
      fleet = pickRows(fleet, [...problem.x.keys(), ...posts.flatMap((i) => new Array<number>(SLOTS).fill(i))]);
      for (let i = n; i < fleet.slot.length; i++) fleet.slot[i] = i - n;
    }
    const layout = plainLayout(sides, coverage);
    const rings = sides.lines.some((line) => line.ring);
    return new SiteGeometry(problem, site, fleet, toPieces(sides, layout), coverage, rings ? layout : null);
  }

  private constructor(
    private readonly problem: Problem,
    readonly site: Site,
    readonly fleet: MixedFleet,
    private readonly pieces: Piece[],
    readonly lanes: number,
    readonly layout: Layout | null,
  ) {
    this.count = fleet.x.length;
    this.sensors = lanes === 1 ? this.count : problem.x.length;
    this.length = pieces[pieces.length - 1].to;
    this.tracks = lanes === 1 ? pieces : pieces.slice(0, site.sides.lines.length);
    this.variable = fleet.senseCost.some((cost, i) => cost > 0 && fleet.moveCost[i] < Infinity);
    this.folded = !site.straight || lanes > 1;
    const plain = pieces[0].shift === 0 && this.tracks.every(({ shift }) => shift === 0);
    this.homes = plain ? fleet.home : fleet.home.map((s) => this.onAxis(s));
  }

  onBarrier(z: number): number {
    const { line, shift } = this.pieces.find(({ to }) => z < to) ?? this.pieces[this.pieces.length - 1];
    const period = line.to - line.from;
    return z + shift - (line.ring ? period * Math.floor((z + shift - line.from) / period) : 0);
  }

  onAxis(s: number): number {
    const piece = this.pieces.find(({ line }) => s >= line.from && s <= line.to) ?? this.pieces[0];
    const { line, from, to, shift } = piece;
    const period = line.to - line.from;
    return s - shift + (line.ring ? period * Math.round(((from + to) / 2 - s + shift) / period) : 0);
  }

  spans(t: number, places?: Float64Array): SiteSpans {
    return new SiteSpans(this, this.site, this.fleet, this.pieces, t, places);
  }

  laidOut(layout: Layout): SiteGeometry {
    const pieces = toPieces(this.site.sides, layout);
    const play = playOf(pieces);
    const { battery, moveCost } = this.fleet;
    const topUp = (b: number, i: number): number => (b > 0 && moveCost[i] < Infinity ? b + moveCost[i] * play : b);
    const fleet = play === 0 ? this.fleet : { ...this.fleet, battery: battery.map(topUp) };
    return new SiteGeometry(this.problem, this.site, fleet, pieces, this.lanes, layout);
  }

  part(stretch: Stretch, sensors: ArrayLike<number>): SiteGeometry {
    const pieces = trimPieces(this.pieces, stretch);
    return new SiteGeometry(this.problem, this.site, pickRows(this.fleet, sensors), pieces, 1, null);
  }

  private pass(sequence: ArrayLike<number>, spans: SiteSpans, turns: Turn[] | null): Pass {
    const goal = this.length - spans.gap;
    let z = spans.skip(0);
    for (let k = 0; k < sequence.length && (z < goal || turns === null); k++) {
      const next = spans.extend(sequence[k], z);
      if (turns !== null && next > z) {
        const { place, radius } = spans.reach;
        turns.push({ sensor: sequence[k], piece: spans.pieceOf(z), before: z, place, radius });
      }
      z = next;
    }
    return { covered: z >= goal, end: z, change: spans.t };
  }

  passOf(sequence: ArrayLike<number>): (t: number) => Pass {
    return (t) => this.pass(sequence, this.spans(t), null);
  }

  deploy(sequence: ArrayLike<number>, t: number): Deployment | null {
    const { problem, fleet, site } = this;
    const spans = this.spans(t);
    const turns: Turn[] = [];
    if (!this.pass(sequence, spans, turns).covered) return null;
    const n = problem.x.length;
    const y = problem.barrier === undefined ? problem.x.slice() : new Float64Array(n);
    const radius = new Float64Array(n);
    const line = new Int32Array(n).fill(-1);
    const reach = new SiteReach(site.sides, fleet, site.alpha, t);
    for (let i = 0; i < n; i++) {
      const most = fleet.moveCost[i] === Infinity ? reach.select(i).radiusAfter(0) : 0;
      if (most >= fleet.away[i]) radius[i] = most;
    }
    for (const turn of this.drawBack(turns, spans)) {
      const { sensor, piece, place } = turn;
      const { from, to, ring } = piece.line;
      const at = ring ? place - from - (to - from) * Math.floor((place - from) / (to - from)) : place - from;
      y[sensor] = Math.max(0, Math.min(to - from, at));
      radius[sensor] = fleet.senseCost[sensor] === 0 ? fleet.cap[sensor] : turn.radius;
      line[sensor] = piece.index;
    }
    return problem.barrier === undefined ? { y, radius } : { y, radius, line };
  }

  /**
   * A pass sends every sensor as far on as it can go. From the end, this leaves out those that are not needed, and
   * draws the others back to the place nearest their starts that still closes the cover.
   */
  private drawBack(turns: Turn[], spans: SiteSpans): Turn[] {
    const { sides } = this.site;
    const { watched, gap } = spans;
    const kept: Turn[] = [];
    let needed = this.length;
    for (let k = turns.length - 1, w = watched.length - 1; k >= 0; k--) {
      const turn = turns[k];
      const { sensor, piece, before, radius } = turn;
      while (w >= 0 && watched[w].from >= needed) w--;
      if (w >= 0 && watched[w].to >= needed - 4 * gap) needed = watched[w].from;
      if (before >= needed - gap) continue;
      if (this.fleet.slot[sensor] >= 0) {
        needed = before;
        continue;
      }
      const first = Math.min(needed, piece.to) + piece.shift - radius;
      const from = Math.max(first, piece.line.ring ? turn.place - sides.length : piece.line.from);
      if (from < turn.place) {
        sides.nearest(this.fleet.x[sensor], this.fleet.y[sensor], [piece.line], { from, to: turn.place });
        turn.place = sides.foot;
      }
      needed = Math.max(piece.from, turn.place - piece.shift - radius);
      kept.push(turn);
    }
    return kept;
  }

  /** A billionth of what the weakest sensor lasts at its largest useful radius without moving. 0 if none is charged. */
  get zeroThreshold(): number {
    const { battery, draw, senseCost, cap, away, moveCost } = this.fleet;
    const { sides, alpha } = this.site;
    let least = Infinity;
    let any = false;
    for (let i = 0; i < battery.length; i++) {
      if (battery[i] === 0) continue;
      any = true;
      const radius = Math.min(cap[i], sides.length + (moveCost[i] === Infinity ? away[i] : 0));
      least = Math.min(least, battery[i] / (draw[i] + (senseCost[i] > 0 ? senseCost[i] * raised(radius, alpha) : 0)));
    }
    return any ? Math.min(LARGEST, Math.max(SMALLEST, 1e-9 * least)) : 0;
  }

  /** For movers with fixed radii: beyond this lifetime, those that can get to the barrier are too few to cover it. */
  get freeLifetime(): number {
    const { battery, draw, moveCost, away, cap } = this.fleet;
    const { unit } = this.site.sides;
    const lifetimes = new Float64Array(this.count);
    for (let i = 0; i < lifetimes.length; i++) {
      const left = battery[i] * (1 + 16 * Number.EPSILON) - moveCost[i] * Math.max(0, away[i] - 40 * unit);
      lifetimes[i] = left > 0 ? left / draw[i] : 0;
    }
    // A pass forgives each sensor a gap.
    return longestLivedFirst(lifetimes, cap.slice(), this.length * (1 - 20 * this.count * Number.EPSILON));
  }

  /** The length that the sensors can watch in all, each from its best place, if they must last t. */
  capacity(t: number): number {
    const { fleet, site } = this;
    const reach = new SiteReach(site.sides, fleet, site.alpha, t);
    let sum = 0;
    for (const arcs of postArcs(site, t)) for (const { from, to } of arcs) sum += to - from;
    for (let i = 0; i < this.count; i++) {
      if (fleet.moveCost[i] === Infinity) continue;
      sum += Math.min(site.sides.length, 2 * reach.select(i).radiusAfter(fleet.away[i]));
    }
    return sum;
  }
}
