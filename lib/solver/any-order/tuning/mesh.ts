import { type PricedStretch, Prices } from '../../bounds/prices.js';
import type { Stretch, Track } from '../../geometry/geometry.js';
import { Locator } from '../../sorting.js';

/**
 * Knots on a lane, between which a price runs linearly. Each track has knots of its own, so two lie at each join, with
 * an empty cell between them. A position on the mesh is a cell's number plus a share of that cell.
 */
export class Mesh {
  /** The length in each cell that has a price. */
  readonly widths: Float64Array;
  /** The length that each knot stands for: half of the cell on either side. */
  readonly weights: Float64Array;
  /** Each track's first knot, and the number of knots. */
  readonly firsts: number[] = [0];
  private readonly locator: Locator;

  /** A price on what the posts watch would only help the sensors, so the cells there are free. */
  constructor(
    readonly tracks: readonly Track[],
    readonly knots: Float64Array,
    readonly watched: readonly Stretch[] = [],
  ) {
    this.widths = new Float64Array(knots.length);
    for (let k = 0, w = 0; k < knots.length; k++) {
      while (w < watched.length && watched[w].to <= knots[k]) w++;
      if (!(knots[k + 1] > knots[k])) this.firsts.push(k + 1);
      else if (w === watched.length || watched[w].from > knots[k]) this.widths[k] = knots[k + 1] - knots[k];
    }
    this.weights = this.widths.map((width, k) => (width + (k > 0 ? this.widths[k - 1] : 0)) / 2);
    this.locator = new Locator(knots);
  }

  /** Cells of about this width, and at least two on each track. */
  static even(tracks: readonly Track[], width: number): Mesh {
    const knots = tracks.flatMap(({ from, to }) => {
      const cells = Math.max(2, Math.ceil((to - from) / width));
      return [...Array.from({ length: cells }, (_, k) => from + ((to - from) * k) / cells), to];
    });
    return new Mesh(tracks, Float64Array.from(knots));
  }

  /** The same curve of log prices with one cell for each watched stretch, and no other knot `near` to that. */
  around(watched: readonly Stretch[], near: number, logs: Float64Array): { mesh: Mesh; logs: Float64Array } {
    const { tracks, knots, firsts } = this;
    const moved: number[] = [];
    const values: number[] = [];
    tracks.forEach((track, number) => {
      const places = [track.from];
      let k = firsts[number] + 1;
      const own = watched.filter(({ from, to }) => to > track.from && from < track.to);
      for (const { from, to } of [...own, { from: track.to, to: track.to }]) {
        const last = places[places.length - 1];
        for (; k < firsts[number + 1] && knots[k] < from - near; k++) if (knots[k] > last + near) places.push(knots[k]);
        for (const end of [from, Math.min(to, track.to)]) if (end > places[places.length - 1]) places.push(end);
      }
      for (const place of places) {
        const position = this.position(number, place);
        const [cell, share] = [Math.floor(position), position % 1];
        moved.push(place);
        values.push(logs[cell] + (share > 0 ? share * (logs[cell + 1] - logs[cell]) : 0));
      }
    });
    return { mesh: new Mesh(tracks, Float64Array.from(moved), watched), logs: Float64Array.from(values) };
  }

  /** The place at a position. */
  place(position: number): number {
    const { knots } = this;
    const cell = Math.floor(position);
    return cell === position ? knots[cell] : knots[cell] + (position - cell) * (knots[cell + 1] - knots[cell]);
  }

  /** The position of a place, or of the nearer end of the track. `likely` is the cell to look in first. */
  position(track: number, place: number, likely = 0): number {
    const { knots, firsts } = this;
    const last = firsts[track + 1] - 1;
    if (place >= knots[last]) return last;
    if (place <= knots[firsts[track]]) return firsts[track];
    const cell =
      likely > 0 && place >= knots[likely] && place < knots[likely + 1] ? likely : this.locator.cellOf(place);
    return cell + (place - knots[cell]) / (knots[cell + 1] - knots[cell]);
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
    return { mesh: new Mesh(this.tracks, Float64Array.from(finer), this.watched), logs: Float64Array.from(values) };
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
