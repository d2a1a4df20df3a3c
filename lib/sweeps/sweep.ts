import type { InstanceDefaults } from '../formats/defaults.js';
import { type Inherited, MEASURES } from '../model/fields.js';
import { InputError } from '../model/input-error.js';
import { settleColumn } from '../model/instance.js';
import { LIMITS } from '../model/limits.js';
import { DEFAULTS, type Entry, type Problem, sensorId, setField } from '../model/problem.js';
import type { Baseline } from '../model/result.js';
import { grouped, shown } from '../model/text.js';
import { drawFault } from '../model/validate.js';
import { completeAxes, FAMILY_AXES, familyProblem, familySize } from './families.js';
import { cellAt, cellCount, cellPath, type Grid, toGrid } from './grid.js';
import { type AxisName, type Cell, FAMILIES, readSpec, SETTING_AXES, type Spec } from './spec.js';

/** Why the cell's values cannot stand in for the problem's own, if they cannot. */
function misfit(problem: Problem, cell: Cell): string | null {
  const { radii, length = problem.length, order = problem.order, coverage = problem.coverage ?? 1 } = cell;
  if (radii === 'fixed' && (problem.radius?.includes(0) ?? true)) {
    const which = problem.radius === null ? 'these sensors' : 'some of these sensors';
    return `sweep.radii is "fixed", but ${which} have no radius. Give each one, or sweep "variable" only.`;
  }
  if (problem.barrier !== undefined && cell.length !== undefined) {
    return `sweep.length is ${length}, but this is a site, whose barrier has its own. Leave it out.`;
  }
  if (order !== 'free' && (problem.barrier !== undefined || coverage > 1)) {
    const where = problem.barrier === undefined ? `with a coverage of ${coverage}` : 'on a site';
    return `The order is given, but ${where} it must be free. Make sweep.order "free".`;
  }
  const beyond = length < problem.length ? problem.x.findIndex((x) => x > length) : -1;
  if (beyond < 0) return null;
  const sensor = shown(sensorId(problem, beyond));
  return `sweep.length is ${length}, but sensor ${sensor} starts at ${problem.x[beyond]}. Raise the length.`;
}

/** Gives every sensor the same cost or cap. Only a post among sensors that move stays one, and a fixed radius fixed. */
function setForAll(problem: Problem, name: Inherited, value: number): void {
  const { column } = MEASURES[name];
  const { moveCosts, radius } = problem;
  delete problem[column];
  if (name === 'moveCost' && moveCosts) problem.moveCosts = moveCosts.map((own) => (own === Infinity ? own : value));
  if (name === 'maxRadius' && radius) problem.maxRadii = radius.map((fixed) => Math.max(fixed, value));
  if (name === 'sensePower' || name === 'maxRadius') delete problem[name];
  settleColumn(problem, name, value);
}

/** The problem with the cell's values in place of its own. The sensor arrays are shared, not copied. */
function vary(problem: Problem, cell: Cell, id: string): Entry {
  const variant = { ...problem, id };
  if (cell.radii === 'variable') variant.radius = null;
  for (const name of SETTING_AXES) {
    const value = cell[name] === 'static' ? Infinity : cell[name];
    if (name in MEASURES && typeof value === 'number') setForAll(variant, name as Inherited, value);
    else setField(variant, name, value);
  }
  if (variant.coverage === 1) delete variant.coverage;
  const error = misfit(problem, cell) ?? drawFault(variant);
  return error === null ? { id, problem: variant } : { id, problem: null, error };
}

interface SweepBase {
  /** From `every`; null without it. */
  periodSeconds: number | null;
  /** Whether the run's files hold deployments. */
  deployments: boolean;
  /** What each instance is also solved by, for comparison. */
  baselines: Baseline[];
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
  seedAt(index: number): number;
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
    baselines: spec.baselines ?? [],
    grid,
    cells,
    cellOf,
    seeds,
    size: cells * seeds,
    sensors,
    sensorsAt: (index) => familySize(cellAt(grid, cellOf(index))),
    seedAt,
    idAt: (index) => name(cellAt(grid, cellOf(index)), seedAt(index)),
    entry(index) {
      const [cell, seed] = [cellAt(grid, cellOf(index)), seedAt(index)];
      return vary({ ...familyProblem(cell, seed), seed: searchSeed }, cell, name(cell, seed));
    },
  };
}

function stored(spec: Spec, from: string, defaults: InstanceDefaults): StoredSweep {
  const given: Record<string, unknown> = { ...spec, ...spec.axes };
  const stray = ['family', 'sensors', ...Object.keys(FAMILY_AXES), 'seeds', 'seed'].find((name) => name in given);
  if (stray !== undefined) {
    throw new InputError(`sweep.${stray} is for generated instances, but sweep.from names stored ones. Remove one.`);
  }
  const grid = toGrid(spec.axes);
  const cells = cellCount(grid);
  enforceTotals(cells, 0);
  // What the sweep sets need not be in the batch. An order or a coverage could only clash with the batch's own.
  const { radii: _, order, coverage, ...first } = cellAt(grid, 0);
  // Sensors that are read as static would be taken for posts.
  if (first.moveCost === 'static') first.moveCost = 0;
  // The batch is read at the greatest length; each variant is then checked against its own.
  if (spec.axes.length) first.length = (spec.axes.length as number[]).reduce((a, b) => Math.max(a, b));
  return {
    from,
    periodSeconds: spec.periodSeconds,
    deployments: spec.deployments ?? true,
    baselines: spec.baselines ?? [],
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
  if (defaults.barrier !== undefined) {
    throw new InputError('A barrier is given, but a family brings its own. Leave it out, or name a fleet with "from".');
  }
  if (spec.axes.family !== undefined) return generated(readSpec(value, defaults), defaults.seed ?? DEFAULTS.seed);
  throw new InputError(
    `sweep.family is missing. Give one of ${FAMILIES.join(', ')}, or name a stored batch with "from".`,
  );
}
