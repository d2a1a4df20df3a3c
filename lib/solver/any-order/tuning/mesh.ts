import { type PricedStretch, Prices } from '../../bounds/prices.js';
import type { Track } from '../../geometry/geometry.js';
import { Locator } from '../../sorting.js';

/**
 * Knots on a lane, between which a price runs linearly. Each track has knots of its own, so two lie at each join, with
 * an empty cell between them. A position on the mesh is a cell's number plus a share of that cell.
 */
export class Mesh {
  readonly widths: Float64Array;
  /** The length that each knot stands for: half of the cell on either side. */
  readonly weights: Float64Array;
  /** Each track's first knot, and the number of knots. */
  readonly firsts: number[] = [0];
  private readonly locator: Locator;

  constructor(
    readonly tracks: readonly Track[],
    readonly knots: Float64Array,
  ) {
    this.widths = knots.map((knot, k) => (k + 1 < knots.length ? knots[k + 1] - knot : 0));
    this.weights = this.widths.map((width, k) => (width + (k > 0 ? this.widths[k - 1] : 0)) / 2);
    for (let k = 0; k < knots.length; k++) if (this.widths[k] === 0) this.firsts.push(k + 1);
    this.locator = new Locator(knots);
  }

  /** Cells of about this width, at least two on each track, and one no wider than `thin` at each of some steps. */
  static even(tracks: readonly Track[], width: number, steps: number[], thin: number): Mesh {
    const knots = tracks.flatMap(({ from, to }) => {
      const marks = [from];
      for (const step of steps) {
        if (step - thin > marks[marks.length - 1] && step + thin < to) marks.push(step - thin / 2, step + thin / 2);
      }
      marks.push(to);
      const cut = marks.slice(1).flatMap((end, m) => {
        const cells = Math.max(marks.length > 2 ? 1 : 2, Math.ceil((end - marks[m]) / width));
        return Array.from({ length: cells }, (_, k) => marks[m] + ((end - marks[m]) * k) / cells);
      });
      return [...cut, to];
    });
    return new Mesh(tracks, Float64Array.from(knots));
  }

  /** The position of a place, or of the nearer end of the track. `likely` is the cell to look in first. */
  position(track: number, place: number, likely = 0): number {
    const { knots, firsts } = this;
    const last = firsts[track + 1] - 1;
    if (place >= knots[last]) return last;
    if (place <= knots[firsts[track]]) return firsts[track];
    const cell =
      likely > 0 && place >= knots[likely] && place < knots[likely + 1] ? likely : this.locator.cellOf(place);
    return cell + (place - knots[cell]) / this.widths[cell];
  }

  /** The same curve of log prices with the marked cells halved. A smooth slope stays smooth, and a step stays sharp. */
  split(logs: Float64Array, marked: Uint8Array): { mesh: Mesh; logs: Float64Array } {
    const { knots, widths } = this;
    const slope = (k: number): number => (widths[k] > 0 ? (logs[k + 1] - logs[k]) / widths[k] : Number.NaN);
    const finer: number[] = [];
    const values: number[] = [];
    for (let k = 0; k < knots.length; k++) {
      finer.push(knots[k]);
      values.push(logs[k]);
      if (marked[k] === 0) continue;
      const [before, after] = [slope(k) - slope(k - 1), slope(k + 1) - slope(k)];
      const bend = before * after > 0 ? Math.sign(after) * Math.min(Math.abs(before), Math.abs(after)) : 0;
      finer.push(knots[k] + widths[k] / 2);
      values.push((logs[k] + logs[k + 1]) / 2 - Math.max(-0.05, Math.min(0.05, (bend * widths[k]) / 8)));
    }
    return { mesh: new Mesh(this.tracks, Float64Array.from(finer)), logs: Float64Array.from(values) };
  }

  /**
   * Prices in steps, as a proof needs them. A sensor of this `size` gains at most about `error` of its worth by where
   * it stands on the steps. Prices below `least` are left out, which spares the proof most of a long barrier.
   */
  steps(w: Float64Array, size: number, error: number, least: number): Prices {
    const { knots, widths } = this;
    const cells: PricedStretch[] = [];
    for (let k = 0; k < knots.length; k++) {
      const top = Math.max(w[k], w[k + 1]);
      if (widths[k] === 0 || top < least) continue;
      const rise = (Math.min(1, top) * Math.abs(w[k + 1] - w[k])) / top;
      const needed = Math.min(rise / (2 * error), Math.sqrt((rise * widths[k]) / (8 * size * error)));
      const count = Math.max(1, Math.ceil(Math.min(needed, (16 * widths[k]) / size)));
      for (let j = 0; j < count; j++) {
        const to = j + 1 === count ? knots[k + 1] : knots[k] + (widths[k] * (j + 1)) / count;
        const price = w[k] + ((w[k + 1] - w[k]) * (j + 0.5)) / count;
        cells.push({ from: knots[k] + (widths[k] * j) / count, to, price });
      }
    }
    return Prices.of(cells);
  }
}

/** The price of everything left of a position, for prices at the knots. */
export class Integral {
  /** For each cell, the price before it and the two coefficients of the price within it. */
  private readonly terms: Float64Array;

  constructor(private readonly mesh: Mesh) {
    this.terms = new Float64Array(3 * mesh.knots.length);
  }

  set(w: Float64Array): this {
    const { terms } = this;
    const { widths } = this.mesh;
    for (let k = 0; k + 1 < w.length; k++) {
      terms[3 * k + 1] = widths[k] * w[k];
      terms[3 * k + 2] = (widths[k] * (w[k + 1] - w[k])) / 2;
      terms[3 * k + 3] = terms[3 * k] + terms[3 * k + 1] + terms[3 * k + 2];
    }
    return this;
  }

  upTo(position: number): number {
    const cell = position | 0;
    const share = position - cell;
    const { terms } = this;
    return terms[3 * cell] + share * (terms[3 * cell + 1] + share * terms[3 * cell + 2]);
  }

  /** The price of a range. If it ends before it starts, it runs round the join of its track. */
  between(track: number, left: number, right: number): number {
    const value = this.upTo(right) - this.upTo(left);
    const { firsts } = this.mesh;
    return right >= left ? value : value + this.upTo(firsts[track + 1] - 1) - this.upTo(firsts[track]);
  }
}
