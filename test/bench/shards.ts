import assert from 'node:assert/strict';
import { SIZING } from '../../lib/pipeline/settings.js';
import { loadBundled } from '../sim/bundle.js';
import { count, money, printTable } from './pipeline/fleets.js';
import { sized } from './size.js';

const INSTANCES = sized(20_000, 40);
const CONCURRENCY = 10;
const SWEEP = { family: 'scatter', sensors: 50, moveCost: 2, alpha: 2, order: 'given', deployments: true };

/** What the planner's shard size and k are chosen from. */
export async function run(): Promise<void> {
  const { project, ASSUMED } = await loadBundled<typeof import('./pipeline/project.js')>(
    'test/bench/pipeline/project.ts',
  );
  const { deployments, ...sweep } = SWEEP;
  const spec = (seeds: number) => JSON.stringify({ sweep: { ...sweep, seeds, deployments } });
  await project(spec(INSTANCES / 4), {});
  const choices = [0.1, 0.3, 1, 3].map((shardSeconds) => ({ shardSeconds, probes: SIZING.probes }));
  choices.push(...[1, 4].map((probes) => ({ shardSeconds: SIZING.shardSeconds, probes })));
  const rows = [];
  let agreed: unknown;
  for (const choice of choices) {
    const settings = { sizing: { ...SIZING, ...choice } };
    const { seconds, usage, counts } = await project(spec(INSTANCES), { concurrency: CONCURRENCY, settings });
    agreed ??= counts;
    assert.deepEqual(counts, agreed);
    rows.push([
      choice.shardSeconds,
      choice.probes,
      usage.shards,
      seconds.toFixed(1),
      money((usage.dollars * 1e6) / INSTANCES),
    ]);
  }
  console.log(`${count(INSTANCES)} ordered instances of 50 sensors at concurrency ${CONCURRENCY}. ${ASSUMED}\n`);
  printTable(['Shard (s of work)', 'k', 'Shards', 'Time (s)', 'Per million instances'], rows);
}
