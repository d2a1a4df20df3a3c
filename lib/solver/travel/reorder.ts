// Sensors of unequal radii cannot trade places without moving those between them. So their order along a cover is
// annealed. The cover is a row of items, each beginning where the one before it ends, and in any order they still cover.
import { floats } from '../sorting.js';

export interface Item {
  /** Below 0 for an overlap. */
  width: number;
  /** Its sensor and that sensor's radius, or -1 and 0 without one, and how far the sensor can go. */
  sensor: number;
  radius: number;
  range: number;
  /** No other item may pass one that is pinned. */
  pinned: boolean;
}

/** The most items that one move shifts. */
const LONGEST_MOVE = 16;
/** Over the run, the temperature falls between these shares of a typical width, and going too far gets dearer. */
const [HOT, COLD] = [1.5, 0.05];
const [LENIENT, STRICT] = [1, 30];

const excess = (item: Item, distance: number): number => Math.max(0, distance - item.range);

/**
 * An order with less travel in which every sensor can reach its place; null if `moves` tries find none. `distance` is how
 * far an item's sensor must go if the item begins at `left`.
 */
export function reorder(
  first: readonly Item[],
  distance: (item: Item, left: number) => number,
  moves: number,
  random: () => number,
): Item[] | null {
  const items = [...first];
  const n = items.length;
  const [lefts, distances, trial] = [floats(n + 1), floats(n), floats(LONGEST_MOVE)];
  let [travel, stranded, widths] = [0, 0, 0];
  for (let k = 0; k < n; k++) {
    const item = items[k];
    distances[k] = distance(item, lefts[k]);
    lefts[k + 1] = lefts[k] + item.width;
    travel += distances[k];
    stranded += Number(distances[k] > item.range);
    widths += Math.abs(item.width);
  }
  let least = travel * (1 - 1e-9);
  let best: Item[] | null = null;
  let [temperature, penalty] = [(HOT * widths) / n, LENIENT];
  const [cooling, tightening] = [(COLD / HOT) ** (1 / moves), (STRICT / LENIENT) ** (1 / moves)];
  const moved = items.slice(0, LONGEST_MOVE);
  for (let move = 0; move < moves; move++, temperature *= cooling, penalty *= tightening) {
    const draw = random();
    const root = random();
    const span = 2 + Math.floor(root * root * (Math.min(n, LONGEST_MOVE) - 1));
    const from = Math.floor(draw * (n - span + 1));
    // The first of the span goes to its end, or the last to its start, or the two swap.
    const kind = move % 3;
    let change = 0;
    for (let k = 0, left = lefts[from]; k < span && change < Infinity; k++) {
      const old = items[from + k];
      const source = kind === 0 ? k + 1 : kind === 1 ? k + span - 1 : k === 0 ? span - 1 : k === span - 1 ? 0 : k;
      const item = items[from + (source < span ? source : source - span)];
      moved[k] = item;
      trial[k] = distance(item, left);
      left += item.width;
      const overreach = excess(item, trial[k]) - excess(old, distances[from + k]);
      change += old.pinned ? Infinity : trial[k] - distances[from + k] + penalty * overreach;
    }
    if (change > 0 && !(change < 20 * temperature && random() < Math.exp(-change / temperature))) continue;
    for (let k = 0, at = from; k < span; k++, at++) {
      travel += trial[k] - distances[at];
      stranded += Number(trial[k] > moved[k].range) - Number(distances[at] > items[at].range);
      items[at] = moved[k];
      distances[at] = trial[k];
      if (k + 1 < span) lefts[at + 1] = lefts[at] + moved[k].width;
    }
    if (stranded === 0 && travel < least) [least, best] = [travel * (1 - 1e-9), [...items]];
  }
  return best;
}
