import type { Command } from 'commander';
import type { SolveFlags } from '../batch/solve.js';
import { addExamples, addInstanceFlags, addThreadsFlag, instanceDefaults } from '../terminal/flags.js';

export function register(program: Command): void {
  const command = program
    .command('solve')
    .summary('solve a batch in this process, without the pipeline')
    .description('Solve a batch in this process. The answers are those of `picket run`; no files are written.')
    .argument('<file>', 'JSON, JSON Lines, a table (CSV, TSV, xlsx) or a sweep; - reads standard input')
    .option('--json', 'print one JSON result per line, and nothing else');
  addInstanceFlags(addThreadsFlag(command));
  addExamples(
    command,
    'picket solve fleet.json',
    'picket solve robots.csv --barrier fence.kml',
    'picket solve fleet.csv --length 300 --move-cost 0.05 --alpha 2',
    'picket solve batch.jsonl.gz --time-limit 60 --json > results.jsonl',
  );
  command.action(async (file: string, flags: SolveFlags) => {
    const defaults = instanceDefaults(flags);
    await (await import('../batch/solve.js')).solveFile(file, defaults, flags);
  });
}
