// What the sensors of a site can cover at one lifetime, on one layout of its barrier.
import { floats, Locator } from '../sorting.js';
import { type BarrierLine, type Piece, playOf, type Sides } from './barrier.js';
import { type Geometry, overlaps, type Spans, type Stretch } from './geometry.js';
import { type MixedFleet, SiteReach } from './site-reach.js';

/** With several lanes, so many of a post's stretches may each serve the lane that needs it. */
export const SLOTS = 6;

/** What does not change with the layout. */
export interface Site {
  sides: Sides;
  alpha: number;
  coverage: number;
  /** The sensors that cannot move. */
  posts: MixedFleet;
  straight: boolean;
}

/** A stretch of one line, in places s. */
interface Arc extends Stretch {
  line: BarrierLine;
}

/** What each post watches at the largest radius that lasts t, longest stretch first. */
export function postArcs({ sides, posts, alpha }: Site, t: number): Arc[][] {
  const reach = new SiteReach(sides, posts, alpha, t);
  return Array.from(posts.x, (_, i) => {
    const radius = reach.select(i).radiusAfter(0);
    const arcs: Arc[] = [];
    if (radius === 0 || radius < posts.away[i]) return arcs;
    for (const line of sides.lines) {
      const ends: number[] = [];
      reach.within(line, line.from, line.to, radius + sides.unit, ends);
      for (let k = 0; k < ends.length; k += 2) arcs.push({ line, from: ends[k], to: ends[k + 1] });
    }
    return arcs.sort((one, other) => other.to - other.from - (one.to - one.from));
  });
}

/** Where an arc lies on a piece: up to once for each turn, and once more if the cut splits it. */
function onPiece(piece: Piece, exact: Stretch): Stretch[] {
  const { line, shift, play } = piece;
  const arc = { from: exact.from - play, to: exact.to + play };
  const period = line.to - line.from;
  const turns = line.ring ? Math.floor((piece.from + shift - line.from) / period) - 1 : 0;
  const found: Stretch[] = [];
  for (let offset = turns * period - shift; arc.from + offset < piece.to; offset += line.ring ? period : Infinity) {
    const [from, to] = [Math.max(piece.from, arc.from + offset), Math.min(piece.to, arc.to + offset)];
    if (from < to) found.push({ from, to });
  }
  return found;
}

/** The keys of `kind` so far, which take long to spell out. */
const kinds = new WeakMap<MixedFleet, Record<number, string>>();

export class SiteSpans implements Spans {
  readonly gap: number;
  readonly size: Float64Array;
  readonly watched: Stretch[];
  readonly reach: SiteReach;
  private readonly arcs: Arc[][];
  private readonly pieceAt: Locator;
  private readonly watchedAt: Locator | null;
  private hull: { left: Float64Array; right: Float64Array } | null = null;

  constructor(
    readonly geometry: Geometry,
    private readonly site: Site,
    private readonly fleet: MixedFleet,
    private readonly pieces: Piece[],
    readonly t: number,
    private readonly places?: Float64Array,
  ) {
    const { sides, alpha, coverage } = site;
    this.gap = 2 * sides.unit;
    this.reach = new SiteReach(sides, fleet, alpha, t);
    this.arcs = postArcs(site, t);
    this.pieceAt = new Locator(Float64Array.from([...pieces.map(({ from }) => from), geometry.length]));
    this.watched = overlaps(this.project(pieces, coverage), 1, this.gap);
    const edges = Float64Array.from([...this.watched.map(({ from }) => from - 2 * this.gap), geometry.length]);
    this.watchedAt = this.watched.length === 0 ? null : new Locator(edges);
    this.size = floats(geometry.count);
    for (let i = 0; i < geometry.count; i++) {
      if (fleet.moveCost[i] < Infinity) this.size[i] = 2 * this.reach.select(i).radiusAfter(fleet.away[i]);
      else if (fleet.slot[i] >= 0) {
        const arc = this.arcOf(i);
        this.size[i] = arc === undefined ? 0 : arc.to - arc.from + 2 * playOf(pieces);
      }
    }
  }

  /** The posts' stretches on some pieces: each by itself, or where `depth` of them overlap. */
  private project(pieces: readonly Piece[], depth?: number): Stretch[] {
    const byLine = new Map<BarrierLine, Stretch[]>();
    for (const arc of this.arcs.flat()) if (byLine.get(arc.line)?.push(arc) === undefined) byLine.set(arc.line, [arc]);
    return pieces.flatMap((piece) => {
      const arcs = byLine.get(piece.line) ?? [];
      return (depth === undefined ? arcs : overlaps(arcs, depth, this.gap)).flatMap((arc) => onPiece(piece, arc));
    });
  }

  private arcOf(i: number): Arc | undefined {
    const slot = this.fleet.slot[i];
    return this.arcs[Math.floor(slot / SLOTS)][slot % SLOTS];
  }

