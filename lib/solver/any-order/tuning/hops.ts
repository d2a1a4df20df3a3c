import type { Prices } from '../../bounds/prices.js';
import { type Limits, limited, type Road } from '../../bounds/tolls.js';
import type { Clock } from '../../budget.js';
import { extendSteps } from '../../geometry/geometry.js';
import { ascending } from '../../sorting.js';

/** What a cell's first hop has in place of a sensor. */
const NO_SENSOR = -1;
export const WATCHED = -2;

/**
 * Every hop that a walk can make from the edge of a cell. The hops of a cell also stand for having come to its edge by
 * that sensor. Its first hop is the one that takes no sensor, and stands for having come by any other.
 */
export class Hops {
  readonly count: number;
  /** Where a hop leads if a limit rules it out. */
  readonly barred: number;
  readonly width: number;
  /** How many cells need a sensor. */
  readonly paid: number;
  /** The hops of a cell run from `firsts[cell]` up to `firsts[cell + 1]`. The last cell is the end of the road. */
  readonly firsts: Int32Array;
  readonly sensors: Int32Array;
  /** Where each hop ends if it has no limit. */
  readonly ends: Float64Array;
  /** The hops that stand for the edges on both sides of where a hop ends, and how far it is towards the second. */
  readonly before: Int32Array;
  readonly after: Int32Array;
  readonly parts: Float32Array;
  private limits: Limits = new Map();

  constructor(
    readonly road: Road,
    readonly cells: number,
    private readonly clock: Clock,
  ) {
    const { spans } = road;
    const { left, right, geometry } = spans;
    this.width = geometry.length / cells;
    this.firsts = new Int32Array(cells + 2);
    const [sensors, ends]: number[][] = [[], []];
    const byLeft = ascending(left);
    let inReach: number[] = [];
    let paid = 0;
    for (let cell = 0, next = 0; cell <= cells; cell++) {
      const z = cell * this.width;
      const skipped = road.skip(z);
      sensors.push(skipped > z ? WATCHED : NO_SENSOR);
      ends.push(skipped);
      if (skipped === z && cell < cells && !clock.expired) {
        for (; next < byLeft.length && left[byLeft[next]] <= z; next++) inReach.push(byLeft[next]);
        inReach = inReach.filter((i) => right[i] > z);
        for (const i of inReach) {
          const end = spans.extend(i, z);
          if (end === z) continue;
          sensors.push(i);
          ends.push(end);
        }
        paid++;
        clock.count(10 + inReach.length * (6 + extendSteps(geometry)));
      }
      this.firsts[cell + 1] = sensors.length;
    }
    this.paid = paid;
    this.count = this.barred = sensors.length;
    this.sensors = Int32Array.from(sensors);
    this.ends = Float64Array.from(ends);
    [this.before, this.after] = [new Int32Array(this.count), new Int32Array(this.count)];
    this.parts = new Float32Array(this.count);
    this.link(() => true);
  }

  /** Puts these limits in the place of the last. */
  limit(limits: Limits): void {
    const changed = new Uint8Array(this.road.spans.geometry.count);
    for (const i of [...this.limits.keys(), ...limits.keys()])
      changed[i] = Number(this.limits.get(i) !== limits.get(i));
    this.limits = limits;
    this.link((i) => i >= 0 && changed[i] === 1);
  }

  private link(isChanged: (sensor: number) => boolean): void {
    const { cells, firsts, sensors, width } = this;
    for (let cell = 0; cell < cells; cell++) {
      for (let hop = firsts[cell]; hop < firsts[cell + 1]; hop++) {
        const i = sensors[hop];
        if (!isChanged(i)) continue;
        const end = limited(cell * width, this.ends[hop], this.limits.get(i));
        const position = Math.min(cells, Math.max(cell + 1, end / width));
        const edge = Math.floor(position);
        const barred = i >= 0 && end === cell * width;
        this.before[hop] = barred ? this.barred : this.arrival(edge, i);
        this.after[hop] = barred ? this.barred : this.arrival(Math.min(cells, edge + 1), i);
        this.parts[hop] = position - edge;
      }
    }
    this.clock.count(this.count);
  }

  private arrival(cell: number, sensor: number): number {
    const { firsts, sensors } = this;
    for (let hop = firsts[cell] + 1; hop < firsts[cell + 1]; hop++) if (sensors[hop] === sensor) return hop;
    return firsts[cell];
  }

  /** Tolls to start from: the most that each sensor collects by one hop, and the price of the overlap. */
  worths(prices: Prices): Float64Array {
    const { firsts, sensors, ends, road } = this;
    const { count } = road.spans.geometry;
    const worths = new Float64Array(count + 1);
    for (let cell = 0; cell < this.cells; cell++) {
      const before = prices.before(cell * this.width);
      for (let hop = firsts[cell] + 1; hop < firsts[cell + 1]; hop++)
        worths[sensors[hop]] = Math.max(worths[sensors[hop]], prices.before(ends[hop]) - before);
    }
    worths[count] = prices.before(road.overlap) - prices.before(0);
    return worths;
  }
}
