import type { Command } from 'commander';
import { addResultFlags, positiveNumber } from '../bucket/flags.js';
import type { SweepFlags } from '../sweeps/run.js';
import { addExamples, addInstanceFlags, addThreadsFlag, instanceDefaults } from '../terminal/flags.js';

export function register(program: Command): void {
  const command = program
    .command('sweep')
    .summary('solve a grid of instances on this machine, or estimate its cost')
    .description('Take a sweep through the pipeline on an embedded local cloud, and save sweep.csv and the report.')
    .argument('<spec>', 'a JSON file with a "sweep"; - reads standard input');
  addResultFlags(command)
    .option('--dry-run', 'count the work and estimate its cost on AWS, and solve nothing')
    .option('--max-run-hours <hours>', 'reject a run whose worst case is longer (default: 100)', positiveNumber);
  addInstanceFlags(addThreadsFlag(command));
  addExamples(command, 'picket sweep sweep.json --dry-run', 'picket sweep sweep.json --out curves');
  command.action(async (file: string, flags: SweepFlags) => {
    const defaults = instanceDefaults(flags);
    await (await import('../sweeps/run.js')).runSweep(file, defaults, flags);
  });
}