  get posts(): Stretch[] {
    return this.project(this.pieces.slice(0, this.geometry.tracks.length));
  }

  get joints(): number[] {
    return this.pieces.slice(1).map(({ from }) => from);
  }

  get left(): Float64Array {
    this.hull ??= this.findHull();
    return this.hull.left;
  }

  get right(): Float64Array {
    this.hull ??= this.findHull();
    return this.hull.right;
  }

  get turn(): Float64Array {
    return this.right;
  }

  /** Appends the stretches of the axis from which the selected sensor can serve a piece, within `distance` of its start. */
  private standsOn(piece: Piece, most: number, distance: number, periodic: boolean, found: number[]): void {
    const { line, shift } = piece;
    const margin = periodic ? 0 : Math.min(most, line.to - line.from);
    const from = line.ring ? piece.from + shift - margin : Math.max(line.from, piece.from + shift - margin);
    const to = line.ring ? piece.to + shift + margin : Math.min(line.to, piece.to + shift + margin);
    const before = found.length;
    this.reach.within(line, from, to, distance, found);
    for (let k = before; k < found.length; k++) found[k] -= shift;
  }

  /** Calls `visit` with the ends of each stretch of the axis that sensor i may cover part of. */
  private eachWindow(i: number, ends: number[], visit: (from: number, to: number) => void): void {
    const { pieces, gap } = this;
    const arc = this.fleet.slot[i] < 0 ? undefined : this.arcOf(i);
    const most = this.size[i] / 2;
    const range = this.reach.select(i).range(0);
    const overhang = arc === undefined ? this.reach.overhang(most) : 0;
    for (let p = 0; p < pieces.length; p++) {
      const piece = pieces[p];
      if (arc !== undefined) {
        if (arc.line === piece.line) for (const { from, to } of onPiece(piece, arc)) visit(from, to);
        continue;
      }
      ends.length = 0;
      this.standsOn(piece, most, range, false, ends);
      // At the two ends of the axis, reach that runs past them still tells the sensors apart.
      const first = p === 0 ? -Infinity : piece.from;
      const last = p === pieces.length - 1 ? Infinity : piece.to;
      for (let k = 0; k < ends.length; k += 2) {
        const from = Math.max(first, ends[k] - overhang - gap / 2);
        const to = Math.min(last, ends[k + 1] + overhang + gap);
        if (from <= to) visit(from, to);
      }
    }
  }

  private findHull(): { left: Float64Array; right: Float64Array } {
    const { size, places } = this;
    const left = floats(size.length).fill(Infinity);
    const right = floats(size.length).fill(-Infinity);
    const ends: number[] = [];
    let i = 0;
    let least = Infinity;
    const widen = (from: number, to: number): void => {
      left[i] = Math.min(left[i], from);
      right[i] = Math.max(right[i], to);
    };
    const choose = (from: number, to: number): void => {
      const place = (places as Float64Array)[i];
      const away = Math.max(from - place, place - to);
      if (!(away < least)) return;
      least = away;
      left[i] = from;
      right[i] = to;
    };
    for (; i < size.length; i++) {
      least = Infinity;
      if (size[i] > 0) this.eachWindow(i, ends, places === undefined ? widen : choose);
    }
    return { left, right };
  }

  reaches(i: number): Stretch[] {
    const found: Stretch[] = [];
    if (this.size[i] > 0) this.eachWindow(i, [], (from, to) => found.push({ from, to }));
    return found;
  }

  skip(z: number): number {
    if (this.watchedAt === null) return z;
    const { from, to } = this.watched[this.watchedAt.cellOf(z)];
    return z >= from - 2 * this.gap && z < to ? to : z;
  }

  pieceOf(z: number): Piece {
    return this.pieces.length === 1 ? this.pieces[0] : this.pieces[this.pieceAt.cellOf(z + this.gap)];
  }

  /** It leaves the place of a sensor that moved in `reach`. */
  extend(i: number, z: number): number {
    const piece = this.pieceOf(z);
    const end = this.endOn(piece, i, z);
    if (end === z) return z;
    const whole = end >= piece.to - this.gap && piece.to < this.geometry.length;
    return this.skip(whole ? piece.to : end);
  }

  overshoot(i: number, z: number): number {
    return this.endOn(this.pieceOf(z), i, z);
  }

  private endOn(piece: Piece, i: number, z: number): number {
    const most = this.size[i] / 2;
    if (most === 0) return z;
    const end =
      this.fleet.slot[i] < 0
        ? this.reach.select(i).attach(piece.line, z + piece.shift, Math.min(most, piece.widest)) - piece.shift
        : this.extendByArc(i, piece, z);
    return end > z + 8 * this.gap ? end : z;
  }

