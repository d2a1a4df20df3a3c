import type { Command } from 'commander';
import { addBucketFlags, type RunFlags } from '../bucket/flags.js';
import { addExamples } from '../terminal/flags.js';

export function register(program: Command): void {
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
  command.action(async (name: string | undefined, flags: RunFlags) =>
    (await import('../bucket/actions.js')).showStatus(name, flags),
  );
}
