import type { Command } from 'commander';
import { addBucketFlags, addWaitFlags, type RunFlags } from '../bucket/flags.js';
import { addExamples, addInstanceFlags, instanceDefaults } from '../terminal/flags.js';

export function register(program: Command): void {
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
    await (await import('../bucket/actions.js')).submitFile(file, defaults, flags);
  });
}
