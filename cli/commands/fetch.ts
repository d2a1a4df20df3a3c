import type { Command } from 'commander';
import { addBucketFlags, addResultFlags, addRunName, type RunFlags } from '../bucket/flags.js';
import { addExamples } from '../terminal/flags.js';

export function register(program: Command): void {
  const command = program.command('fetch').description("download a run's files and print its results");
  addResultFlags(addRunName(command)).option('--wait', 'wait for the run to end');
  addExamples(addBucketFlags(command), 'picket fetch fleet.json --out results --bucket my-bucket');
  command.action(async (name: string, flags: RunFlags) => (await import('../bucket/actions.js')).fetchRun(name, flags));
}
