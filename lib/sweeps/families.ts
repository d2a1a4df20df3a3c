import { InputError } from '../model/input-error.js';
import type { Problem } from '../model/problem.js';
import { shown } from '../model/text.js';
import { depot, endpoints, perimeter, perimeterDepots, scatter } from './fleets.js';
import {
  partition,
  partitionNumbers,
  partitionSize,
  sum,
  threePartition,
  threePartitionFault,
  threePartitionNumbers,
  threePartitionSize,
  threePartitionTarget,
  tripleSum,
} from './reductions.js';
import type { Axes, AxisName, Cell, Family } from './spec.js';

const FLEETS = { scatter, endpoints, depot, perimeter, 'perimeter-depots': perimeterDepots };
const PERIMETERS: Family[] = ['perimeter', 'perimeter-depots'];
const LARGEST = { partition: 999, '3-partition': 6 };
const REDUCTION_RADII = { partition: 'fixed', '3-partition': 'variable' };
/** Beyond these a reduction's smallest features drown in rounding, and its answer would mean nothing. */
const REDUCTION_LIMITS = { total: 1e9, alpha: 10 };

export const isReduction = (family: Family): family is keyof typeof LARGEST => family in LARGEST;

export const isSite = (family: Family): boolean => PERIMETERS.includes(family);

const ALL_FLEETS = Object.keys(FLEETS) as Family[];
/** The axes that shape generated instances, with the families to which each belongs. */
export const FAMILY_AXES: Partial<Record<AxisName, Family[]>> = {
  numbers: ['partition', '3-partition'],
  largest: ['partition', '3-partition'],
  depot: ['depot', 'partition'],
  depots: ['perimeter-depots'],
  vertices: PERIMETERS,
  offset: PERIMETERS,
  batteries: ALL_FLEETS,
  batterySpread: ALL_FLEETS,
  radiusSpread: ALL_FLEETS,
};

/** A cell of a grid that `completeAxes` has passed. */
type FullCell = Cell & Required<Pick<Cell, 'family' | 'moveCost' | 'alpha' | 'order'>>;

function refuse(axes: Axes, name: AxisName, family: Family, isWrong: (value: unknown) => boolean, mend: string): void {
  const value = axes[name]?.find(isWrong);
  if (value === undefined) return;
  throw new InputError(`sweep.${name} is ${shown(value)}, which does not suit the family ${family}. ${mend}.`);
}

function checkFleet(axes: Axes, family: Family): void {
  if (isSite(family) || axes.coverage?.some((coverage) => coverage !== 1)) {
    const where = isSite(family) ? 'On a ring' : 'With a coverage above 1';
    refuse(axes, 'order', family, (order) => order !== 'free', `${where} the order is free, so remove it`);
  }
  if (axes.batteries?.includes('uniform') ?? true) {
    const mend = 'Uniform batteries would fall below 0, so give at most 1, or make sweep.batteries "lognormal"';
    refuse(axes, 'batterySpread', family, (spread) => Number(spread) > 1, mend);
  }
  if (!axes.radii?.includes('fixed')) {
    refuse(axes, 'radiusSpread', family, () => true, 'It spreads fixed radii, so make sweep.radii "fixed"');
  }
  const examples = { sensors: '[10, 100]', moveCost: '[0, 2, "static"]', alpha: '2' };
  for (const [name, example] of Object.entries(examples)) {
    if (!(name in axes)) throw new InputError(`sweep.${name} is missing. Add it, as in "${name}": ${example}.`);
  }
}

