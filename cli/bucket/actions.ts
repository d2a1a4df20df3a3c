import { type InstanceDefaults, toMetadata } from '../../lib/formats/defaults.js';
import { InputError } from '../../lib/model/input-error.js';
import { printable } from '../../lib/model/text.js';
import { cancelRun, findRun, listRuns, type RunRef, retryRun, runStatus, submit } from '../../lib/pipeline/client.js';
import type { Store } from '../../lib/pipeline/ports.js';
import { nameOf } from '../../lib/pipeline/storage/keys.js';
import type { RunStatus } from '../../lib/pipeline/storage/status.js';
import { EXIT, exitStatus } from '../terminal/exit.js';
import { print } from '../terminal/output.js';
import { collect, follow, progressOf } from './collect.js';
import { withBucket } from './connect.js';
import { describeRun, describeRuns } from './describe.js';
import type { RunFlags } from './flags.js';
import { uploadBody, uploadName } from './transfer.js';

// What the bucket commands do. They load this file, and the SDK with it, only when one of them is called.

/** Waits for a run that was just asked for, or says how to follow it. */
async function started(store: Store, ref: RunRef, flags: RunFlags): Promise<void> {
  if (flags.wait || flags.out !== undefined) return collect(store, ref, await follow(store, ref), flags);
  const name = nameOf(ref.key);
  const text = `Submitted ${name} as run ${ref.run}. "picket status" follows it, and "picket fetch" gets its files.`;
  await print(`${printable(flags.json ? JSON.stringify({ name, run: ref.run }) : text)}\n`);
}

export async function submitFile(
  file: string,
  defaults: InstanceDefaults,
  flags: RunFlags & { name?: string },
): Promise<void> {
  const body = await uploadBody(file);
  await withBucket(flags, async (store) => {
    await started(store, await submit(store, flags.name ?? uploadName(file), body, toMetadata(defaults)), flags);
  });
}

export function showStatus(name: string | undefined, flags: RunFlags): Promise<void> {
  const asLine = (status: object): string => `${printable(JSON.stringify(status))}\n`;
  return withBucket(flags, async (store) => {
    if (name === undefined) {
      if (flags.run !== undefined) throw new InputError("--run needs the upload's name too.");
      const runs: RunStatus[] = [];
      for await (const status of listRuns(store)) runs.push(status);
      return print(flags.json ? runs.map(asLine).join('') : describeRuns(runs));
    }
    const ref = await findRun(store, name, flags.run);
    const status = await runStatus(store, ref);
    if (status === null) {
      const waiting = {
        formatVersion: 1,
        run: ref.run,
        name: nameOf(ref.key),
        state: 'running',
        instances: null,
        finished: 0,
      };
      return print(flags.json ? asLine(waiting) : `${printable(name)}: ${progressOf(null)}\n`);
    }
    process.exitCode = status.state === 'rejected' ? EXIT.unusable : exitStatus(status.counts ?? {});
    await print(flags.json ? asLine(status) : describeRun(status));
  });
}

export function fetchRun(name: string, flags: RunFlags): Promise<void> {
  return withBucket(flags, async (store) => {
    const ref = await findRun(store, name, flags.run);
    const status = flags.wait ? await follow(store, ref) : await runStatus(store, ref);
    if (status === null || status.state === 'running') {
      throw new InputError(`${name} has not ended: ${progressOf(status)}. Try later, or add --wait.`);
    }
    await collect(store, ref, status, flags);
  });
}

export function retry(name: string, flags: RunFlags): Promise<void> {
  return withBucket(flags, async (store) =>
    started(store, await retryRun(store, await findRun(store, name, flags.run)), flags),
  );
}

export function cancel(name: string, flags: RunFlags): Promise<void> {
  return withBucket(flags, async (store) => {
    const ref = await findRun(store, name, flags.run);
    const cancelled = await cancelRun(store, ref);
    const text = cancelled
      ? `Cancelled run ${ref.run} of ${name}. Its open instances will end as failed, and "picket retry" reruns them.`
      : `Run ${ref.run} of ${name} had already ended.`;
    await print(
      `${printable(flags.json ? JSON.stringify({ name: nameOf(ref.key), run: ref.run, cancelled }) : text)}\n`,
    );
  });
}
