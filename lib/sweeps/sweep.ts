import type { InstanceDefaults } from '../formats/defaults.js';
import { InputError } from '../model/input-error.js';
import { LIMITS } from '../model/limits.js';
import { DEFAULTS, type Entry, type Problem, sensorId, setField } from '../model/problem.js';
import { grouped, shown } from '../model/text.js';
import { completeAxes, familyProblem, familySize } from './families.js';
import { cellAt, cellCount, cellPath, type Grid, toGrid } from './grid.js';
import { type AxisName, type Cell, FAMILIES, readSpec, SETTING_AXES, type Spec } from './spec.js';

/** The problem with the cell's values in place of its own. The sensor arrays are shared, not copied. */
function vary(problem: Problem, cell: Cell, id: string): Entry {
  const invalid = (error: string): Entry => ({ id, problem: null, error });
  if (cell.radii === 'fixed' && problem.radius === null) {
    return invalid(
      'sweep.radii is "fixed", but these sensors have no radius. Give each one, or sweep "variable" only.',
    );
  }
  const length = cell.length ?? problem.length;
  const beyond = length < problem.length ? problem.x.findIndex((x) => x > length) : -1;
  if (beyond >= 0) {
    const sensor = shown(sensorId(problem, beyond));
    return invalid(`sweep.length is ${length}, but sensor ${sensor} starts at ${problem.x[beyond]}. Raise the length.`);
  }
  const variant = { ...problem, id };
  for (const name of SETTING_AXES) setField(variant, name, cell[name] === 'static' ? Infinity : cell[name]);
  if (cell.radii === 'variable') variant.radius = null;
  return { id, problem: variant };
}

interface SweepBase {
  /** From `every`; null without it. */
  periodSeconds: number | null;
  /** Whether the run's files hold deployments. */
  deployments: boolean;
  grid: Grid;
  cells: number;
  /** The cell of the run's instance at `index`. */
  cellOf(index: number): number;
}

/** Instances made from seeds. Instance `cell * seeds + s` is that cell with the s-th seed. */
export interface GeneratedSweep extends SweepBase {
  from: null;
  seeds: number;
  /** Instances in all. */
  size: number;
  /** Sensors in all. */
  sensors: number;
  sensorsAt(index: number): number;
  idAt(index: number): string;
  entry(index: number): Entry;
}

/** Variants of the instances of a stored batch. Each instance is run through all cells before the next. */
export interface StoredSweep extends SweepBase {
  from: string;
  /** For reading the batch, which need not hold the fields that the sweep sets. */
  defaults: InstanceDefaults;
  /** Throws an InputError on passing a limit. */
  expand(entries: AsyncIterable<Entry>): AsyncIterable<Entry>;
}

export type Sweep = GeneratedSweep | StoredSweep;

const SIZE_AXES: AxisName[] = ['family', 'sensors', 'numbers', 'largest', 'depot', 'alpha'];

function enforce(found: number, limit: number, what: string, mend: string): void {
  if (found <= limit) return;
  throw new InputError(`The sweep comes to ${grouped(found)} ${what}, past the limit of ${grouped(limit)}. ${mend}.`);
}

function enforceTotals(instances: number, sensors: number): void {
  const mend = 'Split it, or list fewer values';
  enforce(instances, LIMITS.instancesPerRun, 'instances in one run', mend);
  enforce(sensors, LIMITS.sensorsPerSweep, 'sensors in one sweep', mend);
}

/** Sensors in one instance of every cell, counted over only the axes that affect the size. */
function countSensors(grid: Grid): number {
  const sizes = grid.filter((axis) => SIZE_AXES.includes(axis.name));
  const count = cellCount(sizes);
  let total = 0;
  for (let i = 0; i < count; i++) {
    const size = familySize(cellAt(sizes, i));
    enforce(
      size,
      LIMITS.sensorsPerInstance,
      'sensors in one instance',
      'Give fewer or smaller numbers, or a greater alpha',
    );
    total += size;
  }
  return total * (cellCount(grid) / count);
}

