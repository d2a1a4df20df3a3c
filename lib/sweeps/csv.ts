import { STATUSES } from '../model/result.js';
import { cellAt, valueText } from './grid.js';
import type { AxisValue } from './spec.js';
import type { Sweep } from './sweep.js';
import { summarizer, type Tally } from './tally.js';

const STATISTICS = ['mean', 'median', 'std', 'min', 'q25', 'q75', 'max', 'worstGap'] as const;

/** `Inf` is the one spelling that pandas and R both read as a number; "static" would turn its column into text. */
function csvValue(value: AxisValue | null): string {
  if (value === null) return '';
  return value === 'static' || value === Infinity ? 'Inf' : valueText(value);
}

/** The lines of sweep.csv, one per cell. Every value is a number or one of our own words, so nothing needs quoting. */
export function* sweepCsv(sweep: Sweep, tally: Tally): Generator<string> {
  const names = sweep.grid.map((axis) => axis.name);
  const summarize = summarizer(tally, sweep);
  yield `${[...names, 'instances', ...STATUSES, ...STATISTICS].join(',')}\n`;
  for (let index = 0; index < sweep.cells; index++) {
    const cell = cellAt(sweep.grid, index);
    const { instances, counts, lifetimes } = summarize(index);
    const values = [
      ...names.map((name) => cell[name] ?? null),
      instances,
      ...STATUSES.map((status) => counts[status]),
      ...STATISTICS.map((statistic) => lifetimes?.[statistic] ?? null),
    ];
    yield `${values.map(csvValue).join(',')}\n`;
  }
}
