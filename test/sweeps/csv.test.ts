import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import type { Status } from '../../lib/model/result.js';
import { summaryCells, summaryColumns, sweepCsv } from '../../lib/sweeps/csv.js';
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

/** From SciPy 1.17.1: `t.interval` of picket's lifetimes, `ttest_1samp` of the baseline's, and `ttest_rel` of both. */
const SCIPY: [seeds: number, ends: number[]][] = [
  [
    2,
    [
      -37.43499216863326, 54.68499216863326, -13.632755920218369, 18.13275592021837, -23.8022362484149,
      36.5522362484149,
    ],
  ],
  [
    3,
    [
      -0.3208191527321116, 19.487485819398778, -0.7924714063545539, 5.4591380730212204, 0.2512974340355365,
      14.248702565964464,
    ],
  ],
  [
    4,
    [
      4.587590385179402, 16.287409614820596, 0.3608460705346519, 3.889153929465348, 3.3293307849326377,
      13.295669215067363,
    ],
  ],
  [
    5,
    [
      5.468612155010504, 14.131387844989497, 0.9171827609583425, 4.082817239041658, 2.9133485290476058,
      11.686651470952395,
    ],
  ],
  [
    30,
    [
      9.897173910958573, 12.402826089041428, 2.0957638720063976, 2.870902794660269, 7.239645145674977,
      10.093688187658355,
    ],
  ],
  [
    201,
    [
      10.782197701634967, 11.668051054583938, 2.3600465713433807, 2.6399534286566193, 8.253688669392508,
      9.196560086826397,
    ],
  ],
  [
    10000,
    [
      11.18724690747138, 11.311503092528621, 2.480246762374293, 2.5194532376257066, 8.684367917599443,
      8.814682082400557,
    ],
  ],
];

test.each(SCIPY)("the intervals over %d seeds are SciPy's", (seeds, ends) => {
  const compared = generated({ family: 'scatter', sensors: 5, moveCost: 1, alpha: 2, seeds, baselines: ['even'] });
  const tally: Tally = [];
  for (let k = 0; k < seeds; k++) {
    const lifetime = 5 + ((k * k * 7) % 11) + (k % 3) * 0.25;
    const baselines = { even: 1 + ((k * 5) % 7) * 0.5 };
    addToTally(tally, k, { id: '', status: 'optimal', lifetime, upperBound: lifetime, baselines });
  }
  const [row] = parse<Record<string, string>>([...sweepCsv(compared, tally)].join(''), { columns: true });
  const columns = ['mean', 'evenMean', 'evenGain'].flatMap((name) => [`${name}Low`, `${name}High`]);
  expect(columns.map((name) => Number(row[name]))).toEqual(ends.map((end) => expect.closeTo(end, 11)));
});

test('summary.csv gains the seed, each axis and each baseline', () => {
  const spec = { family: 'scatter', sensors: [4, 5], moveCost: [1, 'static'], alpha: 2, seeds: [7, 9] };
  const compared = generated({ ...spec, baselines: ['static', 'starting-order'] });
  const outcome = { id: '', status: 'optimal', lifetime: 3, upperBound: 3 } as const;
  const cells = summaryCells(compared, 3, { ...outcome, baselines: { 'starting-order': 2, static: 1 } });
  expect(summaryColumns(compared).join()).toBe('seed,family,moveCost,alpha,radii,order,static,startingOrder');
  expect(cells.join()).toBe('9,scatter,Inf,2,variable,free,1,2');
});
