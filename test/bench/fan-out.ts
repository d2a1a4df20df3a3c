import assert from 'node:assert/strict';
import { loadBundled } from '../sim/bundle.js';
import { count, money, printTable } from './pipeline/fleets.js';
import { sized } from './size.js';
import { percent } from './solver/measure.js';

/** Each has 100 of barrier for a sensor, and a typical battery drives 6,700 or 10,000. */
const FLEETS = sized(
  [
    { sensors: 20_000, moveCost: 300 },
    { sensors: 100_000, moveCost: 1000 },
  ],
  [{ sensors: 6000, moveCost: 200 }],
);
/** The number of jobs, and the time limit. */
const ROUNDS = sized(
  [
    [1, 24],
    [1, 3],
    [4, 3],
    [16, 3],
    [64, 3],
  ],
  [
    [1, 0.1],
    [4, 0.1],
  ],
);

/** What k jobs buy within one hard instance on AWS, projected by the simulation. */
export async function run() {
  const { project, ASSUMED } = await loadBundled('test/bench/pipeline/project.ts');
  const solve = (fields) => {
    const sweep = { family: 'scatter', alpha: 2, radii: 'variable', seeds: [301], ...fields };
    return project(JSON.stringify({ sweep }), { concurrency: 100 });
  };
  await solve({ sensors: 6000, moveCost: 200, timeLimit: sized(2, 0.1) });
  const rows = [];
  for (const fleet of FLEETS) {
    const results = [];
    for (const [probes, timeLimit] of ROUNDS) {
      globalThis.gc?.();
      const { seconds, usage, result } = await solve({ ...fleet, probes, timeLimit });
      const gap = percent(result.upperBound / result.lifetime - 1);
      rows.push([
        count(fleet.sensors),
        probes,
        `${timeLimit} s`,
        gap,
        usage.rounds,
        seconds.toFixed(1),
        money(usage.dollars),
      ]);
      results.push(result);
    }
    const [lifetimes, bounds] = ['lifetime', 'upperBound'].map((field) => results.map((result) => result[field]));
    assert.ok(Math.max(...lifetimes) <= Math.min(...bounds), "one run's lifetime is above another's bound");
  }
  console.log(`${ASSUMED}\n`);
  printTable(['Sensors', 'k', '`timeLimit`', 'Gap', 'Rounds', 'Upload to results (s)', 'Cost'], rows);
}
