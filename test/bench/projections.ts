import assert from 'node:assert/strict';
import { SIZING } from '../../lib/pipeline/settings.js';
import { loadBundled } from '../sim/bundle.js';
import { count, money, printTable } from './pipeline/fleets.js';
import { sized } from './size.js';

type Simulator = typeof import('./pipeline/project.js');

const INSTANCES = sized(1_000_000, 200);
/**
 * Each shard holds a quarter of its instances and counts four times over, which keeps the number of shards and jobs.
 * Fixed costs and pauses for garbage collection are magnified with it, so it is kept small.
 */
const SCALE = 4;
const EASY = { family: 'scatter', sensors: 50, moveCost: 2, alpha: 2, order: 'given' };

async function manyInstances({ project }: Simulator): Promise<void> {
  const rows = [];
  const tables = new Set();
  for (const concurrency of [10, 100, 1000]) {
    globalThis.gc?.();
    const sweep = { ...EASY, seeds: INSTANCES / SCALE };
    const settings = { sizing: { ...SIZING, shardSeconds: SIZING.shardSeconds / SCALE } };
    const { seconds, usage, table } = await project(JSON.stringify({ sweep }), { concurrency, settings }, SCALE);
    tables.add(table);
    rows.push([count(concurrency), usage.shards, count(usage.probeJobs), seconds.toFixed(1), money(usage.dollars)]);
  }
  assert.equal(tables.size, 1, 'sweep.csv differs between the runs');
  console.log(
    `A sweep of ${count(INSTANCES)} ordered instances of ${EASY.sensors} sensors, each one solved standing for ${SCALE}:\n`,
  );
  printTable(['Concurrency', 'Shards', 'Probe jobs', 'Time (s)', 'Cost'], rows);
}

/** Time and cost on AWS, projected by the simulation. */
export async function run(): Promise<void> {
  const simulator = await loadBundled<Simulator>('test/bench/pipeline/project.ts');
  await simulator.project(JSON.stringify({ sweep: { ...EASY, seeds: sized(5000, 10) } }), {});
  console.log(`${simulator.ASSUMED}\n`);
  await manyInstances(simulator);
}
