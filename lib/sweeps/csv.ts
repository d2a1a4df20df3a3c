// A sweep's tables: sweep.csv, and the columns that it adds to summary.csv.
import { type Baseline, type Outcome, STATUSES } from '../model/result.js';
import { isReduction } from './families.js';
import { type Axis, cellAt, cellPath, valueText } from './grid.js';
import type { AxisValue, Family } from './spec.js';
import type { Sweep } from './sweep.js';
import { type Statistics, summarizer, type Tally } from './tally.js';

const STATISTICS = ['mean', 'median', 'std', 'min', 'q25', 'q75', 'max', 'worstGap'] as const;

/** How the columns about a baseline begin. A hyphen would not survive in a name in R. */
export const baselineColumn = (name: Baseline): string => name.replace('-order', 'Order');

/** `Inf` is the one spelling that pandas and R both read as a number; "static" would turn its column into text. */
function csvValue(value: AxisValue | null): string {
  if (value === null) return '';
  return value === 'static' || value === Infinity ? 'Inf' : valueText(value);
}

const withInterval = (name: string): string[] => [name, `${name}Low`, `${name}High`];
const intervalOf = (statistics?: Statistics | null): (number | null)[] => statistics?.interval ?? [null, null];

/** The lines of sweep.csv, one per cell. Every value is a number or one of our own words, so nothing needs quoting. */
export function* sweepCsv(sweep: Sweep, tally: Tally): Generator<string> {
  const names = sweep.grid.map((axis) => axis.name);
  const summarize = summarizer(tally, sweep);
  const compared = sweep.baselines.map(baselineColumn).flatMap((name) => [`${name}Mean`, `${name}Gain`]);
  const header = [...names, 'instances', ...STATUSES, ...STATISTICS, 'meanLow', 'meanHigh'];
  yield `${[...header, ...compared.flatMap(withInterval)].join(',')}\n`;
  for (let index = 0; index < sweep.cells; index++) {
    const cell = cellAt(sweep.grid, index);
    const { instances, counts, lifetimes, baselines } = summarize(index);
    const values = [
      ...names.map((name) => cell[name] ?? null),
      instances,
      ...STATUSES.map((status) => counts[status]),
      ...STATISTICS.map((statistic) => lifetimes?.[statistic] ?? null),
      ...intervalOf(lifetimes),
      ...sweep.baselines
        .flatMap((name) => [baselines[name]?.lifetimes, baselines[name]?.gain])
        .flatMap((statistics) => [statistics?.mean ?? null, ...intervalOf(statistics)]),
    ];
    yield `${values.map(csvValue).join(',')}\n`;
  }
}

/** summary.csv has a column `sensors` already. It holds the axis's value, unless a reduction made more of it. */
function summaryAxes({ grid }: Sweep): Axis[] {
  const hasReduction = grid.some(({ name, values }) => name === 'family' && (values as Family[]).some(isReduction));
  return grid.filter(({ name }) => name !== 'sensors' || hasReduction);
}

/** What a sweep adds to the header of summary.csv: where an instance came from, its cell, and its baselines. */
export function summaryColumns(sweep: Sweep): string[] {
  const axes = summaryAxes(sweep).map(({ name }) => (name === 'sensors' ? 'numbersDrawn' : name));
  return [sweep.from === null ? 'seed' : 'source', ...axes, ...sweep.baselines.map(baselineColumn)];
}

/** The values under `summaryColumns` for the run's instance at `index`. */
export function summaryCells(sweep: Sweep, index: number, { id, baselines }: Outcome): (string | number | null)[] {
  const cell = cellAt(sweep.grid, sweep.cellOf(index));
  return [
    sweep.from === null ? sweep.seedAt(index) : id.slice(0, id.length - cellPath(sweep.grid, cell).length),
    ...summaryAxes(sweep).map(({ name }) => csvValue(cell[name] ?? null)),
    ...sweep.baselines.map((name) => baselines?.[name] ?? null),
  ];
}
