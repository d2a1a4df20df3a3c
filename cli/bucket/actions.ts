/** What the bucket commands do. They load this file, and the SDK with it, only when one of them is called. */
import type { InstanceDefaults } from '../../lib/formats/defaults.js';
import { InputError } from '../../lib/model/input-error.js';
import { printable } from '../../lib/model/text.js';
import {
  cancelRun,
  cancelRuns,
  type RunRef,
  refOf,
  retryRun,
  runStatus,
  unschedule,
} from '../../lib/pipeline/client.js';
import {
  type KnownRun,
  latestRunOf,
  listRuns,
  openRunsNamed,
  runsNamed,
  scheduledKeys,
} from '../../lib/pipeline/lookup.js';
import { collect as gather, mapAll } from '../../lib/pipeline/parallel.js';
import type { Store } from '../../lib/pipeline/ports.js';
import { labelOf, nameOf, PREFIXES } from '../../lib/pipeline/storage/keys.js';
import { RUNS_ONCE } from '../../lib/pipeline/storage/status.js';
import { EXIT, exitStatus } from '../terminal/exit.js';
import { note, print } from '../terminal/output.js';
import { collect, follow } from './collect.js';
import { withBucket } from './connect.js';
import {
  describeRun,
  describeRuns,
  describeSchedule,
  isSlowToStart,
  periodText,
  progressOf,
  type ScheduleEntry,
  SLOW_START,
} from './describe.js';
import type { RunFlags, UploadFlags } from './flags.js';
import { checkFolder, defaultFolder } from './folder.js';
import { scheduleFile, storeFleet, submitFile, uploadBody, uploadName } from './transfer.js';

const jsonLine = (value: object): string => `${printable(JSON.stringify(value))}\n`;
const say = ({ json }: RunFlags, value: object, text: string): Promise<void> =>
  print(json ? jsonLine(value) : `${text.split('\n').map(printable).join('\n')}\n`);
const waits = ({ wait, out }: RunFlags): boolean => wait === true || out !== undefined;

/** Waits for a run that was just asked for, or says how to follow it. */
async function started(store: Store, ref: RunRef, flags: RunFlags, what: string): Promise<void> {
  if (waits(flags)) return collect(store, ref, await follow(store, ref), flags);
  const which = flags.run === undefined ? '' : `, given --run ${ref.run}`;
  const text = `${what} run ${ref.run}. "picket status" follows it, and "picket fetch" gets its files${which}.`;
  await say(flags, { name: nameOf(ref.key), run: ref.run }, text);
}

/** The run that a command is about. Says so when the name could have meant another. */
async function chosenRun(store: Store, name: string, flags: RunFlags): Promise<KnownRun> {
  const [chosen, ...others] = await runsNamed(store, name, flags.run);
  for (const { input } of others) {
    note(
      `This is the run of ${chosen.input.key}, which is newer than that of ${input.key}. Give either key to choose.`,
    );
  }
  return chosen;
}

/** Refuses what is plainly wrong on this machine, before the bucket hears of it. */
async function checkUpload(file: string, defaults: InstanceDefaults, flags: UploadFlags): Promise<void> {
  await uploadBody(file);
  if (waits(flags)) await checkFolder(flags.out ?? defaultFolder(flags.name ?? uploadName(file)), file, defaults);
}

export async function submit(file: string, defaults: InstanceDefaults, flags: UploadFlags): Promise<void> {
  const { name } = flags;
  const isFleet = name?.startsWith(PREFIXES.fleets);
  if (name?.startsWith(PREFIXES.sweeps)) {
    throw new InputError('sweeps/ is the schedule, and "submit" runs a file once. Use "picket schedule add".');
  }
  if (isFleet && waits(flags)) {
    throw new InputError('A file under fleets/ starts no run to wait for. Leave out --wait and --out, or rename it.');
  }
  await checkUpload(file, defaults, flags);
  await withBucket(flags, async (store) => {
    if (name !== undefined && isFleet) {
      await storeFleet(store, name, { file, defaults });
      return say(flags, { name, run: null }, `Stored ${name}. It starts no run; a sweep can name it in "from".`);
    }
    const ref = await submitFile(store, { file, name, defaults });
    // A run that is waited for says this itself.
    if (ref.isPeriodic && !waits(flags)) note(RUNS_ONCE);
    await started(store, ref, flags, `Submitted ${nameOf(ref.key)} as`);
  });
}

