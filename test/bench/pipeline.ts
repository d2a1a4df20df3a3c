import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { closeSync, createReadStream, openSync } from 'node:fs';
import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { builtPath } from '../../infra/paths.js';
import type { Result } from '../../lib/model/result.js';
import { dollars, totalUsage } from '../../lib/pipeline/billing.js';
import type { RunStatus } from '../../lib/pipeline/storage/status.js';
import { inFolder } from '../limits/measure.js';
import { count, money, orderedBatch, printTable } from './pipeline/fleets.js';
import { sized } from './size.js';

const INSTANCES = sized(20_000, 50);
const SENSORS = 50;
const REPEATS = sized(5, 1);
/** One job: an invocation, its message sent, received and deleted, and one write. Its function time is left out. */
const BISECTION_STEP = totalUsage({ invocations: 1, sqsRequests: 3, s3Writes: 1 });

function seconds(args: string[], outputFile: string): number {
  const output = openSync(outputFile, 'w');
  const start = performance.now();
  const { status, stderr } = spawnSync(process.execPath, [builtPath('bin', 'picket.cjs'), ...args], {
    stdio: ['ignore', output, 'pipe'],
  });
  closeSync(output);
  assert.equal(status, 0, stderr.toString());
  return (performance.now() - start) / 1000;
}

async function outcomes(file: string): Promise<Result[]> {
  const all: Result[] = [];
  for await (const line of createInterface(createReadStream(file)))
    all.push({ ...JSON.parse(line), sensors: undefined });
  return all;
}

/** Halvings from the first upper bound down to the tolerance. An infeasible instance is granted a single step. */
function bisectionSteps({ lifetime, tolerance = 1e-9, brackets = [] }: Result): number {
  return lifetime ? Math.max(1, Math.ceil(Math.log2(brackets[0][1] / (lifetime * tolerance)))) : 1;
}

function checkAgreement(solved: Result[], piped: Result[]): void {
  assert.deepEqual([solved.length, piped.length], [INSTANCES, INSTANCES]);
  for (const [i, { id, status, lifetime }] of solved.entries()) {
    assert.deepEqual([piped[i].id, piped[i].status], [id, status]);
    assert.ok(Math.abs((piped[i].lifetime ?? NaN) - (lifetime ?? NaN)) <= 1e-9 * (lifetime ?? NaN), id);
  }
}

/** `picket run` beside `picket solve`, and its bill beside that of a pipeline with a job for each decision. */
export async function run(): Promise<void> {
  await inFolder(async (folder) => {
    const [input, solved, piped, out] = ['batch.jsonl', 'solved', 'piped', 'out'].map((name) => join(folder, name));
    await writeFile(input, orderedBatch(INSTANCES, SENSORS));
    const best = { solve: Infinity, run: Infinity };
    for (let repeat = 0; repeat < REPEATS; repeat++) {
      best.solve = Math.min(best.solve, seconds(['solve', input, '--json'], solved));
      best.run = Math.min(best.run, seconds(['run', input, '--json', '--out', out], piped));
    }
    const results = await outcomes(solved);
    checkAgreement(results, await outcomes(piped));

    const { usage }: RunStatus = JSON.parse(await readFile(join(out, 'status.json'), 'utf8'));
    assert.ok(usage !== undefined);
    const bill = (usage.dollars * 1e6) / INSTANCES;
    const steps = results.reduce((sum, result) => sum + bisectionSteps(result), 0) / INSTANCES;
    const stepwise = 1e6 * steps * dollars(BISECTION_STEP);
    console.log(`${count(INSTANCES)} ordered instances of ${SENSORS} sensors, with --json; best of ${REPEATS}.\n`);
    printTable(
      ['', 'picket run', 'Beside', 'Ratio', 'Target'],
      [
        [
          'Time',
          `${best.run.toFixed(2)} s`,
          `picket solve: ${best.solve.toFixed(2)} s`,
          `${(best.run / best.solve).toFixed(2)}×`,
          'at most 3×',
        ],
        [
          'Bill per million instances',
          money(bill),
          `a job for each of ${steps.toFixed(1)} bisection steps: ${money(stepwise)}`,
          `${count(stepwise / bill)}× cheaper`,
          'at most $0.10, and 1,000× cheaper',
        ],
      ],
    );
    const { shards, invocations, gbSeconds, s3Writes, s3Reads, sqsRequests } = usage;
    console.log(`The run used ${JSON.stringify({ shards, invocations, gbSeconds, s3Writes, s3Reads, sqsRequests })}`);
  });
}
