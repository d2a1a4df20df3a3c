import type { Command } from 'commander';
import { addBucketFlags, addRunName, type RunFlags } from '../bucket/flags.js';
import { addExamples } from '../terminal/flags.js';

export function register(program: Command): void {
  const command = program.command('cancel').description('stop a run from spending more, keeping the results it has');
  addBucketFlags(addRunName(command).option('--json', 'print {"name", "run", "cancelled"}'));
  addExamples(command, 'picket cancel fleet.json --bucket my-bucket');
  command.action(async (name: string, flags: RunFlags) => (await import('../bucket/actions.js')).cancel(name, flags));
}