  private extendByArc(i: number, piece: Piece, z: number): number {
    const arc = this.arcOf(i) as Arc;
    const { line } = piece;
    if (arc.line !== line) return z;
    // A post that watches all of a ring serves one turn of it, wherever that begins.
    if (line.ring && arc.to - arc.from >= line.to - line.from - this.gap) return z + (line.to - line.from);
    return onPiece(piece, arc).findLast(({ from, to }) => from <= z + 2 * this.gap && to > z + 8 * this.gap)?.to ?? z;
  }

  gain(i: number, z: number): number {
    return this.extend(i, z) - z;
  }

  loss(i: number): number {
    const { moveCost, senseCost, battery } = this.fleet;
    if (senseCost[i] === 0 || moveCost[i] === Infinity) return 1;
    return (moveCost[i] * this.size[i]) / (this.site.alpha * battery[i]);
  }

  /** Equal radii can trade places only if each sensor has one interval to stand on. Twins always can. */
  kind(i: number): string | number {
    const { x, y, battery, moveCost, draw, senseCost, cap, slot } = this.fleet;
    const single = this.places !== undefined || !this.geometry.folded;
    if (single && senseCost[i] === 0 && slot[i] < 0 && this.watchedAt === null) return cap[i];
    const known = kinds.get(this.fleet) ?? {};
    kinds.set(this.fleet, known);
    known[i] ??= [x, y, battery, moveCost, draw, senseCost, cap, slot].map((column) => column[i]).join();
    return known[i];
  }

  /** Whether every stretch of every post can be put to use. */
  get isWhole(): boolean {
    return this.places === undefined && (this.site.coverage === 1 || this.arcs.every((arcs) => arcs.length <= SLOTS));
  }

  /** A stretch of a ring does not depend on the cut, if no sensor can serve both its ends from outside. */
  proves({ from, to }: Stretch): boolean {
    if (!this.isWhole) return false;
    const largest = this.size.reduce((most, size) => Math.max(most, size), 0);
    const touched = this.pieces.filter((piece) => piece.to > from && piece.from < to);
    return (
      touched.every(({ line }) => !line.ring || to - from + largest < line.to - line.from) &&
      (touched.length === 1 || touched.every(({ line }) => !line.ring))
    );
  }

  stands(i: number): number[] {
    const triples: number[] = [];
    const most = this.size[i] / 2;
    if (most === 0 || this.fleet.slot[i] >= 0) return triples;
    const { reach, pieces } = this;
    const range = reach.select(i).range(0);
    const capped = this.fleet.senseCost[i] > 0 && most === this.fleet.cap[i];
    for (let track = 0; track < this.geometry.tracks.length; track++) {
      const piece = pieces[track];
      const ends: number[] = [];
      const kinks = [this.geometry.homes[i]];
      this.standsOn(piece, most, range, piece.closed, ends);
      if (capped && ends.length > 0) this.standsOn(piece, most, reach.range(most), piece.closed, kinks);
      kinks.sort((one, other) => one - other);
      for (let k = 0; k < ends.length; k += 2) {
        triples.push(track, ends[k]);
        for (const kink of kinks) if (kink > ends[k] && kink < ends[k + 1]) triples.push(kink, track, kink);
        triples.push(ends[k + 1]);
      }
    }
    return triples;
  }

  /** The stretches of the first lane of which sensor i can watch some part after moving, from left to right. */
  reachOf(i: number): Stretch[] {
    const stands = this.stands(i);
    const found: Stretch[] = [];
    for (let k = 0; k < stands.length; k += 3) {
      const piece = this.pieces[stands[k]];
      const [line, shift, most] = [piece.line, piece.shift, this.size[i] / 2];
      const [y1, y2] = [stands[k + 1], stands[k + 2]];
      // No radius is wider than the largest, and at the shortest lifetimes nearly every one is that wide.
      const [from, to] = [y1 - most + shift, y2 + most + shift];
      const period = line.to - line.from;
      if (piece.closed && to - from >= period) found.push(piece);
      else {
        for (const turn of piece.closed ? [-period, 0, period] : [0]) {
          const part = { from: Math.max(piece.from, from + turn - shift), to: Math.min(piece.to, to + turn - shift) };
          if (part.from < part.to) found.push(part);
        }
      }
    }
    return overlaps(found, 1, 0);
  }

  radiusAt(i: number, track: number, y: number): number {
    if (this.fleet.senseCost[i] === 0) return this.fleet.cap[i];
    const { line, shift } = this.pieces[track];
    return this.reach.select(i).radiusAfter(this.reach.distanceTo(line, y + shift));
  }

  radiusOver(i: number, track: number, y1: number, y2: number, ends: Float64Array): void {
    const { line, shift } = this.pieces[track];
    this.reach.select(i).radiusOver(line, y1 + shift, y2 + shift, ends);
  }
}
