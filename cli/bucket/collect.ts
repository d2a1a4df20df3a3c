import { join } from 'node:path';
import { readOutcomes } from '../../lib/formats/results/read.js';
import { InputError } from '../../lib/model/input-error.js';
import type { Outcome } from '../../lib/model/result.js';
import { counted, printable } from '../../lib/model/text.js';
import { openRunFile, type RunRef, waitForRun } from '../../lib/pipeline/client.js';
import type { Store } from '../../lib/pipeline/ports.js';
import type { RunStatus } from '../../lib/pipeline/storage/status.js';
import { fileBytes, writeWhole } from '../batch/files.js';
import { sweepTable } from '../sweeps/table.js';
import { exitStatus } from '../terminal/exit.js';
import { note, Progress, print } from '../terminal/output.js';
import { ResultTable } from '../terminal/table.js';
import { progressOf, SLOW_START, SLOW_START_MS } from './describe.js';
import type { ResultFlags } from './flags.js';
import { clearEarlierRun, defaultFolder, isFileName } from './folder.js';

type Wait = (store: Store, ref: RunRef, options: { onProgress(status: RunStatus): void }) => Promise<RunStatus>;

/** Waits for a run to end, showing how far it is. */
export async function follow(store: Store, ref: RunRef, wait: Wait = waitForRun): Promise<RunStatus> {
  const progress = new Progress();
  const started = Date.now();
  let latest: RunStatus | null = null;
  const timer = setInterval(() => {
    const isIdle = !latest?.finished && !latest?.searching?.length;
    progress.update(`${progressOf(latest)} (${Math.round((Date.now() - started) / 1000)} s)`, isIdle);
  }, 250);
  const slow = setTimeout(() => latest === null && note(SLOW_START), SLOW_START_MS);
  const onProgress = (status: RunStatus): void => {
    latest = status;
  };
  try {
    return await wait(store, ref, { onProgress });
  } finally {
    clearInterval(timer);
    clearTimeout(slow);
    progress.done();
  }
}

async function save(store: Store, ref: RunRef, file: string, folder: string): Promise<void> {
  if (!isFileName(file)) throw new InputError(`The run's status names a file "${file}" that picket never writes.`);
  const object = await openRunFile(store, ref, file);
  try {
    await writeWhole(join(folder, file), object.body);
  } finally {
    object.close();
  }
}

async function batchTable(outcomes: AsyncIterable<Outcome>, onGlobe: boolean): Promise<string> {
  const table = new ResultTable();
  for await (const outcome of outcomes) table.add(outcome);
  return table.render(onGlobe);
}

/** Saves the files of a run that has ended, prints its results and sets the exit status. */
export async function collect(store: Store, ref: RunRef, status: RunStatus, { out, json }: ResultFlags): Promise<void> {
  const folder = out ?? defaultFolder(status.name);
  const files = status.files ?? [];
  if (status.state === 'done' || out !== undefined) {
    await clearEarlierRun(folder, files);
    await Promise.all(files.map((file) => save(store, ref, file, folder)));
    // Last, as in the bucket: it says `done` only when the rest are there.
    await save(store, ref, 'status.json', folder);
  }
  for (const notice of status.notices ?? []) note(notice);
  if (status.state === 'rejected') {
    const before = status.retryOf === undefined ? '' : ` The run that this one retried is --run ${status.retryOf}.`;
    throw new InputError(status.error + before);
  }
  if (status.stopped)
    note(`The run was cancelled, so ${counted(status.stopped, 'instance')} kept the best deployment so far.`);

  process.exitCode = exitStatus(status.counts ?? {});
  const results = fileBytes(join(folder, 'results.jsonl'));
  if (json) {
    for await (const chunk of results) await print(chunk);
    return;
  }
  const outcomes = readOutcomes(results, 'results.jsonl');
  const table = files.includes('sweep.csv')
    ? sweepTable(join(folder, 'sweep.csv'), outcomes)
    : batchTable(outcomes, files.includes('plan.geojson'));
  await print(`${await table}Files in ${printable(folder)}: ${[...files, 'status.json'].join(', ')}\n`);
}