export function status(name: string | undefined, flags: RunFlags): Promise<void> {
  return withBucket(flags, async (store) => {
    if (name === undefined) {
      if (flags.run !== undefined) throw new InputError("--run needs the upload's name too.");
      const runs = await gather(listRuns(store));
      return print(flags.json ? runs.map(jsonLine).join('') : describeRuns(runs));
    }
    const run = await chosenRun(store, name, flags);
    process.exitCode = run.state === 'rejected' ? EXIT.unusable : exitStatus(run.counts ?? {});
    if (flags.json) return print(jsonLine(run));
    const others = (await openRunsNamed(store, name)).filter((other) => other.run !== run.run);
    await print(describeRun(run, others));
  });
}

export function fetch(name: string, flags: RunFlags): Promise<void> {
  return withBucket(flags, async (store) => {
    const run = await chosenRun(store, name, flags);
    const ref = refOf(run);
    const ended = flags.wait ? await follow(store, ref) : await runStatus(store, ref);
    if (ended === null || ended.state === 'running') {
      if (isSlowToStart(run)) note(SLOW_START);
      throw new InputError(`${name} has not ended: ${progressOf(ended)}. Try later, or add --wait.`);
    }
    await collect(store, ref, ended, flags);
  });
}

export function retry(name: string, flags: RunFlags): Promise<void> {
  return withBucket(flags, async (store) => {
    const ref = await retryRun(store, refOf(await chosenRun(store, name, flags)));
    await started(store, ref, flags, `Retrying ${labelOf(ref.key)} as`);
  });
}

export function cancel(name: string, flags: RunFlags): Promise<void> {
  return withBucket(flags, async (store) => {
    const stopped = flags.run === undefined ? await cancelRuns(store, name) : [];
    const first = stopped[0] ?? refOf((await runsNamed(store, name, flags.run))[0]);
    if (stopped.length === 0 && (await cancelRun(store, first))) stopped.push(first);
    const lines = stopped.map(({ run, key }) => `Cancelled run ${run} of ${labelOf(key)}.`);
    lines.push(
      stopped.length === 0
        ? `Run ${first.run} of ${labelOf(first.key)} had already ended.`
        : 'Each open instance keeps its best deployment so far, or ends as failed. ' +
            `${waits(flags) ? '' : '"picket fetch --wait" gets them, and '}"picket retry" goes on from there.`,
    );
    for (const key of await scheduledKeys(store, name)) {
      note(`${key} is still on the schedule. "picket schedule remove" takes it off.`);
    }
    if (waits(flags)) {
      for (const line of lines) note(line);
      return collect(store, first, await follow(store, first), flags);
    }
    const runs = stopped.map(({ run }) => run);
    await say(flags, { name: nameOf(first.key), run: first.run, cancelled: runs.length > 0, runs }, lines.join('\n'));
  });
}

export async function addToSchedule(file: string, defaults: InstanceDefaults, flags: UploadFlags): Promise<void> {
  await checkUpload(file, defaults, flags);
  await withBucket(flags, async (store) => {
    const name = flags.name?.startsWith(PREFIXES.sweeps) ? nameOf(flags.name) : flags.name;
    const ref = await scheduleFile(store, { file, name, defaults });
    const scheduled = `Scheduled ${ref.key} to run every ${periodText(ref.periodSeconds)}.`;
    if (waits(flags)) note(scheduled);
    await started(store, ref, flags, `${scheduled} Its first is`);
  });
}

export function listSchedule(flags: RunFlags): Promise<void> {
  return withBucket(flags, async (store) => {
    const { readScheduled } = await import('../../lib/pipeline/tick.js');
    const found = await mapAll(store.list(PREFIXES.sweeps), async ({ key }): Promise<ScheduleEntry[]> => {
      const spec = key.endsWith('/') ? null : await readScheduled(store, key);
      if (spec === null) return [];
      const run = await latestRunOf(store, key);
      const [name, latest] = [nameOf(key), run && { run: run.run, state: run.state }];
      if ('error' in spec) return [{ name, periodSeconds: null, nextAt: null, error: spec.error, latest }];
      const periodMs = 1000 * spec.periodSeconds;
      const nextAt = new Date((Math.floor(Date.now() / periodMs) + 1) * periodMs).toISOString();
      return [{ name, periodSeconds: spec.periodSeconds, nextAt, latest }];
    });
    await print(flags.json ? found.flat().map(jsonLine).join('') : describeSchedule(found.flat()));
  });
}

export function removeFromSchedule(name: string, flags: RunFlags): Promise<void> {
  return withBucket(flags, async (store) => {
    const key = await unschedule(store, name);
    const open = (await openRunsNamed(store, key)).filter(({ input }) => input.key === key);
    for (const { run } of open) note(`Run ${run} is still open. "picket cancel ${key}" stops it.`);
    await say(flags, { name: nameOf(key), removed: true }, `Took ${key} off the schedule. Its results stay.`);
  });
}
