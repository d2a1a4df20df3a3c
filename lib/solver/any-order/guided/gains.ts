// What each sensor adds to a prefix, read from a table. On a site that is ten times as quick as `extend`. It only steers.
import type { Clock } from '../../budget.js';
import { extendSteps, type Spans, type Stretch } from '../../geometry/geometry.js';

/** Each stretch that a sensor reaches has so many cells, and its left end is found in so many halvings of one. */
const CELLS = 64;
const HALVINGS = 8;

/** About what a table takes for each stretch. */
export const tableSteps = (geometry: Spans['geometry']): number => (CELLS + 2 * HALVINGS) * (2 + extendSteps(geometry));

export class Gains {
  /** The reaches of sensor i are those from `firsts[i]` up to `firsts[i + 1]`. */
  private readonly firsts: Int32Array;
  /** For each reach, where it begins and its cells for each unit of length. One more, which holds no place, ends the list. */
  private readonly grids: Float64Array;
  private readonly table: Float32Array;
  /** The reach of each sensor that was last read. */
  private readonly latest: Int32Array;

  /** It is of no use if time runs out. */
  constructor(spans: Spans, clock: Clock) {
    const { count, length } = spans.geometry;
    const reaches = Array.from({ length: count }, (_, i) =>
      spans.reaches(i).filter(({ from, to }) => to > 0 && from < length),
    );
    this.firsts = new Int32Array(count + 1);
    for (let i = 0; i < count; i++) this.firsts[i + 1] = this.firsts[i] + reaches[i].length;
    const all = this.firsts[count];
    this.latest = Int32Array.from(reaches, (own, i) => (own.length > 0 ? this.firsts[i] : all));
    this.grids = new Float64Array(2 * all + 2).fill(Infinity);
    this.table = new Float32Array(all * (CELLS + 1));
    for (let i = 0; i < count && !clock.expired; i++) {
      for (const [k, { from, to }] of reaches[i].entries())
        this.fill(spans, i, this.firsts[i] + k, { from: Math.max(0, from), to: Math.min(length, to) });
      clock.count(100 + reaches[i].length * tableSteps(spans.geometry));
    }
  }

  private fill(spans: Spans, i: number, reach: number, { from, to }: Stretch): void {
    const gainAt = (z: number): number => spans.overshoot(i, z) - z;
    const step = (to - from) / CELLS;
    let empty = 0;
    while (empty < CELLS && gainAt(from + empty * step) === 0) empty++;
    if (empty === CELLS) return;
    let first = from + empty * step;
    for (let k = 1; k <= HALVINGS && empty > 0; k++) if (gainAt(first - step / 2 ** k) > 0) first -= step / 2 ** k;
    // The gain has a kink where the sensor need not move, so an edge goes there.
    const rise = spans.geometry.homes[i] - spans.size[i] / 2 - first;
    const cells = Math.floor((rise * CELLS) / (to - first));
    const width = cells > 0 && cells < CELLS ? rise / cells : (to - first) / CELLS;
    this.grids[2 * reach] = first;
    this.grids[2 * reach + 1] = 1 / width;
    for (let cell = 0; cell <= CELLS; cell++) this.table[reach * (CELLS + 1) + cell] = gainAt(first + width * cell);
  }

  /** About where the prefix [0, z] ends once sensor i has joined it. */
  extend(i: number, z: number): number {
    const { grids, table } = this;
    let reach = this.latest[i];
    let position = (z - grids[2 * reach]) * grids[2 * reach + 1];
    if (!(position >= 0 && position < CELLS)) {
      const end = this.firsts[i + 1];
      for (reach = this.firsts[i]; reach < end; reach++) {
        position = (z - grids[2 * reach]) * grids[2 * reach + 1];
        if (position >= 0 && position < CELLS) break;
      }
      if (reach === end) return z;
      this.latest[i] = reach;
    }
    const cell = position | 0;
    const k = reach * (CELLS + 1) + cell;
    return z + table[k] + (position - cell) * (table[k + 1] - table[k]);
  }

  /** The place a `share` of the way through one of sensor i's reaches, which `lot` picks; unlimited if it has none. */
  placeIn(i: number, lot: number, share: number): number {
    const { firsts, grids } = this;
    const count = firsts[i + 1] - firsts[i];
    const reach = firsts[i] + ((lot * count) | 0);
    return count === 0 ? Infinity : grids[2 * reach] + (share * CELLS) / grids[2 * reach + 1];
  }
}
