import assert from 'node:assert/strict';
import { measureRun, STEPS } from '../limits/measure.js';
import { count, orderedBatch, printTable } from './pipeline/fleets.js';
import { sized } from './size.js';

/** Well below the larger batch, as text or as objects, so a function that held it would die. */
const HEAP_MB = 96;

/** How each function's time and memory grow with the batch. */
export async function run(): Promise<void> {
  const rows = [];
  for (const instances of sized([20_000, 200_000], [100])) {
    const { status, taken } = await measureRun('batch.jsonl', orderedBatch(instances, 15), HEAP_MB);
    assert.equal((status.counts?.optimal ?? 0) + (status.counts?.infeasible ?? 0), instances);
    const cells = STEPS.map((step) => {
      const { seconds = NaN, megabytes = NaN } = taken[step] ?? {};
      return `${((1e6 * seconds) / instances).toFixed(0)} µs an instance, ${megabytes.toFixed(0)} MB`;
    });
    rows.push([count(instances), ...cells]);
  }
  console.log(`Time and peak resident memory, on a store on disk and with the heap capped at ${HEAP_MB} MB:\n`);
  printTable(['Instances of 15 sensors', ...STEPS], rows);
}
