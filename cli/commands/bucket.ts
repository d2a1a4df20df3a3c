import type { Command } from 'commander';
import { addBucketFlags, addResultFlags, addRunName, addWaitFlags, type RunFlags } from '../bucket/flags.js';
import { addExamples, addInstanceFlags, instanceDefaults } from '../terminal/flags.js';

/** The SDK is loaded only when one of these commands is called. */
const actions = () => import('../bucket/actions.js');

export function submit(program: Command): void {
  const command = program
    .command('submit')
    .description('upload a batch or a sweep to a bucket, which starts a run')
    .argument('<file>', 'a batch or a sweep; - reads standard input')
    .option('--name <name>', "its name under inbox/, with folders if you like (default: the file's)");
  addInstanceFlags(addBucketFlags(addWaitFlags(command)));
  addExamples(
    command,
    'picket submit fleet.json --wait --endpoint http://127.0.0.1:4566',
    'picket submit fleet.csv --name north/may.csv --alpha 2 --bucket my-bucket',
  );
  command.action(async (file: string, flags: RunFlags & { name?: string }) => {
    const defaults = instanceDefaults(flags);
    await (await actions()).submitFile(file, defaults, flags);
  });
}

export function status(program: Command): void {
  const command = program
    .command('status')
    .description("show how far a bucket's runs are")
    .argument('[name]', "an upload's name, without inbox/ (default: list the newest run of every name)")
    .option('--run <id>', 'an earlier run of that name (default: the newest)')
    .option('--json', "print each run's status.json on one line");
  addExamples(
    addBucketFlags(command),
    'picket status --bucket my-bucket',
    'picket status fleet.json --bucket my-bucket',
  );
  command.action(async (name: string | undefined, flags: RunFlags) => (await actions()).showStatus(name, flags));
}

export function fetch(program: Command): void {
  const command = program.command('fetch').description("download a run's files and print its results");
  addResultFlags(addRunName(command)).option('--wait', 'wait for the run to end');
  addExamples(addBucketFlags(command), 'picket fetch fleet.json --out results --bucket my-bucket');
  command.action(async (name: string, flags: RunFlags) => (await actions()).fetchRun(name, flags));
}

export function retry(program: Command): void {
  const command = program.command('retry').description("rerun a run's failed instances, keeping its other results");
  addBucketFlags(addWaitFlags(addRunName(command)));
  addExamples(command, 'picket retry fleet.json --wait --bucket my-bucket');
  command.action(async (name: string, flags: RunFlags) => (await actions()).retry(name, flags));
}

export function cancel(program: Command): void {
  const command = program.command('cancel').description('stop a run from spending more, keeping the results it has');
  addBucketFlags(addRunName(command).option('--json', 'print {"name", "run", "cancelled"}'));
  addExamples(command, 'picket cancel fleet.json --bucket my-bucket');
  command.action(async (name: string, flags: RunFlags) => (await actions()).cancel(name, flags));
}

/** Adds the commands that work on a bucket. */
export function register(program: Command): void {
  for (const add of [submit, status, fetch, retry, cancel]) add(program);
}
