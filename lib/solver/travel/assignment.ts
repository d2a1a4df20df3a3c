// The assignment problem, by shortest augmenting paths.
import { floats, ints } from '../sorting.js';

/** The columns that a row can take, and what each costs it. */
export interface Choices {
  columns: Int32Array;
  costs: Float64Array;
}

/**
 * Gives each of some more rows a column, at the least total cost. False if there is no way to. `rowOf` has each column's
 * row or -1, and a row that has one must find no other cheaper at these prices. Each new row may cost `leeway` too much:
 * a free column that is so nearly the best ends the path, as if its cost had been that much lower. On a straight line
 * that saves most steps.
 */
export function augment(
  choicesOf: (row: number) => Choices,
  rows: Iterable<number>,
  rowOf: Int32Array,
  prices: Float64Array,
  leeway: number,
): boolean {
  const size = rowOf.length;
  const known = new Array<Choices | undefined>(size);
  // For each column, the shortest path to it and the column before it. `seen` lists those whose paths are settled, then
  // the others that a path has reached.
  const [lengths, previous, seen] = [floats(size).fill(Infinity), ints(size), ints(size)];
  const settledAt = floats(size);
  for (const start of rows) {
    let [settled, count, column, free] = [0, 0, -1, -1];
    for (let row = start; row >= 0; row = rowOf[column]) {
      const choices = known[row] ?? choicesOf(row);
      known[row] = choices;
      const { columns, costs } = choices;
      const base = column < 0 ? 0 : settledAt[column] - costs[columns.indexOf(column)] - prices[column];
      for (let k = 0; k < columns.length; k++) {
        const j = columns[k];
        const length = base + costs[k] + prices[j];
        if (!(length < lengths[j])) continue;
        if (lengths[j] === Infinity) seen[count++] = j;
        lengths[j] = length;
        previous[j] = column;
        if (rowOf[j] < 0 && (free < 0 || length < lengths[free])) free = j;
      }
      if (settled === count) return false;
      const best = shortest(lengths, seen, settled, count, 1e-9 * leeway);
      const least = lengths[seen[best]];
      if (free >= 0 && lengths[free] <= least + leeway) {
        const last = known[previous[free] < 0 ? start : rowOf[previous[free]]] as Choices;
        last.costs[last.columns.indexOf(free)] -= lengths[free] - least;
        column = free;
      } else {
        column = seen[best];
        seen[best] = seen[settled];
        seen[settled++] = column;
        lengths[column] = -Infinity;
      }
      settledAt[column] = least;
    }
    for (let k = 0; k < settled; k++) prices[seen[k]] += settledAt[column] - settledAt[seen[k]];
    for (let k = 0; k < count; k++) lengths[seen[k]] = Infinity;
    for (; column >= 0; column = previous[column])
      rowOf[column] = previous[column] < 0 ? start : rowOf[previous[column]];
  }
  return true;
}

/**
 * Where in a part of `seen` the column with the shortest path is. Of those that only rounding tells apart it is the
 * latest. On a line whole runs of paths are equally long, and this strides through them.
 */
function shortest(lengths: Float64Array, seen: Int32Array, from: number, to: number, rounding: number): number {
  let best = to - 1;
  for (let k = to - 2, least = lengths[seen[best]] - rounding; k >= from; k--) {
    if (lengths[seen[k]] >= least) continue;
    least = lengths[seen[k]] - rounding;
    best = k;
  }
  return best;
}
