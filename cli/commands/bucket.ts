import type { Command } from 'commander';
import {
  addBucketFlags,
  addResultFlags,
  addRunName,
  addWaitFlags,
  type RunFlags,
  type UploadFlags,
} from '../bucket/flags.js';
import { addExamples, addInstanceFlags, instanceDefaults } from '../terminal/flags.js';

/** The SDK is loaded only when one of these commands is called. */
const actions = () => import('../bucket/actions.js');

function submit(program: Command): void {
  const command = program
    .command('submit')
    .description('upload a batch or a sweep to a bucket, which starts a run')
    .argument('<file>', 'a batch or a sweep; - reads standard input')
    .option(
      '--name <name>',
      "its name under inbox/, with folders if you like; fleets/<name> only stores it (default: the file's)",
    );
  addInstanceFlags(addBucketFlags(addWaitFlags(command)));
  addExamples(
    command,
    'picket submit fleet.json --wait --endpoint http://127.0.0.1:4566',
    'picket submit fleet.csv --name north/may.csv --alpha 2 --bucket my-bucket',
    'picket submit robots.csv --barrier fence.kml --wait --bucket my-bucket',
  );
  command.action(async (file: string, flags: UploadFlags) => {
    const defaults = instanceDefaults(flags);
    await (await actions()).submit(file, defaults, flags);
  });
}

function status(program: Command): void {
  const command = program
    .command('status')
    .description("show how far a bucket's runs are")
    .argument(
      '[name]',
      "an upload's name, without inbox/ (default: list the newest run of every name, and all open ones)",
    )
    .option('--run <id>', 'an earlier run of that name (default: the newest)')
    .option('--json', "print each run's status.json on one line");
  addExamples(
    addBucketFlags(command),
    'picket status --bucket my-bucket',
    'picket status fleet.json --bucket my-bucket',
  );
  command.action(async (name: string | undefined, flags: RunFlags) => (await actions()).status(name, flags));
}

function fetch(program: Command): void {
  const command = program.command('fetch').description("download a run's files and print its results");
  addResultFlags(addRunName(command)).option('--wait', 'wait for the run to end');
  addExamples(addBucketFlags(command), 'picket fetch fleet.json --out results --bucket my-bucket');
  command.action(async (name: string, flags: RunFlags) => (await actions()).fetch(name, flags));
}

function retry(program: Command): void {
  const command = program
    .command('retry')
    .description("go on with a run's failed or cancelled instances, keeping its other results");
  addBucketFlags(addWaitFlags(addRunName(command)));
  addExamples(command, 'picket retry fleet.json --wait --bucket my-bucket');
  command.action(async (name: string, flags: RunFlags) => (await actions()).retry(name, flags));
}

function cancel(program: Command): void {
  const command = program.command('cancel').description("stop a name's open runs, keeping the best deployments so far");
  addBucketFlags(addWaitFlags(addRunName(command), '"name", "run", "cancelled", "runs"'));
  addExamples(command, 'picket cancel fleet.json --wait --bucket my-bucket');
  command.action(async (name: string, flags: RunFlags) => (await actions()).cancel(name, flags));
}

function schedule(program: Command): void {
  const group = program.command('schedule').description('add, list or remove the sweeps that a bucket repeats');
  addExamples(
    group,
    'picket schedule add nightly.json --bucket my-bucket',
    'picket schedule list --bucket my-bucket',
    'picket schedule remove nightly.json --bucket my-bucket',
  );
  const add = group
    .command('add')
    .description('run a sweep now and once in each period of its "every", uploading the files that it names')
    .argument('<spec>', 'a sweep with an "every"; - reads standard input')
    .option('--name <name>', "its name under sweeps/, which replaces a sweep of that name (default: the file's)");
  addInstanceFlags(addBucketFlags(addWaitFlags(add))).action(async (file: string, flags: UploadFlags) => {
    const defaults = instanceDefaults(flags);
    await (await actions()).addToSchedule(file, defaults, flags);
  });
  const list = group
    .command('list')
    .description('show the scheduled sweeps')
    .option('--json', 'print {"name", "periodSeconds", "nextAt", "latest"} for each');
  addBucketFlags(list).action(async (flags: RunFlags) => (await actions()).listSchedule(flags));
  const remove = group
    .command('remove')
    .description('take a sweep off the schedule, keeping its results')
    .argument('<name>', 'its name under sweeps/')
    .option('--json', 'print {"name", "removed"}');
  addBucketFlags(remove).action(async (name: string, flags: RunFlags) =>
    (await actions()).removeFromSchedule(name, flags),
  );
}

/** Adds the commands that work on a bucket. */
export function register(program: Command): void {
  for (const add of [submit, status, fetch, retry, cancel, schedule]) add(program);
}