function checkReduction(axes: Axes, family: keyof typeof LARGEST): void {
  const radii = REDUCTION_RADII[family];
  const { alpha, total } = REDUCTION_LIMITS;
  if ((axes.sensors === undefined) === (axes.numbers === undefined)) {
    throw new InputError(
      `The family ${family} takes either sweep.numbers, or sweep.sensors for how many to draw. Give one.`,
    );
  }
  refuse(axes, 'moveCost', family, (cost) => cost === 0 || cost === 'static', 'Give a number above 0');
  refuse(axes, 'alpha', family, (value) => Number(value) > alpha, `Give at most ${alpha}`);
  refuse(axes, 'order', family, (order) => order !== 'free', 'Its order is free, so remove it');
  refuse(axes, 'coverage', family, (coverage) => coverage !== 1, 'Its barrier is watched once, so remove it');
  for (const name of ['sensePower', 'maxRadius'] as const) {
    refuse(axes, name, family, (value) => value !== 0, 'The reduction would no longer hold, so remove it');
  }
  refuse(axes, 'radii', family, (value) => value !== radii, `Its radii are ${radii}, so remove it`);
  if (axes.numbers !== undefined) refuse(axes, 'largest', family, () => true, 'No numbers are drawn, so remove it');
  const most = (name: AxisName) => ((axes[name] ?? []) as number[]).reduce((a, b) => Math.max(a, b), 0);
  const lists = (axes.numbers ?? []) as number[][];
  if (most('sensors') * (most('largest') || LARGEST[family]) > total || lists.some((list) => sum(list) > total)) {
    throw new InputError(`The numbers of ${family} may add up to at most 1,000,000,000. Give fewer or smaller ones.`);
  }
  if (family === 'partition') return;
  refuse(axes, 'sensors', family, (count) => Number(count) % 3 !== 0, 'Give a multiple of 3');
  for (const list of lists) {
    const fault = threePartitionFault(list);
    if (fault !== null) throw new InputError(`sweep.numbers do not suit the family 3-partition: ${fault}.`);
  }
}

/** Checks that the axes suit every family among them, and adds the defaults that sweep.csv should show. */
export function completeAxes(axes: Axes): Axes {
  const families = axes.family as Family[];
  for (const family of families) {
    for (const [name, owners] of Object.entries(FAMILY_AXES) as [AxisName, Family[]][]) {
      const names = owners.join(', ').replace(/, (?=\S+$)/, ' and ');
      refuse(axes, name, family, () => !owners.includes(family), `It belongs to ${names}, so remove it`);
    }
    if (isReduction(family)) checkReduction(axes, family);
    else checkFleet(axes, family);
    refuse(axes, 'length', family, (length) => length !== 1, 'Its barrier is 1 long, so remove it');
  }
  const radii: Axes = families.some(isReduction) ? {} : { radii: ['variable'] };
  return { moveCost: [1], alpha: [2], order: ['free'], ...radii, ...axes };
}

/** How many sensors the cell's instances have, without making one. */
export function familySize(cell: Cell): number {
  const { family, numbers, alpha, sensors = 0 } = cell as FullCell;
  if (!isReduction(family)) return sensors;
  const count = numbers?.length ?? sensors;
  if (family === 'partition') return partitionSize(count, cell.depot);
  const Q = numbers ? sum(numbers) / (count / 3) : tripleSum(cell.largest ?? LARGEST[family]);
  return threePartitionSize(count / 3, Q, alpha);
}

/** The cell's instance for one seed, before the cell's solver settings are applied. */
export function familyProblem(cell: Cell, seed: number): Problem {
  const { family, alpha, order, sensors = 0, radii = 'variable' } = cell as FullCell;
  const moveCost = cell.moveCost === 'static' ? Infinity : (cell.moveCost as number);
  if (!isReduction(family)) return FLEETS[family]({ ...cell, sensors, moveCost, alpha, radii, order, seed });
  const [draw, reduce] =
    family === 'partition' ? [partitionNumbers, partition] : [threePartitionNumbers, threePartition];
  const numbers = cell.numbers ?? draw(sensors, cell.largest ?? LARGEST[family], seed);
  return reduce({ numbers, moveCost, alpha, depot: cell.depot });
}

/** The lifetime that tells a reduction's yes from its no, which is the same for every seed; null for a fleet. */
export function reductionTarget(cell: Cell): { lifetime: number; parts: string } | null {
  const { family, alpha, sensors = 0, largest = LARGEST['3-partition'] } = cell as FullCell;
  const moveCost = cell.moveCost as number;
  if (family !== '3-partition') return family === 'partition' ? { lifetime: moveCost, parts: 'two halves' } : null;
  const numbers = cell.numbers ?? threePartitionNumbers(sensors, largest, 0);
  return { lifetime: threePartitionTarget({ numbers, moveCost, alpha }), parts: 'triples' };
}
