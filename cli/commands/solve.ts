import type { Command } from 'commander';
import type { SolveFlags } from '../batch/solve.js';
import { addExamples, addInstanceFlags, addThreadsFlag, instanceDefaults } from '../terminal/flags.js';

export function register(program: Command): void {
  const command = program
    .command('solve')
    .summary('solve a batch in this process, without the pipeline')
    .description('Solve a batch in this process, with the solver of `picket run`. It writes files only with --out.')
    .argument('<file>', 'JSON, JSON Lines, a table (CSV, TSV, xlsx) or a sweep; - reads standard input')
    .option('--out <folder>', 'also leave the files of a run there: results, tables, plans and the report')
    .option('--json', 'print one JSON result per line, and nothing else');
  addInstanceFlags(addThreadsFlag(command));
  addExamples(
    command,
    'picket solve fleet.json',
    'picket solve robots.csv --barrier fence.kml --out plan',
    'picket solve fleet.csv --length 300 --move-cost 0.05 --alpha 2',
    'picket solve batch.jsonl.gz --time-limit 60 --json > results.jsonl',
  );
  command.action(async (file: string, flags: SolveFlags) => {
    const defaults = instanceDefaults(flags);
    await (await import('../batch/solve.js')).solveFile(file, defaults, flags);
  });
}
