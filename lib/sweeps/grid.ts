import { AXIS_NAMES, type Axes, type AxisName, type AxisValue, type Cell } from './spec.js';

export interface Axis {
  name: AxisName;
  values: AxisValue[];
}

/** Axes from the outermost to the one that changes fastest. Cells are numbered in that order, from 0. */
export type Grid = Axis[];

export function toGrid(axes: Axes): Grid {
  return AXIS_NAMES.flatMap((name) => (axes[name] === undefined ? [] : [{ name, values: axes[name] }]));
}

export const cellCount = (grid: Grid): number => grid.reduce((cells, axis) => cells * axis.values.length, 1);

export const varying = (grid: Grid): Grid => grid.filter((axis) => axis.values.length > 1);

/** How far apart two cells are that differ by one step along `axis`. */
export const stride = (grid: Grid, axis: Axis): number => cellCount(grid.slice(grid.indexOf(axis) + 1));

export function cellAt(grid: Grid, index: number): Cell {
  const cell: Partial<Record<AxisName, AxisValue>> = {};
  for (let i = grid.length - 1, rest = index; i >= 0; i--) {
    const { name, values } = grid[i];
    cell[name] = values[rest % values.length];
    rest = Math.floor(rest / values.length);
  }
  return cell as Cell;
}

export const valueText = (value: AxisValue): string => (Array.isArray(value) ? value.join(' ') : String(value));

/** What sets a cell apart from the others, as the tail of an instance id: `/sensors=10/alpha=2`. */
export function cellPath(grid: Grid, cell: Cell): string {
  let path = '';
  for (const { name, values } of grid) {
    const value = cell[name] as AxisValue;
    if (values.length === 1 || name === 'family') continue;
    path += `/${name}=${Array.isArray(value) ? `#${values.indexOf(value) + 1}` : value}`;
  }
  return path;
}
