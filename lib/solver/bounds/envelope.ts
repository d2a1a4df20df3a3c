// A quick overestimate of the sensors' worths on a line, which is tight where they reach far.
//
// A range collects at most its length times the highest price w that it touches. To touch the cell at s, a sensor that
// starts at x < s travels at least s − R − x, where R is its largest radius. So the α-th power of what it collects is
// at most a constant times w^α · (u − a·s), with u = b + a·(x + R). That is a straight line in u for each cell, and
// the highest of them is found on their upper envelope.
import type { LineSpans } from '../geometry/line.js';
import type { Prices } from './prices.js';

/** The upper envelope of lines slope · (u − root), which are added by falling root. */
class Envelope {
  /** From the steepest on. Each line is the highest from its `start` up to that of the line before it. */
  private readonly lines: { cell: number; slope: number; root: number; start: number }[] = [];

  add(cell: number, slope: number, root: number): void {
    const { lines } = this;
    for (let last = lines.at(-1); last !== undefined; last = lines.at(-1)) {
      last.start = last.slope > slope ? last.root + (slope * (last.root - root)) / (last.slope - slope) : Infinity;
      if (last.start < (lines.at(-2)?.start ?? Infinity)) break;
      lines.pop();
    }
    lines.push({ cell, slope, root, start: -Infinity });
  }

  /** The cell of the highest line at u; −1 if there is none. */
  highest(u: number): number {
    const { lines } = this;
    let [low, high] = [0, lines.length - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (lines[middle].start <= u) high = middle;
      else low = middle + 1;
    }
    return lines[low]?.cell ?? -1;
  }
}

/** For variable radii: at least what each sensor can collect, and a place where it collects nearly that if any does. */
export function worthCeilings(spans: LineSpans, prices: Prices): { most: Float64Array; places: Float64Array } {
  const { fleet, size, reach } = spans;
  const { x, battery, moveCost, alpha, length } = fleet;
  const { edges, steepest } = prices;
  const { byHome } = spans.geometry;
  // A slope must not underflow.
  const w = prices.w.map((price) => Math.max(price, steepest * 1e-290 ** (1 / alpha)));
  const most = size.map((whole, i) => whole * w[prices.cellOf(x[i])]);
  const places = x.slice();
  for (const way of [1, -1]) {
    const envelope = new Envelope();
    const nearEdge = (cell: number): number => way * edges[way > 0 ? cell : cell + 1];
    let next = way > 0 ? w.length - 1 : 0;
    for (let k = 0; k < x.length; k++) {
      const i = byHome[way > 0 ? x.length - 1 - k : k];
      for (; next >= 0 && next < w.length && nearEdge(next) >= way * x[i]; next -= way)
        envelope.add(next, (w[next] / steepest) ** alpha, moveCost * nearEdge(next));
      const start = way * x[i] + size[i] / 2 + 1e-12 * (length + Math.abs(x[i]));
      const cell = envelope.highest(battery[i] + moveCost * start);
      if (cell < 0) continue;
      const r = reach.radiusAfter(battery[i] - moveCost * (nearEdge(cell) - start), 0) * (1 + 1e-9);
      if (!(2 * r * w[cell] > most[i])) continue;
      most[i] = 2 * r * w[cell];
      places[i] = way * (nearEdge(cell) + r);
    }
  }
  return { most, places };
}
