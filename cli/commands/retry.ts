import type { Command } from 'commander';
import { addBucketFlags, addRunName, addWaitFlags, type RunFlags } from '../bucket/flags.js';
import { addExamples } from '../terminal/flags.js';

export function register(program: Command): void {
  const command = program.command('retry').description("rerun a run's failed instances, keeping its other results");
  addBucketFlags(addWaitFlags(addRunName(command)));
  addExamples(command, 'picket retry fleet.json --wait --bucket my-bucket');
  command.action(async (name: string, flags: RunFlags) => (await import('../bucket/actions.js')).retry(name, flags));
}