function generated(spec: Spec, searchSeed: number): GeneratedSweep {
  const { seeds: given = 1, seed: firstSeed = 1 } = spec;
  if (Array.isArray(given) && spec.seed !== undefined) {
    throw new InputError('sweep.seed is the first of a count of seeds, but sweep.seeds is a list. Remove sweep.seed.');
  }
  const grid = toGrid(completeAxes(spec.axes));
  const cells = cellCount(grid);
  const seeds = Array.isArray(given) ? given.length : given;
  enforceTotals(cells * seeds, 0);
  const sensors = countSensors(grid) * seeds;
  enforceTotals(0, sensors);
  const cellOf = (index: number) => Math.floor(index / seeds);
  const seedAt = (index: number) => (Array.isArray(given) ? given[index % seeds] : firstSeed + (index % seeds));
  const name = (cell: Cell, seed: number) => `${cell.family}${cellPath(grid, cell)}/seed=${seed}`;
  return {
    from: null,
    periodSeconds: spec.periodSeconds,
    deployments: spec.deployments ?? false,
    grid,
    cells,
    cellOf,
    seeds,
    size: cells * seeds,
    sensors,
    sensorsAt: (index) => familySize(cellAt(grid, cellOf(index))),
    idAt: (index) => name(cellAt(grid, cellOf(index)), seedAt(index)),
    entry(index) {
      const [cell, seed] = [cellAt(grid, cellOf(index)), seedAt(index)];
      return vary({ ...familyProblem(cell, seed), seed: searchSeed }, cell, name(cell, seed));
    },
  };
}

function stored(spec: Spec, from: string, defaults: InstanceDefaults): StoredSweep {
  const given: Record<string, unknown> = { ...spec, ...spec.axes };
  const stray = ['family', 'sensors', 'numbers', 'largest', 'depot', 'seeds', 'seed'].find((name) => name in given);
  if (stray !== undefined) {
    throw new InputError(`sweep.${stray} is for generated instances, but sweep.from names stored ones. Remove one.`);
  }
  const grid = toGrid(spec.axes);
  const cells = cellCount(grid);
  enforceTotals(cells, 0);
  const { radii: _, ...first } = cellAt(grid, 0);
  // The batch is read at the greatest length; each variant is then checked against its own.
  if (spec.axes.length) first.length = (spec.axes.length as number[]).reduce((a, b) => Math.max(a, b));
  return {
    from,
    periodSeconds: spec.periodSeconds,
    deployments: spec.deployments ?? true,
    grid,
    cells,
    cellOf: (index) => index % cells,
    defaults: { ...defaults, ...first },
    async *expand(entries) {
      let [instances, sensors] = [0, 0];
      for await (const entry of entries) {
        instances += cells;
        sensors += cells * (entry.problem?.x.length ?? 0);
        enforceTotals(instances, sensors);
        for (let i = 0; i < cells; i++) {
          const cell = cellAt(grid, i);
          const id = entry.id + cellPath(grid, cell);
          yield entry.problem === null ? { ...entry, id } : vary(entry.problem, cell, id);
        }
      }
    },
  };
}

/** Reads a parsed JSON spec, or throws an InputError. It makes no instance, so every job can afford to call it. */
export function parseSweep(value: unknown, defaults: InstanceDefaults = {}): Sweep {
  const spec = readSpec(value, {});
  // Defaults must not become axes of a stored sweep, where they would overrule the batch's own values.
  if (spec.from !== undefined) return stored(spec, spec.from, defaults);
  if (spec.axes.family !== undefined) return generated(readSpec(value, defaults), defaults.seed ?? DEFAULTS.seed);
  throw new InputError(
    `sweep.family is missing. Give one of ${FAMILIES.join(', ')}, or name a stored batch with "from".`,
  );
}
