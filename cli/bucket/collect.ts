import { join } from 'node:path';
import { readOutcomes } from '../../lib/formats/results/read.js';
import { InputError } from '../../lib/model/input-error.js';
import type { Outcome } from '../../lib/model/result.js';
import { counted, grouped, printable } from '../../lib/model/text.js';
import { openRunFile, type RunRef, waitForRun } from '../../lib/pipeline/client.js';
import type { Store } from '../../lib/pipeline/ports.js';
import type { RunStatus } from '../../lib/pipeline/storage/status.js';
import { fileBytes, writeWhole } from '../batch/files.js';
import { sweepTable } from '../sweeps/table.js';
import { exitStatus } from '../terminal/exit.js';
import { note, Progress, print } from '../terminal/output.js';
import { ResultTable } from '../terminal/table.js';
import type { ResultFlags } from './flags.js';
import { defaultFolder } from './transfer.js';

export function progressOf(status: RunStatus | null): string {
  if (status === null) return 'starting the run';
  if (status.instances === null) return 'reading the input';
  return `${grouped(status.finished)} of ${counted(status.instances, 'instance')} finished`;
}

type Wait = (store: Store, ref: RunRef, options: { onProgress(status: RunStatus): void }) => Promise<RunStatus>;

/** Waits for a run to end, showing how far it is. */
export async function follow(store: Store, ref: RunRef, wait: Wait = waitForRun): Promise<RunStatus> {
  const progress = new Progress();
  const started = Date.now();
  let latest: RunStatus | null = null;
  const timer = setInterval(
    () => progress.update(`${progressOf(latest)} (${Math.round((Date.now() - started) / 1000)} s)`),
    250,
  );
  const onProgress = (status: RunStatus): void => {
    latest = status;
  };
  try {
    return await wait(store, ref, { onProgress });
  } finally {
    clearInterval(timer);
    progress.done();
  }
}

async function save(store: Store, ref: RunRef, file: string, folder: string): Promise<void> {
  if (!/^\w[\w.-]*$/.test(file))
    throw new InputError(`The run's status names a file "${file}" that picket never writes.`);
  const object = await openRunFile(store, ref, file);
  try {
    await writeWhole(join(folder, file), object.body);
  } finally {
    object.close();
  }
}

async function batchTable(outcomes: AsyncIterable<Outcome>): Promise<string> {
  const table = new ResultTable();
  for await (const outcome of outcomes) table.add(outcome);
  return table.render();
}

/** Saves the files of a run that has ended, prints its results and sets the exit status. */
export async function collect(store: Store, ref: RunRef, status: RunStatus, { out, json }: ResultFlags): Promise<void> {
  const folder = out ?? defaultFolder(status.name);
  const files = status.files ?? [];
  await Promise.all(files.map((file) => save(store, ref, file, folder)));
  // Last, as in the bucket: it says `done` only when the rest are there.
  if (status.state === 'done' || out !== undefined) await save(store, ref, 'status.json', folder);
  for (const notice of status.notices ?? []) note(notice);
  if (status.state === 'rejected') throw new InputError(status.error);

  process.exitCode = exitStatus(status.counts ?? {});
  const results = fileBytes(join(folder, 'results.jsonl'));
  if (json) {
    for await (const chunk of results) await print(chunk);
    return;
  }
  const outcomes = readOutcomes(results, 'results.jsonl');
  const table = files.includes('sweep.csv') ? sweepTable(join(folder, 'sweep.csv'), outcomes) : batchTable(outcomes);
  await print(`${await table}Files in ${printable(folder)}: ${[...files, 'status.json'].join(', ')}\n`);
}
