import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import type { Status } from '../../lib/model/result.js';
import { sweepCsv } from '../../lib/sweeps/csv.js';
import { addToTally, type Tally } from '../../lib/sweeps/tally.js';
import { generated } from './helpers.js';

const sweep = generated({ family: 'scatter', sensors: 5, moveCost: [0, 2, 'static'], alpha: 2, seeds: 4 });
const outcomes: [Status, number | null, number | null][] = [
  ['optimal', 9, 9],
  ['feasible', 2, 3],
  ['infeasible', 0, 1e-9],
  ['optimal', 1, 1],
  ['unknown', 0, 5],
  ...Array(7).fill(['failed', null, null]),
];

function csvOf(indices: number[], scale = 1) {
  const tally: Tally = [];
  for (const index of indices) {
    const [status, lifetime, upperBound] = outcomes[index];
    const scaled = { lifetime: lifetime && lifetime * scale, upperBound: upperBound && upperBound * scale };
    addToTally(tally, index, { id: '', status, ...scaled });
  }
  return [...sweepCsv(sweep, tally)].join('');
}
const all = [...outcomes.keys()];

test('sweep.csv has a row per cell, with its parameters, counts and statistics', () => {
  expect(csvOf(all).split('\n')).toEqual([
    'family,sensors,moveCost,alpha,radii,order,instances,optimal,feasible,infeasible,unknown,invalid,failed,' +
      'mean,median,std,min,q25,q75,max,worstGap,meanLow,meanHigh',
    expect.stringMatching(
      /^scatter,5,0,2,variable,free,4,2,1,1,0,0,0,3,1.5,4.08248290463863\d*,0,0.75,3.75,9,0.5,-3.496\d*,9.496\d*$/,
    ),
    'scatter,5,2,2,variable,free,4,0,0,0,1,0,3,0,0,,0,0,0,0,Inf,,',
    'scatter,5,Inf,2,variable,free,4,0,0,0,0,0,4,,,,,,,,,,',
    '',
  ]);
});

test('the order in which results arrive does not matter', () => {
  expect(csvOf(all.toReversed())).toBe(csvOf(all));
});

test.each([1e-200, 1e200])('the standard deviation survives lifetimes near %d', (scale) => {
  const [row] = parse<Record<string, string>>(csvOf(all, scale), { columns: true });
  expect(Number(row.std) / scale).toBeCloseTo(Math.sqrt(50 / 3), 12);
});
